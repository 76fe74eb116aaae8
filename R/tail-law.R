# A candidate's law for a loss that exceeds the threshold.

#' The law above a threshold
#' @param candidate,name An element of `check_candidates()`, and its name.
#' @param sample A sample with one `k`.
#' @return A list of vectorised functions: `log_survival(x)`, for losses from the
#'   threshold up; its inverse `quantile(log_chance)`; and `layer(from, width)`,
#'   the integral of the survival function. Simulated losses also give `end`.
#' @noRd
tail_law <- function(candidate, name, sample) {
  threshold <- sample$top[sample$k + 1]
  if (!is_model(candidate)) {
    return(pareto_law(candidate$gamma, threshold))
  }
  law <- law_of(candidate, name)
  check_reach(law, name, sample)
  whole_law <- law$log_survival
  base <- whole_law(threshold)
  # A model that puts nothing above the threshold has no law there.
  if (base == -Inf) {
    return(pareto_law(NA, threshold))
  }
  log_survival <- function(x) whole_law(x) - base
  list(
    log_survival = log_survival, end = candidate$draws[1],
    check = function(to) check_priced_range(law, name, threshold, to),
    quantile = function(log_chance) invert_survival(log_survival, log_chance, threshold),
    layer = function(from, width) {
      if (is.null(candidate$draws)) {
        integrate_layers(log_survival, from, width, candidate$gamma)
      } else {
        simulated_layers(candidate$draws[candidate$draws > threshold], from, width)
      }
    }
  )
}

pareto_law <- function(gamma, threshold) {
  log_survival <- function(x) (log(threshold) - log(x)) / gamma
  list(
    log_survival = log_survival,
    quantile = function(log_chance) threshold * exp(-gamma * log_chance),
    layer = function(from, width) {
      rate <- (gamma - 1) / gamma
      span <- ifelse(width < from, log1p(width / from), log(from / 2 + width / 2) - log(from / 2))
      growth <- if (isTRUE(rate == 0)) span else expm1(rate * span) / rate
      exp(log(from) + log_survival(from) + log(growth))
    }
  )
}

# Bisection on the log scale. It copes with jumps and flat stretches.
invert_survival <- function(log_survival, log_chance, threshold) {
  furthest <- log(.Machine$double.xmax) - 1 - log(threshold)
  is_short <- function(reach, at = TRUE) {
    log_survival(exp(log(threshold) + reach[at])) > log_chance[at]
  }
  low <- double(length(log_chance))
  high <- low + min(1, furthest)
  short <- is_short(high)
  while (any(open <- short & high < furthest)) {
    high[open] <- pmin(2 * high[open], furthest)
    short[open] <- is_short(high, open)
  }
  for (step in 1:60) {
    middle <- (low + high) / 2
    below <- is_short(middle)
    low[below] <- middle[below]
    high[!below] <- middle[!below]
  }
  ifelse(short, Inf, exp(log(threshold) + high))
}

integrate_layers <- function(log_survival, from, width, gamma) {
  logs <- rep(Inf, length(from))
  limited <- is.finite(width)
  to <- pmin(from + width, .Machine$double.xmax)
  logs[limited] <- core_calling(core_log_integrals, log_survival, from[limited], to[limited])
  if (!isTRUE(gamma >= 1)) {
    points <- sort(unique(from[!limited]), decreasing = TRUE)
    tails <- core_calling(core_log_tails, log_survival, points)
    logs[!limited] <- tails[match(from[!limited], points)]
  }
  exp(logs)
}

# `draws` are in falling order.
simulated_layers <- function(draws, from, width) {
  above <- function(x) findInterval(-x, -draws, left.open = TRUE)
  through <- above(from + width)
  reaching <- above(from)
  sums <- c(rev(cumsum(rev(draws))), 0)
  inside <- sums[through + 1] - sums[reaching + 1] - (reaching - through) * from
  (inside + ifelse(through > 0, through * width, 0)) / length(draws)
}
