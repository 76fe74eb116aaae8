#' Rank tail models
#'
#' Scores each candidate on the k largest losses divided by the (k+1)-th
#' largest, and ranks the candidates by their mean score over a range of k.
#'
#' @details
#' With losses \eqn{Y_1 \ge Y_2 \ge \dots} and a scoring rule \eqn{S}, the
#' score of a candidate \eqn{F} at k is
#' \deqn{S_k(F) = \frac{1}{k} \sum_{i=1}^k S(F, Y_i / Y_{k+1}).}
#' Higher is better. See [tailscore-conventions] for conventions and limits.
#'
#' # Limits and deductibles
#'
#' A censored loss scores the log survival of its ratio in place of the log
#' density, and sorts above an observed loss of equal size. The limits may
#' differ between policies, but must not depend on the losses.
#'
#' A loss with truncation point \eqn{d} is scored by the law above the greater of
#' \eqn{d} and the threshold.
#'
#' # Regressions, and scores out of sample
#'
#' A model may have a law for each claim, with density \eqn{f_i} and distribution
#' function \eqn{F_i}; see [tail_model()] and [as_tail_model()]. Each of the top k is
#' then scored by its own law above the threshold \eqn{t}. With `occurrence`, the score is
#' \deqn{\frac{1}{k} \left[ \sum_{i \le k} \log (t f_i(Y_i)) + \sum_{i > k} \log F_i(t) \right]}
#' over the positive losses, which also rewards knowing which claims become large.
#' These are the conditional and censored likelihoods of Diks, Panchenko and van Dijk
#' (2011). A claim censored below \eqn{t} is left out, and like claims are weighted up
#' for it, which takes such limits to be independent of the covariates.
#' Equal losses rank in the order of their rows.
#'
#' A function in `models` takes rows of `x` that have a positive loss, of all groups, and
#' returns a model. It is fitted `folds` times, and each claim is scored by the fit that
#' did not see it. All candidates share the folds, which follow [set.seed()]. `tail_fit` is
#' such a function.
#'
#' These need the log score and losses in memory, and get no verdict on stability. Their
#' standard errors rest on simulation, not on the paper's theorems, and take each fit as given.
#'
#' # Uncertainty
#'
#' Scores at different k share their losses, and `se` allows for that. Under
#' the log score, Pareto candidates differ by a multiple of the Hill estimate,
#' whose mean over the range is a weighted sum of independent log spacings.
#' In other cases `se` comes from the influence of each loss on the mean. That
#' runs short where the differences in score are themselves heavy-tailed, as for
#' a Weibull on heavy-tailed losses. The test below and the intervals of
#' `summary()` correct for the skewness that this brings, by Hall's (1992)
#' transformation. A sample that lacks a very large loss understates its skewness,
#' so they allow for twice the estimate too. With only 1,000 losses, the gap to
#' a far lighter tail is still larger than its interval says too often.
#'
#' A candidate is `best` unless `diff / se`, so corrected, is significant in a
#' two-sided t test at `level`, Bonferroni-corrected for the number of rivals to the
#' leader. This measures chance alone. It does not measure the bias from a
#' range that reaches below the tail, which the verdict on stability looks for
#' (see [tail_range()]), and the best of some poor candidates is
#' still poor: see `fits`.
#'
#' @param x Numeric vector of losses, a data frame, or a lazy table (see
#'   [tailscore-databases]). Zero and negative losses are counted but never scored.
#'   The losses, here or in a column, may be of any numeric class that holds one
#'   amount for each claim, or a right-censored `survival::Surv()`, which brings
#'   its censoring. Other types of `Surv`, and tables of counts, are errors. Totals, reversals and
#'   wild entries are looked for, unless the losses are in `I()`; see [tailscore-conventions].
#' @param loss For a table, its column of losses, bare or quoted. Here and in
#'   `by` and `censored`, an expression is evaluated on the whole table, not by group.
#' @param ... Must be empty: the arguments that follow need their full names.
#' @param gammas Numeric vector of tail indices. Each is a Pareto candidate
#'   with survival function \eqn{y^{-1/\gamma}}. Names become labels.
#' @param models List of models: results of [tail_model()], or anything that
#'   [as_tail_model()] converts, or functions that fit one. Names become labels.
#' @param tail String: how `models` are scored. `"finite"` scores a model's own
#'   law above each threshold, by any score but the Energy score. `"limit"` scores
#'   the Pareto law with its tail index, by any score.
#' @param k Whole numbers: how many of the largest losses to score. `"paper"` is every k from
#'   10 to a quarter of the positive losses, and `"auto"` chooses a range from the data. By
#'   default each group has the paper's range if the tail's index is stable over it, and
#'   otherwise the automatic one; see [tail_range()].
#' @param by Grouping columns, bare or quoted, as in `c(region, year)`; if `x`
#'   is a vector, a vector or list of vectors. The groups of a grouped data
#'   frame count too. A group that is too small is left out with a warning.
#' @param censored Logical vector, column or expression, as in `paid >= limit`:
#'   `TRUE` (or 1) where the loss is only a lower bound. It needs the log score.
#'   A bound of 0 counts as a positive loss of unknown size. A reserve is no such bound,
#'   as it may fall: for open claims, see [tail_develop()].
#'   This is the reverse of the status in `survival::Surv()`. Leave it out if the
#'   losses are a `Surv`.
#' @param truncation Number, column or expression: the deductible or reporting point
#'   that each loss had to reach to be in the data. The losses must be from the ground
#'   up. Chances are then per loss above the lowest point. It needs the log score,
#'   unless no point exceeds the least loss.
#' @param score String: `"log"`, `"crps"`, `"energy"` or `"power"`; see
#'   [pareto_score()]. The log score suits any tail, and the power score resists
#'   wild entries. For a true index \eqn{\gamma_G}, the other two
#'   are consistent if \eqn{\beta < 1/\gamma_G} and normal in the limit if
#'   \eqn{\beta < 1/(2\gamma_G)}, with \eqn{\beta = 1} for the CRPS. You are
#'   warned if the Hill estimate at the largest k breaks a condition.
#' @param beta Number: the Energy score's power, between 0 and 2; or the power
#'   score's, up to 1 and by default 0.25.
#' @param occurrence Logical: whether to score how much weight a model gives the tail,
#'   beside its shape. Regressions need it.
#' @param folds Whole number: into how many parts to split the claims for a function in `models`.
#' @param level Number between 0 and 1: the confidence level.
#' @param na.rm Logical: whether to leave out missing losses, which are
#'   otherwise an error.
#' @return A ranking; see [tailscore-results] and [tailscore-plots]. Its table
#'   has a row for each candidate, best first:
#'
#'   * `model`, `gamma`: the candidate's label and tail index, or `NA` if a
#'   model has no known index.
#'   * `score`, `rank`: its mean score over `k`, and its place.
#'   * `diff`, `se`: its score less the leader's, with a standard error.
#'   * `best`: whether it cannot be told from the leader.
#'   * `lead_share`: the share of `k` at which it scores highest. A k with
#'   no observed loss is left out.
#'   * `fits`: whether it passes [tail_check()] with the same `k` and `level`.
#' @references Bladt, M. and Øhlenschlæger, C. (2026). *Scoring Rules with
#'   Normalized Upper Order Statistics for Tail Inference*. arXiv:2603.24122.
#'
#'   Diks, C., Panchenko, V. and van Dijk, D. (2011). Likelihood-based scoring rules for
#'   comparing density forecasts in tails. *Journal of Econometrics* 163, 215-230.
#'
#'   Hall, P. (1992). On the removal of skewness by transformation. *Journal of
#'   the Royal Statistical Society B* 54, 221-228.
#' @export
#' @examples
#' set.seed(1)
#' claims <- data.frame(line = c("motor", "liability"), u = runif(4000))
#' claims$paid <- claims$u^-ifelse(claims$line == "motor", 0.5, 0.8)
#'
#' tail_rank(claims$paid, gammas = c(0.3, 0.5, 0.8, 1))
#' ranking <- tail_rank(claims, paid, gammas = c(0.3, 0.5, 0.8, 1), by = line)
#' ranking
#' plot(ranking)
tail_rank <- function(x, loss = NULL, ..., gammas = NULL, models = NULL,
                      k = NULL, by = NULL, censored = NULL, tail = "finite",
                      score = "log", beta = NULL, level = 0.95, na.rm = FALSE,
                      truncation = NULL, occurrence = FALSE, folds = 5) {
  check_no_dots(...)
  rule <- check_rule(score, beta)
  candidates <- check_candidates(gammas, rule, models, tail, parent.frame())
  level <- check_level(level)
  advise_occurrence(candidates, occurrence, rule)
  columns <- rlang::enquos(loss = loss, by = by, censored = censored, truncation = truncation)
  input <- read_samples(x, columns, k, na.rm, rule)
  input <- with_forecasts(input, candidates, x, occurrence, folds, parent.frame())
  found <- rank_groups(input, candidates, rule, level)
  columns <- c(
    lapply(candidate_columns(candidates), `[`, found$candidate),
    found[c("score", "rank", "diff", "se", "best", "lead_share")],
    list(fits = found$p_value >= 1 - level)
  )
  samples <- with_fields(
    found$input$samples,
    interval = as_records(found[c("lower", "upper")]), stability = found$stability,
    path = as_records(list(k = found$shown, score = found$path))
  )
  grouped_result(
    "rank", found$input$keys, samples, columns, rep(length(candidates), length(samples)),
    candidates = kept_candidates(candidates), occurrence = occurrence, rule = rule, level = level
  )
}
