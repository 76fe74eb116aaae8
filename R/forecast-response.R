# What a regression was fitted to, and whether that is what is scored.

refuse_regression <- function(cause) {
  fail("model", paste0("This regression ", cause, "."), paste(
    "Hand over its predicted parameters, as in",
    "`tail_model(\"lnorm\", meanlog = predict(fit, x), sdlog = 1.2)`."
  ))
}

# The factor that makes the response a natural log, or 0 if it is the loss itself.
response_scale <- function(response) {
  bases <- c(log = 1, log2 = log(2), log10 = log(10))
  if (is.symbol(response)) {
    return(0)
  }
  if (!rlang::is_call(response, names(bases), 1) || !is.symbol(response[[2]])) {
    refuse_regression(paste0(
      "has the response ", ticked(rlang::as_label(response)), ", which is not a column or its log"
    ))
  }
  bases[[rlang::call_name(response)]]
}

# A list of the response's expression, or of the two ends of an interval.
response_parts <- function(fit) {
  response <- stats::terms(fit)[[2]]
  if (!rlang::is_call(response, "Surv")) {
    return(list(response))
  }
  given <- as.list(match.call(survival::Surv, response))
  origin <- given[["origin"]] %||% 0
  if (!is.numeric(origin) || any(origin != 0)) {
    refuse_regression("has an `origin` in `Surv()`, so its law is not that of the loss")
  }
  # Otherwise, a second argument without a name is the status.
  is_interval <- identical(attr(fit[["y"]], "type"), "interval")
  unname(given[c("time", if (is_interval) "time2")])
}

# The losses that were fitted, in their order; none if the fit did not keep them.
fitted_losses <- function(fit) {
  values <- fit[["y"]] %||% if (class(fit)[1] %in% c("lm", "aov")) fit$fitted.values + fit$residuals
  values <- as.double(if (is.matrix(values)) unclass(values)[, 1] else values)
  scale <- response_scale(response_parts(fit)[[1]])
  if (scale == 0) values else exp(scale * values)
}

#' Compare a regression's response with the scored losses
#' @param fit The fitted model.
#' @param x Data frame.
#' @param claims As made by `new_claims()`.
#' @return `NULL` if they agree, or a string that says why they may not. It stops if they differ.
#' @noRd
response_caveat <- function(fit, x, claims) {
  columns <- vapply(response_parts(fit), all.vars, "")
  subject <- paste0("is a regression of ", ticked(columns[1]))
  if (!all(columns %in% names(x))) {
    if (isTRUE(mean(signif(fitted_losses(fit), 8) %in% signif(claims$loss, 8)) > 0.5)) {
      return(NULL)
    }
    return(paste0(subject, ", which `x` lacks, so it may not forecast the loss that is scored."))
  }
  ends <- lapply(columns, function(name) {
    column <- x[[name]]
    suppressWarnings(plain_doubles(if (is.matrix(column)) unclass(column)[, 1] else column))
  })
  outside <- claims$loss * (1 + 1e-6) < ends[[1]] | claims$loss * (1 - 1e-6) > last(ends)[[1]]
  # A censored loss is only a bound on its response.
  if (length(claims$censored) > 0) outside <- outside & !claims$censored
  row <- which(outside & claims$loss > 0)[1]
  if (!is.na(row)) {
    fail(
      "model",
      paste0(
        "A model ", subject, ", which is not the loss that is scored: row ", typed(row), " has ",
        number(ends[[1]][row], 7), " for a loss of ", number(claims$loss[row], 7), "."
      ),
      c(
        "Fit it to the column that is scored, in the same units.",
        "If it is meant to forecast these losses, give its predicted parameters to `tail_model()`."
      )
    )
  }
}

#' Refuse an offset or covariate that does not come from `x`, except on the fitted rows
#' @param fit The fitted model.
#' @param name String: what to call it in messages.
#' @param data Data frame: the rows to be predicted.
#' @param losses Numbers: their losses.
#' @noRd
check_not_stored <- function(fit, name, data, losses) {
  terms <- stats::delete.response(stats::terms(fit))
  on <- function(variable, size) {
    some <- take_rows(data, rep_len(seq_len(nrow(data)), size))
    tryCatch(suppressWarnings(eval(variable, some, environment(terms))), error = function(e) NULL)
  }
  fits_these <- function(variable) {
    value <- on(variable, 2)
    if (NROW(value) <= 2 || NROW(value) != NROW(on(variable, 3))) {
      return(TRUE)
    }
    fitted <- fitted_losses(fit)
    is_same <- length(fitted) == length(losses) && isTRUE(all(abs(fitted / losses - 1) < 1e-6))
    NROW(value) == nrow(data) && (is_same || NROW(unique(value)) == 1)
  }
  variables <- c(as.list(attr(terms, "variables"))[-1], list(fit$call$offset))
  stored <- Filter(Negate(fits_these), variables)
  if (length(stored) > 0) {
    what <- if (is.language(stored[[1]])) ticked(rlang::as_label(stored[[1]])) else "its offset"
    fail(
      "model",
      paste0(
        quoted(name), " holds ", what, " as numbers for the rows that it was given, ",
        "and other rows are scored."
      ),
      "Write offsets and covariates by their columns, as in `offset(log(exposure))`, and refit."
    )
  }
}
