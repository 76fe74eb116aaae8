#' Results as tables
#'
#' Every result is plain R data that [saveRDS()] keeps whole, and that later
#' versions of tailscore open. Read it through these methods: the list inside
#' is not part of the interface.
#'
#' @param x,object A result from tailscore.
#' @param row.names,optional,... Not used.
#' @return `as.data.frame()` and `tidy()` give a data frame with any grouping
#'   columns first; each function's page lists the others.
#'
#'   For a ranking, `glance()` gives a row for each group: `n` (losses that are not missing),
#'   `n_positive`, `k_min`, `k_max`, `threshold` (at `k_max`), `leader`,
#'   `n_best` and `stable` (see [tail_range()]; `NA` if there is too little to
#'   test).
#'
#'   For a dated fit, `glance()` ends with the `year` priced; its `rate`, the mean number of losses
#'   above the lowest truncation point; `trend`, the yearly growth in the number of large losses
#'   per unit of exposure, beyond the inflation given; and `inflation`, the average given together
#'   with the estimated trend in size, or `NA` if the data cannot tell that from a trend in number.
#'   The last two are rates, such as 0.04, and have intervals: `trend_lower`, `trend_upper`,
#'   `inflation_lower` and `inflation_upper`. A fit with `income` adds that of the year priced.
#'
#'   For [tail_annual()], `glance()` gives a row for each group: the number of `layers`, the sum of
#'   their `premium` and of their `upfront`, and for a dated fit the `year` priced.
#'
#'   `summary()` gives a ranking whose table also has `lower` and `upper`, an
#'   interval for each `diff` taken alone. For a fit, it prints the parts of the model. A check
#'   or a model is its own summary. Of any other result it gives a short data frame:
#'
#'   | result | its summary |
#'   |---|---|
#'   | [tail_annual()] | each layer's premium, sd, and payments once in 10, 100 and 200 years |
#'   | [tail_develop()] | each group's claims and their cost, now and as they should end |
#'   | [tail_explain()] | each layer's premium, largest step and error, and range of what-ifs |
#'   | a curve over k, or a quantile plot | its table, at up to five points along each curve |
#' @name tailscore-results
#' @examples
#' set.seed(1)
#' ranking <- tail_rank(runif(2000)^-0.5, gammas = c(0.3, 0.5, 1))
#' as.data.frame(ranking)
#' glance(ranking)
#' summary(ranking)
NULL

#' @rdname tailscore-results
#' @export
as.data.frame.tailscore_result <- function(x, row.names = NULL, optional = FALSE, ...) {
  open_result(x)$table
}

#' @rdname tailscore-results
#' @export
tidy.tailscore_result <- function(x, ...) as.data.frame(x)

#' @export
tidy.tailscore_table <- function(x, ...) as.data.frame(x)

#' @rdname tailscore-results
#' @export
glance.tailscore_rank <- function(x, ...) {
  table_by_group(open_result(x), function(sample, table) {
    c(sample[c("n", "n_positive")], range_columns(sample), list(
      leader = table$model[1], n_best = sum(table$best),
      stable = switch(sample$stability$kind, stable = TRUE, untested = NA, FALSE)
    ))
  })
}

#' @rdname tailscore-results
#' @export
glance.tailscore_check <- function(x, ...) {
  x <- open_result(x)
  table_by_group(x, function(sample, table) {
    p_value <- sample$p_value
    list(model = names(x$candidates), p_value = p_value, fits = p_value >= 1 - x$level)
  })
}

#' @rdname tailscore-results
#' @export
glance.tailscore_fit <- function(x, ...) {
  x <- open_result(x)
  is_viewed <- has_view(x)
  table_by_group(x, function(group, table) {
    index <- group$severity$index_beyond
    extra <- c(outlook_columns(group[["outlook"]]), group$pooling["credibility"])
    if (is_viewed) extra <- c(extra, view_columns(group[["view"]]))
    c(group$book[c("n", "n_positive")], group$severity$range, list(
      largest = largest_loss(group$book), leader = table$model[1], gamma = index$estimate
    ), index[c("lower", "upper")], extra)
  })
}

#' @rdname tailscore-results
#' @export
glance.tailscore_annual <- function(x, ...) {
  x <- open_result(x)
  table_by_group(x, function(totals, table) {
    c(list(layers = nrow(table)), lapply(table[c("premium", "upfront")], sum), year = x$year)
  })
}

# NA for a group with no view.
view_columns <- function(view) {
  values <- list(view_weight = view$weight, claims_alpha = view$by_claims$estimate)
  lapply(values, `%||%`, NA_real_)
}

outlook_columns <- function(outlook) {
  if (is.null(outlook)) {
    return(NULL)
  }
  calendar <- outlook$calendar
  yearly <- function(name, trend, added) {
    rates <- expm1(unlist(trend[c("estimate", "lower", "upper")]) + added)
    rlang::set_names(as.list(rates), paste0(name, c("", "_lower", "_upper")))
  }
  # The average over the years observed, which are those that the trend corrects.
  ends <- c(1, length(calendar$year))
  given <- -diff(log(calendar$index[ends])) / diff(calendar$year[ends])
  c(
    list(year = calendar$target, rate = outlook$rate$estimate),
    yearly("trend", outlook$large_trend, 0),
    yearly("inflation", outlook$size_trend, if (outlook$is_split) given else NA_real_),
    if (isTRUE(calendar$is_income)) {
      list(income = calendar$target_exposure * !isTRUE(calendar$is_closed))
    }
  )
}

# It is still the fit, and can be priced.
#' @export
summary.tailscore_fit <- function(object, ...) {
  structure(open_result(object), class = union("summary.tailscore_fit", class(object)))
}

# What it prints is its summary.
#' @export
summary.tailscore_check <- function(object, ...) open_result(object)

#' @export
as.data.frame.tailscore_table <- function(x, ...) {
  structure(x, class = "data.frame", pricing = NULL)
}

#' @rdname tailscore-results
#' @export
summary.tailscore_rank <- function(object, ...) {
  object <- open_result(object)
  object$table <- table_by_group(object, function(sample, table) {
    scores <- as.list(table)[names(table) != "fits"]
    c(replace(scores, names(sample$interval), sample$interval), table["fits"])
  })
  object
}

range_columns <- function(sample) {
  list(k_min = sample$k[1], k_max = last(sample$k), threshold = sample$top[last(sample$k) + 1])
}
