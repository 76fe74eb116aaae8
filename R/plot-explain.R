# An explanation: the as-if years, and a waterfall from their average to the premium.

most_explained <- 4

explain_figure <- function(x) {
  layers <- explained_layers(x, most_explained)
  labels <- make.unique(vapply(layers, `[[`, "", "label"))
  is_one <- length(layers) == 1
  parts <- if (is.null(x$years)) {
    "From the burning cost to the premium"
  } else {
    c("Each year's cost", "From the average to the premium")
  }
  panels <- outer(parts, labels, \(part, label) if (is_one) part else paste0(label, "\n", part))
  stacked <- function(f, part) {
    own <- lapply(layers, f)
    panel <- factor(rep(panels[part, ], group_sizes(own)), panels)
    new_table(c(stack_columns(own), list(panel = panel)))
  }
  bars <- stacked(waterfall_bars, length(parts))
  years <- if (!is.null(x$years)) stacked(year_bars, 1)
  order <- c(sort(unique(years$name)), explained_steps)
  bars$name <- factor(bars$name, order)
  if (!is.null(years)) years$name <- factor(years$name, order)
  left <- length(x$prices$limit) - length(layers)
  figure(bars, ggplot2::aes(.data$name), list()) +
    ggplot2::geom_step(ggplot2::aes(y = .data$to, group = 1), linewidth = 0.2, colour = "grey40") +
    ggplot2::geom_tile(
      ggplot2::aes(
        y = (.data$from + .data$to) / 2, height = abs(.data$to - .data$from), fill = .data$kind
      ),
      width = 0.7
    ) +
    ggplot2::geom_text(
      ggplot2::aes(y = pmax(.data$from, .data$to), label = .data$text),
      vjust = -0.4, size = if (is_one) 3.2 else 2.4
    ) +
    year_layers(years) +
    ggplot2::facet_wrap("panel", scales = "free", ncol = if (is_one) 1 else 2) +
    ggplot2::scale_fill_manual(
      values = c(total = "grey45", up = okabe_ito[2], down = okabe_ito[1]), guide = "none"
    ) +
    ggplot2::scale_x_discrete(
      breaks = named_bars, guide = ggplot2::guide_axis(angle = if (is_one) 25 else 45)
    ) +
    ggplot2::scale_y_continuous(labels = axis_numbers, expand = ggplot2::expansion(c(0, 0.15))) +
    ggplot2::theme(
      panel.grid.major.x = ggplot2::element_blank(), plot.title.position = "plot",
      plot.subtitle = ggplot2::element_text(size = 9.5)
    ) +
    ggplot2::labs(
      x = NULL, y = "Cost to the layer", title = if (is_one) labels,
      subtitle = if (is_one) caption(describe_explanation(layers[[1]], x$per)),
      caption = caption(
        if (!is.null(years)) "Dark: as reported. Light: as if in the year priced.",
        if (!is.null(years)) "Dashed: the premium.",
        if (left > 0) paste(whole(left), "more not shown.")
      )
    )
}

explained_steps <- c(
  "reported", "development", "index", "exposure", "income", "weighting", "trend", "fitted tail",
  "pooling", "profile", "market view", "exposure rating", "premium"
)

# Every step has its name, but only about ten of many years do.
named_bars <- function(names) {
  names[names %in% explained_steps | (seq_along(names) - 1) %% ceiling(length(names) / 12) == 0]
}

waterfall_bars <- function(layer) {
  steps <- layer$steps
  if (!all(is.finite(steps$cost))) {
    fail("argument", "An infinite premium cannot be drawn.", "Give the layer a `limit`.")
  }
  changes <- steps$change[-1]
  short <- function(values) axis_numbers(signif(values, 3))
  list(
    name = c(steps$step, "premium"), from = c(0, utils::head(steps$cost, -1), 0),
    to = c(steps$cost, last(steps$cost)),
    kind = c("total", ifelse(changes > 0, "up", "down"), "total"),
    text = c(
      short(steps$cost[1]), paste0(ifelse(changes > 0, "+", ""), short(changes)),
      short(last(steps$cost))
    )
  )
}

year_bars <- function(layer) {
  years <- layer$years
  c(
    list(name = as.character(years$year), premium = rep(layer$price$estimate, length(years$year))),
    years[c("reported", "as_if")]
  )
}

year_layers <- function(years) {
  if (!is.null(years)) {
    list(
      ggplot2::geom_col(ggplot2::aes(y = .data$as_if), years, fill = "grey80", width = 0.8),
      ggplot2::geom_col(ggplot2::aes(y = .data$reported), years, fill = "grey45", width = 0.4),
      ggplot2::geom_hline(
        ggplot2::aes(yintercept = .data$premium), unique(years[c("panel", "premium")]),
        linetype = "42", colour = okabe_ito[2]
      )
    )
  }
}
