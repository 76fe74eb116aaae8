# Refuses prices that cannot be given, and warns of those that may mislead.

check_pricing <- function(r, question, k, anchor, each) {
  options <- list(k = check_k(k), anchor = check_flag(anchor, "anchor"), each = each)
  candidates <- if (is_model(r)) rlang::set_names(list(r), r$label) else r[["candidates"]]
  refuse_forecasts(candidates, "priced with")
  is_fit <- inherits(r, "tailscore_fit")
  if (!is.null(k) && (is_fit || is_model(r) || !anchor)) {
    refuse("k", "left out for a fit or a model's own price, which need no threshold", k)
  }
  if (check_flag(each, "each") && !is_fit) {
    refuse("each", "left out unless `r` is from `tail_fit()`", each)
  }
  if (!anchor && !is_fit && !any(vapply(candidates, is_model, NA))) {
    fail(
      "argument", "`anchor = FALSE` needs a model: a bare index has no price of its own.",
      "Leave `anchor` out, or rank `models`."
    )
  }
  models <- max(length(candidates), 1 + each * length(r[["families"]]))
  check_room(prod(question$size, max(length(k), 1), models, max(length(r[["samples"]]), 1)), 200)
  options
}

check_years <- function(years, histories) {
  if (!is.null(years) && length(histories) == 0) {
    refuse("years", "left out for a model, which does not say how many losses there are", years)
  }
  if (!is.null(years)) check_positive(years, "years", single = TRUE)
}

# Refuses levels below where a loss model starts.
check_levels <- function(model, question) {
  rate <- model$frequency$losses / model$frequency$years
  levels <- question$levels[[1]]
  argument <- question$argument
  if (argument == "return_period") check_periods(levels, rate)
  if (is.null(model$start)) {
    return(TRUE)
  }
  lowest <- switch(argument,
    prob = -expm1(model$log_chance), return_period = exp(-model$log_chance) / rate,
    model$start$amount
  )
  slack <- switch(argument, prob = 1e-14, return_period = 1e-12 * lowest, 0)
  if (min(levels) < lowest - slack) refuse_level(argument, min(levels), lowest, model)
  TRUE
}

check_periods <- function(periods, rate) {
  bad <- periods[periods * rate <= 1 | periods * rate >= 1e13]
  if (length(bad) > 0) {
    between <- paste(number(c(1, 1e13) / rate), collapse = " and ")
    refuse("return_period", paste("between", between, "years for these losses"), bad[1])
  }
}

refuse_level <- function(argument, level, lowest, model) {
  # Rounded up, so that the level shown is itself covered.
  shown <- signif(lowest, 7)
  if (shown < lowest) shown <- shown + 10^(floor(log10(lowest)) - 6)
  fail(
    "level",
    paste0(
      ticked(sub("^prob$", "probs", argument)), " = ", number(level, 10), " lies below ",
      model$start$name, ". The lowest level covered is ", number(shown, 7), "."
    ),
    paste0(
      "Ask for a higher level", if (isTRUE(model$columns$k > 0)) ", or use a larger `k`",
      ". `tail_fit()` prices from the ground up."
    )
  )
}

# Looks over each loss model's part of the core's `prices`.
check_prices <- function(groups, keys, question, prices) {
  before <- cumsum(c(0, lengths(groups)))
  in_groups(groups, keys, function(group) {
    Map(function(model, at) {
      rows <- (at - 1) * question$size + seq_len(question$size)
      switch(model$severity$type,
        band = check_finite_mean(model, question, prices$upper[rows]),
        simulated = check_past_draws(model, prices$estimate[rows]),
        functions = check_law_priced(model, question, prices$estimate[rows])
      )
    }, groups[[group]], before[group] + seq_along(groups[[group]]))
  })
}

check_law_priced <- function(model, question, values) {
  if (!anyNA(values)) {
    levels <- question$levels
    is_amount <- question$measure %in% c("quantile", "shortfall")
    reach <- c(levels$q, levels$retention, levels$retention + levels$limit, values[is_amount])
    from <- max(model$threshold, min(reach) / 1e6)
    check_priced_range(model$severity, model$columns$model, from, max(0, reach[reach < Inf]))
  }
}

check_past_draws <- function(model, values) {
  end <- model$severity$draws[1]
  if (any(values == 0 | values >= end * (1 - 1e-12))) {
    caution(
      "draws",
      paste0(
        "The simulated losses of ", quoted(model$columns$model), " end at ", number(end, 7),
        ", so they understate a level that reaches there."
      ),
      "Simulate more losses."
    )
  }
}

check_finite_mean <- function(model, question, upper) {
  is_mean <- question$measure %in% c("premium", "shortfall")
  if (is_mean && model$columns$model == "blend" && Inf %in% upper) {
    caution(
      "infinite", "The mean of this tail may be infinite, so an unlimited cover may have no price.",
      "Give the layer a `limit`, or use a quantile. `each = TRUE` shows what each family says."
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
