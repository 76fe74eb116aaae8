qq_figure <- function(x) {
  points <- panel_data(x, function(sample, table) {
    lapply(table, `[`, nrow(table) + 1L - thin_rows(nrow(table)))
  })
  slopes <- panel_data(x, function(sample, table) {
    list(slope = mean(table$empirical))
  })
  figure(points, ggplot2::aes(.data$theoretical, .data$empirical), x) +
    ggplot2::geom_abline(
      ggplot2::aes(slope = .data$slope, intercept = 0),
      data = slopes, colour = okabe_ito[2]
    ) +
    ggplot2::geom_point(size = 1, colour = okabe_ito[1]) +
    ggplot2::labs(
      x = "Standard exponential quantile", y = "log(loss / threshold)",
      caption = "Line: the Pareto tail with the Hill estimate as its index."
    )
}
