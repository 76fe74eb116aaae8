#' Fit the tail of a book
#'
#' From raw claims to a law that prices any layer, with intervals. Six families are
#' fitted to the largest losses by the log score, at several thresholds. They are
#' compared out of sample and blended. It needs no `k` and no starting values.
#'
#' @details
#' Price the result with [tail_premium()], [tail_quantile()], [tail_probability()] and
#' [tail_shortfall()]. Up to the top tenth of the losses, the law is the data's own.
#' A fit of one group is also a candidate for `models`, and `simulate()` draws from it.
#'
#' The intervals allow for the parameters, the threshold, the family, and a drift in
#' the index beyond the data. They cannot foresee a change that starts out there.
#' [tailscore-fit] has the method, and what it was measured on.
#'
#' A *heap* of claims at one amount, exact or blurred by an index, is priced as part of the
#' book, and kept out of the fit of the tail; `print()` names it. A family that cannot be
#' fitted is left out, with a warning. You are also warned if the finished fit contradicts
#' its own claims.
#'
#' The same losses give the same fit, in any order or unit, and R's seed is not used.
#' A group needs 20 positive losses unless it is pooled or has a view. It may have 100 million in
#' memory, or any number in a database.
#'
#' # Next year's price
#'
#' With `date`, the fit models the number of losses as well as their size, and the pricing
#' verbs answer for the year priced. The number follows the exposure, with a trend, lasting
#' changes and each year's own noise, as far as the years show them. Amounts may grow beyond
#' your index, unless there is a `maximum`. Above a reporting point, larger losses look just
#' like more losses, so only their joint effect is reported: the trend in large losses.
#'
#' Give `truncation` if the listing starts at a reporting point: without it, a fixed floor
#' seems to show that amounts do not grow. A year priced over ten years out gets a warning.
#'
#' **Losses must be at their final amounts.** If claims are still open or still being reported, pass
#' the result of [tail_develop()] as `x`. A part year needs a smaller `exposure`. A year with no
#' claim takes the truncation points of the nearest year that has one. The burning cost is brought
#' to the year priced by your index and exposure alone.
#'
#' # A market view
#'
#' `alpha` is weighed against the claims by credibility, and with it 3 losses above a `truncation`
#' point are enough. `print()` says how much of the tail it decided. If the claims contradict it,
#' you are warned, and it gives way as they grow in number. [tailscore-fit] says which alpha it is,
#' for a tail that is not Pareto.
#'
#' # Small segments
#'
#' With `pool = TRUE`, one law is fitted to all the groups, and each has its own scale and
#' heaviness. Those are drawn towards the book's by credibility, as far as the groups are found to
#' be alike. A large group that disagrees with that law gets its own. One positive loss is enough
#' for a price, and the groups' premiums for a high layer add up to about the whole book's.
#' With `date`, the groups share one trend in size and one path in number.
#'
#' The share of nil claims and the number of losses a year stay each group's own. A small group's
#' heap is blurred, and one group's heap leaves a trace in the others. Pool only groups whose
#' losses are in one currency.
#'
#' @inheritParams tail_rank
#' @param families Character: some of `"pareto"`, `"gpd"`, `"lognormal"`, `"weibull"`,
#'   `"tempered"` (a Pareto with an exponential taper) and `"drift"` (a Pareto whose index
#'   may change with the size of the loss). With fewer than all, intervals cover less often.
#' @param level Number from 0.5 to 0.99: the level of every interval from this fit.
#' @param maximum One number that no loss can exceed, such as 1 for damage ratios. Losses at
#'   it are total losses, and no price reaches past it. If each risk has its own, divide by it.
#' @param date A column or vector of dates, date-times or whole years. It makes a *dated fit*,
#'   whose amounts, premiums and hits are those of the year priced. Give losses and truncation
#'   points in their own year's money.
#' @param exposure Numbers named by year, or a data frame with `year`, `exposure` and any `by`
#'   columns, in any unit. It also says which years were observed, those with no claim included.
#'   The default is 1 for each year from the first claim's to the last's.
#' @param inflation A yearly rate, such as 0.04, or an index named by year. It is your best guess:
#'   unless `trend = FALSE`, any trend that remains is estimated, and its error is in every
#'   interval.
#' @param target_year Whole number: the year priced. The default is the last year in `exposure`
#'   if it has no claim; else the year after the last, at the last year's exposure.
#' @param pool Logical. With `by`, `TRUE` lets the groups borrow from each other.
#' @param trend Logical. With `date`, `FALSE` takes `inflation` and `exposure` as the whole story:
#'   there is no further trend in size or number, and no lasting change. Years may still be noisy.
#'   Use it for losses that are already normalised, as catastrophes often are.
#' @param year_start Whole number from 1 to 12: the month in which a treaty or fiscal year starts,
#'   by default January. With 7, March 2020 is in 2019, as `exposure`, `inflation` and
#'   `target_year` must call it. A `date` that gives only a year stays as it is.
#' @param alpha Two numbers: the market's 95% range for the Pareto alpha of large losses, such as
#'   `c(1.5, 2.4)`. With `by` it may be a list named by group; a group left out has no view.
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
#'   `view_weight`, from 0 to 1, and `claims_alpha`: the same alpha by the claims alone.
#' @export
#' @examples
#' set.seed(1)
#' claims <- data.frame(loss = rlnorm(2000, 9, 1.5), limit = 1e6)
#' fit <- tail_fit(claims, pmin(loss, limit), censored = loss >= limit)
#' fit
#' plot(fit)
#' tail_premium(fit, retention = c(2e5, 5e5), limit = c(3e5, 5e5), years = 5)
#' simulate(fit, 5)
tail_fit <- function(x, loss = NULL, ..., by = NULL, censored = NULL, truncation = NULL,
                     families = NULL, level = 0.95, na.rm = FALSE, maximum = NULL, date = NULL,
                     exposure = NULL, inflation = NULL, target_year = NULL, pool = FALSE,
                     trend = TRUE, year_start = NULL, alpha = NULL) {
  check_no_dots(...)
  settings <- check_settings(list(
    families = families, level = level, exposure = exposure, inflation = inflation,
    target_year = target_year, pool = pool, trend = trend, alpha = alpha
  ))
  columns <- rlang::enquos(
    loss = loss, by = by, censored = censored, truncation = truncation, date = date
  )
  year_start <- check_year_start(year_start, columns$date)
  columns <- starting_in(columns, year_start)
  maximum <- read_maximum(rlang::enquo(maximum), if (!missing(x)) colnames(x))
  read <- if (!missing(x) && is_developed(x)) read_developed else read_books
  fewest <- fewest_allowed(settings)
  input <- read(x, columns, na.rm, maximum, fewest)
  fit_input(input, settings, list(
    written = as_written(c(list(x = substitute(x)), columns)), fewest = fewest,
    values = list(na.rm = na.rm, maximum = if (maximum < Inf) maximum, year_start = year_start)
  ))
}
