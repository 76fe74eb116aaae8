# The effects of covariates, and the prices of single risks.

# More rows than this, in one figure, cannot be read.
most_dots <- 60

effects_figure <- function(x) {
  table <- effects_table(x)
  keys <- table[seq_len(match("term", names(table)) - 1)]
  data <- table[setdiff(names(table), names(keys))]
  data$panel <- if (length(keys) > 0) key_text(keys) else ""
  # A term with many levels shows those whose effects are surest.
  room <- max(most_dots %/% length(unique(data$term)), 10)
  doubt <- -abs(log(data$effect)) / log(data$upper / data$lower)
  rank <- stats::ave(doubt, data$term, data$panel, FUN = function(own) order(order(own)))
  data <- data[rank <= room, ]
  rows <- paste(data$term, data$level)
  data$row <- factor(rows, rev(unique(rows)))
  data$term <- factor(data$term, unique(data$term))
  figure(data, ggplot2::aes(.data$effect, .data$row), list()) +
    ggplot2::geom_vline(xintercept = 1, colour = "grey50") +
    interval_lines() +
    ggplot2::geom_point(size = 2, colour = okabe_ito[1]) +
    ggplot2::facet_grid(
      ggplot2::vars(.data$term), if (length(keys) > 0) ggplot2::vars(.data$panel),
      scales = "free_y", space = "free_y", labeller = function(labels) lapply(labels, wrapped, 20)
    ) +
    amount_axis(TRUE) +
    ggplot2::scale_y_discrete(labels = function(shown) wrapped(data$level[match(shown, rows)])) +
    ggplot2::theme(strip.text.y = ggplot2::element_text(angle = 0)) +
    ggplot2::labs(
      x = "Factor on large losses, over the average risk (log scale)", y = NULL,
      caption = caption(
        paste0("A large loss is the one that 1 in ", large_rarity, " exceeds."),
        paste0("Lines: ", percent(x$level), " intervals."),
        if (any(rank > room)) paste("A term shows only its", room, "clearest levels.")
      )
    )
}

# A few risks have a row each. Many are ranked by price.
risks_figure <- function(x, keys) {
  name <- price_measure(x)
  level <- price_level(x)
  label <- paste(capitalised(name), attr(x, "pricing")$per)
  data <- data.frame(value = x[[name]], lower = x$lower, upper = x$upper)
  levels <- if (name == "premium") {
    layer_names(x)
  } else {
    paste(level, "=", readable(x[[level]], 6))
  }
  data$layer <- factor(levels, unique(levels))
  is_few <- length(unique(keys$row)) <= most_dots / 2
  if (is_few) {
    words <- lapply(keys[names(keys) != "row"], function(key) {
      if (is.numeric(key)) figures(plain_doubles(key)) else key
    })
    rows <- paste0(keys$row, if (length(words) > 0) ": ", key_values(words))
    data$at <- factor(rows, rev(unique(rows)))
  } else {
    data <- do.call(rbind, lapply(split(data, data$layer), function(own) {
      shown <- unique(round(seq(1, nrow(own), length.out = curve_points / 4)))
      cbind(own[order(own$value)[shown], ], at = 100 * shown / nrow(own))
    }))
  }
  figure(data, ggplot2::aes(.data$value, .data$at), list()) +
    interval_lines(if (is_few) 1 else 0.15) +
    ggplot2::geom_point(size = if (is_few) 2 else 0.5, colour = okabe_ito[1], na.rm = TRUE) +
    facets("layer", "free_x") +
    amount_axis(all(data[c("value", "lower")] > 0, na.rm = TRUE)) +
    list(if (is_few) ggplot2::scale_y_discrete(labels = function(rows) wrapped(rows, 40))) +
    ggplot2::labs(
      x = label, y = if (!is_few) "Risks in order of price, %",
      caption = caption("Lines: the intervals.", infinite_note(data))
    )
}

interval_lines <- function(alpha = 1) {
  ends <- ggplot2::aes(xmin = .data$lower, xmax = .data$upper)
  ggplot2::geom_linerange(ends, colour = okabe_ito[1], alpha = alpha, na.rm = TRUE)
}

amount_axis <- function(is_log) {
  scale <- if (is_log) ggplot2::scale_x_log10 else ggplot2::scale_x_continuous
  scale(labels = axis_numbers, guide = ggplot2::guide_axis(check.overlap = TRUE))
}
