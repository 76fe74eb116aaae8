#' Explain a price
#'
#' Why a layer's premium differs from its burning cost: the as-if years, the steps from their
#' average to the premium, where the interval's width comes from, and what some changes would do.
#' The premium is that of [tail_premium()], before any terms of [tail_annual()].
#'
#' @details
#' The steps are taken in this order, and each is left out if it does not apply. The order matters:
#' inflation that lifts developed claims into the layer counts under `"index"`.
#'
#' | step | the cost after it |
#' |---|---|
#' | `"reported"` | the mean over the years, as the claims stand |
#' | `"development"` | with open claims over their range of final amounts, and late claims |
#' | `"index"` | with each amount in the money of the year priced, by your `inflation` |
#' | `"exposure"` or `"income"` | with each year at that of the year priced: the mean of `as_if` |
#' | `"weighting"` | with years weighted by exposure and maturity: [tail_premium()]'s burning cost |
#' | `"trend"` | with the amounts and the numbers moved by the fit's own trends |
#' | `"fitted tail"` | with the group's own fitted law in place of its claims |
#' | `"pooling"` | with the pooled law in place of that |
#' | `"profile"` | with the risks of the year priced in place of the past years' mix |
#' | `"market view"` | with that law drawn towards `alpha` |
#' | `"exposure rating"` | with the losses at each amount drawn towards `market` |
#'
#' The fitted tail smooths the luck of the largest claims. It also restores what policy limits cut
#' off, and what deductibles or an old reporting point hid. A pooled group that is too small for a
#' law of its own goes straight to `"pooling"`. With no dates, the steps start at the burning cost.
#'
#' | source of error | what is not known |
#' |---|---|
#' | `"size"` | the law of a loss, with any pooling and view |
#' | `"number"` | the rate of losses, as past counts and noisy years leave it |
#' | `"trend"` | how size and number have changed, and will by the year priced |
#' | `"development"` | how open and late claims will end |
#'
#' Each case in `what_if` is a whole new fit, and developed claims are developed again. The year
#' priced stays as it was, and so does the time observed, even if a year is left with no claim.
#' So a case can differ from a fit of your own to fewer claims, which must work out any part year or
#' the dates of valuation again from those.
#'
#' | case | what changes |
#' |---|---|
#' | without the largest loss | each group's, after indexing; if they are pooled, the book's |
#' | inflation a point higher, or lower | each year's rate, for `income` too |
#' | no trend | `trend = FALSE` |
#' | a reporting point twice as high | each claim's `truncation`; losses under it are left out |
#' | only the later half of the years | the claims and exposure before it are left out |
#'
#' A fit with no dates has only the first and the fourth. Of 11 years, the later half is 6. Unless
#' `trend = FALSE`, the fitted trend takes back part of a change in inflation. Past 20,000 claims a
#' year, the smaller ones are in bins 1% wide.
#'
#' @param r A result of [tail_fit()].
#' @param retention,limit Numbers: where each layer starts, and its width for each loss.
#' @param years For a fit with no dates, how long a period its losses cover; as in [tail_premium()].
#' @param ... Must be empty.
#' @return A result with four tables. Each starts with any groups, `retention` and `limit`.
#'
#'   * `$years`: for a dated fit, each `year`'s `hits` and `reported` cost as the claims stand, and
#'   its cost `as_if` they were developed, indexed and at the exposure of the year priced.
#'   * `$steps`, which `as.data.frame()` gives: each `step`, the `cost` after it, and its `change`.
#'   The last cost is the premium.
#'   * `$error`: each `source`, and its `share` of the variance of the premium, in logs.
#'   * `$what_if`: each `case`, its `premium`, and the `change`. Where a case has no meaning, as
#'   for a layer below the doubled point, or leaves no fit, they are `NA` and `why_na` says why.
#'
#'   `plot()` draws the years and a waterfall of the steps.
#' @export
#' @examples
#' claims <- tail_develop(made_submission$history, paid + reserve,
#'   claim = id, date = occurred, valuation = as_at, open = reserve > 0, truncation = 5e5
#' )
#' fit <- tail_fit(claims, income = made_submission$premium_income, inflation = 0.04)
#' why <- tail_explain(fit, 2e6, 3e6)
#' why
#' plot(why)
tail_explain <- function(r, retention, limit = Inf, ..., years = NULL) {
  check_no_dots(...)
  if (missing(r) || !inherits(r, "tailscore_fit")) {
    refuse("r", "a result of `tail_fit()`", if (!missing(r)) r)
  }
  fit <- open_result(r)
  made <- made_from(fit, "explain it")
  books <- books_as_read(fit)
  layers <- recycle(check_layers(retention, limit))
  size <- length(layers$limit)
  check_layer_count(size * length(fit$samples))
  priced <- price_groups(fit, new_question("premium", layers), years)
  years <- if (!is_dated(fit)) priced$years
  # A group's own law, with no regression, would not stop at its caps.
  has_own <- !is.null(fit$samples[[1]]$pooling) && !has_caps(fit)
  alone <- if (has_own) unpooled_premiums(fit, books, layers, years)
  cases <- what_ifs(fit, made, layers, years, priced$prices$estimate, r$format < result_format)
  parts <- lapply(seq_along(fit$samples), function(at) {
    group <- fit$samples[[at]]
    premium <- priced$prices$estimate[(at - 1) * size + seq_len(size)]
    past <- if (is_dated(fit)) {
      burning_steps(books[[at]], group$outlook, layers, fit)
    } else {
      list(steps = list(reported = priced$prices$burning_cost[[at]]))
    }
    fitted <- fitted_steps(group, layers, premium, alone[[at]], priced_rate(group, years[at]))
    explained_group(
      layers, group$outlook$calendar$year, past$years, c(past$steps, fitted),
      error_shares(group, layers, years[at], fit), lapply(cases, `[[`, at), premium
    )
  })
  table_of <- function(name) {
    own <- lapply(parts, `[[`, name)
    if (!is.null(own[[1]])) stacked_table(fit$keys, own)
  }
  prices <- c(lapply(layers, rep, length(parts)), priced$prices[c("estimate", "lower", "upper")])
  new_result(
    "explain", table_of("steps"),
    years = table_of("years"), steps = table_of("steps"), error = table_of("error"),
    what_if = table_of("what_if"), keys = fit$keys, prices = prices, level = fit$level,
    per = price_basis(fit, years)
  )
}

# One group's rows of each table, a layer's after another's.
explained_group <- function(layers, year, yearly, steps, shares, cases, premium) {
  size <- length(premium)
  rows <- function(labels, columns) {
    each <- length(labels[[1]])
    c(lapply(layers, rep, each = each), lapply(labels, rep, size), lapply(columns, as.vector))
  }
  stacked <- function(values) do.call(rbind, lapply(values, rep_len, size))
  steps <- steps[lengths(steps) > 0]
  costs <- stacked(steps)
  premiums <- lapply(cases, `[[`, "premium")
  # An infinite cost that stays so has not changed.
  changes <- ifelse(is.nan(diff(costs)), 0, diff(costs))
  list(
    years = if (!is.null(year)) rows(list(year = year), yearly),
    steps = rows(list(step = names(steps)), list(cost = costs, change = rbind(NA, changes))),
    error = rows(list(source = names(shares)), list(share = stacked(shares))),
    what_if = rows(list(case = names(cases)), list(
      premium = stacked(premiums), change = stacked(lapply(premiums, `-`, premium)),
      why_na = stacked(lapply(cases, `[[`, "why_na"))
    ))
  )
}
