#' From a tail to a price
#'
#' The net premiums of layers, quantiles, the TVaR (the mean of the quantiles beyond one), and the
#' chances of exceeding a loss. A fit or an index gives an interval. A ranking gives a
#' row for each candidate, which shows what the choice of model costs.
#'
#' @details
#' The premium for a retention \eqn{R} and a limit \eqn{L} is
#' \deqn{E \min((X - R)_+, L) = \int_R^{R + L} P(X > x) \, dx,}
#' per loss, or per year with `years`. An unlimited layer and the shortfall are `Inf`
#' if the mean is infinite.
#'
#' # With a fit
#'
#' A result of [tail_fit()] prices any level from the ground up. Its intervals are the
#' prices on the two edges of its band, so those of a layer from zero are on the wide side.
#' A dated fit needs no `years`: its prices are for the year priced, in that year's money.
#' You are warned if an unlimited cover may have no finite price.
#'
#' You are also warned of a level that the data do not show, and its interval is left open or
#' `NA`: below the lowest truncation point, past a gap that no policy covers, or among negative
#' values. `quantile()` gives a fit's estimates alone.
#'
#' # For each risk
#'
#' With `newdata`, a fit with `covariates` prices each row's own losses. Prices are per loss, or per
#' loss above the lowest truncation point: multiply by that risk's own number of such losses. A
#' dated fit's are in the money of the year priced. Without `newdata`, they are for the book's mix.
#'
#' A level that no claim has gets the mean effect, a wider interval and a message. A number far
#' outside those of the claims gets a wider interval and a warning. A missing value is an error,
#' unless the fit has `na.rm = TRUE`.
#'
#' With `cap`, each row needs its own, and its losses stop there.
#'
#' # With an exposure rating
#'
#' A result of [tail_exposure()] needs no `years`, and its intervals come from its `error`. Chances
#' per loss count every loss, however small.
#'
#' # With a year's total
#'
#' On a result of [tail_annual()] the levels are those of what a layer pays in a year, after
#' its aggregate terms: the AEP. A return period of 200 is the chance 0.995. The table starts
#' with `retention` and `limit`, and has no interval. Beside a quantile or a probability, `oep`
#' gives the same for what the year's largest loss pays the layer, before aggregate terms.
#' Both allow for the error of the fit, so the OEP is not quite the fit's own `annual`.
#'
#' # With a model
#'
#' A model is taken as known, so its prices have no interval, and are per loss. A fitted
#' GPD prices only above its threshold, with the rate at which its data exceeded that.
#'
#' # With a ranking or an index
#'
#' Above the threshold \eqn{t} for k, a loss has the survival function
#' \deqn{P(X > x) = p \, S(x) / S(t),}
#' where \eqn{S} is the candidate's. A level below the threshold is an error.
#'
#' The chance \eqn{p} comes from the data, not the model. It is
#' \eqn{(k + 1) / (n + 1)}, where n counts every loss that is not missing, zeros too.
#' Under censoring or truncation it is the product-limit estimate, in which a claim is at
#' risk from its truncation point to its loss. As in the scores, a loss among the k
#' that ties with the threshold counts as above it.
#'
#' An index's interval joins, on the log scale and in squares, the effect of
#' moving \eqn{\gamma} to each end of its own interval and that of the error in
#' \eqn{p}. It holds for an exact Pareto tail, and **covers far too seldom on others**;
#' see [tailscore-fit]. The default range of k avoids a drift in the index. You are warned if
#' one shows all the same, or if a ranking's leader fails [tail_check()].
#'
#' @param r A result of [tail_fit()], [tail_exposure()], [tail_rank()] or [tail_index()]; a
#'   [tail_model()] with one law; or anything that [as_tail_model()] turns into one. All but
#'   `tail_premium()` also take a result of [tail_annual()].
#' @param probs Numbers between 0 and 1: chances of not exceeding the quantile,
#'   such as 0.999.
#' @param return_period Positive numbers, in place of `probs`: the quantile is the
#'   loss that is exceeded once in this many years on average. It needs `years`, or a
#'   dated fit.
#' @param years Positive number: how long a period the losses cover; or one for each group,
#'   by name, as in `c(fire = 10, flood = 30)`. Premiums, hits and burning costs are then per
#'   year, and intervals allow for the chance in the number of losses.
#'   Under truncation, premiums and hits count
#'   unreported losses too, so they exceed the burning cost below the highest point.
#' @param q Positive numbers: losses. For a year's total, 0 too.
#' @param retention,limit Numbers: where each layer starts, which may be 0, and its
#'   width, which may be `Inf`. One value serves for every layer.
#' @param k For a ranking or an index, whole numbers that set the threshold, up to the
#'   largest that `r` keeps. The default is the middle of its range of k, as is `"auto"`
#'   if `r` was made with that. If every loss is censored up to there, it is the middle
#'   of the rest of the range. `"paper"` is the middle of 10 to n/4.
#' @param anchor Logical. With `FALSE`, each model of a ranking gives its own price,
#'   from the ground up. The data then give only the share of losses that is positive.
#' @param each Logical: for a fit, whether to add each family's rows to the blend's.
#' @param newdata For a fit, a data frame of risks, with the columns that its `covariates` and
#'   `cap` use, and those of its groups. It goes with none of `years`, `return_period` and `each`.
#' @param ... Must be empty.
#' @return A data frame with any grouping columns, `model`, and `k` for a ranking or an
#'   index. Then come:
#'
#'   * `prob` and `quantile` or `shortfall`; `q` and `probability`; or `retention`,
#'   `limit` and `premium`.
#'   * For a ranking, `best`, with the candidates in their order of rank. For a fit
#'   or an index, `lower` and `upper`, at the `level` of `r`.
#'   * For a premium, `hits`, the expected number of losses that reach the layer; and
#'   `burning_cost`, what the losses as given would have cost it. That is `NA` for a
#'   layer below the losses that a ranking or an index keeps. A fit keeps the largest 2,000
#'   amounts exactly; below them its burning cost comes from bins about 1% wide.
#'   * For a probability with `years`: `hits`, the losses a year above `q`; and `annual`, the
#'   chance of at least one in a year, which is the OEP.
#'   * `return_period`, if it was asked for.
#'
#'   With `newdata`, there is a row for each of its rows and each level, in that order. It starts
#'   with `row` and the columns that the fit uses, and has no burning cost.
#'
#'   A level that one group cannot give is `NA` there, with a warning.
#'   A model with no chance of exceeding the threshold gives `NA`. `plot()` draws the
#'   prices against their levels, and with `years` or a fit, the data too.
#' @export
#' @examples
#' set.seed(1)
#' x <- 1000 * runif(5000)^-0.6
#' fit <- tail_fit(x)
#' tail_premium(fit, retention = c(2e4, 5e4), limit = c(3e4, 5e4), years = 10)
#' plot(tail_quantile(fit, return_period = c(1, 10, 50, 200), years = 10))
#' tail_shortfall(fit, 0.995)
#'
#' tail_quantile(tail_rank(x, gammas = c(0.5, 0.6, 0.7)), 0.999)
#' tail_probability(tail_index(x, k = 500), c(5e4, 1e5))
tail_quantile <- function(r, probs, k = NULL, ..., return_period = NULL, years = NULL,
                          anchor = TRUE, each = FALSE, newdata = NULL) {
  check_no_dots(...)
  question <- new_question("quantile", quantile_levels(probs, return_period))
  answer(r, question, k, years, anchor, each, newdata, parent.frame())
}

