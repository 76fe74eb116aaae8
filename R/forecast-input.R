# Adds each claim's forecasts to the input of a call.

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
  claims <- input$listing$claims
  groups <- input$listing$groups
  if (is.null(claims)) {
    fail(
      "argument", "Forecasts for each claim, `folds` and `occurrence` need every claim in R.",
      "Fetch the table with `dplyr::collect()`, or rank ordinary models by the shape of the tail."
    )
  }
  check_room(length(claims$loss), 150 + 16 * length(candidates))
  known <- which(claims$loss > 0)
  delayedAssign("fold", replace(NA * claims$loss, known, draw_folds(length(known), folds)))
  input$parts <- Map(function(model, name) {
    part <- if (is.null(model[["refit"]])) {
      list(models = list(for_rows(model, name, x, claims)), rows = seq_along(claims$loss))
    } else {
      refitted(model$refit, name, x, claims, fold, env)
    }
    warn_of_caveats(lapply(part$models, `[[`, "caveats"), name)
    part
  }, forecasts, names(forecasts))
  input$samples <- Map(function(sample, rows) {
    if (!is.null(sample)) c(sample, list(claims = ranked_claims(claims, rows, sample, occurrence)))
  }, input$samples, if (is.null(groups$code)) list(known) else group_rows(groups))
  input
}

# Every positive loss of a group, as a sample that knows its rows.
ranked_claims <- function(claims, rows, sample, occurrence) {
  rows <- rows[which(claims$loss[rows] > 0)]
  own <- list(
    top = claims$loss, censored = claims$censored,
    truncation = if (length(c(sample[["truncation"]], sample[["lowest"]])) > 0) claims$truncation
  )
  own <- own[lengths(own) > 0]
  rows <- rows[do.call(order, c(unname(lapply(own, `[`, rows)), decreasing = TRUE))]
  c(lapply(own, `[`, rows), sample[c("k", "n", "n_positive")], list(
    rows = rows, occurrence = occurrence
  ))
}
