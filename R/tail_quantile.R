#' From a tail to a price
#'
#' Quantiles, chances of exceeding a loss, and the net premiums of layers. A
#' ranking gives a row for each candidate, which shows what the choice of model
#' costs. An index gives an interval.
#'
#' @details
#' Above the threshold \eqn{t} for k, a loss has the survival function
#' \deqn{P(X > x) = p \, S(x) / S(t),}
#' where \eqn{S} is the candidate's; for a Pareto tail that is
#' \eqn{p \, (x / t)^{-1/\gamma}}. The quantile inverts it, and the premium is
#' \deqn{E \min((X - R)_+, L) = \int_R^{R + L} P(X > x) \, dx}
#' for a retention \eqn{R} and limit \eqn{L}. It is a cost per loss: multiply it
#' by the expected number of losses. An unlimited layer costs `Inf` if
#' \eqn{\gamma \ge 1}.
#'
#' The chance \eqn{p} of exceeding the threshold comes from the data, not the
#' model. It is \eqn{(k + 1) / (n + 1)}, where n counts every loss that is not
#' missing, zeros too. If any loss is censored, it is the Kaplan-Meier estimate:
#' the product of \eqn{1 - 1/j} over the observed ranks \eqn{j > k}. As in the
#' scores, a loss among the k that ties with the threshold counts as above it.
#'
#' An index's interval joins, on the log scale and in squares, the effect of
#' moving \eqn{\gamma} to each end of its own interval and that of the error in
#' \eqn{p}. It takes the tail to be Pareto above the threshold, so try several `k`.
#' On exact Pareto samples, 95% intervals cover 94 to 95% of the time. Over eleven
#' laws, from Pareto and Burr to lognormal, Weibull and a tempered Pareto, with 500
#' or 5,000 losses, those for high quantiles and a layer cover only 51% at the
#' default `k`, and 82% if the index was estimated with `k = "auto"`.
#'
#' You are warned if a ranking's leader fails [tail_check()], or if the losses
#' that give an index show a drift in it (see [tail_range()]).
#'
#' A result keeps only the largest losses, so a level below the threshold is an
#' error, which gives the lowest level covered.
#'
#' @param r A result of [tail_rank()] or [tail_index()].
#' @param probs Numbers between 0 and 1: chances of not exceeding the quantile,
#'   such as 0.999.
#' @param q Positive numbers: losses.
#' @param retention,limit Positive numbers: where each layer starts, and its
#'   width, which may be `Inf`. One value serves for every layer.
#' @param k Whole numbers that set the threshold, up to the largest that `r`
#'   keeps. The default is the middle of its range of k, as is `"auto"` if `r`
#'   was made with that. If every loss is censored up to there, it is the middle
#'   of the rest of the range.
#' @param ... Must be empty.
#' @return A data frame with any grouping columns, `model`, `k`, and then
#'
#'   * `prob` and `quantile`; `q` and `probability`; or `retention`, `limit` and
#'   `premium`;
#'   * for a ranking, `best`, with the candidates in their order of rank; for an
#'   index, `lower` and `upper`, at the index's `level`.
#'
#'   A model with no chance of exceeding the threshold gives `NA`.
#' @export
#' @examples
#' set.seed(1)
#' x <- 1000 * runif(5000)^-0.6
#' ranking <- tail_rank(x, gammas = c(0.5, 0.6, 0.7))
#' tail_quantile(ranking, 0.999)
#' plot(ranking, type = "tail")
#'
#' index <- tail_index(x, k = 500)
#' tail_probability(index, c(5e4, 1e5))
#' tail_premium(index, retention = 2e4, limit = c(8e4, Inf))
tail_quantile <- function(r, probs, k = NULL, ...) {
  check_no_dots(...)
  is_chance <- function(x) x > 0 & x < 1
  probs <- check_numbers(probs, "probs", "between 0 and 1, such as 0.999", is_chance)
  price_table(r, k, list(prob = probs), "quantile",
    check = function(sample, chance) {
      lowest <- -expm1(chance)
      if (min(probs) < lowest - 1e-14) refuse_level("probs", min(probs), lowest, sample)
    },
    reach = identity
  )
}

#' @rdname tail_quantile
#' @export
tail_probability <- function(r, q, k = NULL, ...) {
  check_no_dots(...)
  q <- check_positive(q, "q")
  price_table(r, k, list(q = q), "probability",
    check = function(sample, chance) check_above_threshold(q, "q", sample),
    reach = function(values) q
  )
}

#' @rdname tail_quantile
#' @export
tail_premium <- function(r, retention, limit = Inf, k = NULL, ...) {
  check_no_dots(...)
  layers <- recycle(list(
    retention = check_positive(retention, "retention"),
    limit = check_numbers(limit, "limit", "positive, or Inf", function(x) x > 0)
  ))
  price_table(r, k, layers, "premium",
    check = function(sample, chance) check_above_threshold(layers$retention, "retention", sample),
    reach = function(values) c(layers$retention, layers$retention + layers$limit)
  )
}

check_above_threshold <- function(values, name, sample) {
  threshold <- sample$top[sample$k + 1]
  if (min(values) < threshold) refuse_level(name, min(values), threshold, sample)
}

refuse_level <- function(name, value, lowest, sample) {
  # Rounded up, so that the level shown is itself covered.
  shown <- signif(lowest, 7)
  if (shown < lowest) shown <- shown + 10^(floor(log10(lowest)) - 6)
  fail(
    "level",
    paste0(
      ticked(name), " = ", number(value, 10), " lies below the threshold at k = ",
      typed(sample$k), ". The lowest level covered is ", number(shown, 7), "."
    ),
    "Ask for a higher level, or use a larger `k`. Below the threshold, use the losses themselves."
  )
}
