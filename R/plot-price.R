# Prices against their levels, with the data.

# The column that the prices are drawn against.
price_level <- function(x) {
  level <- intersect(c("retention", "return_period", "q", "prob"), names(x))[1]
  if (length(x[["model"]]) == 0 || anyNA(c(price_measure(x), level, x[["model"]]))) {
    refuse("x", "a whole table of prices, with no blank rows", x)
  }
  level
}

price_figure <- function(x, keys) {
  name <- price_measure(x)
  level <- price_level(x)
  data <- data.frame(
    at = if (level == "prob") 1 / (1 - x$prob) else x[[level]], value = x[[name]],
    lower = x[["lower"]] %||% NA_real_, upper = x[["upper"]] %||% NA_real_,
    model = if (length(unique(x[["k"]])) > nrow(unique(keys)) + (length(keys) == 0)) {
      paste0(x$model, ", k = ", x$k)
    } else {
      x$model
    },
    panel = if (length(keys) > 0) key_text(keys) else ""
  )
  if (needs_dots(x, data, name)) {
    return(price_dots(x, data, keys, name, level))
  }
  # Layers from the same retention differ only in their limit.
  if (level == "retention" && length(unique(data$at)) == 1) data$at <- x[[level <- "limit"]]
  data$curve <- data$model
  # Layers of different widths lie on no curve.
  lone <- !anyDuplicated(data[c("panel", "model")]) ||
    (level == "retention" && length(unique(x[["limit"]])) > 1)
  points <- observed_points(x, name, level, data)
  figure(data, ggplot2::aes(.data$at, .data$value), list(keys = keys)) +
    band_layer(lone, fill = .data$model) +
    ggplot2::geom_point(data = points, size = 1, colour = "grey35", na.rm = TRUE) +
    list(if (!lone) ggplot2::geom_line(ggplot2::aes(colour = .data$model), na.rm = TRUE)) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$model), na.rm = TRUE) +
    colour_scales(unique(data$model)) +
    price_axes(data, name == "premium") +
    list(if (all(data$model == "blend")) ggplot2::guides(colour = "none", fill = "none")) +
    ggplot2::labs(
      x = level_labels[[level]], colour = "Model", fill = "Model",
      y = paste(capitalised(name), if (name == "premium") per_what(price_terms(x))),
      caption = if (nrow(points) > 0) {
        paste("Grey points:", if (name == "premium") "the burning cost." else "the losses.")
      }
    )
}

# One layer, a tower, or one level for several groups.
needs_dots <- function(x, data, name) {
  if (name != "premium") {
    return(length(unique(data$at)) == 1 && length(unique(data$panel)) > 1)
  }
  layers <- unique(as.data.frame(x)[intersect(c("retention", "limit"), names(x))])
  is_curve <- length(unique(layers$limit)) == 1 ||
    (length(unique(layers$retention)) == 1 && all(layers$limit < Inf))
  length(layers) == 2 && (nrow(layers) <= 6 || (!is_curve && nrow(layers) <= 40))
}

price_dots <- function(x, data, keys, name, level) {
  data$seen <- x[["burning_cost"]] %||% NA_real_
  data$layer <- if (name == "premium") {
    layer_names(x)
  } else {
    paste0(level_labels[[level]], if (level != "prob") ":", " ", readable(data$at, 6))
  }
  label <- c(capitalised(name), if (name == "premium") per_what(price_terms(x)))
  dot_figure(data, keys, paste(label, collapse = " "), caption(
    if (!all(is.na(data$lower))) "Lines: the intervals, which may run off the scale.",
    if (!all(is.na(data$seen))) "Crosses: the burning cost.",
    if (any(data$seen == 0, na.rm = TRUE)) "A cross at the far left is 0.", infinite_note(data)
  ))
}

level_labels <- c(
  retention = "Retention", limit = "Limit", return_period = "Return period, in years", q = "Loss",
  prob = "Exceeded by one loss in"
)

# A premium or a retention may be 0.
price_axes <- function(data, linear) {
  if (!linear && all(data[c("value", "lower")] > 0, na.rm = TRUE)) {
    return(log_axes())
  }
  list(
    ggplot2::scale_x_continuous(labels = axis_numbers),
    ggplot2::scale_y_continuous(labels = axis_numbers)
  )
}

observed_points <- function(x, name, level, data) {
  seen <- price_terms(x)$losses
  points <- if (name == "premium") {
    data.frame(at = data$at, value = x[["burning_cost"]] %||% NA_real_, panel = data$panel)
  } else if (is.null(seen) || name == "shortfall") {
    data[0, ]
  } else if (level == "q") {
    data.frame(at = seen$loss, value = seen$chance, panel = seen$panel)
  } else {
    at <- if (level == "prob") 1 / seen$chance else seen$period
    data.frame(at = at, value = seen$loss, panel = seen$panel)
  }
  points[which(points$at >= min(data$at) / 2 & points$panel %in% data$panel & points$value >= 0), ]
}
