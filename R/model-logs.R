# Calls a model's functions for their logarithms, which some packages get wrong.

upper_tail <- function(p) {
  upper <- if (!takes(p, "lower.tail")) {
    function(x, ...) 1 - p(x, ...)
  } else if (takes(p, "log.p")) {
    function(x, ..., log.p) p(x, ..., lower.tail = FALSE, log.p = log.p)
  } else {
    function(x, ...) p(x, ..., lower.tail = FALSE)
  }
  structure(upper, home = environment(p))
}

#' A function's logarithms
#'
#' Its own logarithms keep more digits, so they are used unless its plain values contradict them.
#' @param f Function: a density or a survival function.
#' @param parameters Named list.
#' @return A function of losses. It gives the `raw` reply, whether that is `logged`, and the
#'   logarithms as `values` if it is sound in form.
#' @noRd
log_call <- function(f, parameters) {
  flag <- utils::head(Filter(function(name) takes(f, name), c("log", "log.p")), 1)
  if (!takes(f, "gamma") && !takes(f, "...")) parameters$gamma <- NULL
  ask <- function(x, logged) {
    arguments <- c(parameters, rlang::rep_named(flag, list(logged)))
    raw <- suppressWarnings(do.call(f, c(list(quote(x)), arguments)))
    values <- if (is.numeric(raw) && length(raw) == length(x)) {
      if (logged) as.double(raw) else suppressWarnings(log(as.double(raw)))
    }
    list(raw = raw, values = values, logged = logged)
  }
  is_base <- identical(attr(f, "home") %||% environment(f), asNamespace("stats"))
  use_logs <- if (length(flag) == 0) FALSE else if (is_base) TRUE else NA
  function(x) {
    if (!is.na(use_logs)) {
      return(ask(x, use_logs))
    }
    attempt <- function(logged) tryCatch(ask(x, logged), error = function(e) NULL)
    replies <- list(plain = attempt(FALSE), logged = attempt(TRUE))
    use_logs <<- logs_agree(replies$logged$values, replies$plain$values, flag == "log.p")
    if (isFALSE(use_logs)) replies$plain else replies$logged %||% ask(x, TRUE)
  }
}

#' Whether a function's own logarithms are those of its plain values
#' @param own,plain Numbers, or `NULL` where the call failed: the two logarithms at some losses.
#' @param is_chance Logical: whether the function gives chances.
#' @return Logical; `NA` if these losses cannot tell.
#' @noRd
logs_agree <- function(own, plain, is_chance) {
  if (is.null(plain)) {
    return(NA)
  }
  own <- own %||% NA
  # A plain density may be 0 because a factor overflowed, which is what logarithms avoid.
  telling <- if (is_chance) plain <= 0 & (plain > -Inf | own > -1e-6) else is.finite(plain)
  close <- abs(exp(own) - exp(plain)) <= 1e-6 * pmax(exp(plain), 1)
  if (any(telling & (is.na(close) | !close), na.rm = TRUE)) {
    return(FALSE)
  }
  # At the median, the wrong tail gives the right value.
  if (any(plain < log(0.4) & abs(own - plain) < 1e-6, na.rm = TRUE)) TRUE else NA
}
