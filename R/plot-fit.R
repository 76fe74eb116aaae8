#' Draw the losses, the blend with its band, and the families
#' @param x A fit.
#' @noRd
fit_figure <- function(x) {
  blend <- panel_data(x, function(group, table) band_points(group, 0))
  families <- panel_data(x, function(group, table) {
    fitted <- which(lengths(group$severity$families) > 0)
    parts <- lapply(fitted, band_points, group = group)
    c(stack_columns(parts), list(model = rep(x$families[fitted], group_sizes(parts))))
  })
  points <- panel_data(x, function(group, table) {
    points <- book_history(group)$points(300)
    lapply(points, `[`, points$chance <= group$book$share_positive / 2)
  })
  is_small <- is_crowded(x$keys)
  figure(blend, ggplot2::aes(.data$loss, .data$chance), x) +
    ggplot2::geom_ribbon(
      ggplot2::aes(xmin = .data$lower, xmax = .data$upper),
      orientation = "y", fill = "grey50", alpha = 0.25
    ) +
    ggplot2::geom_path(ggplot2::aes(colour = .data$model), families, linewidth = 0.4, alpha = 0.6) +
    view_layers(x) +
    ggplot2::geom_path(linewidth = 0.9) +
    ggplot2::geom_point(data = points, size = if (is_small) 0.3 else 1, colour = "grey35") +
    list(if (is_small) small_panels(x$keys, "fixed")) +
    ggplot2::scale_colour_manual(values = c(okabe_ito[1:5], "#7B3294"), limits = x$families) +
    log_axes() +
    ggplot2::labs(
      x = "Loss", y = "Chance of exceeding it", colour = "Family",
      caption = paste0(
        "Black: the blend, with its ", percent(x$level), " band. Points: the losses.",
        if (has_view(x)) "\nDashed: the ends of the market's view. Dotted: the claims alone."
      )
    )
}

# A band from the median to a hundred times rarer than the data.
band_points <- function(group, family) {
  band <- whole_band(group$severity, family)
  knots <- band$estimate$cum_hazards
  knots <- knots[knots >= log(2) & knots <= max(group$severity$empirical$cum_hazards) + log(100)]
  losses <- lapply(band, function(curve) {
    exp(stats::approx(curve$cum_hazards, curve$log_losses, knots, rule = 2, ties = min)$y)
  })
  chance <- group$book$share_positive * exp(-knots)
  list(lower = losses$lower, loss = losses$estimate, upper = losses$upper, chance = chance)
}

# The Pareto laws at the ends of each view, over its span; and the fit without it.
view_layers <- function(x) {
  if (!has_view(x)) {
    return(NULL)
  }
  lines <- panel_data(x, function(group, table) {
    view <- group[["view"]]
    if (is.null(view)) {
      return(list(loss = double(), chance = double(), line = integer()))
    }
    rises <- seq(0, diff(view$span), length.out = 30)
    knots <- view$span[1] + rises
    alone <- stats::approx(view$without$cum_hazards, view$without$log_losses, knots, ties = min)$y
    # A very wide view would stretch the axis.
    log_losses <- c(alone, alone[1] + outer(rises, view$alpha, "/"))
    is_near <- log_losses <= max(alone) + log(100)
    lapply(list(
      loss = exp(log_losses), chance = rep(group$book$share_positive * exp(-knots), 3),
      line = rep(1:3, each = length(knots))
    ), `[`, which(is_near))
  })
  path <- function(rows, linetype) {
    ggplot2::geom_path(ggplot2::aes(group = .data$line), lines[rows, ], linetype = linetype)
  }
  list(path(lines$line == 1, "13"), path(lines$line > 1, "42"))
}
