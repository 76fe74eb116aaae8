# A dated fit's years: each one's count and cost, the fitted path, and next year's range.

years_figure <- function(x) {
  measures <- c("Number of claims", "Cost")
  is_counts_only <- is_crowded(x$keys)
  both <- function(size) factor(rep(1:2, each = size))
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
    list(
      year = rep(years, 2), measure = both(length(outlook$count)),
      value = c(outlook$count, outlook$cost),
      path = c(outlook$expected, outlook$expected * mean_loss)
    )
  })
  coming <- with_measure(function(group, outlook) {
    count <- replace(outlook$next_range, "estimate", outlook$next_count)
    cost <- next_cost_range(group, x$level)
    c(list(year = rep(outlook$calendar$target, 2), measure = both(1)), Map(c, count, cost))
  })
  figure(past, ggplot2::aes(.data$year), list()) +
    ggplot2::geom_col(ggplot2::aes(y = .data$value), fill = "grey75", width = 0.7) +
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
        "Bars: the claims reported. Line: the fitted path.",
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

measure_panels <- function(x) {
  facets(
    c(if (length(x$keys) > 0) "panel", "measure"), "free_y",
    ncol = if (length(x$keys) == 0) 1 else 2 * ceiling(sqrt(length(x$samples)) / 2)
  )
}

# An interval for the total of next year's reported claims, each up to the largest loss so far:
# a lognormal law with that total's mean and variance.
next_cost_range <- function(group, level) {
  outlook <- group$outlook
  count <- outlook$next_count
  # The reported claims are the largest of all the losses. Steps are even in the log of the chance.
  chances <- c(exp(-seq(0, 20, by = 0.02)), 0)
  reported <- min(count / outlook$rate$estimate, 1)
  middles <- reported * (chances[-1] + chances[-length(chances)]) / 2
  losses <- price_curve(group, new_question("quantile", list(prob = 1 - middles)))
  losses <- pmin(losses, group$book$losses$loss[1])
  mean_loss <- sum(-diff(chances) * losses)
  spread <- sum(-diff(chances) * (losses / mean_loss - 1)^2)
  z <- normal_quantile(level)
  count_sd <- (outlook$next_range$upper - outlook$next_range$lower) / (2 * z * count)
  sd <- sqrt(log1p(count_sd^2 + spread * (1 / count + 1 / sum(outlook$count))))
  ends <- count * mean_loss * exp(c(-z, z) * sd - sd^2 / 2)
  new_interval(ends[1] * (outlook$next_range$lower > 0), count * mean_loss, ends[2])
}
