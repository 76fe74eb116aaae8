# The largest claims' paths, and each year as it stands beside its final estimate.

development_figure <- function(x) {
  panels <- c("The largest claims, by age", "Each year's cost")
  in_panel <- function(columns, at) {
    new_table(c(columns, list(panel = factor(rep(panels[at], length(columns[[1]])), panels))))
  }
  claims <- x$claims
  paths <- in_panel(lapply(x$paths, `[`, x$paths$amount > 0), 1)
  paths$amount <- log10(paths$amount)
  ends <- paths[!duplicated(paths$claim, fromLast = TRUE), ]
  ends <- ends[claims$open[ends$claim] & claims$final[ends$claim] > 0, ]
  ends$final <- log10(claims$final[ends$claim])
  years <- developed_years(x)
  totals <- function(values) as.vector(rowsum(values, years$year))
  unvalued <- unique(years$year[years$listed == 0])
  # Groups' errors are added whole, since they share a pattern.
  sums <- lapply(years[c("cost", "final", "lower", "upper")], totals)
  years <- in_panel(c(list(year = sort(unique(years$year))), sums), 2)
  # The paths are in logs, and the costs are not. Only the costs' axis starts at 0.
  is_log <- function(values) !(any(values <= 0, na.rm = TRUE) && any(values > 0, na.rm = TRUE))
  offset <- 1 - min(paths$amount, ends$final)
  log_breaks <- function(ends) log10(grDevices::axisTicks(ends - offset, TRUE)) + offset
  is_alone <- !paths$claim %in% paths$claim[duplicated(paths$claim)]
  figure(paths[!is_alone, ], ggplot2::aes(.data$age, .data$amount + offset), list()) +
    ggplot2::geom_line(ggplot2::aes(group = .data$claim), colour = "grey45", alpha = 0.35) +
    ggplot2::geom_point(data = paths[is_alone, ], colour = "grey45", alpha = 0.7, size = 0.9) +
    ggplot2::geom_segment(
      ggplot2::aes(xend = .data$age + 0.7, yend = .data$final + offset), ends,
      colour = okabe_ito[2], alpha = 0.6
    ) +
    ggplot2::geom_col(ggplot2::aes(.data$year, .data$cost), years, fill = "grey75", width = 0.7) +
    ggplot2::geom_pointrange(
      ggplot2::aes(.data$year, .data$final, ymin = .data$lower, ymax = .data$upper), years,
      colour = okabe_ito[2], size = 0.3
    ) +
    facets("panel", ncol = 1) +
    ggplot2::scale_x_continuous(breaks = function(ends) unique(round(pretty(ends)))) +
    ggplot2::scale_y_continuous(
      breaks = function(ends) if (is_log(ends)) log_breaks(ends) else pretty(ends),
      labels = function(at) axis_numbers(if (is_log(at)) signif(10^(at - offset), 3) else at)
    ) +
    ggplot2::labs(x = NULL, y = NULL, caption = caption(
      "Grey: as reported. Orange: the final estimate; for a year it includes the claims still to",
      paste0("be listed, and has a ", percent(x$level), " interval."),
      if (length(unvalued) > 0) {
        paste0("A group that was last valued before then adds nothing to ", listed(unvalued), ".")
      }
    ))
}

pattern_check_figure <- function(x) {
  margin <- normal_quantile(x$level)
  figure(x$table, ggplot2::aes(factor(.data$valuation), .data$predicted), list()) +
    ggplot2::geom_pointrange(ggplot2::aes(
      ymin = .data$predicted - margin * .data$sd, ymax = .data$predicted + margin * .data$sd
    ), colour = okabe_ito[1]) +
    ggplot2::geom_point(ggplot2::aes(y = .data$actual), shape = 4, size = 3) +
    facets("measure") +
    ggplot2::scale_y_continuous(labels = axis_numbers) +
    ggplot2::labs(x = "Valuation", y = NULL, caption = caption(
      paste0("Points: predicted, with a ", percent(x$level), " range. Crosses: what happened.")
    ))
}
