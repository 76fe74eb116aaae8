# Figures that help to choose k.

lead_figure <- function(x) {
  data <- panel_data(x, function(sample, table) {
    k <- sample$path$k
    scores <- matrix(sample$path$score, length(k))
    edges <- c(k[1], sqrt(as.double(k[-1]) * k[-length(k)]), last(k) + 0.5)
    leader <- max.col(scores, "first")
    unled <- rowSums(is.finite(scores)) == 0 | k <= leading_censored(sample)
    runs <- rle(replace(leader, unled, NA))
    ends <- cumsum(runs$lengths)
    list(
      model = names(x$candidates)[runs$values],
      from = edges[ends - runs$lengths + 1], to = edges[ends + 1]
    )
  })
  data <- data[!is.na(data$model), ]
  rows <- names(x$candidates)
  if (length(rows) > 20) rows <- intersect(rows, data$model)
  figure(data, ggplot2::aes(y = .data$model, colour = .data$model), x) +
    range_layer(sample_ranges(x)) +
    ggplot2::geom_linerange(ggplot2::aes(xmin = .data$from, xmax = .data$to), linewidth = 5) +
    colour_scales(names(x$candidates)) +
    ggplot2::scale_y_discrete(
      limits = rev(rows), labels = wrapped, expand = ggplot2::expansion(add = c(0.6, 1.2))
    ) +
    ggplot2::guides(colour = "none") +
    ggplot2::labs(y = "Leader") +
    range_notes(x)
}

range_figure <- function(x) {
  data <- panel_data(x, function(sample, table) {
    k <- thin_k(5L, length(sample$top) - 1L, curve_points)
    list(k = k, gamma = hill_at(sample, k)$gamma)
  })
  figure(data, ggplot2::aes(.data$k, .data$gamma), x) +
    range_layer(sample_ranges(x)) +
    ggplot2::geom_line(colour = okabe_ito[1], na.rm = TRUE) +
    ggplot2::scale_y_continuous(expand = ggplot2::expansion(mult = c(0.05, 0.2))) +
    ggplot2::labs(y = "Hill estimate of gamma") +
    range_notes(x)
}

# A log axis for k, and the range's thresholds in the losses' own units.
range_notes <- function(x) {
  notes <- panel_data(x, function(sample, table) {
    k <- unique(c(sample$k[1], last(sample$k)))
    list(k = last(k), label = paste0(
      "k = ", paste(whole(k), collapse = " to "), " \n", describe_thresholds(sample, k), " "
    ))
  })
  list(
    if (!is_crowded(x$keys)) {
      ggplot2::geom_text(
        ggplot2::aes(.data$k, Inf, label = .data$label), notes,
        inherit.aes = FALSE, hjust = 1, vjust = 1.2, size = 3
      )
    },
    ggplot2::scale_x_log10(labels = axis_numbers),
    ggplot2::labs(x = k_label, caption = "Shaded: the range of k.")
  )
}
