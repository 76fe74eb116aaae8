#' Draw the losses, the blend with its band, and the families
#' @param x A fit.
#' @noRd
fit_figure <- function(x) {
  curves <- function(sample, family) {
    deepest <- log(100 / min(sample$knots$chance))
    kept <- sample$depths >= log(2) & sample$depths <= deepest
    losses <- lapply(c(lower = "lower", loss = "value", upper = "upper"), function(side) {
      exp(fit_curve(sample, side, family)$places[kept])
    })
    c(losses, list(chance = sample$share_positive * exp(-sample$depths[kept])))
  }
  blend <- panel_data(x, function(sample, table) curves(sample, 0))
  families <- panel_data(x, function(sample, table) {
    parts <- lapply(seq_along(x$families), curves, sample = sample)
    c(stack_columns(parts), list(model = rep(x$families, group_sizes(parts))))
  })
  points <- panel_data(x, function(sample, table) {
    points <- observed_tail(sample)
    lapply(points, `[`, points$chance <= sample$share_positive / 2)
  })
  figure(blend, ggplot2::aes(.data$loss, .data$chance), x) +
    ggplot2::geom_ribbon(
      ggplot2::aes(xmin = .data$lower, xmax = .data$upper),
      orientation = "y", fill = "grey50", alpha = 0.25
    ) +
    ggplot2::geom_path(ggplot2::aes(colour = .data$model), families, linewidth = 0.4, alpha = 0.6) +
    ggplot2::geom_path(linewidth = 0.9) +
    ggplot2::geom_point(data = points, size = 1, colour = "grey35") +
    ggplot2::scale_colour_manual(values = c(okabe_ito[1:5], "#7B3294"), limits = x$families) +
    log_axes() +
    ggplot2::labs(
      x = "Loss", y = "Chance of exceeding it", colour = "Family",
      caption = paste("Black: the blend, with its", percent(x$level), "band. Points: the losses.")
    )
}
