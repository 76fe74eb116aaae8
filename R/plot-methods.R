#' Figures
#'
#' `plot()` draws a result's figure, and [ggplot2::autoplot()] returns it as a
#' ggplot to build on. Groups become facets.
#'
#' Long curves are thinned to 2,000 points, or 400 in a ranking, placed most
#' densely at small k. Scores far below the leader's are left out, and named
#' in the caption, so that they cannot flatten the curves that matter.
#'
#' @param x,object A result from tailscore.
#' @param type String: a ranking's figure. `"scores"` follows the scores over k,
#'   `"diff"` their gaps to the leader, which are easier to see on a real book;
#'   `"lead"` shows which candidate leads at each k, `"qq"` shows how each
#'   candidate fits, as in [tail_qq()], and `"tail"` draws the survival functions
#'   that [tail_quantile()] prices with. A fit has `"tail"`, and a dated fit also
#'   `"years"`: each year's count and cost, the fitted path, and next year's range.
#'   Over six groups leave room only for the counts. A fit with covariates or caps has `"effects"`,
#'   as in [tidy()][tailscore-results]. One with an exposure rating has `"market"`: each layer's
#'   price by the claims, by the rating and by their blend.
#' @param k Whole number: for `type = "tail"`, the k that sets the threshold. The
#'   default is the middle of the range.
#' @param retention,limit Numbers: layers to mark on a fit's tail, or to compare with the market.
#'   The tail is drawn to reach them; otherwise it ends at three times the largest loss.
#' @param averaged Two numbers: a range of k to shade.
#' @param ... Passed from `plot()` to `autoplot()`. For an index, further
#'   results of [tail_index()] to draw beside it; any names label them.
#' @return A ggplot; invisibly from `plot()`.
#' @name tailscore-plots
#' @examples
#' set.seed(1)
#' x <- runif(2000)^-0.5
#' plot(tail_rank(x, gammas = c(0.3, 0.5, 1)))
#' plot(tail_fit(x), retention = c(10, 30), limit = c(20, 70))
#' ggplot2::autoplot(tail_index(x)) + ggplot2::geom_hline(yintercept = 0.5)
NULL

#' @rdname tailscore-plots
#' @export
plot.tailscore_result <- function(x, ...) {
  drawn <- ggplot2::autoplot(x, ...)
  print(drawn)
  invisible(drawn)
}

# With arguments, or with no price in it, a table plots as any data frame does.
#' @export
plot.tailscore_table <- function(x, ...) {
  is_price <- !is.na(price_measure(x)) && ("model" %in% names(x) || is_annual_table(x))
  if (is_price && ...length() == 0) plot.tailscore_result(x) else NextMethod()
}

# lintr cannot see a generic that is not imported. # nolint start: object_name_linter.

#' @rdname tailscore-plots
#' @exportS3Method ggplot2::autoplot
autoplot.tailscore_rank <- function(object, type = "scores", ..., k = NULL) {
  check_no_dots(...)
  x <- open_result(object)
  type <- check_choice(type, "type", c("scores", "diff", "lead", "qq", "tail"))
  if (type != "tail" && !is.null(k)) refuse("k", "left out unless `type` is \"tail\"", k)
  if (length(k) > 1) refuse("k", "one whole number", k)
  if (type %in% c("qq", "tail")) refuse_forecasts(x$candidates, "drawn as one curve")
  switch(type,
    tail = tail_figure(x, check_k(k)),
    scores = score_figure(x, ranking_paths(x), sample_ranges(x)),
    diff = gap_figure(x),
    lead = lead_figure(x),
    qq = qq_figure(
      x, function(sample, table) qq_points(sample),
      function(sample, table) qq_curves(sample, x$candidates)
    )
  )
}

#' @rdname tailscore-plots
#' @exportS3Method ggplot2::autoplot
autoplot.tailscore_fit <- function(object, type = "tail", ..., retention = NULL, limit = NULL) {
  check_no_dots(...)
  x <- open_result(object)
  type <- check_choice(type, "type", c("tail", "years", "effects", "market"))
  if (type == "years" && !is_dated(x)) {
    fail("argument", "This fit has no dates, so it has no years to draw.", "Fit it with dates.")
  }
  layers <- NULL
  if (!is.null(retention) || !is.null(limit)) {
    if (!type %in% c("tail", "market")) refuse("type", "\"tail\" or \"market\" for layers", type)
    layers <- recycle(check_layers(retention, limit %||% Inf))
    if (length(layers$limit) > 100) refuse("retention", "at most 100 amounts to mark", retention)
  }
  switch(type,
    tail = fit_figure(x, layers),
    market = market_figure(x, layers),
    years = years_figure(x),
    effects = effects_figure(x)
  )
}

#' @rdname tailscore-plots
#' @exportS3Method ggplot2::autoplot
autoplot.tailscore_result <- function(object, ...) {
  check_no_dots(...)
  x <- open_result(object)
  switch(grep("^tailscore_", class(x), value = TRUE)[1],
    tailscore_annual = annual_figure(x),
    tailscore_check = check_figure(x),
    tailscore_compare = difference_figure(x),
    tailscore_developed = development_figure(x),
    tailscore_explain = explain_figure(x),
    tailscore_exposure = exposure_figure(x),
    tailscore_pattern_check = pattern_check_figure(x),
    tailscore_qq = qq_figure(x, \(sample, table) table, \(sample, table) sample$curves),
    tailscore_quote = quote_figure(x),
    tailscore_range = range_figure(x),
    tailscore_study_rank = rank_study_figure(x),
    tailscore_study_index = index_study_figure(x)
  )
}

#' @rdname tailscore-plots
#' @exportS3Method ggplot2::autoplot
autoplot.tailscore_table <- function(object, ...) {
  check_no_dots(...)
  if (isTRUE(attr(object, "pricing")$is_by_risk)) {
    return(risks_figure(without_keys(object), price_keys(object)))
  }
  draw <- if (is_annual_table(object)) annual_table_figure else price_figure
  draw(without_keys(object), price_keys(object))
}

#' @rdname tailscore-plots
#' @exportS3Method ggplot2::autoplot
autoplot.tailscore_scores <- function(object, ..., averaged = NULL) {
  check_no_dots(...)
  x <- open_result(object)
  if (!is.null(averaged)) {
    ends <- range(check_positive(averaged, "averaged"))
    averaged <- data.frame(from = ends[1], to = ends[2])
  }
  score_figure(x, panel_data(x, thin_curves), averaged)
}

#' @rdname tailscore-plots
#' @exportS3Method ggplot2::autoplot
autoplot.tailscore_index <- function(object, ...) {
  index_figure(lapply(list(object, ...), check_other_index, object))
}

# nolint end