#' @rdname tail_quantile
#' @export
tail_shortfall <- function(r, probs, k = NULL, ..., return_period = NULL, years = NULL,
                           anchor = TRUE, each = FALSE, newdata = NULL) {
  check_no_dots(...)
  question <- new_question("shortfall", quantile_levels(probs, return_period))
  answer(r, question, k, years, anchor, each, newdata, parent.frame())
}

#' @rdname tail_quantile
#' @export
tail_probability <- function(r, q, k = NULL, ..., anchor = TRUE, each = FALSE, years = NULL,
                             newdata = NULL) {
  check_no_dots(...)
  is_annual <- !missing(r) && inherits(r, "tailscore_annual")
  # A year may cost nothing, so its chance of exceeding 0 is worth asking.
  q <- if (is_annual) check_numbers(q, "q", "from 0 up", is_amount) else check_positive(q, "q")
  question <- new_question("probability", list(q = q))
  answer(r, question, k, years, anchor, each, newdata, parent.frame())
}

#' @rdname tail_quantile
#' @export
tail_premium <- function(r, retention, limit = Inf, k = NULL, ..., years = NULL,
                         anchor = TRUE, each = FALSE, newdata = NULL) {
  check_no_dots(...)
  question <- new_question("premium", recycle(check_layers(retention, limit)))
  answer(r, question, k, years, anchor, each, newdata, parent.frame())
}

answer <- function(r, question, k, years, anchor, each, newdata, env) {
  given <- list(
    k = k, years = years, anchor = if (!isTRUE(anchor)) anchor, each = if (!isFALSE(each)) each
  )
  if (!is.null(newdata)) {
    return(risk_table(r, newdata, question, given))
  }
  if (missing(r) || !inherits(r, "tailscore_annual")) {
    return(price_table(r, question, k, years, anchor, each, env))
  }
  annual_table(r, question, given)
}

quantile_levels <- function(probs, return_period) {
  if (is.null(return_period)) {
    is_chance <- function(x) x > 0 & x < 1
    return(list(prob = check_numbers(probs, "probs", "between 0 and 1, such as 0.999", is_chance)))
  }
  if (!missing(probs)) refuse("probs", "left out if you give `return_period`", probs)
  list(return_period = check_positive(return_period, "return_period"))
}
