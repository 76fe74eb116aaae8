# Scores the candidates on one sample, with one law for all its claims or a law for each.

#' The two things that the core can do with a sample and its candidates
#' @param sample As made by `read_samples()`.
#' @param candidates As returned by `check_candidates()`.
#' @param rule As returned by `check_rule()`.
#' @param parts As made by `with_forecasts()`.
#' @return A list of the functions `rank(level)`, and `curves(reference)`, where the reference
#'   counts from 1 and 0 asks for the scores themselves.
#' @noRd
scorer <- function(sample, candidates, rule, parts = NULL) {
  if (!is.null(sample[["claims"]])) {
    return(claim_scorer(sample, candidates, parts))
  }
  values <- candidate_values(candidates, sample, rule)
  list(
    rank = function(level) {
      shown <- thin_k(1L, length(sample$top) - 1L, 400)
      c(core(core_rank(sample, values, rule, shown, level, threads())), list(shown = shown))
    },
    curves = function(reference) {
      if (reference > 0 && isTRUE(values[[reference]]$impossible)) refuse_reference(values, reference)
      core(core_curves(sample, values, rule, reference, threads()))
    }
  )
}

claim_scorer <- function(sample, candidates, parts) {
  laws <- claim_laws(sample, candidates, parts)
  ask <- function(routine, ...) core_calling(routine, laws$evaluate, laws$sample, ...)
  warn_of <- function(impossible) if (any(impossible)) warn_impossible(names(candidates)[impossible])
  list(
    rank = function(level) {
      shown <- thin_k(sample$k[1], last(sample$k), 400)
      found <- ask(core_forecast_rank, shown, level, threads())
      warn_of(found$score == -Inf)
      found$p_value <- check_candidates_at(sample, candidates, NULL, level, FALSE, parts)$p_value
      c(found, list(shown = shown))
    },
    curves = function(reference) {
      found <- tryCatch(ask(core_forecast_curves, reference), tailscore_error_score = function(e) {
        if (reference > 0) refuse_reference(candidates, reference) else stop(e)
      })
      warn_of(colSums(matrix(found$value == -Inf, ncol = length(candidates))) > 0)
      found
    }
  )
}

refuse_reference <- function(candidates, reference) {
  fail(
    "sample", paste0("The reference, ", quoted(names(candidates)[reference]), ", scores -Inf."),
    "Choose a `reference` that allows every scored loss."
  )
}
