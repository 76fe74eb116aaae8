# Hands a fit or a model to the core for a year's total.

check_layer_count <- function(count) {
  if (count > 1e4) {
    fail(
      "size", paste("This needs", whole(count), "totals, past the limit of 10,000."),
      "Ask for fewer layers or groups at a time."
    )
  }
  check_memory(2e5 * count)
}

# The treaties with the interval of each layer's mean, which the core centres on.
with_means <- function(treaties, prices) {
  if (any(prices$hits > 1e7, na.rm = TRUE)) {
    fail(
      "size", paste("A layer is hit", figures(max(prices$hits)), "times a year, past 10 million."),
      "Check the number of losses a year, or raise `retention`."
    )
  }
  c(treaties, prices[c("lower", "estimate", "upper")])
}

# The core then takes the scenarios as they stand.
without_means <- function(treaties) {
  c(treaties, lapply(new_interval(NA_real_, NA_real_, NA_real_), rep, length(treaties$limit)))
}

fit_jobs <- function(r, treaties, years, frequency, dispersion) {
  if (!inherits(r, "tailscore_fit") && !is_exposure(r)) {
    refuse("r", "a result of `tail_fit()` or `tail_exposure()`, or a model", r)
  }
  if (!is.null(frequency) || !identical(dispersion, 1)) {
    fail(
      "argument", "`frequency` and `dispersion` are for a model. A fit counts its own losses.",
      "Leave them out. To set them yourself, pass `as_tail_model(fit)`."
    )
  }
  if (is.null(years) && !is_dated(r) && !is_exposure(r)) {
    fail(
      "argument", "This fit has no dates, so a year's total needs `years`.",
      "Say how many years the losses cover, or give `date` to `tail_fit()`."
    )
  }
  is_undrawn <- is.null(r$samples[[1]]$severity$draws) && !is_exposure(r)
  if (is_undrawn) {
    tell("This fit was saved by version 0.2.0, with no draws. They are made from its intervals.")
  }
  priced <- price_groups(r, new_question("premium", treaties[1:2]), years)
  size <- length(treaties$retention)
  lapply(seq_along(r$samples), function(group) {
    prices <- lapply(priced$prices, `[`, (group - 1) * size + seq_len(size))
    c(priced$groups[[group]][[1]], list(
      type = "fitted", treaties = with_means(treaties, prices),
      draws = if (is_undrawn) level_draws(r$level) else r$samples[[group]]$severity$draws
    ))
  })
}

#' How some jobs depend on each other
#' @param fit An opened fit or exposure rating, or `NULL`.
#' @param is_combined Logical: whether they are under one treaty.
#' @noRd
new_dependence <- function(fit = NULL, is_combined = FALSE) {
  first <- fit$samples[[1]]
  # A rating that is wrong is wrong for every group.
  is_pooled <- !is.null(first$pooling) || is_exposure(fit)
  shared_noise <- if (is_pooled) first$outlook$shared_noise
  list(is_pooled = is_pooled, is_combined = is_combined, shared_noise = shared_noise %||% 0)
}

#' The distribution of next year's total of reported claims, each up to the largest loss so far
#' @param group As from `new_fitted_group()`, with an outlook.
#' @noRd
reported_total <- function(group) {
  outlook <- group$outlook
  positive <- group$book$share_positive
  job <- list(
    type = "fitted", severity = whole_band(group$severity), draws = group$severity$draws,
    log_chance = log(positive), frequency = forecast_frequency(outlook),
    share = outlook$next_count / (positive * mean(outlook$draws$rate)),
    treaties = without_means(check_treaties(0, group$book$losses$loss[1], 0, Inf, Inf, 0))
  )
  core(core_annual(list(job), new_dependence(), threads()))$distributions[[1]]
}

# A fit saved by 0.2.0 has a band but no draws. Each of these is as far out in it at every loss.
level_draws <- function(level) {
  positions <- stats::qnorm(stats::ppoints(100)) / normal_quantile(level)
  list(cum_hazards = c(0, 1), positions = rep(positions, each = 2))
}

model_jobs <- function(model, treaties, years, frequency, dispersion) {
  if (!is.null(years)) refuse("years", "left out for a model, which takes `frequency`", years)
  if (is.null(frequency)) {
    fail("argument", "A model needs `frequency`.", c(
      "Give its mean number of losses a year.",
      "To price a listing of claims, pass its `tail_fit()` instead."
    ))
  }
  frequency <- check_positive(frequency, "frequency", single = TRUE)
  is_dispersion <- function(x) x >= 1 & x < Inf
  dispersion <- check_numbers(dispersion, "dispersion", "one number from 1 up", is_dispersion, TRUE)
  priced <- price_groups(model, new_question("premium", treaties[1:2]))
  prices <- lapply(priced$prices[c("lower", "estimate", "upper", "hits")], `*`, frequency)
  treaties <- with_means(treaties, prices)
  lapply(seq_along(treaties$retention), function(at) {
    treaty <- lapply(treaties, `[`, at)
    known_job(tabulated(priced$groups[[1]][[1]], treaty), frequency, dispersion, treaty)
  })
}

known_job <- function(curve, frequency, dispersion, treaties) {
  list(
    type = "known", curve = curve, rate = as.double(frequency),
    noise_variance = (dispersion - 1) / frequency, treaties = treaties
  )
}

#' One job for a model's whole law, with the knots that each of its layers was priced on
#' @param losses As `tail_annual()` keeps them.
#' @noRd
whole_model_job <- function(losses) {
  treaties <- losses$treaties
  model <- as_loss_model(losses$model, list())[[1]][[1]]
  layers <- unique(Map(list, retention = c(0, treaties$retention), limit = c(Inf, treaties$limit)))
  knots <- stack_columns(lapply(layers, tabulated, model = model))
  # A layer past the law's end says nothing of it.
  rows <- which(knots$cum_hazards < 1e3)
  rows <- rows[order(knots$log_losses[rows], knots$cum_hazards[rows])]
  curve <- new_curve(cummax(knots$cum_hazards[rows]), knots$log_losses[rows])
  known_job(curve, losses$frequency, losses$dispersion, without_means(treaties))
}
