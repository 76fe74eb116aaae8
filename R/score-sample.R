# Scores the candidates on samples, with one law for all of a sample's claims or a law for each.

#' Rank the candidates in every group
#' @param input As returned by `with_forecasts()`.
#' @param candidates As returned by `check_candidates()`.
#' @param rule As returned by `check_rule()`.
#' @param level Number.
#' @return The core's reply, with `shown`, the k of each path, and the `input` that could be used.
#' @noRd
rank_groups <- function(input, candidates, rule, level) {
  # Each row also has its score at up to 400 values of k, in the core and twice in R.
  depths <- lengths(lapply(input$samples, `[[`, "top"))
  check_room(length(candidates) * sum(depths > 0), 200 + 24 * mean(pmin(depths[depths > 0], 400)))
  if (!is.null(input$parts)) {
    input <- usable_groups(input, over_groups(input$samples, input$keys, function(sample) {
      c(sample, list(found = rank_claims(sample, candidates, input$parts, level)))
    }))
    found <- do.call(Map, c(c, lapply(input$samples, `[[`, "found")))
    return(c(found, list(input = without_fields(input, c("claims", "found")))))
  }
  is_bare <- !is_unbounded(rule) && !any(vapply(candidates, is_model, NA))
  samples <- if (is_bare) input$samples else with_values(input, candidates, rule)
  stable <- if (level == stable_level) input[["is_stable"]][lengths(samples) > 0]
  input <- usable_groups(input, samples)
  depths <- lengths(lapply(input$samples, `[[`, "top")) - 1L
  shown <- lapply(unique(depths), thin_k, from = 1L, most = 400)[match(depths, unique(depths))]
  shared <- if (is_bare) candidates
  found <- core(core_rank(input$samples, shared, rule, shown, stable, level, threads()))
  c(found, list(shown = shown, input = if (is_bare) input else without_fields(input, "values")))
}

with_values <- function(input, candidates, rule) {
  check_memory(64 * total_k(input) * sum(vapply(candidates, is_model, NA)))
  over_groups(input$samples, input$keys, function(sample) {
    c(sample, list(values = candidate_values(candidates, sample, rule)))
  })
}

rank_claims <- function(sample, candidates, parts, level) {
  laws <- claim_laws(sample, candidates, parts)
  shown <- thin_k(sample$k[1], last(sample$k), 400)
  found <- core_calling(core_forecast_rank, laws$evaluate, laws$sample, shown, level, threads())
  warn_if_impossible(names(candidates)[found$candidate[found$score == -Inf]])
  checked <- core(core_check(check_jobs(sample, candidates, parts), double(), level, threads()))
  found$p_value <- checked[[1]]$p_value[found$candidate]
  c(found, list(shown = list(shown)))
}

#' One sample's scores at each k, or their differences from a reference
#' @param sample,parts From `with_forecasts()`.
#' @param reference Whole number: a candidate's place, 0 for the scores themselves, or `NULL`
#'   for the leader.
#' @return A list of `value`, `se` and `reference`.
#' @noRd
sample_curves <- function(sample, candidates, rule, parts, reference) {
  if (is.null(parts)) {
    values <- candidate_values(candidates, sample, rule)
    reference <- reference %||%
      core(core_rank(list(sample), values, rule, list(1L), NULL, 0.95, threads()))$candidate[1]
    if (reference > 0 && isTRUE(values[[reference]]$impossible)) refuse_reference(values, reference)
    return(c(core(core_curves(sample, values, rule, reference, threads())), reference = reference))
  }
  laws <- claim_laws(sample, candidates, parts)
  ask <- function(routine, ...) core_calling(routine, laws$evaluate, laws$sample, ...)
  reference <- reference %||% ask(core_forecast_rank, sample$k[1], 0.95, threads())$candidate[1]
  found <- tryCatch(ask(core_forecast_curves, reference), tailscore_error_score = function(e) {
    if (reference > 0) refuse_reference(candidates, reference) else stop(e)
  })
  impossible <- colSums(matrix(found$value == -Inf, ncol = length(candidates))) > 0
  warn_if_impossible(names(candidates)[impossible])
  c(found, reference = reference)
}

refuse_reference <- function(candidates, reference) {
  fail(
    "sample", paste0("The reference, ", quoted(names(candidates)[reference]), ", scores -Inf."),
    "Choose a `reference` that allows every scored loss."
  )
}
