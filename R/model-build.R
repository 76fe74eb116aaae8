# A model as plain data, and what all its makers share.

#' A model as plain data
#' @param label String: its name if the user gives none.
#' @param gamma Its index, or `NULL` if that is unknown.
#' @param ... One of: `package`; `functions`; `law`, the name of one of our own;
#'   or `draws`, in falling order. With them, `parameters`; `light` if it has no
#'   Pareto limit; and for a fitted GPD, the `rate` at which its losses exceeded the
#'   threshold, and their `share_positive` or what it was `fitted_to`; see `rate_facts()`.
#' @noRd
new_model <- function(label, gamma, ...) {
  if (!is.null(gamma)) gamma <- check_positive(gamma, "gamma", single = TRUE)
  structure(
    list(format = result_format, label = label, gamma = gamma %||% NA_real_, ...),
    class = "tailscore_model"
  )
}

is_model <- function(candidate) is.list(candidate) && inherits(candidate, "tailscore_model")

check_parameters <- function(parameters) {
  if (!rlang::is_dictionaryish(parameters) && length(parameters) > 0) {
    fail(
      "argument", "Each parameter needs a name of its own.",
      "Write them as in `tail_model(\"lnorm\", meanlog = 0.5, sdlog = 1.5)`."
    )
  }
  parameters
}

# A function in `models` is refitted on folds, and a regression predicts once it has `x`.
is_forecast <- function(candidate) is_model(candidate) && isTRUE(candidate[["per_claim"]])

#' Read a fit's fields; any failure means that they are not laid out as expected
#' @param fit Any object.
#' @param reading Expression that reads it.
#' @noRd
from_fields <- function(fit, reading) {
  tryCatch(reading, error = function(e) {
    if (inherits(e, "tailscore_error")) stop(e)
    fail(
      "model",
      paste("This object of class", quoted(class(fit)[1]), "lacks the estimates of such a fit."),
      "Check that the fit succeeded, or write its law with `tail_model()`."
    )
  })
}

takes <- function(f, argument) argument %in% names(formals(args(f)))

check_family_name <- function(family) {
  if (!rlang::is_string(family) || nchar(family, "bytes") > 200 ||
    !grepl("^([[:alnum:].]+::)?[[:alnum:]._-]+$", family, perl = TRUE, useBytes = TRUE)) {
    refuse("family", "the name of a distribution, such as \"lnorm\"", family)
  }
}

find_family <- function(family, env) {
  check_family_name(family)
  parts <- strsplit(family, "::", fixed = TRUE)[[1]]
  if (length(parts) == 2) {
    need_package(parts[1], paste("use the family", quoted(family)))
    env <- asNamespace(parts[1])
  }
  names <- c(d = "d", p = "p")
  names[] <- paste0(names, last(parts))
  found <- lapply(names, get0, env, mode = "function", inherits = length(parts) == 1)
  if (any(lengths(found) == 0)) {
    fail(
      "model", paste0("Cannot find both ", listed(ticked(paste0(names, "()"))), "."),
      "Check the family's name, and attach its package, as in `library(actuar)`."
    )
  }
  home <- environment(found$d)
  is_own <- isNamespace(home) && identical(found, lapply(names, get0, home, inherits = FALSE))
  c(found, list(family = last(parts), package = if (is_own) unname(getNamespaceName(home))))
}

# The parameters, with the defaults of those left out.
family_values <- function(model, d) {
  utils::modifyList(Filter(is.numeric, as.list(formals(args(d)))), model$parameters)
}
