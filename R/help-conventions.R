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
#' rows, which is also the largest k. A request past these limits, or past the
#' memory that the system grants, is refused with an error.
#'
#' Losses are taken to be independent. Standard errors measure chance alone,
#' not the bias from a threshold below the tail.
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
