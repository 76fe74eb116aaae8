# Lines up every forecast with the rows of `x`.

for_rows <- function(model, name, x, losses) {
  if (!is.null(model[["regression"]])) model <- predicted_on(model, x, name)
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
        paste0(quoted(name), " has no forecast for the claim in row ", typed(row[1]), "."),
        "Fill in its covariates, or leave such rows out of `x`."
      )
    }
  }
  model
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
