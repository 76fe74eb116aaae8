# Figures of scores and of their differences.

ranking_paths <- function(x) {
  panel_data(x, function(sample, table) {
    k <- sample$path$k
    # Below the range, a handful of losses would set the scale of the figure.
    shown <- rep(k >= min(10, sample$k[1] - 5), length(x$candidates))
    list(
      model = rep(names(x$candidates), each = length(k))[shown],
      k = rep(k, length(x$candidates))[shown],
      score = sample$path$score[shown]
    )
  })
}

score_figure <- function(x, data, ranges) {
  hidden <- is_hopeless(data)
  data$score[hidden] <- NA
  mapping <- ggplot2::aes(.data$k, .data$score, colour = .data$model)
  figure(data, mapping, x) +
    list(if (!is.null(ranges)) range_layer(ranges)) +
    curve_layer(any(tapply(data$k, data$panel, function(k) all(k == k[1])))) +
    colour_scales(names(x$candidates)) +
    ggplot2::labs(
      x = k_label, colour = "Candidate",
      y = paste(capitalised(rule_label(x$rule)), "(higher is better)"),
      caption = caption(
        if (!is.null(ranges)) "Shaded: the range of k that is averaged.",
        if (any(hidden)) {
          paste0("Too low to show in full: ", listed(unique(data$model[hidden])), ".")
        }
      )
    )
}

# Scores that lie further below the leaders than the leaders lie from zero.
is_hopeless <- function(data) {
  floors <- vapply(split(data, data$panel), function(panel) {
    front <- tapply(panel$score, panel$k, max)
    front <- front[is.finite(front)]
    min(front, Inf) - max(1, abs(stats::median(front)), na.rm = TRUE)
  }, 0)
  !(is.finite(data$score) & data$score >= floors[as.integer(data$panel)])
}

difference_figure <- function(x) {
  data <- panel_data(x, thin_curves)
  if (length(x$candidates) > 1) data <- data[data$model != data$reference, ]
  data$diff[!is.finite(data$diff)] <- NA
  pair <- paste(data$model, "minus", data$reference)
  if (length(x$keys) > 0) pair <- paste(data$panel, pair, sep = "\n")
  data$pair <- factor(pair, unique(pair))
  data$curve <- data$model
  lone <- has_lone_k(x)
  mapping <- ggplot2::aes(.data$k, .data$diff, colour = .data$model)
  # A panel for each pair, so that no candidate sets another's scale.
  figure(data, mapping, x) +
    ggplot2::geom_hline(yintercept = 0, linetype = "dashed") +
    band_layer(lone, fill = .data$model) +
    curve_layer(lone) +
    colour_scales(names(x$candidates)) +
    ggplot2::facet_wrap("pair", scales = "free") +
    ggplot2::guides(colour = "none", fill = "none") +
    ggplot2::labs(
      x = k_label, y = paste("Difference in", rule_label(x$rule)),
      caption = caption(
        paste("Bands: pointwise", percent(x$level), "intervals."),
        "Above zero, the candidate beats the reference."
      )
    )
}
