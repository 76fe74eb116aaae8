# An exposure rating, alone or beside a fit's claims.

exposure_figure <- function(x) {
  margin <- exp(normal_quantile(x$level) * x$error)
  data <- panel_data(x, function(group, table) {
    curve <- group$severity$estimate
    hits <- group$rate * exp(-curve$cum_hazards)
    is_shown <- hits < 0.8 * group$rate & hits > min(1e-3, 1e-2 * group$rate)
    is_shown <- is_shown | sum(is_shown) < 2
    list(loss = exp(curve$log_losses[is_shown]), hits = hits[is_shown])
  })
  figure(data, ggplot2::aes(.data$loss, .data$hits), x) +
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$hits / margin, ymax = .data$hits * margin),
      fill = "grey50", alpha = 0.25
    ) +
    ggplot2::geom_path(linewidth = 0.9) +
    log_axes() +
    ggplot2::labs(
      x = "Loss", y = "Losses a year that exceed it",
      caption = caption(paste0("Grey: the ", percent(x$level), " band. Each step down is a cap."))
    )
}

#' Each layer's price by the claims, by the exposure rating and by their blend
#' @param x A fit.
#' @param layers `NULL`, or a list of `retention` and `limit`.
#' @noRd
market_figure <- function(x, layers) {
  is_rated <- vapply(x$samples, function(group) !is.null(group[["profile"]]$market), NA)
  if (!any(is_rated)) {
    fail(
      "argument", "This fit has no exposure rating to draw.",
      "Give one from `tail_exposure()`, as in `update(fit, market = rated)`."
    )
  }
  x <- usable_groups(x, replace(x$samples, !is_rated, list(NULL)))
  layers <- layers %||% tower_of(x$samples)
  sources <- c("claims", "exposure rating", "blend")
  data <- stack_columns(Map(function(group, panel) {
    prices <- stack_columns(market_prices(group, layers, x$level))
    size <- length(layers$limit)
    c(prices, list(
      source = rep(sources, each = size), layer = rep(layer_names(layers), 3),
      panel = rep(panel, 3 * size)
    ))
  }, x$samples, group_labels(x$keys)))
  data <- new_table(data)
  data$source <- factor(data$source, sources)
  data$layer <- factor(data$layer, unique(data$layer))
  data <- data[data$estimate > 0 | all(data$estimate == 0), ]
  # The lower end of a high layer may be next to nothing.
  data$lower <- pmax(data$lower, min(data$estimate) / 5)
  side_by_side <- ggplot2::position_dodge(0.5)
  figure(data, ggplot2::aes(.data$layer, .data$estimate, colour = .data$source), x) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = .data$lower, ymax = .data$upper), position = side_by_side
    ) +
    ggplot2::geom_point(size = 2.2, position = side_by_side) +
    ggplot2::scale_colour_manual(values = okabe_ito[c(1, 2, 7)], limits = sources) +
    list(if (all(data$estimate > 0)) ggplot2::scale_y_log10(labels = axis_numbers)) +
    ggplot2::scale_x_discrete(guide = ggplot2::guide_axis(angle = 25)) +
    ggplot2::labs(
      x = NULL, y = paste("Premium for", priced_year(x)), colour = "By the",
      caption = caption(paste0("Lines: ", percent(x$level), " intervals, cut off far below."))
    )
}

# Up to six layers between round amounts, from where large losses start to where any end.
tower_of <- function(groups) {
  from <- min(vapply(groups, function(group) group$profile$market$ends$amount[1], 0))
  to <- max(vapply(groups, function(group) {
    min(group$profile$largest, 10 * group$profile$market$ends$amount[2])
  }, 0))
  round <- c(outer(c(1, 2, 5), 10^(floor(log10(from)):ceiling(log10(to)))))
  ends <- utils::tail(round[round >= from & round <= to], 7)
  if (length(ends) < 2) ends <- c(from, max(to, 2 * from))
  list(retention = utils::head(ends, -1), limit = diff(ends))
}

market_prices <- function(group, layers, level) {
  market <- group$profile$market
  rating <- market$rating
  margins <- as.list(exp(unlist(new_interval(-1, 0, 1)) * normal_quantile(level) * rating$error))
  bands <- list(
    market$band, lapply(margins, function(side) rating$curve), whole_band(group$severity)
  )
  blend <- lapply(group$outlook$rate, `*`, group$book$share_positive)
  Map(function(band, rate) {
    frequency <- list(type = "forecast", rate = rate, draws = group$outlook$draws)
    model <- new_loss_model(band_severity(band), 0, list(), frequency = frequency)
    prices <- core(core_price(list(model), new_question("premium", layers), list(), threads()))
    prices[c("lower", "estimate", "upper")]
  }, bands, list(market$rate, lapply(margins, `*`, rating$rate), blend))
}
