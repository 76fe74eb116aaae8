#' Draw observed over expected, in count and in shape
#' @param x A check.
#' @noRd
check_figure <- function(x) {
  tests <- c("Count: observed / expected", "Shape: observed / expected")
  if (is_crowded(x$keys)) tests <- c("count", "shape")
  data <- panel_data(x, function(sample, table) {
    list(
      model = rep(table$model, 2), threshold = rep(table$threshold, 2),
      test = rep(tests, each = nrow(table)), value = c(table$ratio, table$shape),
      lower = c(table$lower, table$shape_lower), upper = c(table$upper, table$shape_upper)
    )
  })
  data <- data[!is.na(data$value), ]
  # One hopeless model must not flatten the others.
  most <- ifelse(data$test == tests[1], 100, 10)
  clipped <- any(data$value > most | data$value < 1 / most)
  ends <- c("value", "lower", "upper")
  data[ends] <- lapply(data[ends], function(values) pmin(pmax(values, 1 / most), most))
  data$curve <- paste(data$test, data$model)
  lone <- !anyDuplicated(data[c("panel", "curve")])
  panels <- if (is_crowded(x$keys)) {
    small_panels(x$keys, "free_x", "test")
  } else {
    facets(c(if (length(x$keys) > 0) "panel", "test"))
  }
  figure(data, ggplot2::aes(.data$threshold, .data$value, colour = .data$model), x) +
    ggplot2::geom_hline(yintercept = 1, linetype = "dashed") +
    band_layer(lone, fill = .data$model) +
    list(if (!lone) curve_layer(FALSE), ggplot2::geom_point(size = 1.2)) +
    colour_scales(names(x$candidates)) +
    list(if (nrow(data) > 0) panels) +
    log_axes() +
    ggplot2::labs(
      x = "Threshold", y = "Ratio; 1 is a perfect fit", colour = "Model", fill = "Model",
      caption = caption(
        paste("Bands: pointwise", percent(x$level), "intervals."),
        "Above 1, the losses are more, or heavier-tailed, than the model says.",
        if (clipped) "Ratios are cut off at a factor of 100 in count, and 10 in shape."
      )
    )
}
