#' Draw one or several estimators
#' @param results List of index results; any names label them.
#' @noRd
index_figure <- function(results) {
  labels <- rlang::names2(results)
  usual <- vapply(results, function(x) estimator_label(x$rule), "")
  labels <- make.unique(ifelse(labels == "", usual, labels), sep = " ")
  data <- do.call(rbind, Map(function(x, label) {
    cbind(panel_data(x, thin_curves), estimator = label, curve = label)
  }, unname(results), labels))
  lone <- any(vapply(results, has_lone_k, NA))
  levels <- unique(vapply(results, function(x) percent(x$level), ""))
  mapping <- ggplot2::aes(.data$k, .data$gamma, colour = .data$estimator)
  figure(data, mapping, results[[1]]) +
    band_layer(lone, fill = .data$estimator) +
    curve_layer(lone) +
    colour_scales(labels) +
    ggplot2::labs(
      x = k_label, y = "Tail index, gamma", colour = "Estimator", fill = "Estimator",
      caption = paste("Bands: pointwise", listed(levels), "intervals.")
    )
}

check_other_index <- function(other, first) {
  if (!inherits(other, "tailscore_index") ||
    !identical(names(other$keys), names(first$keys))) {
    refuse("...", "results of `tail_index()` with the same `by`", other)
  }
  open_result(other)
}
