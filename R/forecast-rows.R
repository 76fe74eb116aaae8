# Lines up every forecast with the rows of `x`.

#' A forecast with checked parameters for some rows of `x`
#' @param model A `tailscore_model` that is a forecast.
#' @param name String: what to call it in messages.
#' @param x As the user gave it.
#' @param claims As made by `new_claims()`, for every row of `x`.
#' @param fold Integers: the rows that a regression is to predict, or `NULL` for all.
#' @return The model. A regression gains `caveats`, for `warn_of_caveats()`.
#' @noRd
for_rows <- function(model, name, x, claims, fold = NULL) {
  rows <- fold %||% seq_along(claims$loss)
  losses <- claims$loss[rows]
  if (!is.null(model[["regression"]])) model <- predicted_on(model, name, x, claims, fold)
  if (!is.null(model[["rated"]])) model <- rated_on(model, x, rows, losses)
  if (model$rows != length(losses)) {
    fail(
      "model",
      paste0(
        quoted(name), " has parameters for ", whole(model$rows), " claims, but `x` has ",
        whole(length(losses)), "."
      ),
      "Give each parameter one value, or one for each row of `x`, missing losses included."
    )
  }
  is_column <- function(value) is.atomic(value) && length(value) == model$rows
  for (value in Filter(is_column, model$parameters)) {
    row <- which(is.na(value) & losses > 0)
    if (length(row) > 0) {
      fail(
        "missing",
        paste0(quoted(name), " has no forecast for the claim in row ", typed(rows[row[1]]), "."),
        "Fill in its covariates, or leave such rows out of `x`."
      )
    }
  }
  if (identical(model[["package"]], "stats")) check_in_range(model, name, losses)
  model
}

# R's own families give NaN for a parameter out of range, and for nothing else.
check_in_range <- function(model, name, losses) {
  survival <- log_call(survival_of(model_functions(model)), model$parameters)
  levels <- tryCatch(survival(losses)$values, error = function(e) NULL)
  row <- which(is.na(levels) & losses > 0)[1]
  if (!is.na(row)) {
    values <- vapply(model$parameters, function(value) number(value[min(row, length(value))]), "")
    fail(
      "model",
      paste0(
        quoted(name), " has no law for the claim in row ", typed(row), ", where ",
        listed(paste(ticked(names(values)), "is", values)), "."
      ),
      paste0("Check its parameters: each must be in the range of ", quoted(model$label), ".")
    )
  }
}

# A result keeps a forecast's name, and not its value for every claim.
kept_candidates <- function(candidates) {
  lapply(candidates, function(one) {
    if (is_forecast(one)) new_model(one$label, NULL, per_claim = TRUE) else one
  })
}

refuse_forecasts <- function(candidates, purpose) {
  forecasts <- names(Filter(is_forecast, candidates))
  if (length(forecasts) > 0) {
    fail(
      "model",
      paste0(
        quoted(forecasts[1]), " has a law for each claim or fold, so it cannot be ", purpose, "."
      ),
      c(
        "`tail_rank()`, `tail_scores()`, `tail_compare()` and `tail_check()` take it.",
        "Use them with the log score, or use one law for the book, such as that of `tail_fit()`."
      )
    )
  }
}
