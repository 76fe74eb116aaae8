# Messages are pasted together and never interpolated, so users' text stays text.

#' Signal an error of class `tailscore_error_<kind>`
#' @param kind String.
#' @param cause String: what is wrong.
#' @param remedy Character: what to do about it.
#' @noRd
fail <- function(kind, cause, remedy) {
  # rlang::abort() takes a backtrace, which is too slow for thousands of small groups.
  stop(errorCondition(
    paste(c(cause, remedy), collapse = "\n"),
    class = c(paste0("tailscore_error_", kind), "tailscore_error"),
    call = user_call(), problem = cause, remedy = remedy
  ))
}

# The same error, with words in front that say where it arose.
fail_again <- function(error, where, kind = sub(".*_", "", class(error)[1])) {
  fail(kind, paste0(where, error$problem), error$remedy)
}

#' Signal a warning of class `tailscore_warning_<kind>`
#' @param kind,cause,remedy Strings, as for `fail()`.
#' @noRd
caution <- function(kind, cause, remedy) {
  warning(warningCondition(
    paste(c(cause, remedy), collapse = "\n"),
    class = c(paste0("tailscore_warning_", kind), "tailscore_warning"),
    kind = kind, verb = user_call(), problem = cause, remedy = remedy
  ))
}

# Says how the data were read, where they showed what was meant.
tell <- function(...) rlang::inform(paste0(...), class = "tailscore_message")

# How to go on with data that look wrong and are not. `what` is one of `tail_fit()`'s `as_given`.
as_given_advice <- function(what, condition) {
  paste0("If ", condition, ", give `as_given = \"", what, "\"`.")
}

# The call that the user wrote is the outermost into the package. But R evaluates a verb in
# another's arguments from within that one, so a later verb called from outside comes first.
user_frame <- function() {
  is_ours <- function(frame) identical(environment(sys.function(frame)), environment(user_frame))
  outermost <- Find(is_ours, seq_len(sys.nframe()))
  parents <- sys.parents()
  is_verb <- function(frame) {
    is_ours(frame) && grepl("^(tailscore::)?tail_", deparse(sys.call(frame)[[1]], nlines = 1))
  }
  nested <- which(parents < outermost & seq_along(parents) > outermost)
  Find(is_verb, nested, right = TRUE) %||% outermost
}

user_call <- function() sys.call(user_frame())[1]

# Advice that names an argument is given only if the function that the user called has it.
advice_on <- function(argument, advice, otherwise = NULL) {
  if (argument %in% names(formals(sys.function(user_frame())))) advice else otherwise
}

quoted <- function(text) {
  text <- encodeString(as.character(text))
  long <- nchar(text) > 60
  text[long] <- paste0(substr(text[long], 1, 57), "...")
  paste0("\"", text, "\"")
}

ticked <- function(name) paste0("`", name, "`")

whole <- function(count) formatC(as.double(count), format = "f", digits = 0, big.mark = ",")

# A value that a remedy tells the user to type has no separators.
typed <- function(count) formatC(as.double(count), format = "f", digits = 0)

number <- function(value, digits = 4) {
  vapply(value, format, "", digits = digits, USE.NAMES = FALSE)
}

counted <- function(count, one, many = paste0(one, "s")) {
  paste(whole(count), if (count == 1) one else many)
}

listed <- function(items, last = "and", most = 6) {
  if (length(items) > most) {
    items <- c(items[seq_len(most)], paste(length(items) - most, "more"))
  }
  if (length(items) < 2) {
    return(paste(items, collapse = ""))
  }
  n <- length(items)
  paste(paste(items[-n], collapse = ", "), last, items[n])
}

described <- function(value) {
  if (is.null(value)) {
    "NULL"
  } else if (is.object(value) || !is.atomic(value)) {
    paste("an object of class", quoted(class(value)[1]))
  } else if (length(value) != 1) {
    paste("a vector of", counted(length(value), paste(class(value)[1], "value")))
  } else if (is.character(value)) {
    quoted(value)
  } else {
    number(value, 10)
  }
}

# An amount in full, as the user would search for it.
amount <- function(value) {
  vapply(value, format, "", digits = 12, scientific = 10, USE.NAMES = FALSE)
}

need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    fail(
      "package", paste0("The package ", package, " is needed to ", purpose, "."),
      paste0("Install it with `install.packages(", quoted(package), ")`.")
    )
  }
}

# An amount as an underwriter writes it.
figures <- function(value, digits = 4) {
  vapply(signif(value, digits), format, "", big.mark = ",", scientific = 8, digits = 15)
}

percent <- function(share) paste0(number(100 * share, 6), "%")

advice_on_k <- function(advice) advice_on("k", advice, "Use amounts before rounding or capping.")

# For work whose warnings and messages are given elsewhere.
silently <- function(code) suppressMessages(suppressWarnings(code))
