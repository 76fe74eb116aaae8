#' All that a year may cost
#'
#' The whole distribution of a year's payments to each layer of a tower, or to the whole
#' book, after aggregate terms and reinstatements. Read it with [tail_quantile()],
#' [tail_shortfall()], [tail_probability()] and `plot()`.
#'
#' @details
#' Let \eqn{X} be the year's total to a layer of width \eqn{m}. With an aggregate retention
#' \eqn{L} and \eqn{K} reinstatements, the layer pays \eqn{\min((X - L)_+, C)}, where the cover
#' \eqn{C} is the lesser of \eqn{(K + 1) m} and the aggregate limit. Reinstatements at the rate
#' \eqn{c} are paid pro rata to amount, not to time, so `upfront` is `premium` over
#' \eqn{1 + c \, E \min((X - L)_+, C - m) / m}.
#'
#' # From a fit
#'
#' The total is averaged over the fit's draws of the severity and the rate, and over a
#' year's own noise. So its 1-in-200 year allows for what is not known, and has no interval of
#' its own. The draws are centred: with no aggregate terms, `premium` and its interval are
#' those of [tail_premium()]. With terms, they are applied at each end of that interval.
#' Losses are independent within a draw, and each group has its own total.
#'
#' # Accuracy and limits
#'
#' The distribution comes from a fast Fourier transform, with no simulation. Its grid is
#' refined until halving it moves no chance or amount by over 0.01% for a model, or 0.2% for a
#' fit, from an eighth of a usual year's total up. You are warned if it ends over 1%.
#' A law's single amounts, as in simulated losses, are spread over about 0.1%, so the chance of
#' exceeding just such an amount is too high.
#' Chances under 1e-7 of that of any payment count as 0.
#' A call takes at most 10,000 layers over all groups, and 10 million hits a year to each.
#'
#' @param r A dated fit from [tail_fit()]; a fit, with `years`; or a model, with `frequency`.
#' @param retention,limit Numbers: where each layer starts, and its width for each loss.
#' @param aggregate_retention,aggregate_limit Numbers: the part of a year's total to the layer
#'   that it does not pay, and the most that it pays.
#' @param reinstatements Numbers from 0 up: how many times the limit is renewed in a year.
#' @param reinstatement_rate Numbers: the share of the upfront premium that renewing a whole
#'   limit costs, so 1 for 100%. For each of these six, one value serves for every layer.
#' @param years For a fit with no dates, how long a period its losses cover; as in
#'   [tail_premium()].
#' @param frequency For a model, its mean number of losses a year.
#' @param dispersion For a model, that number's variance over its mean: 1 for Poisson counts,
#'   and more for negative binomial ones.
#' @param ... Must be empty.
#' @return A result (see [tailscore-results]) whose table has a row for each group and layer:
#'
#'   * `retention`, `limit`.
#'   * `premium`, `sd`: the mean and the standard deviation of what is paid.
#'   With no limit, `sd` rests on the far tail, and says little if alpha may be under 2.
#'   * `p_hit`, `p_exhaust`: the chances that anything is paid, and that the whole cover is.
#'   * `upfront`: the premium less what reinstatements are expected to bring.
#'   * `lower`, `upper`: from a fit, the interval of `premium`.
#'   * The four aggregate terms.
#'
#'   `plot()` draws the chance that a year's total exceeds each amount (the AEP), beside the
#'   chance that one loss does (the OEP). [tail_quantile()] and [tail_probability()] tabulate both.
#' @export
#' @examples
#' set.seed(1)
#' claims <- data.frame(year = sample(2015:2024, 200, TRUE), paid = 5e5 * runif(200)^-0.6)
#' fit <- tail_fit(claims, paid, truncation = 5e5, date = year)
#' treaty <- tail_annual(fit, c(2e6, 5e6), c(3e6, 5e6), reinstatements = 2, reinstatement_rate = 1)
#' treaty
#' tail_quantile(treaty, return_period = c(10, 200))
#' plot(tail_annual(fit, 5e5))
#'
#' tail_annual(tail_model("lnorm", meanlog = 9, sdlog = 1.5), frequency = 300, dispersion = 2)
tail_annual <- function(r, retention = 0, limit = Inf, ..., aggregate_retention = 0,
                        aggregate_limit = Inf, reinstatements = Inf, reinstatement_rate = 0,
                        years = NULL, frequency = NULL, dispersion = 1) {
  check_no_dots(...)
  treaties <- check_treaties(
    retention, limit, aggregate_retention, aggregate_limit, reinstatements, reinstatement_rate
  )
  r <- open_priced(r, parent.frame())
  keys <- r[["keys"]] %||% no_keys()
  size <- length(treaties$retention)
  check_layer_count(size * nrow(keys))
  jobs <- if (is_model(r)) {
    model_jobs(r, treaties, years, frequency, dispersion)
  } else {
    fit_jobs(r, treaties, years, frequency, dispersion)
  }
  totals <- core(core_annual(jobs, threads()))
  check_accuracy(totals$error)
  treaties <- lapply(treaties, rep, nrow(keys))
  columns <- c(
    treaties[1:2], totals[c("premium", "sd", "p_hit", "p_exhaust", "upfront")],
    if (!is_model(r)) totals[c("lower", "upper")], treaties[-(1:2)]
  )
  grouped_result(
    "annual", keys, unname(split(totals$distributions, rep(seq_len(nrow(keys)), each = size))),
    columns, rep(size, nrow(keys)),
    level = r$level, year = if (is_dated(r)) r$samples[[1]]$outlook$calendar$target,
    exposure = priced_exposures(r)
  )
}
