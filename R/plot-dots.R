# Prices that lie on no curve: a row for each layer, or for each group if there is one layer.

#' Draw prices as points with their intervals
#' @param data Data frame of `layer`, `panel`, `model`, `value`, `lower`, `upper` and `seen`.
#' @param keys Data frame of the groups that `panel` names.
#' @param label,note Strings: the axis and the caption.
#' @noRd
dot_figure <- function(data, keys, label, note) {
  by_group <- length(unique(data$layer)) == 1 && any(data$panel != "")
  rows <- if (by_group) data$panel else data$layer
  # A tower is drawn from the ground up.
  data$row <- factor(rows, if (by_group) rev(unique(rows)) else unique(rows))
  amounts <- c("value", "lower", "upper", "seen")
  data[amounts] <- lapply(data[amounts], as.double)
  shown <- unlist(data[c("value", "seen")])
  shown <- shown[is.finite(shown) & shown > 0]
  is_log <- length(shown) > 1 && (max(shown) > 10 * min(shown) || length(unique(data$layer)) > 1)
  # An interval that runs to almost 0 must not squeeze the rest.
  if (is_log) data$lower[which(data$lower < min(shown) / 100)] <- 0
  # Logs are taken here, so that 0 sits on the edge without a warning.
  if (is_log) data[amounts] <- lapply(data[amounts], log10)
  dodge <- ggplot2::position_dodge(0.6)
  panels <- if (!by_group) group_panels(keys, "fixed")
  figure(data, ggplot2::aes(.data$row, .data$value, colour = .data$model), list()) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = .data$lower, ymax = .data$upper), position = dodge, na.rm = TRUE
    ) +
    ggplot2::geom_point(size = 2, position = dodge, na.rm = TRUE) +
    ggplot2::geom_point(
      ggplot2::aes(y = .data$seen), shape = 4, size = 3.5, colour = "grey15", na.rm = TRUE
    ) +
    list(panels, if (!is_log) ggplot2::expand_limits(y = 0)) +
    colour_scales(unique(data$model)) +
    list(if (all(data$model == "blend")) ggplot2::guides(colour = "none")) +
    ggplot2::scale_x_discrete(labels = wrapped) +
    ggplot2::scale_y_continuous(
      breaks = if (is_log) log_breaks else ggplot2::waiver(),
      labels = if (is_log) function(logs) axis_numbers(signif(10^logs, 6)) else axis_numbers,
      guide = ggplot2::guide_axis(check.overlap = TRUE)
    ) +
    ggplot2::coord_flip(clip = "off") +
    ggplot2::theme(axis.text.y = ggplot2::element_text(margin = ggplot2::margin(r = 6))) +
    ggplot2::labs(
      x = NULL, y = paste0(label, if (is_log) " (log scale)"), colour = "Model", caption = note,
      subtitle = if (by_group && nzchar(data$layer[1])) data$layer[1]
    )
}

log_breaks <- function(ends) {
  if (diff(ends) < 0.8) {
    return(log10(Filter(function(amount) amount > 0, pretty(10^ends))))
  }
  powers <- seq(floor(ends[1]), ceiling(ends[2]))
  if (diff(ends) > 3) powers else c(outer(log10(c(1, 2, 5)), powers, `+`))
}

infinite_note <- function(data) {
  if (Inf %in% c(data$value, data$upper)) "What reaches the far edge is infinite."
}
