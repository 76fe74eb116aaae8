#' Conventions and limits
#'
#' What the numbers mean everywhere in tailscore, and how they relate to those
#' of other packages.
#'
#' # Conventions
#'
#' * **The tail index \eqn{\gamma}** means a survival function that falls as
#'   \eqn{x^{-1/\gamma}}. A larger \eqn{\gamma} is a heavier tail: the variance
#'   is infinite from 1/2, and the mean from 1.
#' * **Higher scores are better.**
#' * **The threshold for k** is the (k+1)-th largest loss. The k larger losses
#'   are divided by it and scored. A loss that ties with it has a ratio of 1.
#' * **n** counts the losses that are not missing. Zero and negative losses are
#'   never scored, and do not count towards the default range, 10 to n/4.
#'
#' # Which verb takes what
#'
#' The columns are the verbs `tail_rank()`, `tail_scores()` and so on. An option that a
#' verb does not take is an error that says what does. So is a pair from the last column.
#'
#' | option | rank, scores, compare | check | qq | index | fit, range | not with |
#' |---|---|---|---|---|---|---|
#' | by | yes | yes | yes | yes | yes | |
#' | censored | yes | yes | yes | yes | yes | |
#' | truncation | yes | yes | yes | yes | yes | |
#' | lazy table | yes | yes | yes | yes | yes | occurrence, forecast, refitted |
#' | automatic k | yes | yes | yes | yes | no | |
#' | occurrence | yes | no | no | no | no | CRPS, Energy score, power score |
#' | CRPS | yes | no | no | yes | no | censored, truncation |
#' | Energy score | yes | no | no | yes | no | censored, truncation, model or fit |
#' | power score | yes | no | no | yes | no | censored, truncation |
#' | model or fit | yes | yes | yes | no | no | |
#' | Pareto limit | yes | yes | yes | no | no | |
#' | simulated losses | CRPS | yes | yes | no | no | |
#' | forecast | yes | yes | no | no | no | CRPS, Energy score, power score |
#' | refitted | yes | yes | no | no | no | CRPS, Energy score, power score |
#'
#' A forecast has a law for each claim, and a refitted model is a function in `models`. The
#' pricing verbs take a fit, an index, or a ranking that has neither of those.
#'
#' # Other packages
#'
#' | package | its quantity | in tailscore |
#' |---|---|---|
#' | ReIns | `Hill()$gamma` at `k` | `gamma` at the same `k` |
#' | evir | `alpha` | the reciprocal of its `xi` |
#' | evir | `xi` at m order statistics | `gamma * k / (k + 1)` at `k = m - 1` |
#' | poweRlaw | the exponent `alpha` of the density | `1 + 1 / gamma` |
#' | scoringRules | `logs_*()` and `crps_*()`, where lower is better | minus `score` |
#'
#' # Limits
#'
#' A call takes at most 10,000 candidates. A result has at most 100 million
#' rows, which is also the largest k, and the most losses in memory for a fit or a
#' forecast. A request past these limits, or past the
#' memory that the system grants, is refused with an error.
#'
#' Losses are taken to be independent. Standard errors measure chance alone,
#' not the bias from a threshold below the tail; only [tail_fit()] allows for that.
#'
#' # Threads
#'
#' `options(tailscore.threads = )` sets the number of threads, by default 2.
#' Results do not depend on it, and calls are safe in [parallel::mclapply()].
#'
#' # Conditions
#'
#' Errors inherit from `tailscore_error`, warnings from `tailscore_warning` and
#' messages from `tailscore_message`. Each names its cause and a remedy.
#'
#' @name tailscore-conventions
NULL
