# Fails if a file in R/ uses a file of a later step, or if files use each other in a cycle.
# A file's step is its name up to the dash. A file with none is a verb, unless `steps` names it.
# Dispatch to an S3 method is not a use, nor is a name in a string, a formula or quote().

steps <- c(
  "extendr", "call", "input", "database", "result", "sample", "read", "develop", "fit",
  "tail_fit.R", "model", "as_tail_model.R", "forecast", "score", "price", "annual", "quote",
  "explain", "study", "print", "plot", "verb", "help"
)

is_assignment <- function(code) {
  is.call(code) && deparse(code[[1]])[1] %in% c("<-", "=") && !is.call(code[[2]])
}

is_function <- function(code) is.call(code) && identical(code[[1]], quote(`function`))

defined_in <- function(code) {
  if (is_assignment(code)) c(as.character(code[[2]]), defined_in(code[[3]]))
}

globals_in <- function(code) {
  codetools::findGlobals(as.function(c(formals(function(...) NULL), list(code))), merge = FALSE)
}

used_in <- function(code) {
  while (is_assignment(code)) code <- code[[3]]
  c(unlist(globals_in(code)), called_then_hidden(code))
}

# codetools takes both names in `last <- last(x)` to be local, but the call is to another's.
called_then_hidden <- function(code, arguments = NULL) {
  if (!is.call(code)) {
    return(NULL)
  }
  if (is_function(code)) arguments <- c(arguments, names(code[[2]]))
  hidden <- if (is_assignment(code) && !is_function(code[[3]])) {
    setdiff(intersect(as.character(code[[2]]), globals_in(code[[3]])$functions), arguments)
  }
  c(hidden, unlist(lapply(as.list(code), called_then_hidden, arguments)))
}

# The files on the shortest way from `start` back to it, or NULL.
shortest_cycle <- function(start, uses) {
  paths <- list(start)
  seen <- NULL
  while (length(paths) > 0) {
    path <- paths[[1]]
    onward <- setdiff(names(uses[[path[length(path)]]]), seen)
    if (start %in% onward) {
      return(path)
    }
    seen <- c(seen, onward)
    paths <- c(paths[-1], lapply(onward, function(file) c(path, file)))
  }
}

files <- sort(dir("R", "[.]R$"), method = "radix")
if (length(files) == 0) stop("There are no files in R/.")
code <- sapply(files, simplify = FALSE, function(file) {
  parse(file.path("R", file), keep.source = FALSE, encoding = "UTF-8")
})
names_by_file <- function(find) lapply(code, function(file) unique(unlist(lapply(file, find))))

defined <- names_by_file(defined_in)
home <- stats::setNames(rep(files, lengths(defined)), unlist(defined))
# uses[[a]][[b]] holds the names that file a takes from file b.
uses <- Map(function(used, own) {
  used <- setdiff(intersect(used, names(home)), own)
  split(used, home[used])
}, names_by_file(used_in), defined)

step <- ifelse(grepl("-", files), sub("-.*", "", files), ifelse(files %in% steps, files, "verb"))
place <- stats::setNames(match(step, steps), files)
edge <- function(user, used, verb = "uses") {
  sprintf("%s %s %s: %s", user, verb, used, toString(uses[[user]][[used]]))
}

unplaced <- sprintf("%s has no step in tools/check-layers.R", files[is.na(place)])
repeated <- vapply(unique(names(home)[duplicated(names(home))]), function(name) {
  paste(name, "is defined in", paste(home[names(home) == name], collapse = " and "))
}, "")
backward <- lapply(files, function(user) {
  used <- names(uses[[user]])
  lapply(used[which(place[used] > place[user])], edge, user = user, verb = "uses later")
})
cycles <- Filter(length, lapply(files, shortest_cycle, uses))
cycles <- cycles[!duplicated(lapply(cycles, sort))]
circular <- lapply(cycles[order(lengths(cycles))], function(cycle) {
  c("A cycle:", paste0("  ", mapply(edge, cycle, c(cycle[-1], cycle[1]))))
})

faults <- unlist(c(unplaced, repeated, backward, circular))
if (length(faults) > 0) {
  writeLines(faults, stderr())
  quit(status = 1)
}
cat("R's files keep their order, and make no cycle.\n")
