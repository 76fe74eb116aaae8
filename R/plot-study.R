# Figures of simulation studies.

rank_study_figure <- function(x) {
  data <- thin_by(x$table, c("family", "scaling", "n"))
  data$curve <- data$size <- whole(data$n)
  data$panel <- design_labels(data, c("family", "scaling"))
  data[c("lower", "upper")] <- wilson_interval(data$proportion, x$reps)
  lone <- !anyDuplicated(data[c("panel", "n")])
  mapping <- ggplot2::aes(.data$k / .data$n, .data$proportion, colour = .data$size)
  figure(data, mapping, x) +
    band_layer(lone, fill = .data$size) +
    curve_layer(lone) +
    colour_scales(unique(data$size)) +
    ggplot2::facet_wrap("panel") +
    ggplot2::expand_limits(y = 0:1) +
    ggplot2::labs(
      x = "Share of the losses that is scored, k / n", colour = "n", fill = "n",
      y = "Share of samples won by the true index",
      caption = paste0("Bands: 95% intervals from ", counted(x$reps, "sample"), ".")
    )
}

wilson_interval <- function(share, size) {
  pull <- normal_quantile(0.95)^2 / size
  margin <- sqrt(pull * share * (1 - share) + pull^2 / 4)
  lapply(c(-1, 1), function(side) (share + pull / 2 + side * margin) / (1 + pull))
}

index_study_figure <- function(x) {
  settings <- c("gamma", "family", "scaling", "n")
  table <- thin_by(x$table, c(settings, "estimator"))
  table$panel <- design_labels(table, settings)
  table$estimator <- factor(table$estimator, unique(table$estimator))
  data <- do.call(rbind, lapply(c("bias", "variance"), function(measure) {
    value <- table[[measure]]
    interval <- normal_interval(value, table[[paste0(measure, "_se")]], 0.95)
    cbind(table, measure = capitalised(measure), value = value, interval)
  }))
  k <- sort(unique(data$k))
  dodge <- ggplot2::position_dodge(if (length(k) > 1) min(diff(k)) / 3 else 1)
  figure(data, ggplot2::aes(.data$k, .data$value, colour = .data$estimator), x) +
    ggplot2::geom_pointrange(
      ggplot2::aes(ymin = .data$lower, ymax = .data$upper),
      position = dodge, size = 0.15
    ) +
    colour_scales(levels(data$estimator)) +
    ggplot2::facet_wrap(c("measure", "panel"), nrow = 2, scales = "free") +
    ggplot2::scale_x_continuous(n.breaks = 3) +
    ggplot2::labs(
      x = k_label, y = "Bias or variance of the estimate", colour = "Estimator",
      caption = paste0("Bars: 95% intervals from ", counted(x$reps, "sample"), ".")
    )
}

# Names the first setting, and any other that varies.
design_labels <- function(table, settings) {
  varies <- vapply(table[settings], function(values) any(values != values[1]), NA)
  labels <- key_text(table[settings[varies | seq_along(settings) == 1]])
  factor(labels, unique(labels))
}

thin_by <- function(table, settings) {
  curves <- split(seq_len(nrow(table)), table[settings], drop = TRUE)
  table[sort(unlist(lapply(curves, function(rows) rows[thin_rows(length(rows))]))), ]
}
