# The chance that a year's total, or its largest loss, exceeds each amount.

annual_figure <- function(x) {
  layers <- treaty_names(group_table(x, 1))
  if (nrow(x$table) > 100) {
    fail(
      "size", paste("This figure needs", whole(nrow(x$table)), "panels, past the limit of 100."),
      "Ask `tail_annual()` for fewer layers or groups."
    )
  }
  curves <- lapply(unlist(x$samples, recursive = FALSE), exceedance_curves)
  panels <- annual_panels(x$table[names(x$keys)], layers)
  panels <- factor(make.unique(panels, " #"), make.unique(panels, " #"))
  data <- new_table(c(stack_columns(curves), list(panel = rep(panels, group_sizes(curves)))))
  shared <- c(if (length(layers) == 1) layers, shared_terms(x$table))
  heading <- if (length(layers) == 1) "Layer: " else "Each layer: "
  unseen <- !panels %in% data$panel[data$curve == annual_curves[1]]
  blank <- data.frame(panel = panels, amount = 0, chance = 0.03)
  figure(data, ggplot2::aes(.data$amount, .data$chance), list()) +
    ggplot2::geom_path(
      ggplot2::aes(colour = .data$curve, linetype = .data$curve), linewidth = 0.7
    ) +
    ggplot2::geom_blank(data = blank) +
    list(if (any(unseen)) {
      ggplot2::geom_text(
        data = blank[unseen, ], label = "Pays less often than\n1 year in 1,000", size = 3
      )
    }) +
    list(if (length(panels) > 1) ggplot2::facet_wrap("panel", scales = "free_x")) +
    list(if (is_crowded(x$keys)) small_text(x$keys)) +
    ggplot2::scale_colour_manual(NULL, values = okabe_ito[1:2], limits = annual_curves) +
    ggplot2::scale_linetype_manual(NULL, values = c("solid", "22"), limits = annual_curves) +
    ggplot2::scale_x_continuous(
      labels = axis_numbers, guide = ggplot2::guide_axis(check.overlap = TRUE),
      breaks = function(ends) if (ends[2] > -ends[1]) pretty(ends, if (length(panels) > 2) 3 else 5)
    ) +
    chance_axis(if (length(panels) > 3) 10^(0:3) else c(1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)) +
    ggplot2::theme(legend.position = "top", panel.spacing.x = ggplot2::unit(0.8, "lines")) +
    ggplot2::labs(
      x = paste("Amount paid in", x$year %||% "a year"), y = "Chance of exceeding it",
      subtitle = if (length(shared) > 0) caption(paste0(heading, toString(shared))),
      caption = caption(
        "AEP: the chance that the year's total, after aggregate terms, exceeds the amount.",
        "OEP: the chance that some single loss pays the layer more, before aggregate terms."
      )
    )
}

annual_curves <- c("Year's total (AEP)", "Largest single loss (OEP)")

chance_axis <- function(periods) {
  ggplot2::scale_y_log10(
    limits = c(0.000999, 1.001), breaks = 1 / periods, labels = paste0(100 / periods, "%"),
    sec.axis = ggplot2::dup_axis(name = "Return period, in years", labels = whole(periods))
  )
}

exceedance_curves <- function(total) {
  curves <- list(down_to(total, 1e-3), down_to(total$occurrence, 1e-3))
  c(stack_columns(curves), list(curve = rep(annual_curves, group_sizes(curves))))
}

# The part of a falling curve that lies above a chance, up to where it crosses.
down_to <- function(curve, chance) {
  above <- seq_len(sum(curve$chance > chance))
  shown <- lapply(curve[c("amount", "chance")], `[`, above)
  if (length(above) %in% c(0, length(curve$chance))) {
    return(shown)
  }
  Map(c, shown, list(amount_at(curve, chance), chance))
}

# Each layer, with the aggregate terms that it does not share with the rest.
treaty_names <- function(treaties) {
  names <- layer_names(treaties)
  for (term in setdiff(used_terms(treaties), names(shared_terms(treaties)))) {
    used <- treaties[[term]] != aggregate_terms[[term]]
    names[used] <- paste0(names, ", ", term_text(term, treaties[[term]]))[used]
  }
  names
}

annual_panels <- function(keys, layers) {
  if (length(keys) == 0) {
    return(gsub(", ", ",\n", layers, fixed = TRUE))
  }
  groups <- if (is_crowded(keys)) wrapped(key_values(keys), 16) else wrapped(key_text(keys))
  if (length(layers) == 1) groups else paste0(groups, "\n", wrapped(layers))
}

# Quantiles, shortfalls or chances of a year's total.
annual_table_figure <- function(x, keys) {
  name <- price_measure(x)
  level <- if (name == "probability") "q" else "prob"
  if (nrow(x) == 0 || !all(c("retention", "limit", level) %in% names(x)) || anyNA(x$limit)) {
    refuse("x", "a whole table of prices, with no blank rows", x)
  }
  data <- data.frame(
    at = if (level == "q") x$q else 1 / (1 - x$prob), value = x[[name]], layer = treaty_names(x),
    panel = if (length(keys) > 0) key_text(keys) else ""
  )
  label <- paste(capitalised(name), "of a year's total")
  if (level == "q") label <- "Chance that a year's total exceeds it"
  note <- caption(annual_note(name, price_terms(x)$year), infinite_note(data))
  if (length(unique(data$at)) == 1) {
    at <- axis_numbers(signif(data$at[1], 6))
    label <- if (level == "q") sub("it$", at, label) else paste0(label, ", at 1 in ", at)
    data <- cbind(data, model = "blend", lower = NA, upper = NA, seen = NA)
    return(dot_figure(data, keys, label, note))
  }
  has_oep <- "oep" %in% names(x)
  if (has_oep) {
    data$oep <- x$oep
    note <- caption(note, "Open circles: its largest loss (OEP).")
  }
  figure(data, ggplot2::aes(.data$at, .data$value, colour = .data$layer), list(keys = keys)) +
    level_marks(anyDuplicated(data[c("panel", "layer")]) > 0, has_oep) +
    colour_scales(unique(data$layer)) +
    (if (level == "q") ggplot2::scale_x_continuous else ggplot2::scale_x_log10)(
      breaks = if (length(unique(data$at)) > 8) ggplot2::waiver() else signif(unique(data$at), 3),
      labels = axis_numbers, guide = ggplot2::guide_axis(check.overlap = TRUE)
    ) +
    ggplot2::scale_y_continuous(labels = axis_numbers) +
    ggplot2::labs(
      x = if (level == "q") "Amount" else level_labels[["return_period"]], y = label,
      colour = "Layer", caption = note
    )
}

level_marks <- function(is_curve, has_oep) {
  oep <- ggplot2::aes(y = .data$oep)
  list(
    if (is_curve) ggplot2::geom_line(na.rm = TRUE),
    if (is_curve && has_oep) ggplot2::geom_line(oep, linetype = "22", na.rm = TRUE),
    if (has_oep) ggplot2::geom_point(oep, shape = 1, na.rm = TRUE),
    ggplot2::geom_point(na.rm = TRUE)
  )
}
