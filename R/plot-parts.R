# Pieces that the figures share.

# Okabe and Ito's colours, without the yellow that fades on white.
okabe_ito <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")

# The most points in one curve. More cannot be seen and would draw slowly.
curve_points <- 2000

thin_rows <- function(count) if (count > 0) thin_k(1L, count, curve_points) else integer()

colour_scales <- function(labels) {
  both <- c("colour", "fill")
  if (length(labels) > length(okabe_ito)) {
    breaks <- labels[unique(round(seq(1, length(labels), length.out = 12)))]
    return(ggplot2::scale_colour_viridis_d(
      limits = labels, breaks = breaks, labels = wrapped, end = 0.9, aesthetics = both
    ))
  }
  ggplot2::scale_colour_manual(
    values = okabe_ito, limits = labels, labels = wrapped, aesthetics = both
  )
}

#' Stack plotting data over the groups of a result
#' @param x A result.
#' @param f Function of a group's sample and table, returning columns.
#' @return A data frame with a `panel` factor that names the group.
#' @noRd
panel_data <- function(x, f) {
  labels <- group_labels(x$keys)
  parts <- lapply(over_tables(x, f), as.list)
  panel <- factor(rep(labels, group_sizes(parts)), labels)
  new_table(c(stack_columns(parts), list(panel = panel)))
}

# Thins a table that holds one equally long curve after another.
thin_curves <- function(sample, table) {
  size <- length(sample$k)
  starts <- seq(0, nrow(table) - 1, by = size)
  lapply(table, `[`, as.vector(outer(thin_rows(size), starts, `+`)))
}

figure <- function(data, mapping, x) {
  ggplot2::ggplot(data, mapping) +
    ggplot2::theme_bw() +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      strip.background = ggplot2::element_rect(fill = "grey95"),
      plot.caption = ggplot2::element_text(hjust = 0)
    ) +
    group_panels(x$keys)
}

group_panels <- function(keys, scales = "free") {
  if (is_crowded(keys)) small_panels(keys, scales) else if (length(keys)) facets("panel", scales)
}

is_crowded <- function(keys) length(keys) > 0 && nrow(unique(keys)) > 6

#' A panel for each of many groups
#'
#' A small strip has room only for the group's values, so their columns are named once, above.
#' @param keys Data frame of the groups that the data's `panel` names.
#' @param scales String, for `facet_wrap()`.
#' @param also Name of a column of the data that splits each group further, or `NULL`.
#' @noRd
small_panels <- function(keys, scales = "free", also = NULL) {
  labeller <- function(labels) {
    at <- match(labels$panel, group_labels(keys))
    labels$panel <- ifelse(is.na(at), as.character(labels$panel), key_values(keys)[at])
    list(wrapped(key_values(labels), 16))
  }
  panels <- ggplot2::facet_wrap(c("panel", also), scales = scales, labeller = labeller)
  list(panels, small_text(keys))
}

small_text <- function(keys) {
  spaced <- ggplot2::guide_axis(check.overlap = TRUE)
  list(
    ggplot2::guides(x = spaced, y = spaced),
    ggplot2::labs(title = paste("By", listed(names(keys)))),
    ggplot2::theme(
      plot.title = ggplot2::element_text(size = 11), axis.text = ggplot2::element_text(size = 7),
      strip.text = ggplot2::element_text(size = 7, margin = ggplot2::margin(2, 0, 2, 0))
    )
  )
}

# Long names must not run out of their strip or crowd out the figure.
wrapped <- function(labels, width = 28) {
  vapply(strwrap(as.character(labels), width, simplify = FALSE), paste, "", collapse = "\n")
}

facets <- function(by, scales = "free", ncol = NULL) {
  labeller <- function(labels) lapply(labels, wrapped)
  ggplot2::facet_wrap(by, ncol = ncol, scales = scales, labeller = labeller)
}

log_axes <- function() {
  guide <- ggplot2::guide_axis(check.overlap = TRUE)
  list(
    ggplot2::scale_x_log10(labels = axis_numbers, guide = guide),
    ggplot2::scale_y_log10(labels = axis_numbers)
  )
}

k_label <- "Number of largest losses, k"

has_lone_k <- function(x) {
  any(vapply(x$samples, function(sample) length(sample$k) == 1, NA))
}

# A single k makes no line, so it is drawn as a point.
curve_layer <- function(lone) {
  if (lone) {
    ggplot2::geom_point(na.rm = TRUE)
  } else {
    ggplot2::geom_line(na.rm = TRUE, linewidth = 0.6)
  }
}

band_layer <- function(lone, ...) {
  band <- ggplot2::aes(ymin = .data$lower, ymax = .data$upper, group = .data$stretch, ...)
  if (lone) {
    suppressWarnings(ggplot2::geom_linerange(band, known_stretches))
  } else {
    ggplot2::geom_ribbon(band, known_stretches, alpha = 0.2, colour = NA)
  }
}

# ggplot2 fails on a band that is missing throughout, and version 4 warns of a gap. Its `na.rm`
# would draw across the gap, so each stretch between gaps is a group.
known_stretches <- function(data) {
  by_curve <- function(values, f) stats::ave(values, data$panel, data$curve, FUN = f)
  gap <- is.na(data$lower) | is.na(data$upper)
  stretch <- paste(data$curve, by_curve(as.integer(gap), cumsum))
  data$stretch <- factor(stretch, unique(stretch))
  data[!gap & by_curve(is.finite(data$lower + data$upper), any), ]
}

range_layer <- function(ranges) {
  ggplot2::geom_rect(
    ggplot2::aes(xmin = .data$from, xmax = .data$to, ymin = -Inf, ymax = Inf),
    data = ranges, inherit.aes = FALSE,
    fill = "grey50", alpha = 0.15, colour = "grey70", linewidth = 0.3
  )
}

sample_ranges <- function(x) {
  panel_data(x, function(sample, table) {
    list(from = sample$k[1], to = last(sample$k))
  })
}

caption <- function(...) {
  text <- paste(c(...), collapse = " ")
  if (nzchar(text)) paste(strwrap(text, 80), collapse = "\n")
}
