# Prices with a model's own code, which must run on R's thread.

price_law <- function(law, label, threshold, log_chance, name, levels) {
  price <- function(...) core_calling(core_price, law, threshold, log_chance, ...)
  values <- price(name, levels)
  hits <- if (name == "premium") price("probability", list(q = levels$retention))
  if (!anyNA(values)) {
    reach <- c(
      levels$q, levels$retention, levels$retention + levels$limit, values[!is.null(levels$prob)]
    )
    check_priced_range(
      law, label, max(threshold, min(reach) / 1e6), max(0, Filter(is.finite, reach))
    )
  }
  end <- law$draws[1]
  if (!is.null(end) && any(values == 0 | values >= end * (1 - 1e-12))) warn_past_draws(label, end)
  list(value = values, hits = hits)
}

warn_past_draws <- function(name, end) {
  caution(
    "draws",
    paste0(
      "The simulated losses of ", quoted(name), " end at ", number(end, 7),
      ", so they understate a level that reaches there."
    ),
    "Simulate more losses."
  )
}

price_own <- function(model, label, sample, name, levels) {
  law <- if (is_model(model)) law_of(model, label)
  factor <- if (is_model(model)) model_weight(model, law, sample)$log_factor
  if (is.null(factor)) {
    caution(
      "anchor",
      paste(quoted(label), "gives only the shape of a tail, so has no price of its own."),
      "Leave `anchor` out to price with it."
    )
    return(list(value = NA * levels[[1]], hits = NA * levels[["retention"]]))
  }
  start <- max(law$from, sample[["lowest"]], 0)
  # Laws are integrated in the log of the loss, so they start just above 0.
  threshold <- max(start, 1e-14 * last(sample$top))
  above <- core_calling(core_log_survival, law, 0, threshold)
  chance <- log(positive_share(sample)) + factor + above
  check_levels(levels, start, chance, paste("the start of", quoted(label)), is_anchored = FALSE)
  price_law(law, label, threshold, chance, name, levels)
}
