# Checks of plain arguments. Each returns the value in the form that Rust takes.

refuse <- function(name, allowed, value) {
  fail(
    "argument", paste0(ticked(name), " must be ", allowed, "."),
    paste0("Change it: it has ", described(value), ".")
  )
}

#' Check numbers
#' @param value The argument.
#' @param name,allowed Strings: its name, and what it may be.
#' @param is_allowed Function from numbers to logicals.
#' @param single Logical: whether exactly one number is wanted.
#' @param most Number: the greatest length.
#' @noRd
check_numbers <- function(value, name, allowed, is_allowed, single = FALSE, most = size_limit) {
  if (missing(value)) refuse(name, allowed, NULL)
  size <- length(value)
  if (!is.numeric(value) || size == 0 || (single && size != 1)) {
    refuse(name, allowed, value)
  }
  if (size > most) refuse(name, paste("at most", whole(most), "values"), value)
  check_room(size, 32)
  value <- argument_doubles(value, name, allowed)
  bad <- is.na(value) | !is_allowed(value)
  if (any(bad)) refuse(name, allowed, value[bad][1])
  value
}

# Refuses a class that keeps more than one number for each element.
argument_doubles <- function(value, name, allowed) {
  numbers <- if (!inherits(value, "Surv")) plain_doubles(value)
  if (length(numbers) != length(value)) refuse(name, allowed, value)
  numbers
}

check_positive <- function(value, name, single = FALSE, ...) {
  is_positive <- function(x) x > 0 & is.finite(x)
  allowed <- paste0(if (single) "one number, ", "positive and finite")
  check_numbers(value, name, allowed, is_positive, single, ...)
}

check_count <- function(value, name, least = 1, most = size_limit, single = TRUE) {
  # Wording is slow, so it waits until there is something to say.
  delayedAssign("allowed", paste(
    if (single) "a whole number" else "whole numbers", "from", least, "to", whole(most)
  ))
  is_count <- function(x) x >= least & x <= most & x == trunc(x)
  check_numbers(value, name, allowed, is_count, single)
}

check_seed <- function(seed) {
  check_count(seed, "seed", least = -.Machine$integer.max, most = .Machine$integer.max)
}

check_level <- function(level) {
  allowed <- "one number between 0 and 1, such as 0.95"
  check_numbers(level, "level", allowed, function(x) x > 0 & x < 1, TRUE)
}

check_band_level <- function(level) {
  check_numbers(level, "level", "one number from 0.5 to 0.99", \(x) x >= 0.5 & x <= 0.99, TRUE)
}

is_amount <- function(x) x >= 0 & x < Inf

#' Check rates or shares, which people often type in per cent
#' @param below Number: any from this up are taken to be in per cent.
#' @param least Number: the lowest allowed.
#' @param is_zero_allowed Logical.
#' @noRd
check_rates_of <- function(value, name, below, least = 0, is_zero_allowed = TRUE) {
  allowed <- if (is_zero_allowed) paste("from", least, "up") else "positive"
  is_allowed <- function(x) x >= least & x < Inf & (is_zero_allowed | x != 0)
  value <- check_numbers(value, name, allowed, is_allowed)
  high <- value[value >= below][1]
  if (!is.na(high)) {
    fail(
      "argument",
      paste0(ticked(name), " is ", number(high), ", which would be ", percent(high), "."),
      paste0("For ", number(high), "%, give ", number(high / 100), ".")
    )
  }
  value
}

check_flag <- function(value, name) {
  if (!rlang::is_bool(value)) refuse(name, "TRUE or FALSE", value)
  value
}

check_choice <- function(value, name, choices, single = TRUE) {
  delayedAssign("allowed", listed(quoted(choices), "or"))
  size <- length(value)
  if (!is.character(value) || size == 0 || (single && size != 1)) {
    refuse(name, allowed, value)
  }
  unknown <- setdiff(value, choices)
  if (length(unknown) > 0) refuse(name, allowed, unknown[1])
  unique(value)
}

#' Check `k`
#' @param k `NULL`, `"auto"`, `"paper"` or numbers.
#' @return `NULL`, one of those strings, or rising integers without repeats.
#' @noRd
check_k <- function(k) {
  if (is.null(k) || rlang::is_string(k, c("auto", "paper"))) {
    return(k)
  }
  if (!is.numeric(k)) refuse("k", "whole numbers, \"auto\" or \"paper\"", k)
  # A run such as 10:1e7 stays in R's compact form.
  if (is_rising_integer(k)) {
    check_count(k[c(1, length(k))], "k", single = FALSE)
    return(k)
  }
  sort(unique(as.integer(check_count(k, "k", single = FALSE))))
}

is_rising_integer <- function(k) {
  is_plain <- is.integer(k) && is.null(attributes(k))
  sized <- length(k) > 0 && length(k) <= size_limit
  is_plain && sized && !anyNA(k) && !is.unsorted(k, strictly = TRUE)
}

#' Bring named arguments to one length
#' @param values Named list of vectors.
#' @noRd
recycle <- function(values) {
  size <- max(lengths(values))
  for (name in names(values)[!lengths(values) %in% c(1, size)]) {
    longest <- ticked(names(which.max(lengths(values))))
    refuse(name, paste("one value, or one for each", longest), values[[name]])
  }
  lapply(values, rep_len, size)
}

# A misspelt argument lands in the dots, where it must not be ignored.
check_no_dots <- function(...) {
  if (...length() == 0) {
    return(invisible())
  }
  name <- (...names() %||% "")[1]
  known <- setdiff(names(formals(sys.function(sys.parent()))), "...")
  fail(
    "argument",
    if (is.na(name) || name == "") {
      "An argument has no name."
    } else {
      paste0("There is no argument called ", ticked(name), ".")
    },
    paste0("Use the full names: ", listed(ticked(known), most = Inf), ".")
  )
}

threads <- function() {
  threads <- getOption("tailscore.threads", 2L)
  as.integer(check_count(threads, "options(tailscore.threads)", most = 256))
}

depth_divisor <- function(k) if (identical(k, "paper")) 4 else 2

# Three losses are the fewest that can show a cap.
wanted_for <- function(k) if (is.numeric(k)) max(last(k) + 1, 3) else 0
