# Refuses prices that cannot be given, and warns of those that may mislead.

check_pricing <- function(r, question, k, anchor, each) {
  options <- list(k = check_k(k), anchor = check_flag(anchor, "anchor"), each = each)
  candidates <- if (is_model(r)) rlang::set_names(list(r), r$label) else r[["candidates"]]
  refuse_forecasts(candidates, "priced with")
  is_fit <- inherits(r, "tailscore_fit")
  if (!is.null(k) && any(is_fit, is_model(r), is_exposure(r), !anchor)) {
    refuse("k", "left out for a fit or a model's own price, which need no threshold", k)
  }
  if (check_flag(each, "each") && !is_fit) {
    refuse("each", "left out unless `r` is from `tail_fit()`", each)
  }
  if (!anchor && !is_fit && !any(vapply(candidates, is_model, NA))) {
    fail(
      "argument", "`anchor = FALSE` needs a model: a bare index has no price of its own.",
      "Leave `anchor` out, or give `models` to `tail_rank()`."
    )
  }
  models <- max(length(candidates), 1 + each * length(r[["families"]]))
  check_room(prod(question$size, max(length(k), 1), models, max(length(r[["samples"]]), 1)), 200)
  options
}

#' Look over the core's prices
#' @param prices The core's reply.
#' @param covered As from `covered_levels()`.
#' @param groups,histories Lists of each group's loss models, and of its history if it has one.
#' @param keys,question As for `covered_levels()`.
#' @return `prices`, with `NA` or an open interval where the data say nothing.
#' @noRd
checked_prices <- function(prices, covered, groups, histories, keys, question) {
  columns <- setdiff(names(prices)[lengths(prices) > 0], "burning_cost")
  prices[columns] <- lapply(prices[columns], replace, !covered, NA)
  ends <- question$size * cumsum(c(0, lengths(groups)))
  checked <- in_groups(groups, keys, function(group) {
    part <- lapply(prices[columns], `[`, seq(ends[group] + 1, ends[group + 1]))
    models <- groups[[group]]
    for (at in seq_along(models)) {
      rows <- (at - 1) * question$size + seq_len(question$size)
      switch(models[[at]]$severity$type,
        band = check_finite_mean(models[[at]], question, part$upper[rows]),
        simulated = part$estimate[rows] <- within_draws(models[[at]], part$estimate[rows]),
        functions = check_law_priced(models[[at]], question, part$estimate[rows])
      )
    }
    with_unseen(part, histories[group][[1]]$unseen, question, !is.null(models[[1]]$frequency))
  })
  replace(prices, columns, stack_columns(checked))
}

check_law_priced <- function(model, question, values) {
  if (!anyNA(values)) {
    levels <- question$levels
    are_losses <- question$measure %in% c("quantile", "shortfall")
    reach <- c(levels$q, levels$retention, levels$retention + levels$limit, values[are_losses])
    from <- max(model$threshold, min(reach) / 1e6)
    check_priced_range(model$severity, model$columns$model, from, max(0, reach[reach < Inf]))
  }
}

# `values`, with `NA` for those that the draws do not reach.
within_draws <- function(model, values) {
  end <- model$severity$draws[1]
  past <- which(values == 0 | reaches(values, end))
  if (length(past) > 0) {
    caution(
      "draws",
      paste0(
        "The simulated losses of ", quoted(model$columns$model), " end at ", number(end, 7),
        ", so a level that reaches there gets NA."
      ),
      "Simulate more losses."
    )
  }
  replace(values, past, NA)
}

check_finite_mean <- function(model, question, upper) {
  is_mean <- question$measure %in% c("premium", "shortfall")
  if (is_mean && model$columns$model == "blend" && Inf %in% upper) {
    caution(
      "infinite", "The mean of this tail may be infinite, so an unlimited cover may have no price.",
      paste(
        advice_on("limit", "Give the layer a `limit`.", "Use a quantile."),
        advice_on("each", "`each = TRUE` shows what each family says.")
      )
    )
  }
}

warn_no_own_price <- function(label) {
  caution(
    "anchor", paste(quoted(label), "gives only the shape of a tail, so has no price of its own."),
    "Leave `anchor` out to price with it."
  )
}

refuse_no_index <- function(k) {
  fail(
    "level", paste0("There is no index at k = ", typed(k), ": the losses are censored or equal."),
    "Use a larger `k`."
  )
}

check_leader <- function(ranking) {
  if (isFALSE(ranking$fits[1])) {
    caution(
      "misfit",
      paste0("The leader, ", quoted(ranking$model[1]), ", does not fit the largest losses."),
      "See the size of the miss with `tail_check()`, or price with `tail_fit()`."
    )
  }
}

# An index fits its own losses on average, so it is checked for a drift among them.
check_one_index <- function(kind, k) {
  drift <- drifts[kind]
  if (!is.na(drift)) {
    caution(
      "misfit", paste0("One index does not fit the tail at k = ", typed(k), ": ", drift, "."),
      "Price with `tail_fit()`, whose intervals allow for that, or use a smaller `k`."
    )
  }
}

check_width <- function(value, name) check_numbers(value, name, "positive, or Inf", \(x) x > 0)

check_layers <- function(retention, limit) {
  list(
    retention = check_numbers(retention, "retention", "finite, from 0 up", is_amount),
    limit = check_width(limit, "limit")
  )
}
