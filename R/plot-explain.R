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
  bars <- stacked(\(layer) waterfall_bars(layer$steps$step, layer$steps$cost), length(parts))
  years <- if (!is.null(x$years)) stacked(year_bars, 1)
  order <- c(sort(unique(years$name)), explained_steps)
  bars$name <- factor(bars$name, order)
  if (!is.null(years)) years$name <- factor(years$name, order)
  left <- length(x$prices$limit) - length(layers)
  waterfall_figure(bars, is_one, if (is_one) 1 else 2) +
    year_layers(years) +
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
