# Every message that a test meets is held to this: its remedy names no argument that the verb
# which was called lacks, unless it says which other function has it.

verbs <- grep("^tail_", getNamespaceExports("tailscore"), value = TRUE)
verb_arguments <- lapply(stats::setNames(nm = verbs), function(verb) names(formals(verb)))

foreign_advice <- function(condition) {
  call <- condition[["verb"]] %||% conditionCall(condition)
  verb <- if (is.call(call) && is.symbol(call[[1]])) as.character(call[[1]]) else ""
  if (!verb %in% verbs) {
    return(character())
  }
  sentences <- unlist(strsplit(as.character(condition$remedy), "(?<=[.]) ", perl = TRUE))
  sentences <- sentences[!grepl("[a-z_]\\([^`]*\\)`", gsub("`[a-z_]+ = [^`]*`", "", sentences))]
  lists_columns <- grepl("^(`x` has|It may use) `", sentences)
  sentences <- sentences[!lists_columns]
  found <- gregexpr("(?<=`)[a-z_.]+(?=`| = )", sentences, perl = TRUE)
  named <- unlist(regmatches(sentences, found))
  setdiff(intersect(as.character(named), unlist(verb_arguments)), verb_arguments[[verb]])
}

check_advice <- function(condition) {
  foreign <- foreign_advice(condition)
  if (length(foreign) > 0) {
    testthat::fail(paste("It advises", toString(foreign), "in:", conditionMessage(condition)))
  }
}
