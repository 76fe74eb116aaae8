#' Conventions and limits
#'
#' What the numbers mean everywhere in tailscore, and how they relate to those
#' of other packages.
#'
#' # Conventions
#'
#' * **The tail index \eqn{\gamma}** means a survival function that falls as
#'   \eqn{x^{-1/\gamma}}. A larger \eqn{\gamma} is a heavier tail: the variance
#'   is infinite from 1/2, and the mean from 1. The Pareto alpha of reinsurance
#'   is \eqn{1/\gamma}.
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
#' # Dates and years
#'
#' [tail_fit()] takes all five of these, and [tail_check()] the first three. They go with `by`,
#' `censored`, `truncation` and lazy tables. The last four need `date`.
#'
#' | argument | takes | refuses |
#' |---|---|---|
#' | `date` | dates, date-times, years, or text such as `01/03/2019` | `01/03/19`, 43525, 20190301 |
#' | `year_start` | the month in which a year starts, 1 to 12 | text whose month is unclear |
#' | `exposure` | numbers named by year, or a data frame | a year with claims and no exposure |
#' | `inflation` | a rate such as 0.04, or an index named by year | 4; an index that lacks a year |
#' | `target_year` | one whole year | a span of over 200 years |
#'
#' Only a date's year is used, and with `year_start` its month: text must then show somewhere, as
#' `13/03/2019` does, which comes first. `2019/2020` is 2019. A date-time's year is that
#' of its own time zone. You are warned if the first or last year is far thinner than its
#' neighbours, or if losses seem to shrink. With ten losses a year or more, you are also warned if
#' the lowest moves and neither `truncation` nor `inflation` explains it.
#'
#' # Rows that are not claims
#'
#' A table's rows with every cell empty are left out, except by [tail_develop()]. Negative
#' amounts are not netted off: [tail_fit()] warns if one exactly cancels a large loss, or if most
#' amounts are negative.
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
