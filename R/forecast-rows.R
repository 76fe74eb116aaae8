# Lines up every forecast with the rows of `x`.

#' Ready the candidates and samples of a call that has forecasts or `occurrence`
#' @param candidates As returned by `check_candidates()`.
#' @param input As returned by `read_samples()`.
#' @param x,folds As the user gave them.
#' @param occurrence Logical.
#' @param env Environment of the user's call.
#' @return `input`. If needed, its samples gain `claims`, and it gains `parts`: for each
#'   forecast, its `models` and which of them each row takes.
#' @noRd
with_forecasts <- function(input, candidates, x, occurrence, folds, env) {
  folds <- check_count(folds, "folds", least = 2, most = 1000)
  forecasts <- Filter(is_forecast, candidates)
  if (!check_flag(occurrence, "occurrence") && length(forecasts) == 0) {
    return(input)
  }
  claims <- input$claims
  if (is.null(claims)) {
    fail(
      "argument", "Forecasts for each claim, `folds` and `occurrence` need every claim in R.",
      "Fetch the table with `dplyr::collect()`, or rank ordinary models by the shape of the tail."
    )
  }
  check_room(length(claims$losses), 150 + 16 * length(candidates))
  known <- which(claims$losses > 0)
  delayedAssign("fold", replace(NA * claims$losses, known, draw_folds(length(known), folds)))
  input$parts <- Map(function(model, name) {
    if (!is.null(model[["refit"]])) {
      return(refitted(model$refit, name, x, claims, fold, env))
    }
    model <- for_rows(model, name, x, claims$losses)
    list(models = list(model), rows = seq_along(claims$losses))
  }, forecasts, names(forecasts))
  input$samples <- Map(function(sample, rows) {
    if (!is.null(sample)) c(sample, list(claims = ranked_claims(claims, rows, sample, occurrence)))
  }, input$samples, if (is.null(claims$groups$code)) list(known) else group_rows(claims$groups))
  input
}

# Every positive loss of a group, as a sample that knows its rows.
ranked_claims <- function(claims, rows, sample, occurrence) {
  rows <- rows[which(claims$losses[rows] > 0)]
  own <- list(
    top = claims$losses, censored = claims$flags,
    truncation = if (!is.null(sample[["truncation"]]) || !is.null(sample[["lowest"]])) claims$points
  )
  own <- own[lengths(own) > 0]
  rows <- rows[do.call(order, c(unname(lapply(own, `[`, rows)), decreasing = TRUE))]
  c(lapply(own, `[`, rows), sample[c("k", "n", "n_positive")], list(
    rows = rows, occurrence = occurrence
  ))
}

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
