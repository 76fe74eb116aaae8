# What a fit keeps of each group.

#' A piecewise Pareto law
#' @param cum_hazards,log_losses Numbers that never fall: minus the log of the chance of exceeding
#'   each knot, and the log of its loss. The last piece goes on for ever.
#' @noRd
new_curve <- function(cum_hazards, log_losses) {
  stopifnot(length(cum_hazards) == length(log_losses))
  list(cum_hazards = cum_hazards, log_losses = log_losses)
}

new_interval <- function(lower, estimate, upper) {
  list(lower = lower, estimate = estimate, upper = upper)
}

#' The law of a positive loss
#' @param body,blend Intervals of curves: the data's own law, and the tail that follows it.
#' @param families List of such tails, one for each family alone; `NULL` if it failed.
#' @param draws The core's `Draws`, which rebuild whole curves; `NULL` if saved by 0.2.0.
#' @param smooth,empirical Curves: the fit as a candidate, and the data.
#' @param range List of `k_min`, `k_max` and `threshold`: the losses that the families saw.
#' @param index_beyond Interval: the local index just past the data.
#' @param heaps List of the amounts that each runs `from` and `to`, and its number of `claims`.
#' @param is_rounded Logical: whether a ladder of heaps was taken for rounding.
#' @param origin Number: the amount from which the families measured losses.
#' @noRd
new_severity <- function(body, blend, families, draws, smooth, empirical, range, index_beyond,
                         heaps = NULL, is_rounded = FALSE, origin = 0) {
  mget(names(formals(new_severity)))
}

#' One group of a fit
#' @param book,severity As from `new_book()` and `new_severity()`.
#' @param unreported Number of losses above the lowest truncation point that a higher one hid.
#' @param uncovered None or one truncation point, just below which no claim is at risk.
#' @param outlook For a dated fit, as from `new_outlook()`. Its book and severity are then in the
#'   money of the year priced; the book by the user's index alone.
#' @param pooling For a pooled fit, a list of the group's `credibility`, the `own_weight` of its own
#'   fit, and the sds between groups in logs: `size_spread` and `heaviness_spread`.
#' @param view With a market view, its `alpha` and the core's `ViewEffect`.
#' @param causes The core's `Causes`, if the band has any but size.
#' @noRd
new_fitted_group <- function(book, severity, unreported, uncovered = double(), outlook = NULL,
                             pooling = NULL, view = NULL, causes = NULL) {
  mget(names(formals(new_fitted_group)))
}

# An interval of whole curves. `family` is a position among the fit's families, or 0 for the blend.
whole_band <- function(severity, family = 0) {
  tail <- if (family == 0) severity$blend else severity$families[[family]]
  Map(function(body, tail) Map(c, body, tail), severity$body, tail)
}

is_dated <- function(r) inherits(r, "tailscore_fit") && !is.null(r$samples[[1]]$outlook)

# Each is NULL unless the result is a dated fit.
calendars_of <- function(r) if (is_dated(r)) lapply(r$samples, \(group) group$outlook$calendar)

priced_year <- function(r) if (is_dated(r)) r$samples[[1]]$outlook$calendar$target

is_developed_fit <- function(fit) !is.null(fit$samples[[1]]$outlook$calendar$listed)

has_rating <- function(fit) {
  any(vapply(fit$samples, function(group) !is.null(group[["profile"]]$market), NA))
}

has_view <- function(result) any(lengths(lapply(result$samples, `[[`, "view")) > 0)
