# The weight that a model gives its tail, beside its shape.

#' How much weight a model gives its tail
#' @param model,law A `tailscore_model`, and its `law_of()`.
#' @param sample As made by `read_samples()`.
#' @return A list of `log_factor`, which turns its survival function into a chance for a
#'   positive loss, and `floor`, the least log survival to believe. Either may be `NULL`.
#' @noRd
model_weight <- function(model, law, sample) {
  start <- sample[["lowest"]] %||% 0
  log_factor <- if (!is.null(model[["rate"]]) && (start == 0 || start < law$from)) {
    rate <- positive_rate(model, sample)
    if (!is.null(rate)) log(rate)
  } else if (isTRUE(law$from > start)) {
    if (identical(model[["law"]], "splice")) 0
  } else if (start > 0 || sample$n > sample$n_positive) {
    # A formula for the tail alone may fail at 0.
    -tryCatch(core_calling(core_log_survival, law, 0, start), tailscore_error = function(e) 0)
  } else {
    0
  }
  list(log_factor = log_factor, floor = if (!is.null(law$draws)) log(0.5 / length(law$draws)))
}
