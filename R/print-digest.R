# summary() of the results that have none of their own: a short table under a title.

new_summary <- function(table, title) {
  structure(table, title = title, class = c("tailscore_summary", "data.frame"))
}

#' @export
print.tailscore_summary <- function(x, ...) {
  if (!is.null(attr(x, "title"))) say(attr(x, "title"))
  cat("\n")
  shown <- lapply(x, function(column) {
    is_amount <- is.double(column) && !is.object(column) && any(abs(column) >= 1e4, na.rm = TRUE)
    if (is_amount) readable(column) else column
  })
  show_table(new_table(shown, nrow(x)), most = 100)
  invisible(x)
}

# A curve is summed up by so many of its points: its ends and its quartiles.
summary_points <- 5

#' @export
summary.tailscore_result <- function(object, ...) {
  x <- open_result(object)
  table <- x$table
  groups <- if (length(x$keys) > 0) group_codes(table[names(x$keys)])$code else rep(1, nrow(table))
  is_shown <- stats::ave(table[["k"]] %||% seq_along(groups), groups, FUN = function(along) {
    places <- sort(unique(along))
    along %in% places[round(seq(1, length(places), length.out = summary_points))]
  }) == 1
  title <- paste0(result_title(x), if (!all(is_shown)) paste(", at", summary_points, "points"))
  new_summary(new_table(lapply(table, `[`, is_shown)), title)
}

#' @export
summary.tailscore_annual <- function(object, ...) {
  x <- open_result(object)
  periods <- c(in_10 = 10, in_100 = 100, in_200 = 200)
  table <- table_by_group(x, function(totals, treaties) {
    rare <- lapply(periods, function(period) vapply(totals, amount_at, 0, 1 / period))
    terms <- c("retention", "limit", differing_terms(x))
    c(treaties[c(terms, "premium", "upfront", "sd", "p_hit")], rare)
  })
  new_summary(table, paste0(
    "What each layer pays per year", if (!is.null(x$year)) paste(", for", x$year),
    ": on average, and once in 10, 100 and 200 years"
  ))
}

#' @export
summary.tailscore_developed <- function(object, ...) {
  x <- open_result(object)
  years <- developed_years(x)
  final_count <- sum(grossed_up(years$developed_count, years$listed))
  new_summary(glance(x), describe_development(years, final_count))
}

#' @export
summary.tailscore_explain <- function(object, ...) {
  x <- open_result(object)
  rows <- lapply(explained_layers(x, Inf), function(layer) {
    steps <- layer$steps
    cases <- range(layer$price$estimate, stats::na.omit(layer$what_if$premium))
    c(layer$price[c("retention", "limit")], list(
      reported = steps$cost[1], premium = layer$price$estimate, lower = layer$price$lower,
      upper = layer$price$upper, largest_step = steps$step[which.max(abs(steps$change))][1],
      largest_error = layer$error$source[which.max(layer$error$share)][1],
      lowest_what_if = cases[1], highest_what_if = cases[2]
    ))
  })
  table <- keyed_table(x$keys, stack_columns(rows), rep(length(rows) / nrow(x$keys), nrow(x$keys)))
  new_summary(table, paste0("Premiums ", x$per, ", with ", percent(x$level), " intervals"))
}

# What these print is their summary.
#' @export
summary.tailscore_pattern_check <- function(object, ...) open_result(object)

#' @export
summary.tailscore_model <- function(object, ...) object
