#' All that a year may cost
#'
#' The whole distribution of a year's payments to each layer of a tower, or to the whole
#' book, after aggregate terms and reinstatements. Read it with [tail_quantile()],
#' [tail_shortfall()], [tail_probability()] and `plot()`, or draw years from it with
#' [simulate()][simulate.tailscore_annual]. [tail_quote()] takes it to a price.
#'
#' @details
#' Let \eqn{X} be the year's total to a layer of width \eqn{m}. With an aggregate retention
#' \eqn{L} and \eqn{K} reinstatements, the layer pays \eqn{\min((X - L)_+, C)}, where the cover
#' \eqn{C} is the lesser of \eqn{(K + 1) m} and the aggregate limit. Reinstatements at the rate
#' \eqn{c} are paid pro rata to amount, not to time, so `upfront` is `premium` over
#' \eqn{1 + c \, E \min((X - L)_+, C - m) / m}. Where their rates differ, each is charged on its own
#' limit's worth of payments.
#'
#' # From a fit
#'
#' The total is averaged over the fit's draws of the severity and the rate, and over a
#' year's own noise. So its 1-in-200 year allows for what is not known, and has no interval of
#' its own. The draws are centred: with no aggregate terms, `premium` and its interval are
#' those of [tail_premium()]. With terms, they are applied at each end of that interval.
#' Losses are independent within a draw. A fit saved by 0.2.0 gets its draws from its intervals.
#'
#' # Several lines under one treaty
#'
#' Each group has its own total, unless `combine = TRUE`. Then every loss goes to one layer, with
#' one set of aggregate terms. No event is taken to hit two lines at once.
#'
#' It is an error if the fit left out a group that has losses, or losses that have no group. Small
#' groups have a price with `pool = TRUE` in [tail_fit()]; `combine = "fitted"` does without them.
#'
#' Pooled groups share the draws of their law and their trend, and with dates each year's noise, so
#' they have bad years together. **Groups that were fitted apart are taken as independent**, in
#' their errors too. That understates the spread if one inflation or one winter drives them all.
#'
#' The premium is the sum of the groups'. Their intervals are added as their draws are correlated.
#' The transform takes the noises that groups do not share as one, with the same variance;
#' `simulate()` draws each.
#'
#' # Accuracy and limits
#'
#' The distribution comes from a fast Fourier transform, with no simulation. Its grid is
#' refined until halving it moves no chance or amount by over 0.01% for a model, or 0.2% for a
#' fit, from an eighth of a usual year's total up. With about a million payments a year it may
#' end over 1%. `premium` and `sd` are still exact, but aggregate terms and [tail_probability()] are
#' then errors, and quantiles come with a warning.
#' A law's single amounts, as in simulated losses, are spread over about 0.1%, so the chance of
#' exceeding just such an amount is too high.
#' Chances under 1e-7 of that of any payment count as 0.
#' A call takes at most 10,000 layers over all groups, and 10 million hits a year to each.
#'
#' @param r A dated fit from [tail_fit()], or a result of [tail_exposure()]; a fit, with `years`; or
#'   a model, with `frequency`.
#' @param retention,limit Numbers: where each layer starts, and its width for each loss.
#' @param aggregate_retention,aggregate_limit Numbers: the part of a year's total to the layer
#'   that it does not pay, and the most that it pays.
#' @param reinstatements Numbers from 0 up: how many times the limit is renewed in a year.
#' @param reinstatement_rate Numbers: the share of the upfront premium that renewing a whole
#'   limit costs, so 1 for 100%. For each of these six, one value serves for every layer.
#'   A list gives a layer a rate for each reinstatement: `list(c(0, 1))` makes the first free.
#'   `list(0, 1)` prices a layer twice, once at each rate.
#' @param years For a fit with no dates, how long a period its losses cover; as in
#'   [tail_premium()].
#' @param frequency For a model, its mean number of losses a year.
#' @param dispersion For a model, that number's variance over its mean: 1 for Poisson counts,
#'   and more for negative binomial ones.
#' @param combine Logical: whether the whole book is under one treaty. Or `"fitted"`, for one treaty
#'   on the groups that have a fit, without any others.
#' @param ... Must be empty.
#' @return A result (see [tailscore-results]) whose table has a row for each group and layer:
#'
#'   * `retention`, `limit`.
#'   * `premium`, `sd`: the mean and the standard deviation of what is paid.
#'   With no limit, `sd` rests on the far tail, and says little if alpha may be under 2.
#'   * `p_hit`, `p_exhaust`: the chances that anything is paid, and that the whole cover is.
#'   * `upfront`: what to charge at inception: the premium less expected reinstatement premiums.
#'   * `lower`, `upper`: from a fit, the interval of `premium`.
#'   * The four aggregate terms. If some layer's reinstatements differ in rate, the rates are text.
#'   * `rate_on_line`: `upfront` over `limit`, or `NA` with no limit.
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
                        years = NULL, frequency = NULL, dispersion = 1, combine = FALSE) {
  check_no_dots(...)
  treaties <- check_treaties(
    retention, limit, aggregate_retention, aggregate_limit, reinstatements, reinstatement_rate
  )
  r <- open_priced(r, parent.frame())
  keys <- r[["keys"]] %||% no_keys()
  size <- length(treaties$retention)
  check_layer_count(size * nrow(keys))
  is_combined <- check_combine(combine, r)
  dependence <- new_dependence(if (!is_model(r)) r, is_combined)
  if (is_model(r)) {
    jobs <- model_jobs(r, treaties, years, frequency, dispersion)
    losses <- list(model = r, frequency = frequency, dispersion = dispersion, treaties = treaties)
  } else {
    jobs <- fit_jobs(r, treaties, years, frequency, dispersion)
    # A closed group adds nothing to the others.
    is_kept <- !is_combined | vapply(jobs, function(job) yearly_rate(job$frequency) > 0, NA)
    jobs <- jobs[is_kept]
    losses <- list(jobs = jobs, keys = new_table(lapply(keys, `[`, is_kept), sum(is_kept)))
    losses$left_out <- describe_left_out(r)
    if (is_combined) keys <- no_keys()
  }
  totals <- core(core_annual(jobs, dependence, threads()))
  distributions <- with_fields(totals$distributions, error = totals$error)
  check_terms_accuracy(distributions, treaties)
  treaties$reinstatement_rate <- rate_column(treaties$reinstatement_rate)
  treaties <- lapply(treaties, rep, nrow(keys))
  columns <- c(
    treaties[1:2], totals[c("premium", "sd", "p_hit", "p_exhaust", "upfront")],
    if (!is_model(r)) totals[c("lower", "upper")], treaties[-(1:2)],
    list(rate_on_line = rate_on_line(totals$upfront, treaties$limit))
  )
  grouped_result(
    "annual", keys, unname(split(distributions, rep(seq_len(nrow(keys)), each = size))),
    columns, rep(size, nrow(keys)),
    level = r$level, year = priced_year(r) %||% r[["year"]], exposure = priced_exposures(r),
    losses = losses,
    dependence = dependence, income = treaty_income(r, is_combined),
    payments = treaty_payments(r, is_combined)
  )
}
