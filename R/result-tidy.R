#' Results as tables
#'
#' Every result is plain R data that [saveRDS()] keeps whole, and that later
#' versions of tailscore open. Read it through these methods: the list inside
#' is not part of the interface.
#'
#' @param x,object A result from tailscore.
#' @param row.names,check.names,stringsAsFactors As in [data.frame()].
#' @param optional Logical. It changes nothing, as every column has a name.
#' @param conf.int `NULL` for the table as it is. `TRUE` asks for `lower` and `upper`, and is an
#'   error if there are none. `FALSE` leaves them out.
#' @param conf.level `NULL`, or the `level` at which the result was made. Any other is an error.
#' @param ... Must be empty.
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
#'   For [tail_exposure()], it gives the number of `bands`, the `largest_cap` and the totals.
#'
#'   `summary()` gives a ranking whose table also has `lower` and `upper`, an
#'   interval for each `diff` taken alone. For a fit, it prints the parts of the model. A check,
#'   a quote or a model is its own summary. Of any other result it gives a short data frame:
#'
#'   | result | its summary |
#'   |---|---|
#'   | [tail_annual()] | each layer's premium, sd, and payments once in 10, 100 and 200 years |
#'   | [tail_develop()] | each group's claims and their cost, now and as they should end |
#'   | [tail_explain()] | each layer's premium, largest step and error, and range of what-ifs |
#'   | [tail_exposure()] | its `glance()` |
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
as.data.frame.tailscore_result <- function(x, row.names = NULL, optional = FALSE, ...,
                                           check.names = FALSE,
                                           stringsAsFactors = FALSE) { # nolint: object_name_linter.
  check_no_dots(...)
  as_asked(open_result(x)$table, row.names, check.names, stringsAsFactors)
}

#' @export
as.data.frame.tailscore_table <- function(x, row.names = NULL, optional = FALSE, ...,
                                          check.names = FALSE,
                                          stringsAsFactors = FALSE) { # nolint: object_name_linter.
  check_no_dots(...)
  table <- structure(x, class = "data.frame", pricing = NULL)
  as_asked(table, row.names, check.names, stringsAsFactors)
}

as_asked <- function(table, names, is_syntactic, has_factors) {
  if (check_flag(is_syntactic, "check.names")) names(table) <- make.names(names(table), TRUE)
  if (!is.null(names)) {
    if (!is.atomic(names) || length(names) != nrow(table) || anyNA(names) || anyDuplicated(names)) {
      refuse("row.names", "a different name for each row", names)
    }
    row.names(table) <- names
  }
  if (check_flag(has_factors, "stringsAsFactors")) {
    is_text <- vapply(table, is.character, NA)
    table[is_text] <- lapply(table[is_text], factor)
  }
  table
}

#' @rdname tailscore-results
#' @export
tidy.tailscore_result <- function(x, conf.int = NULL, conf.level = NULL, ...) {
  check_no_dots(...)
  with_intervals(as.data.frame(x), x[["level"]], conf.int, conf.level)
}

#' @export
tidy.tailscore_table <- function(x, conf.int = NULL, conf.level = NULL, ...) {
  check_no_dots(...)
  with_intervals(as.data.frame(x), attr(x, "pricing")$level, conf.int, conf.level)
}

#' A table, with intervals as `tidy()` was asked for them
#' @param level Number at which they were made, or `NULL` if that was not kept.
#' @param is_wanted,asked `conf.int` and `conf.level`, as the user gave them.
#' @noRd
with_intervals <- function(table, level, is_wanted, asked) {
  if (!is.null(is_wanted)) check_flag(is_wanted, "conf.int")
  if (!is.null(asked)) {
    check_numbers(asked, "conf.level", "one number between 0 and 1", \(x) x > 0 & x < 1, TRUE)
  }
  ends <- c("lower", "upper")
  has_ends <- all(ends %in% names(table))
  if (isFALSE(is_wanted)) {
    return(if (has_ends) table[setdiff(names(table), ends)] else table)
  }
  if (!has_ends && (isTRUE(is_wanted) || !is.null(asked))) {
    fail("argument", "This table has no intervals.", c(
      "Leave out `conf.int` and `conf.level`.",
      "A ranking has intervals in `summary()`, and a fit in `glance()` and in its prices."
    ))
  }
  if (!is.null(asked) && !isTRUE(abs(asked - level) < 1e-9)) {
    made <- if (is.null(level)) "were fixed" else paste("were fixed at", percent(level))
    fail(
      "argument", paste("These intervals", made, "when the result was made."),
      paste0(
        "Leave out `conf.level`, and give `level = ", number(asked, 10), "` to the function that ",
        "read the losses, such as `tail_fit()`."
      )
    )
  }
  table
}

#' @rdname tailscore-results
#' @export
glance.tailscore_rank <- function(x, ...) {
  check_no_dots(...)
  table_by_group(open_result(x), function(sample, table) {
    c(sample[c("n", "n_positive")], range_columns(sample), list(
      leader = table$model[1], n_best = sum(table$best), stable = stability_flag(sample)
    ))
  })
}

#' @rdname tailscore-results
#' @export
glance.tailscore_check <- function(x, ...) {
  check_no_dots(...)
  x <- open_result(x)
  table_by_group(x, function(sample, table) {
    p_value <- sample$p_value
    list(model = names(x$candidates), p_value = p_value, fits = p_value >= 1 - x$level)
  })
}

#' @rdname tailscore-results
#' @export
glance.tailscore_fit <- function(x, ...) {
  check_no_dots(...)
  x <- open_result(x)
  is_viewed <- has_view(x)
  is_rated <- has_rating(x)
  table_by_group(x, function(group, table) {
    index <- group$severity$index_beyond
    extra <- c(outlook_columns(group[["outlook"]]), group$pooling["credibility"])
    if (is_viewed) extra <- c(extra, view_columns(group[["view"]]))
    if (is_rated) extra$market_weight <- group[["profile"]]$market$ends$weight[2] %||% NA_real_
    c(group$book[c("n", "n_positive")], group$severity$range, list(
      largest = largest_loss(group$book), leader = table$model[1], gamma = index$estimate
    ), index[c("lower", "upper")], extra)
  })
}

#' @rdname tailscore-results
#' @export
glance.tailscore_annual <- function(x, ...) {
  check_no_dots(...)
  x <- open_result(x)
  table_by_group(x, function(totals, table) {
    c(list(layers = nrow(table)), lapply(table[c("premium", "upfront")], sum), year = x$year)
  })
}

#' @export
glance.tailscore_exposure <- function(x, ...) {
  check_no_dots(...)
  table_by_group(open_result(x), function(group, table) {
    sums <- lapply(table[c("premium", "expected", "losses")], sum)
    c(list(bands = nrow(table), largest_cap = max(table$cap)), sums)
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

stability_flag <- function(sample) {
  switch(sample$stability$kind, stable = TRUE, untested = NA, FALSE)
}

range_columns <- function(sample) {
  list(k_min = sample$k[1], k_max = last(sample$k), threshold = sample$top[last(sample$k) + 1])
}
