#' Where the paper is implemented
#'
#' The paper is Bladt and Øhlenschlæger (2026), *Scoring Rules with Normalized
#' Upper Order Statistics for Tail Inference*, arXiv:2603.24122.
#'
#' | in the paper | in tailscore |
#' |---|---|
#' | Section 2: the log score, CRPS and Energy score | [pareto_score()] |
#' | Section 3: the score at k, and its mean over a range | [tail_scores()], [tail_rank()] |
#' | Remark 3.1: the limit law or the finite-threshold law | `tail` in [tail_rank()] |
#' | Theorem 1: consistency of the score | `mean` in [expected_score()] |
#' | Theorem 2: its normal limit | `variance` in [expected_score()]; [tail_compare()] |
#' | Corollary 1: conditions and variances | [expected_score()]; warnings for `score` |
#' | Section 4.2, theorem and lemma: the maximiser is consistent | [tail_index()] |
#' | Section 4.2, remark: the log score gives Hill | the default of [tail_index()] |
#' | Section 4.2, corollary: the bound on beta | the check of `bounds` in [tail_index()] |
#' | Figures 1, 3 and 4: score curves | `vignette("simulations")`; [tail_sample()] |
#' | Figures 2 and 5: shares of wins | `vignette("simulations")`; [tail_study_rank()] |
#' | Figure 6: estimates over k | `vignette("simulations")`; [tail_index()] |
#' | Table 1: bias and variance | `vignette("simulations")`; [tail_study_index()] |
#' | Figures 7 and 8: bodily injury claims | `vignette("usautobi")`; [tail_qq()] |
#'
#' The rest is not in the paper: the standard error of a mean over k, the best set,
#' the automatic range, the verdicts, the power score, censoring, truncation, forecasts
#' for each claim, [tail_fit()] and prices. Its theorems do not cover them; the
#' package's tests and benchmarks check them by simulation.
#'
#' @name tailscore-paper
NULL
