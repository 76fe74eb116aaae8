#' Draw the losses, the blend with its band, and the families
#' @param x A fit.
#' @param layers `NULL`, or a list of the `retention` and `limit` of those to mark.
#' @noRd
fit_figure <- function(x, layers = NULL) {
  x$samples <- Map(function(group, history) {
    points <- history$points(300)
    frame <- drawn_frame(group, points, layers)
    is_shown <- points$chance <= group$book$share_positive * exp(-frame$from)
    c(group, list(frame = frame, points = lapply(points, `[`, is_shown)))
  }, x$samples, fit_histories(x))
  blend <- panel_data(x, function(group, table) band_points(group))
  families <- panel_data(x, function(group, table) {
    fitted <- which(lengths(group$severity$families) > 0)
    parts <- lapply(fitted, \(at) framed_curve(whole_band(group$severity, at)$estimate, group))
    c(stack_columns(parts), list(model = rep(x$families[fitted], group_sizes(parts))))
  })
  points <- panel_data(x, function(group, table) group$points)
  is_small <- is_crowded(x$keys)
  figure(blend, ggplot2::aes(.data$loss, .data$chance), x) +
    layer_marks(x, layers) +
    ggplot2::geom_ribbon(
      ggplot2::aes(xmin = .data$lower, xmax = .data$upper),
      orientation = "y", fill = "grey50", alpha = 0.25
    ) +
    ggplot2::geom_path(ggplot2::aes(colour = .data$model), families, linewidth = 0.4, alpha = 0.6) +
    view_layers(x) +
    ggplot2::geom_path(linewidth = 0.9) +
    ggplot2::geom_point(data = points, size = if (is_small) 0.3 else 1, colour = "grey35") +
    list(if (is_small) small_panels(x$keys, "fixed")) +
    ggplot2::scale_colour_manual(values = c(okabe_ito[1:5], "#7B3294"), limits = x$families) +
    log_axes() +
    ggplot2::labs(
      x = paste0("Loss", if (is_dated(x)) paste(", in the money of", priced_year(x))),
      y = "Chance of exceeding it", colour = "Family",
      caption = caption(
        paste0("Black: the blend, with its ", percent(x$level), " band. Points:"),
        if (is_developed_fit(x)) "the listed claims' mean final amounts." else "the losses.",
        if (!is.null(layers)) "Blue: the layers.",
        if (has_view(x)) "Dashed: the ends of the market's view. Dotted: the claims alone."
      )
    )
}

# Unless a layer lies further out, the figure ends at `past` times the largest loss. A tail that is
# too light to get there ends `rarer` times past the data's chances.
drawn_reach <- list(past = 3, rarer = 100)

#' The part of a group's law that is drawn
#' @param points As from a history's `points()`.
#' @return The cumulative hazards that it runs `from` and `to`, and the amount at its `edge`.
#' @noRd
drawn_frame <- function(group, points, layers) {
  curve <- whole_band(group$severity)$estimate
  hazard_at <- function(loss) {
    stats::approx(curve$log_losses, curve$cum_hazards, log(loss), rule = 2, ties = min)$y
  }
  ends <- c(layers$retention, layers$retention + layers$limit)
  ends <- ends[ends > 0 & ends < Inf]
  edge <- max(drawn_reach$past * points$loss[1], 1.2 * ends)
  rarest <- log(group$book$share_positive / min(points$chance))
  furthest <- max(rarest + log(drawn_reach$rarer), hazard_at(1.2 * ends))
  list(
    # A listing is all tail. Of other books, the smaller half is left out.
    from = min(if (is.null(group$book$lowest)) log(2) else 0, hazard_at(ends)),
    to = min(max(hazard_at(edge), rarest + log(2)), furthest), edge = edge
  )
}

loss_at <- function(curve, cum_hazards) {
  exp(stats::approx(curve$cum_hazards, curve$log_losses, cum_hazards, rule = 2, ties = min)$y)
}

# Its own knots, and enough others to end it close to the edge.
framed_knots <- function(curve, frame) {
  knots <- curve$cum_hazards[curve$cum_hazards > frame$from & curve$cum_hazards < frame$to]
  sort(unique(c(knots, seq(frame$from, frame$to, length.out = 200))))
}

framed_curve <- function(curve, group) {
  knots <- framed_knots(curve, group$frame)
  points <- list(loss = loss_at(curve, knots), chance = group$book$share_positive * exp(-knots))
  lapply(points, `[`, points$loss <= group$frame$edge)
}

band_points <- function(group) {
  band <- whole_band(group$severity)
  knots <- framed_knots(band$estimate, group$frame)
  edge <- max(group$frame$edge, loss_at(band$estimate, group$frame$to))
  losses <- lapply(band, function(curve) pmin(loss_at(curve, knots), edge))
  chance <- group$book$share_positive * exp(-knots)
  list(lower = losses$lower, loss = losses$estimate, upper = losses$upper, chance = chance)
}

# Each layer as a named strip, as far as it lies in the frame.
layer_marks <- function(x, layers) {
  if (is.null(layers)) {
    return(NULL)
  }
  strips <- panel_data(x, function(group, table) {
    drawn <- band_points(group)
    start <- min(drawn$loss, layers$retention[layers$retention > 0])
    list(
      from = pmax(layers$retention, start), name = layer_names(layers),
      to = pmax(pmin(layers$retention + layers$limit, group$frame$edge), start),
      top = rep(max(drawn$chance), length(layers$limit)),
      bottom = rep(min(drawn$chance), length(layers$limit))
    )
  })
  list(
    ggplot2::geom_rect(
      ggplot2::aes(xmin = .data$from, xmax = .data$to, ymin = .data$bottom, ymax = .data$top),
      strips,
      inherit.aes = FALSE, fill = okabe_ito[6], alpha = 0.2, colour = "white"
    ),
    if (!is_crowded(x$keys)) {
      ggplot2::geom_text(
        ggplot2::aes(sqrt(.data$from) * sqrt(.data$to), .data$top, label = .data$name), strips,
        angle = 90, hjust = 1.1, size = 3, colour = okabe_ito[1], check_overlap = TRUE
      )
    }
  )
}

# The Pareto laws at the ends of each view, over its span; and the fit without it.
view_layers <- function(x) {
  if (!has_view(x)) {
    return(NULL)
  }
  lines <- panel_data(x, function(group, table) {
    view <- group[["view"]]
    if (is.null(view)) {
      return(list(loss = double(), chance = double(), line = integer()))
    }
    rises <- seq(0, diff(view$span), length.out = 100)
    knots <- view$span[1] + rises
    alone <- stats::approx(view$without$cum_hazards, view$without$log_losses, knots, ties = min)$y
    log_losses <- c(alone, alone[1] + outer(rises, view$alpha, "/"))
    is_near <- log_losses <= log(group$frame$edge) & knots <= group$frame$to
    lapply(list(
      loss = exp(log_losses), chance = rep(group$book$share_positive * exp(-knots), 3),
      line = rep(1:3, each = length(knots))
    ), `[`, which(is_near))
  })
  path <- function(rows, linetype) {
    ggplot2::geom_path(ggplot2::aes(group = .data$line), lines[rows, ], linetype = linetype)
  }
  list(path(lines$line == 1, "13"), path(lines$line > 1, "42"))
}
