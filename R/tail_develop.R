#' Develop open and late claims
#'
#' From a cedant's triangle of large claims to their final amounts, and the claims still to be
#' listed. Pass the result to [tail_fit()]: every price and interval then includes the development.
#'
#' @details
#' An open claim takes the next step of past claims of like age and size, is older by the length of
#' that step, and goes on until it closes. So its final amount has a whole law, and a high layer
#' gets the spread of development as well as its mean. The share of claims that is listed by each
#' age comes from the chain ladder on counts, and may differ with their final size. At ages that no
#' valuation shows, it follows a smooth law of delay. Groups share a pattern as far as they are
#' alike.
#'
#' For the error, the listing is completed eight times, each with a pattern from the claims
#' reweighted at random. [tail_fit()] fits them all. The same history gives the same result in any
#' order or unit, and R's seed is not used.
#'
#' `print()` shows the valuations used and what development adds, and `plot()` draws the largest
#' claims' paths and each year's cost. `tail_check(claims)` predicts each of the last three
#' valuations from those before it.
#'
#' # The history
#'
#' `x` has a row for each claim and valuation, in any order, or one for each change. Where a claim
#' has no row, its last amount stands. `valuation` takes years, dates, or text such as `31/12/2019`,
#' `Dec-2019` or `2019Q4`. A year, quarter or month means its end, and the first of a month the end
#' of the one before. A lazy table is collected, up to 5 million rows.
#'
#' Valuations may fall on any dates, and each group may have its own. A date counts as one if it has
#' rows for a quarter of the claims that were due one, so a few stray rows change nothing. Of
#' frequent valuations, those about a year apart are used, counting back from the last.
#' [tailscore-conventions] says what happens to other odd rows.
#'
#' The other columns of `x` are kept, each at a claim's latest entry, for the `covariates` of
#' [tail_fit()]. Claims that are not yet listed are taken to have the mix of those that are.
#'
#' For a wide triangle, `loss` selects several columns, as in `X2019:X2023` or `3:7`, with blanks
#' or zeros before a claim is listed. Their names are valuations, or ages from the start of the year
#' of occurrence: 1, 2, 3, or in months 12, 24, 36 or 6, 18, 30. With ages, give the last
#' `valuation` if they or the blanks do not show it. `open` then says whether each claim is open
#' now.
#'
#' # Your own pattern
#'
#' With one valuation, `factors` and `reported` are needed. With a history they serve from its
#' oldest age on; without them, **nothing develops past that age**. Name their numbers by year of
#' occurrence, or by age as for a triangle. With no names they are for the ends of the year of
#' occurrence and of each later one, and a valuation in mid-year falls between two.
#'
#' Round a factor f, the final amount is lognormal, with an sd of \eqn{\sqrt{|\log f| / 2}} in logs:
#' 0.45 for a factor of 1.5, and none for 1. Set `spread` to change that. The logs of your factors
#' and shares are taken to be right to 25%. A claim that will end below f times the reporting point
#' is not listed yet, so the unlisted claims are first of all those; only the rest are late at any
#' size. One factor serves for all sizes: if large claims creep more than small ones, high layers
#' come out too low, and only a history can show it.
#'
#' **ChainLadder's factors go from one age to the next**, and `factors` go to the final amount. From
#' `f <- MackChainLadder(triangle)$f`, which ends with the tail factor, take
#' `factors = rev(cumprod(rev(unname(f))))`. Each step must compare the same claims at both ages, or
#' it counts the late ones too; if those include closed claims, leave `open` out. From a triangle of
#' counts, take `reported = 1 / rev(cumprod(rev(unname(f))))`.
#'
#' # Payments
#'
#' With `paid`, each age gets the share of the unpaid amounts that was paid at it. Those amounts are
#' the developed ones, late claims included, so recent years count as far as they have been seen.
#' `print()` gives the mean term, and how much is unpaid at the oldest age.
#'
#' No history shows when that part is paid. By default it is paid evenly, at the mean term that the
#' pace of the last third of the ages would give, and within 40 years. **Where annuities run past
#' the triangle, this moves a quote most**: set `paid_over` from what you know of them.
#'
#' # Limits
#'
#' Steps from before a claim passed its point are not used, as they are a biased sample. A closed
#' claim is taken as final, and a past one that reopened as having been open. The pattern is taken
#' to be steady over the years, and sizes are compared in their own money. There may be 200 groups.
#'
#' @param x A table with a row for each claim and valuation, or a wide triangle.
#' @param loss The column of incurred amounts: totals to date, from the ground up. Amounts that look
#'   like movements or codes are an error, unless they are in `I()`. For a triangle,
#'   its columns, whose names hold the valuations.
#' @param claim,date Columns: what identifies a claim, and when it occurred.
#' @param valuation A column of the dates or years at which the amounts stood so; or one value, and
#'   `claim` is then not needed.
#' @param open A logical column: whether the claim could still change. By default every claim could.
#' @param truncation A column or one number: the reporting point. A claim is listed from the first
#'   time that it reaches its point, and may fall below it later.
#' @param censored A logical column: whether a claim has reached its policy limit. Such a claim
#'   is a lower bound, and is not developed. Do not use it for open claims, whose reserves may fall.
#' @param factors Numbers, by age or by year: what an open claim is multiplied by, on average, to
#'   reach its final amount. The oldest serves for later ages.
#' @param reported Numbers, likewise: the share of a whole year's claims that is listed by then.
#' @param spread Numbers, likewise: the sd of the log of the final amount, round `factors`.
#' @param year_start Whole number from 1 to 12: the month in which a treaty year starts, as in
#'   [tail_fit()], which then follows it.
#' @param calendar Dates or years: when the whole book was valued, if you would rather say than have
#'   it worked out. Rows after the last are left out.
#' @param vanished What became of open claims whose rows stop before the last valuation: `"nil"` if
#'   they ended below the reporting point, `"closed"` at their last amount, or still `"open"`. By
#'   default they are open, unless the history lists all other open claims each time.
#' @param paid A column of a long table: the amounts paid to date. [tail_quote()] then knows when
#'   each layer pays.
#' @param paid_over Number: the years over which what is unpaid at the oldest age is paid, evenly.
#' @param level Number between 0 and 1: the level of each claim's interval.
#' @inheritParams tail_rank
#' @return A result (see [tailscore-results]) whose table has a row for each listed claim: `claim`,
#'   `year`, `open`, its `latest` amount, and its mean `final` one between `lower` and `upper`.
#'
#'   `glance()` has a row for each group: the year of its last `valuation`, `n` listed claims, and
#'   `n_open` of them open. Then come the totals of the years in `print()`: the `claims` at or above
#'   the reporting point and their `cost`, and `final_claims` and `final_cost` with late claims.
#'
#'   `tail_check()` of it has a row for each `measure` and `valuation`: the `predicted` and `actual`
#'   number of new claims, or movement of the open ones, with an `sd` and a `p_value`.
#' @export
#' @examples
#' claims <- tail_develop(made_submission$history, paid + reserve,
#'   claim = id, date = occurred, valuation = as_at, open = reserve > 0, truncation = 5e5
#' )
#' claims
#' plot(claims)
#' tail_check(claims)
#' fit <- tail_fit(claims, income = made_submission$premium_income, inflation = 0.04)
#' tail_premium(fit, 2e6, 3e6)
tail_develop <- function(x, loss = NULL, ..., claim = NULL, date = NULL, valuation = NULL,
                         open = NULL, truncation = NULL, censored = NULL, by = NULL,
                         factors = NULL, reported = NULL, spread = NULL, level = 0.95,
                         na.rm = FALSE, year_start = NULL, calendar = NULL, vanished = NULL,
                         paid = NULL, paid_over = NULL) {
  check_no_dots(...)
  if (missing(x)) refuse("x", "a table of claims", NULL)
  pattern <- check_pattern(factors, reported, spread)
  level <- check_level(level)
  columns <- rlang::enquos(
    loss = loss, claim = claim, date = date, valuation = valuation, open = open,
    truncation = truncation, censored = censored, by = by, paid = paid
  )
  year_start <- check_year_start(year_start, columns$date)
  if (!is.null(vanished)) check_choice(vanished, "vanished", vanished_readings)
  if (!is.null(paid_over)) {
    if (rlang::quo_is_null(columns$paid)) refuse("paid_over", "left out without `paid`", paid_over)
    is_span <- function(years) years >= 1 & years <= 100
    paid_over <- check_numbers(paid_over, "paid_over", "years, from 1 to 100", is_span, TRUE)
  }
  history <- read_history(x, columns, check_flag(na.rm, "na.rm"), year_start, calendar, vanished)
  history$paid_over <- paid_over
  developed <- develop_history(history, pattern, level)
  if (is_as_is(NULL, columns$loss)) developed$as_is <- TRUE
  developed
}

#' @export
glance.tailscore_developed <- function(x, ...) {
  check_no_dots(...)
  x <- open_result(x)
  years <- developed_years(x)
  groups <- nrow(x$keys)
  total <- function(values) sum_by(values, years$group, groups)
  columns <- list(
    valuation = year_of_valuation(last_valuations(x)), n = tabulate(x$claims$group, groups),
    n_open = tabulate(x$claims$group[x$claims$open], groups),
    claims = total(years$count),
    final_claims = total(grossed_up(years$developed_count, years$listed)),
    cost = total(years$cost), final_cost = total(years$final)
  )
  keyed_table(x$keys, columns, rep(1L, groups))
}
