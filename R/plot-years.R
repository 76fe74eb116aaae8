# A dated fit's years: each one's count and cost, the fitted path, and next year's range.

years_figure <- function(x) {
  measures <- c("Number of claims", "Cost")
  is_counts_only <- is_crowded(x$keys)
  both <- function(size) factor(rep(1:2, each = size))
  is_developed <- is_developed_fit(x)
  x$samples <- Map(function(group, read) c(group, list(read = read)), x$samples, books_as_read(x))
  with_measure <- function(f) {
    data <- panel_data(x, function(group, table) f(group, group$outlook))
    data$measure <- factor(measures[as.integer(data$measure)], measures)
    if (is_counts_only) data[data$measure == measures[1], ] else data
  }
  past <- with_measure(function(group, outlook) {
    years <- outlook$calendar$year
    # Above a reporting point, a trend in size shows as more losses instead.
    growth <- exp(outlook$is_split * outlook$size_trend$estimate * (years - years[1]))
    mean_loss <- growth * sum(outlook$cost) / sum(outlook$count * growth)
    listed <- outlook$calendar$listed %||% 1
    c(
      list(
        year = rep(years, 2), measure = both(length(outlook$count)),
        value = c(outlook$count, outlook$cost) / listed,
        path = c(outlook$expected, outlook$expected * mean_loss) / listed
      ),
      if (is_developed) list(reported = as_reported(group[["read"]], outlook$calendar))
    )
  })
  coming <- with_measure(function(group, outlook) {
    count <- replace(outlook$next_range, "estimate", outlook$next_count)
    cost <- if (is_counts_only) new_interval(NA, NA, NA) else next_cost_range(group, x$level)
    c(list(year = rep(outlook$calendar$target, 2), measure = both(1)), Map(c, count, cost))
  })
  figure(past, ggplot2::aes(.data$year), list()) +
    ggplot2::geom_col(ggplot2::aes(y = .data$value), fill = "grey75", width = 0.7) +
    list(if (is_developed) {
      ggplot2::geom_col(ggplot2::aes(y = .data$reported), fill = "grey45", width = 0.35)
    }) +
    ggplot2::geom_line(ggplot2::aes(y = .data$path), colour = okabe_ito[1], linewidth = 0.8) +
    ggplot2::geom_pointrange(
      ggplot2::aes(y = .data$estimate, ymin = .data$lower, ymax = .data$upper), coming,
      colour = okabe_ito[2], linewidth = 0.8, size = if (is_counts_only) 0.2 else 0.5
    ) +
    list(if (is_counts_only) small_panels(x$keys, "free_y") else measure_panels(x)) +
    ggplot2::scale_x_continuous(
      breaks = function(ends) unique(round(pretty(ends))),
      guide = ggplot2::guide_axis(check.overlap = TRUE)
    ) +
    ggplot2::scale_y_continuous(labels = axis_numbers) +
    ggplot2::labs(
      x = "Year", y = if (is_counts_only) measures[1],
      caption = caption(
        if (is_developed) {
          "Dark bars: the claims reported. Light: as they should end, with those still to come."
        } else {
          "Bars: the claims reported."
        },
        "Line: the fitted path.",
        paste0("Point: the year priced, with a ", percent(x$level), " range for its outcome."),
        if (!is_counts_only) {
          paste(
            "Costs allow for any inflation given. That of the year priced caps each loss at the",
            "largest so far."
          )
        }
      )
    )
}

# Each year's count, and then its indexed cost, of the claims that stand at or above their points.
as_reported <- function(book, calendar) {
  claims <- book$developed$claims
  claims <- lapply(claims, `[`, claims$year %in% calendar$year)
  total <- function(values) sum_by(values, match(claims$year, calendar$year), length(calendar$year))
  c(total(as.double(claims$latest > 0)), total(claims$latest) * calendar$index)
}

measure_panels <- function(x) {
  facets(
    c(if (length(x$keys) > 0) "panel", "measure"), "free_y",
    ncol = if (length(x$keys) == 0) 1 else 2 * ceiling(sqrt(length(x$samples)) / 2)
  )
}

#' The mean of next year's reported cost, and a range for its outcome
#' @param group As from `new_fitted_group()`, with an outlook.
#' @param level Number.
#' @noRd
next_cost_range <- function(group, level) {
  total <- reported_total(group)
  ends <- amount_at(total, pmax((1 + c(level, -level)) / 2, last(total$chance)))
  new_interval(ends[1], last(total$limited_mean), ends[2])
}
