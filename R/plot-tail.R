#' Draw each candidate's survival function over the losses
#' @param x A ranking.
#' @param k `NULL`, or the one k that sets the threshold.
#' @noRd
tail_figure <- function(x, k) {
  x$samples <- lapply(x$samples, function(sample) replace(sample, "k", pricing_k(sample, k)))
  points <- panel_data(x, function(sample, table) {
    all <- thin_points(qq_points(sample))
    list(loss = all$loss, chance = exp(exceedance(sample)$log - all$theoretical))
  })
  lines <- panel_data(x, function(sample, table) {
    curves <- qq_curves(sample, x$candidates)
    chance <- exp(exceedance(sample)$log - curves$theoretical)
    list(
      model = curves$model, best = curves$model %in% table$model[table$best],
      loss = sample$top[sample$k + 1] * exp(curves$empirical),
      # A light tail would fall far enough to squeeze the points.
      chance = replace(chance, chance < 0.02 / sample$n, NA)
    )
  })
  figure(points, ggplot2::aes(.data$loss, .data$chance), x) +
    ggplot2::geom_point(size = 1, colour = "grey35") +
    ggplot2::geom_line(
      ggplot2::aes(colour = .data$model, linetype = .data$best), lines[!is.na(lines$chance), ],
      linewidth = 0.6
    ) +
    colour_scales(names(x$candidates)) +
    ggplot2::scale_linetype_manual(values = c("TRUE" = "solid", "FALSE" = "22"), guide = "none") +
    log_axes() +
    ggplot2::labs(
      x = "Loss", y = "Chance of exceeding it", colour = "Candidate",
      caption = "Solid: the best set. Points: the observed losses above the threshold."
    )
}
