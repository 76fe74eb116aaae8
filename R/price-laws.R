# Prices one group with a ranking's candidates, an index or a fit.

pricing_k <- function(sample, k) {
  if (is.character(k) && !sample$auto) {
    fail(
      "argument", "`k = \"auto\"` needs the losses, and this result keeps only the largest.",
      "Make the result with `k = \"auto\"`, and leave `k` out here."
    )
  }
  if (!is.numeric(k)) {
    middle <- function(k) k[ceiling(length(k) / 2)]
    informative <- sample$k > leading_censored(sample)
    return(middle(if (middle(informative)) sample$k else sample$k[informative]))
  }
  kept <- length(sample$top) - 1
  if (last(k) > kept) {
    fail(
      "argument", paste0("`k` = ", typed(last(k)), " is past the losses that this result keeps."),
      paste(largest_usable(kept), "To go further, make the result with a larger `k`.")
    )
  }
  k
}

price_anchored <- function(r, sample, ranking, name, levels) {
  chance <- exceedance(sample)
  threshold <- sample$top[sample$k + 1]
  check_at_risk(sample, chance)
  check_levels(levels, threshold, chance$log, paste("the threshold at k =", typed(sample$k)))
  check_heap(sample)
  rows <- if (is.null(ranking)) {
    price_index(r, sample, chance, name, levels)
  } else {
    over_candidates(ranking, function(label) {
      law <- candidate_law(r$candidates[[label]], label, sample)
      price_law(law, label, threshold, chance$log, name, levels)
    })
  }
  c(rows, list(k = rep(sample$k, length(rows$value))))
}

over_candidates <- function(ranking, price) {
  stack_columns(Map(function(label, best) {
    found <- price(label)
    c(found, lapply(list(model = label, best = best), rep, length(found$value)))
  }, ranking$model, ranking$best))
}

price_law <- function(law, label, threshold, log_chance, name, levels) {
  found <- with_hits(function(name, levels) {
    list(value = core_calling(core_price, law, threshold, log_chance, name, levels))
  }, name, levels)
  values <- found$value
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
  found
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

price_own <- function(candidates, ranking, sample, name, levels) {
  rows <- over_candidates(ranking, function(label) {
    model <- candidates[[label]]
    law <- if (is_model(model)) law_of(model, label)
    factor <- if (is_model(model)) model_weight(model, law, sample)$log_factor
    if (is.null(factor)) {
      caution(
        "anchor",
        paste(quoted(label), "gives only the shape of a tail, so has no price of its own."),
        "Leave `anchor` out to price with it."
      )
      return(with_hits(function(...) list(value = NA * levels[[1]]), name, levels))
    }
    start <- max(law$from, sample[["lowest"]], 0)
    # Laws are integrated in the log of the loss, so they start just above 0.
    threshold <- max(start, 1e-14 * last(sample$top))
    chance <- log(positive_share(sample)) + factor + core_calling(
      core_log_survival, law, 0, threshold
    )
    check_levels(levels, start, chance, paste("the start of", quoted(label)))
    price_law(law, label, threshold, chance, name, levels)
  })
  c(rows, list(k = rep(NA_integer_, length(rows$value))))
}

price_index <- function(r, sample, chance, name, levels) {
  index <- estimate_index(list(sample), no_keys(), r$rule, sample$bounds, r$grid, r$level)$table
  if (is.na(index$gamma)) {
    fail(
      "level",
      paste0("There is no index at k = ", typed(sample$k), ": the losses are censored or equal."),
      "Use a larger `k`."
    )
  }
  prices <- with_hits(function(name, levels) {
    core(core_index_price(index, chance, normal_quantile(r$level), name, levels))
  }, name, levels)
  c(list(model = rep(estimator_label(r$rule), length(prices$value))), prices)
}

price_fit <- function(sample, name, levels, families) {
  labels <- c("blend", families)
  rows <- stack_columns(Map(function(label, family) {
    on_side <- function(side, name, levels) {
      core(core_price(fit_curve(sample, side, family), 0, log(sample$share_positive), name, levels))
    }
    c(
      with_hits(function(...) list(value = on_side("value", ...)), name, levels),
      lapply(c(lower = "lower", upper = "upper"), on_side, name, levels),
      list(model = rep(label, length(levels[[1]])))
    )
  }, labels, seq_along(labels) - 1))
  if (name %in% c("premium", "shortfall") && any(rows$upper[rows$model == "blend"] == Inf)) {
    caution(
      "infinite", "The mean of this tail may be infinite, so an unlimited cover may have no price.",
      "Give the layer a `limit`, or use a quantile. `each = TRUE` shows what each family says."
    )
  }
  rows
}

#' Refuse levels below where a law starts
#' @param levels As for `price_table()`.
#' @param start,log_chance Numbers: that loss, and the chance of exceeding it.
#' @param place String: what to call it.
#' @noRd
check_levels <- function(levels, start, log_chance, place) {
  name <- names(levels)[1]
  lowest <- if (name == "prob") -expm1(log_chance) else start
  least <- min(levels[[1]])
  if (least >= lowest - 1e-14 * (name == "prob")) {
    return(invisible())
  }
  # Rounded up, so that the level shown is itself covered.
  shown <- signif(lowest, 7)
  if (shown < lowest) shown <- shown + 10^(floor(log10(lowest)) - 6)
  fail(
    "level",
    paste0(
      ticked(sub("^prob$", "probs", name)), " = ", number(least, 10), " lies below ", place,
      ". The lowest level covered is ", number(shown, 7), "."
    ),
    "Ask for a higher level, or use a larger `k`. `tail_fit()` prices from the ground up."
  )
}
