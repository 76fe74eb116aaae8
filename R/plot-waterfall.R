# Steps from one amount to another, as bars.

#' The bars of some steps, and last that of the premium
#' @param names,costs Character and numbers: each step, and the cost after it.
#' @noRd
waterfall_bars <- function(names, costs) {
  if (!all(is.finite(costs))) {
    fail("argument", "An infinite premium cannot be drawn.", "Give the layer a `limit`.")
  }
  costs <- unname(costs)
  changes <- diff(costs)
  short <- function(values) axis_numbers(signif(values, 3))
  list(
    name = c(names, "premium"), from = c(0, utils::head(costs, -1), 0), to = c(costs, last(costs)),
    kind = c("total", ifelse(changes > 0, "up", "down"), "total"),
    text = c(
      short(costs[1]), paste0(ifelse(changes > 0, "+", ""), short(changes)), short(last(costs))
    )
  )
}

# Every step has its name, but only about ten of many years do.
named_bars <- function(names) {
  names[!grepl("^\\d+$", names) | (seq_along(names) - 1) %% ceiling(length(names) / 12) == 0]
}

# `bars` has a `panel`, and these are set in so many `columns`.
waterfall_figure <- function(bars, is_one, columns) {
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
    ggplot2::facet_wrap("panel", scales = "free", ncol = columns) +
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
    )
}
