# The parts of a fit's model, with a line for each.

#' @export
print.summary.tailscore_fit <- function(x, ...) {
  result <- open_result(x)
  say("The parts of the fit, with ", percent(result$level), " intervals")
  print_groups(result, function(group, table) {
    parts <- c(
      size_parts(group, table, result$maximum), yearly_parts(group[["outlook"]], result$trend),
      borrowed_parts(group)
    )
    cat("\n")
    writeLines(formatDL(names(parts), parts, width = min(getOption("width"), 80), indent = 24))
  })
  cat("\n")
  say("tail_explain() shows what each part does to a layer's price.")
  invisible(x)
}

size_parts <- function(group, table, maximum) {
  index <- group$severity$index_beyond
  families <- by_weight(table)
  body <- group$severity$body$estimate$log_losses
  maximum <- min(maximum, group[["profile"]]$largest)
  c(
    claims = paste0(
      describe_losses(group$book),
      if (!is.null(group$book$lowest)) paste(", listed from", readable(group$book$lowest)),
      ", up to ", readable(largest_loss(group$book))
    ),
    body = if (length(body) > 0) paste("the claims' own law, up to", readable(exp(last(body)))),
    tail = toString(paste0(families$model, " ", round(100 * families$weight), "%")),
    "alpha past the data" = paste0(
      alpha_text(index$estimate), " (", alpha_text(index$upper), " to ",
      alpha_text(index$lower), ")"
    ),
    maximum = if (maximum < Inf) readable(maximum, 7)
  )
}

yearly_parts <- function(outlook, has_trend) {
  if (is.null(outlook)) {
    return(NULL)
  }
  calendar <- outlook$calendar
  rate <- readable(unlist(outlook$rate), 3)
  spread <- function(variance) paste0("sd ", round(100 * sqrt(variance)), "%")
  c(
    years = paste0(describe_span(calendar$year), ", priced for ", calendar$target),
    development = if (!is.null(calendar$listed)) {
      paste0(round(100 * last(calendar$listed)), "% of the latest year's claims are listed")
    },
    "losses a year" = paste0(rate[2], " (", rate[1], " to ", rate[3], ")"),
    if (has_trend) {
      c(
        "trend in large losses" = describe_growth(outlook$large_trend),
        "trend in size" = if (outlook$is_split) describe_growth(outlook$size_trend),
        "lasting changes" = paste(spread(outlook$forecast$walk_variance), "a year")
      )
    },
    "a year's own noise" = spread(outlook$forecast$noise_variance)
  )
}

borrowed_parts <- function(group) {
  view <- group[["view"]]
  market <- group[["profile"]]$market
  c(
    credibility = if (!is.null(group[["pooling"]])) sprintf("%.2f", group$pooling$credibility),
    "exposure rating" = if (!is.null(market)) describe_rating(market),
    "market view" = if (!is.null(view)) {
      paste0(
        "alpha ", describe_range(view$alpha), ", with a weight of ", round(100 * view$weight),
        "%; the claims alone give ", describe_claims_alpha(view)
      )
    }
  )
}
