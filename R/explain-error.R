# Where the width of a premium's interval comes from.

#' The shares of the variance of each layer's log premium
#'
#' The interval joins the error of the cost per loss and that of the rate in logs and in squares, so
#' their variances add.
#' @param group As from `new_fitted_group()`.
#' @param years `NULL`, or an undated group's number of years.
#' @param fit An opened fit.
#' @return For each source that applies, a share for each layer.
#' @noRd
error_shares <- function(group, layers, years, fit) {
  band <- whole_band(group$severity)
  costs <- lapply(band, price_curve, group = group, question = new_question("premium", layers))
  per_loss <- log_variance(costs, fit$level)
  parts <- Map(
    cause_shares, layers$retention, layers$limit, list(band$estimate), list(group$causes)
  )
  parts <- lapply(stack_columns(parts), `*`, per_loss)
  of_rate <- group$outlook$variances %||% list(
    number = if (!is.null(years)) 1 / book_history(group)$counted
  )
  has_trend <- is_dated(fit) && fit$trend
  variances <- list(
    size = parts$size,
    number = of_rate$number + if (has_trend) 0 else sum(of_rate$trend),
    trend = if (has_trend) parts$trend + of_rate$trend,
    development = if (!is.null(group$outlook$calendar$listed)) {
      parts$development + of_rate$development
    }
  )
  variances <- variances[lengths(variances) > 0]
  lapply(variances, `/`, Reduce(`+`, variances))
}

# From an interval. A lower end of 0 says nothing in logs, and an open upper end outweighs all else.
log_variance <- function(costs, level) {
  above <- ifelse(costs$upper == Inf, 100, pmin(log(costs$upper / costs$estimate), 100))
  below <- ifelse(costs$lower > 0 & costs$upper < Inf, log(costs$estimate / costs$lower), above)
  pmax(((above + below) / (2 * normal_quantile(level)))^2, 1e-300, na.rm = TRUE)
}

# The band's causes, averaged over a layer by what each amount adds to its cost.
cause_shares <- function(retention, limit, curve, causes) {
  if (is.null(causes)) {
    return(list(size = 1, trend = 0, development = 0))
  }
  paid <- layer_pays(pmin(exp(curve$log_losses), 1e300), retention, limit)
  weights <- exp(-curve$cum_hazards) * diff(c(0, paid))
  if (sum(weights) == 0) weights[length(weights)] <- 1
  shares <- lapply(causes[c("trend", "development")], function(shares) {
    at_knots <- stats::approx(causes$cum_hazards, shares, curve$cum_hazards, rule = 2)$y
    stats::weighted.mean(at_knots, weights)
  })
  c(list(size = max(1 - shares$trend - shares$development, 0)), shares)
}
