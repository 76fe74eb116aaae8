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
  hidden <- is_off_scale(data)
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
is_off_scale <- function(data) {
  floors <- vapply(split(data, data$panel), function(panel) {
    front <- tapply(panel$score, panel$k, max)
    front <- front[is.finite(front)]
    min(front, Inf) - max(1, abs(stats::median(front)), na.rm = TRUE)
  }, 0)
  !(is.finite(data$score) & data$score >= floors[as.integer(data$panel)])
}

# Scores overlap on real books, and their gaps to the leader do not.
gap_figure <- function(x) {
  data <- panel_data(x, function(sample, table) {
    k <- sample$path$k
    scores <- matrix(sample$path$score, length(k))
    shown <- k >= min(10, sample$k[1]) & k <= last(sample$k)
    gaps <- (scores - scores[, match(table$model[1], names(x$candidates))])[shown, , drop = FALSE]
    # The closest rivals set the scale, so that a hopeless one cannot flatten them.
    sizes <- sort(apply(abs(gaps), 2, stats::median, na.rm = TRUE))
    most <- max(8 * stats::median(utils::head(sizes[sizes > 0], 3)), 0, na.rm = TRUE)
    list(
      model = rep(names(x$candidates), each = sum(shown)), k = rep(k[shown], ncol(gaps)),
      gap = as.vector(replace(gaps, !is.finite(gaps) | gaps < -most, NA))
    )
  })
  hidden <- names(which(tapply(is.na(data$gap), data$model, mean) > 0.1))
  figure(data, ggplot2::aes(.data$k, .data$gap, colour = .data$model), x) +
    curve_layer(!anyDuplicated(data[c("panel", "model")])) +
    colour_scales(names(x$candidates)) +
    ggplot2::scale_x_log10(labels = axis_numbers) +
    ggplot2::labs(
      x = k_label, y = paste(capitalised(rule_label(x$rule)), "less the leader's"),
      colour = "Candidate", caption = caption(
        "Above zero, a rival beats the leader at that k. tail_compare() adds intervals.",
        if (length(hidden) > 0) paste0("Too low to show in full: ", listed(hidden), ".")
      )
    )
}

difference_figure <- function(x) {
  data <- panel_data(x, thin_curves)
  if (length(x$candidates) > 1) data <- data[data$model != data$reference, ]
  data$diff[!is.finite(data$diff)] <- NA
  pair <- paste(data$model, "minus", data$reference)
  if (length(x$keys) > 0) pair <- paste0(data$panel, ": ", pair)
  data$pair <- factor(pair, unique(pair))
  data$curve <- data$model
  lone <- has_lone_k(x)
  mapping <- ggplot2::aes(.data$k, .data$diff, colour = .data$model)
  # A panel for each pair, so that no candidate sets another's scale. Many groups leave no room.
  is_shared <- is_crowded(x$keys)
  figure(data, mapping, x) +
    ggplot2::geom_hline(yintercept = 0, linetype = "dashed") +
    band_layer(lone, fill = .data$model) +
    curve_layer(lone) +
    colour_scales(names(x$candidates)) +
    list(if (!is_shared) list(facets("pair"), ggplot2::guides(colour = "none", fill = "none"))) +
    list(if (max(data$k) > 100 * min(data$k)) ggplot2::scale_x_log10(labels = axis_numbers)) +
    ggplot2::labs(
      x = k_label, y = paste("Difference in", rule_label(x$rule)),
      colour = "Candidate", fill = "Candidate",
      caption = caption(
        paste("Bands: pointwise", percent(x$level), "intervals."),
        "Above zero, the candidate beats the reference.",
        if (is_shared) "A panel's reference is the candidate that it leaves out."
      )
    )
}
