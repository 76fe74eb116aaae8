#' Draw a Pareto quantile plot
#' @param x A result.
#' @param points,curves Functions of a group's sample and table, giving what
#'   `qq_points()` and `qq_curves()` do.
#' @noRd
qq_figure <- function(x, points, curves) {
  shown <- panel_data(x, function(sample, table) thin_points(points(sample, table)))
  censored <- any(vapply(x$samples, function(sample) any(sample$censored), NA))
  drawn <- figure(shown, ggplot2::aes(.data$theoretical, .data$empirical), x) +
    ggplot2::geom_point(size = 1, colour = "grey35") +
    ggplot2::labs(
      x = paste0("Standard exponential quantile", if (censored) " (Kaplan-Meier)"),
      y = "log(loss / threshold)"
    )
  if (length(x$candidates) == 0) {
    return(drawn + hill_line(x))
  }
  lines <- panel_data(x, curves)
  # A light tail's curve runs far to the right, and would squeeze the points.
  edge <- 1.1 * tapply(shown$theoretical, shown$panel, max)[as.integer(lines$panel)]
  lines <- lines[which(lines$theoretical <= edge), ]
  drawn +
    ggplot2::geom_line(ggplot2::aes(colour = .data$model), lines, linewidth = 0.6) +
    colour_scales(names(x$candidates)) +
    ggplot2::labs(
      colour = "Candidate",
      caption = "Points above a curve: the losses are heavier-tailed than that candidate."
    )
}

# Keeps the largest losses, which come last.
thin_points <- function(points) {
  size <- length(points$loss)
  lapply(points, `[`, size + 1L - thin_rows(size))
}

hill_line <- function(x) {
  slopes <- panel_data(x, function(sample, table) {
    list(slope = hill_at(sample, last(sample$k))$gamma)
  })
  list(
    ggplot2::geom_abline(
      ggplot2::aes(slope = .data$slope, intercept = 0),
      data = slopes, colour = okabe_ito[2]
    ),
    ggplot2::labs(caption = "Line: the Pareto tail with the Hill estimate as its index.")
  )
}

# Each candidate's quantiles, from the threshold to a little past the largest loss.
qq_curves <- function(sample, candidates) {
  if (length(candidates) == 0) {
    return(list())
  }
  sample$k <- last(sample$k)
  threshold <- sample$top[sample$k + 1]
  height <- seq(0, 1.15, length.out = 200) * (log(sample$top[1]) - log(threshold))
  losses <- pmin(threshold * exp(height), .Machine$double.xmax)
  stack_columns(Map(function(candidate, name) {
    law <- candidate_law(candidate, name, sample)
    list(
      model = rep(name, length(height)), empirical = height,
      theoretical = -core_calling(core_log_survival, law, threshold, losses)
    )
  }, candidates, names(candidates)))
}
