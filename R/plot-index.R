index_figure <- function(x) {
  data <- panel_data(x, thin_curves)
  lone <- has_lone_k(x)
  figure(data, ggplot2::aes(.data$k, .data$gamma), x) +
    band_layer(lone) +
    curve_layer(lone) +
    ggplot2::labs(
      x = k_label, y = "Tail index, gamma",
      caption = paste("Band: pointwise", percent(x$level), "intervals.")
    )
}
