#' Check whether models fit the tail
#'
#' A ranking always has a winner. `tail_check()` asks whether a model is good
#' enough: at several thresholds, are there as many losses above it as the model
#' expects, and are they spread as the model says?
#'
#' @details
#' **Count.** A model with survival function \eqn{S} expects \eqn{n S(t)} of n
#' losses above a threshold \eqn{t}. The test and the interval are binomial. If
#' some losses are zero or negative, the model is taken to describe the positive
#' ones. A GPD fit uses the rate at which its own positive losses exceeded its
#' threshold. Any other model that holds only above some point, such as a fit to
#' claims with a reporting point, takes n to be the number of claims above that point.
#' A bare index has no expected count. Where a model has none, there is a warning.
#'
#' **Shape.** If the model is right, \eqn{\log S(t) - \log S(Y)} is a standard
#' exponential for each loss \eqn{Y} above \eqn{t}. `shape` is its mean, so above 1
#' the losses are heavier-tailed than the model. For a Pareto law it is the Hill
#' estimate over the model's index.
#'
#' **Verdict.** A model fits unless Simes's test of all its p-values rejects it at
#' `level`. A model passes more easily on the losses that it was fitted to, so
#' check it on next year's if you can. On a large book every model fails, so read
#' the size of the miss first.
#'
#' Under censoring, the expected count is lowered by the share of claims that
#' would have been cut short below the threshold, by Kaplan and Meier's estimate.
#' Equal losses are taken to be rounded: both tests allow for the count being off
#' by the size of the heaps near the threshold.
#'
#' A forecast for each claim expects the sum of its claims' chances, and its own law
#' says what each limit hid. The largest k is 100 million.
#'
#' @section Back-testing a dated fit:
#' With `date`, each model is a dated [tail_fit()], which predicts how many losses
#' the later years hold as well as how large they are. Give the losses and their
#' truncation points in their own year's money, at their final amounts. They are
#' brought to the money of the year that the fit prices, by its index and its trend
#' in size, and `thresholds` are in that money. The check starts at the lowest amount
#' that both the fit and the later years cover, and rises until 3 losses are expected.
#'
#' Both tests allow for the fit's own error. The count is negative binomial, with the
#' error of the rate and its trend, each year's own noise, and the error of the chance of
#' reaching the threshold. The shape has an F test. The count at the lowest threshold has
#' half the weight in the verdict. A fit to few years predicts little, so it is hard to
#' reject: read `ratio` and its interval too.
#'
#' Use the same `by` as the fit. If the fit had truncation points and the later claims
#' have none, they are taken to be complete from their smallest loss up.
#'
#' @inheritParams tail_rank
#' @param date A column or vector of dates or years, as in [tail_fit()], for a back-test.
#' @param exposure With `date`: numbers named by year, or a data frame with `year`,
#'   `exposure` and any `by` columns, in the fit's unit. It also says which years were
#'   observed, apart from the fit's own before the first claim. By default they run
#'   from the first claim's to the last's, each with the exposure of the year
#'   priced, or its own if the fit saw it. Part years are allowed for as in [tail_fit()], with the
#'   season of the fit's own dates.
#' @param income In place of `exposure`, for fits that were given `income`: premium in each year's
#'   own money, which each fit's `inflation` brings to its year priced.
#' @param year_start With `date`: the month in which a year starts, from 1 to 12. The default is
#'   the fit's.
#' @param k Up to 10 whole numbers: check at each. Otherwise the check starts at
#'   the largest k of a range, as in [tail_rank()], and falls by thirds to 8. It starts no
#'   lower than a GPD's own threshold. `"paper"` starts at a quarter of the positive losses.
#' @param thresholds Up to 1,000 positive amounts to check at, in place of `k`.
#' @return A result (see [tailscore-results]) whose table has a row for each model
#'   and threshold:
#'
#'   * `model`, `k`, `threshold`.
#'   * `observed`, `expected`: the numbers of losses above the threshold.
#'   * `ratio`, `lower`, `upper`: observed over expected, with its interval.
#'   * `p_count`, `p_shape`: the two tests' p-values.
#'   * `shape`, `shape_lower`, `shape_upper`: as above, with its interval.
#'
#'   `glance()` has a row for each model: `model`, `p_value` and `fits`.
#' @references Allen, S., Koh, J., Segers, J. and Ziegel, J. (2025). Tail
#'   calibration of probabilistic forecasts. *Journal of the American Statistical
#'   Association*.
#' @export
#' @examples
#' set.seed(1)
#' this_year <- 1000 * (runif(3000)^-0.5 - 1)
#' models <- list(
#'   lognormal = tail_model("lnorm", meanlog = mean(log(this_year)), sdlog = sd(log(this_year))),
#'   exponential = tail_model("exp", rate = 1 / mean(this_year))
#' )
#' check <- tail_check(this_year, models = models, gammas = 0.6)
#' check
#' plot(check)
#'
#' # A back-test: the same models on claims that they have not seen.
#' next_year <- 1100 * (runif(3000)^-0.5 - 1)
#' tail_check(next_year, models = models, thresholds = c(5000, 20000))
#'
#' # A dated fit also predicts the number of losses, which doubles here from 2021.
#' claims <- data.frame(year = rep(2011:2024, rpois(14, rep(c(40, 80), c(10, 4)))))
#' claims$paid <- 1e5 * runif(nrow(claims))^-0.5
#' fit <- tail_fit(subset(claims, year <= 2020), paid, truncation = 1e5, date = year)
#' tail_check(subset(claims, year > 2020), paid, models = list(fit), truncation = 1e5, date = year)
tail_check <- function(x, loss = NULL, ..., gammas = NULL, models = NULL, k = NULL,
                       thresholds = NULL, by = NULL, censored = NULL, tail = "finite",
                       level = 0.95, na.rm = FALSE, truncation = NULL, folds = 5,
                       date = NULL, exposure = NULL, year_start = NULL, income = NULL) {
  check_no_dots(...)
  if (!missing(x) && is_developed(x)) {
    return(pattern_check(x, setdiff(names(match.call())[-1], c("x", "level")), check_level(level)))
  }
  if (!missing(x)) check_not_summary(x, "`x`")
  level <- check_level(level)
  if (!is.null(thresholds)) {
    if (!is.null(k)) refuse("k", "left out if you give `thresholds`", k)
    thresholds <- sort(unique(check_positive(thresholds, "thresholds", most = 1000)))
  }
  columns <- rlang::enquos(loss = loss, by = by, censored = censored, truncation = truncation)
  date <- rlang::enquo(date)
  year_start <- check_year_start(year_start, date)
  if (!rlang::quo_is_null(date)) {
    fits <- dated_fits(models, gammas, k, tail)
    columns <- starting_in(c(columns, date = date), shared_start(fits, year_start))
    check_same_volume(fits, exposure, income)
    input <- read_books(x, columns, na.rm, fewest = 1)
    test <- function(volume) back_test(input, fits, volume, thresholds, level)
    if (is.null(income)) {
      return(test(exposure))
    }
    return(speaking_of_income(test(income_as_exposure(income)), input$keys))
  }
  check_undated(models, exposure, income)
  candidates <- check_candidates(gammas, NULL, models, tail, parent.frame())
  input <- read_samples(x, columns, k, na.rm, down_to = thresholds[1])
  input <- with_forecasts(input, candidates, x, FALSE, folds, parent.frame())
  check_room(length(candidates) * length(input$samples) * max(length(thresholds), 10), 200)
  # A few values of k are the user's own, and must not be moved.
  movable <- is.null(thresholds) && (!is.numeric(k) || length(k) > 10)
  starts <- count_starts(candidates)
  input <- with_reaching(input, starts, function(amount) {
    # The first reading has said whatever is odd about the table.
    silently(read_samples(x, columns, NULL, na.rm, down_to = amount))
  })
  input <- usable_groups(input, over_groups(input$samples, input$keys, function(sample) {
    c(sample, list(jobs = check_jobs(sample, candidates, input$parts, thresholds, movable, starts)))
  }))
  jobs <- lapply(input$samples, `[[`, "jobs")
  found <- core(core_check(do.call(c, jobs), as.double(thresholds), level, threads()))
  found <- Map(
    check_rows, jobs, split(found, rep(seq_along(jobs), lengths(jobs))), list(candidates)
  )
  tables <- lapply(found, `[[`, "table")
  columns <- stack_columns(tables)
  if (!is.null(thresholds)) columns$k <- as.integer(columns$observed)
  warn_if_uncounted(columns, candidates)
  samples <- with_fields(
    without_fields(input, c("claims", "jobs", "reaching"))$samples,
    p_value = lapply(found, `[[`, "p_value"), counted_from = lapply(found, `[[`, "counted_from")
  )
  grouped_result(
    "check", input$keys, samples, columns, group_sizes(tables),
    candidates = kept_candidates(candidates), level = level
  )
}

# The later claims must be cut into years as the fits' own were.
shared_start <- function(fits, year_start) {
  starts <- unique(c(year_start, unlist(lapply(fits, `[[`, "year_start"), use.names = FALSE)))
  if (length(starts) > 1) {
    fail(
      "argument", paste0("The years cannot start in both ", listed(month.name[starts[1:2]]), "."),
      "Leave `year_start` out to use the fit's, and check together only fits that share one."
    )
  }
  starts
}
