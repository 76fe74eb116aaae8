#' Fit the tail of a book
#'
#' @description
#' From claims to a law that prices any layer, with intervals. There is no threshold or family to
#' choose. The usual calls are:
#'
#' ```
#' # Liability, from claims that tail_develop() has developed
#' fit <- tail_fit(claims, income = premium_income, inflation = 0.04)
#' # Property, from a listing, a risk profile and tail_exposure()'s rating
#' fit <- tail_fit(listing, paid, truncation = 2.5e5, date = occurred,
#'   inflation = 0.03, cap = sum_insured, profile = bands, market = rated)
#' # A large-loss loading for each policy, priced with `newdata`
#' fit <- tail_fit(claims, paid, covariates = ~ trade + log(turnover))
#' # A few losses, with the market's alpha
#' fit <- tail_fit(losses, truncation = 1e6, alpha = c(1.5, 2.4))
#' ```
#'
#' Then [tail_premium()] prices a layer, [tail_explain()] says why, and [tail_annual()] adds a
#' treaty's terms for [tail_quote()]. [update()][update.tailscore_fit] changes an input.
#'
#' | the question | its arguments |
#' |---|---|
#' | Which losses were listed? | `x`, `loss`, `truncation`, `na.rm` |
#' | Where does a loss stop? | `cap`, `censored`, `maximum` |
#' | What will next year bring? | `date`, `income` or `exposure`, `inflation`, `trend` |
#' | Which year is that? | `target_year`, `year_start` |
#' | How do the risks differ? | `covariates`, `profile`, `by`, `pool` |
#' | What does the market say? | `market`, `alpha` |
#' | Anything else? | `level`, `families`, `as_given` |
#'
#' @details
#' Six families are fitted to the largest losses by the log score, at several thresholds, and
#' blended. Up to the top tenth of the losses, the law is the data's own. The intervals cannot
#' foresee a change that starts beyond the data. [tailscore-fit] has the method and its limits.
#'
#' # Which losses were listed?
#'
#' A group needs 20 positive losses; or 10, with `cap`; or 3 above a `truncation` point, with
#' `alpha`; or 1, with `market` or if it is pooled. It may have 100 million in memory, or any number
#' in a database. With `cap` or `covariates` a fit keeps its claims, and takes at most a million
#' rows; a lazy table is collected. The same losses give the same prices in any order or unit, and
#' R's seed is not used.
#'
#' # Where does a loss stop?
#'
#' | if | give | prices are then |
#' |---|---|---|
#' | each risk has a sum insured or a limit, next year too | `cap` | cut at each risk's cap |
#' | past losses were cut short, and next year's will not be | `censored` | of whole losses |
#' | one amount bounds every loss | `maximum` | cut at that amount |
#'
#' Do not divide losses by their sums insured. A loss grows more slowly than its cap, and `cap` lets
#' the claims say how fast.
#'
#' # What will next year bring?
#'
#' With `date`, the pricing verbs answer for the year priced. Three things then need care:
#'
#' * **Amounts must be final.** If claims are open or still being reported, use [tail_develop()].
#' * **Give the reporting point** as `truncation`. Without it, only a floor at which many losses
#'   crowd is found, and any other seems to show that amounts do not grow.
#' * **Let `exposure` or `income` run from the first year observed to the year priced**, above all
#'   if some had no loss.
#'   For 2016 to 2025 and a steady book, that is `setNames(rep(1, 11), 2016:2026)`: a last
#'   year with no claim is the one priced. Full dates, or exposure by month or quarter, show a first
#'   or last year that is only part of one; see [tailscore-conventions].
#'
#' # How do the risks differ?
#'
#' With `covariates` or `cap`, the pricing verbs take `newdata`, and `tidy(fit, effects = TRUE)`
#' shows what each term does. With a `profile`, each year's claims are set against that year's
#' risks, and the price is for those of the year priced. With `pool = TRUE`, the groups share one
#' law, and each has its own scale and heaviness as far as its claims are credible. Pool only groups
#' whose losses are in one currency.
#'
#' # What does the market say?
#'
#' `market` is a whole price, and `alpha` only the shape of the tail. Each counts as far as the
#' claims leave room. `print()` says how much it decided, and a conflict with the claims gets a
#' warning. `plot(fit, type = "market")` sets the claims, the rating and the blend side by side.
#'
#' @inheritParams tail_rank
#' @param cap A column: the most that each claim could have cost, its sum insured or policy limit,
#'   in the money of its year. It may be `Inf`. A loss within 5% of its cap may be a total one, and
#'   is only a lower bound.
#' @param maximum One number that no loss can exceed, such as 1 for damage ratios. Losses at it are
#'   total losses, and no price reaches past it. If each risk has its own, give `cap`.
#' @param date A column or vector of dates, date-times or whole years. It makes a *dated fit*,
#'   whose amounts, premiums and hits are those of the year priced. Give losses and truncation
#'   points in their own year's money.
#' @param exposure Numbers named by year, quarter or month, or a data frame with `year`, `exposure`
#'   and any `by` columns, in any unit. It also says which years were observed, those with no claim
#'   included. The default is 1 for each year from the first claim's to the last's. It must not
#'   grow with inflation: give a count, such as of policies, or amounts in constant money.
#' @param income In place of `exposure`, and in its forms: premium in each year's own money. A data
#'   frame's column is `income`. It is brought to the year priced by `inflation`. **Changes in rate
#'   are yours to take out**: restate each year at the rates of the year priced, or a rise in rates
#'   will pass for more risk.
#' @param inflation A yearly rate, such as 0.04, or an index named by year. It is your best guess:
#'   unless `trend = FALSE`, any trend that remains is estimated, and its error is in every
#'   interval.
#' @param trend Logical. With `date`, `FALSE` takes `inflation` and `exposure` as the whole story:
#'   there is no further trend in size or number, and no lasting change. Years may still be noisy.
#'   Use it for losses that are already normalised, as catastrophes often are.
#' @param target_year Whole number: the year priced. The default is the last year in `exposure`
#'   if it has no claim; else the year after the last, at the exposure of the whole last year.
#' @param year_start Whole number from 1 to 12: the month in which a treaty or fiscal year starts,
#'   by default January. With 7, March 2020 is in 2019, as a yearly `exposure`, `inflation` and
#'   `target_year` must call it. Months and quarters keep their calendar names, and a `date` that
#'   gives only a year stays as it is. Developed claims bring their own.
#' @param covariates A one-sided formula, such as `~ trade + log(turnover)`. Each term may move the
#'   size of large losses and, less, their heaviness. Effects shrink as far as the data are thin. A
#'   `.` stands for the columns that no other argument uses. With `na.rm = TRUE`, a claim with a
#'   missing covariate is kept: it has a level of its own, or the mean of a number.
#' @param profile The book's risks: a data frame or lazy table with a row for each band or policy.
#'   It has `exposure`, or else `premium` or `income` in its year's money; the columns that `cap`,
#'   `covariates` and `by` use; and perhaps `year`. A band's cap is its mean. A year with no rows
#'   takes the nearest year's mix. The totals serve if `exposure` and `income` are not given.
#'   With no `covariates`, policies whose caps are within 1% are taken together, at their mean.
#'   Without a profile, the mix of risks is that of the claims.
#' @param pool Logical. With `by`, `TRUE` lets the groups borrow from each other.
#' @param market A result of [tail_exposure()], with the same `by`. It is weighed against dated
#'   claims at each amount.
#' @param alpha Two numbers: the market's 95% range for the Pareto alpha of large losses, such as
#'   `c(1.5, 2.4)`. With `by` it may be a list named by group; a group left out has no view.
#' @param level Number from 0.5 to 0.99: the level of every interval from this fit.
#' @param families Character: some of `"pareto"`, `"gpd"`, `"lognormal"`, `"weibull"`,
#'   `"tempered"` (a Pareto with an exponential taper) and `"drift"` (a Pareto whose index
#'   may change with the size of the loss). With fewer than all, intervals cover less often.
#' @param as_given Character: what to take as it stands, though it looks wrong. Some of `"years"`
#'   (their counts and exposure), `"rows"` (that come twice), `"inflation"` and `"truncation"`. An
#'   error or a message says when you may need it; see [tailscore-conventions].
#' @return A fit (see [tailscore-results]) whose table has a row for each family, best
#'   first:
#'
#'   * `model`, `gamma`: the family, and the tail index of a Pareto or a GPD.
#'   * `score`, `diff`, `se`: its mean log score out of sample, and its gap to the best
#'   with a standard error.
#'   A family that could not be fitted has `NA`, and no weight.
#'   * `weight`: its share of the blend. A family that scores badly at low thresholds
#'   may still earn weight at high ones.
#'   * `fits`: whether it passes the test of shape in [tail_check()], on the top fifth
#'   or so of the losses.
#'
#'   `glance()` has `n`, `n_positive`, `k_min`, `k_max`, `threshold`, `largest`,
#'   `leader`, and `gamma`, `lower` and `upper`: the blend's local index over the first
#'   tenfold fall in chance past the data. A dated fit adds its trends; see [tailscore-results].
#'   A pooled fit adds `credibility`: from 0 to 1, how far a group's own losses decide its scale
#'   and heaviness. The shape of its tail may still be the book's.
#'   Its families are the book's, unless a group's own fit counts for more. A view adds
#'   `view_weight`, from 0 to 1, and `claims_alpha`: the same alpha by the claims alone. An exposure
#'   rating adds `market_weight`: how much it decides where the claims end.
#'
#'   A fit of one group is also a candidate for `models`, and `simulate()` draws losses from it.
#' @export
#' @examples
#' set.seed(1)
#' claims <- data.frame(loss = rlnorm(2000, 9, 1.5), limit = 1e6)
#' fit <- tail_fit(claims, pmin(loss, limit), censored = loss >= limit)
#' fit
#' plot(fit)
#' tail_premium(fit, retention = c(2e5, 5e5), limit = c(3e5, 5e5), years = 5)
#' simulate(fit, 5)
#'
#' claims$trade <- c("shop", "works")
#' claims$loss <- claims$loss * c(1, 2)
#' rated <- tail_fit(claims, loss, covariates = ~trade)
#' tidy(rated, effects = TRUE)
#' tail_premium(rated, 2e5, 3e5, newdata = data.frame(trade = c("shop", "works")))
#'
#' property <- tail_fit(made_property$listing, paid,
#'   truncation = 2.5e5, date = occurred, inflation = 0.03, cap = sum_insured,
#'   profile = made_property$profile
#' )
#' tail_premium(property, 1e6, 4e6)
tail_fit <- function(x, loss = NULL, ..., by = NULL, censored = NULL, truncation = NULL,
                     families = NULL, level = 0.95, na.rm = FALSE, maximum = NULL, date = NULL,
                     exposure = NULL, inflation = NULL, target_year = NULL, pool = FALSE,
                     trend = TRUE, year_start = NULL, alpha = NULL, income = NULL,
                     as_given = NULL, covariates = NULL, cap = NULL, profile = NULL,
                     market = NULL) {
  check_no_dots(...)
  settings <- check_settings(list(
    families = families, level = level, exposure = exposure, inflation = inflation,
    target_year = target_year, pool = pool, trend = trend, alpha = alpha, income = income,
    as_given = as_given, profile = profile, market = market
  ))
  columns <- rlang::enquos(
    loss = loss, by = by, censored = censored, truncation = truncation, date = date
  )
  has_history <- !missing(x) && is_developed(x)
  year_start <- check_year_start(year_start, columns$date, has_history)
  columns <- starting_in(columns, year_start)
  maximum <- read_maximum(rlang::enquo(maximum), if (!missing(x)) colnames(x))
  x_written <- list(x = substitute(x))
  covariates <- check_formula(rlang::enquo(covariates))
  cap <- rlang::enquo(cap)
  caps <- NULL
  if (!missing(x) && (!is.null(covariates) || !rlang::quo_is_null(cap))) {
    x <- rated_table(x)
    caps <- read_caps(cap, claims_traits(x))
    covariates <- read_covariates(covariates, claims_traits(x), c(columns, cap = cap))
  }
  fewest <- fewest_allowed(settings, !is.null(caps))
  is_rated <- !is.null(covariates) || !is.null(caps)
  input <- if (has_history) {
    read_developed(x, columns, na.rm, maximum, fewest, is_rated, caps$values)
  } else {
    read_books(x, columns, na.rm, maximum, fewest, function(outline) {
      read_views(alpha, outline$keys)
      fit_calendars(outline, settings)
    }, is_rated, caps$values)
  }
  input$covariates <- covariates
  input$caps <- caps
  fit_input(input, settings, list(
    written = as_written(c(x_written, columns, cap = cap), colnames(x)), fewest = fewest,
    columns = colnames(x),
    values = list(na.rm = na.rm, maximum = if (maximum < Inf) maximum, year_start = year_start)
  ))
}
