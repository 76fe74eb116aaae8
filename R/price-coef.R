#' A fit as a short piecewise Pareto table
#'
#' A table of at most 25 rows for each group, from which a spreadsheet can price layers. Between
#' one `threshold` and the next, the chance that a loss exceeds `x` is
#' `probability * (threshold / x)^alpha`. The last row goes on for ever.
#'
#' The table starts at the fit's lowest threshold, and prices nothing below it. From there to ten
#' times the largest loss, a layer as wide as its retention is within 1% of [tail_premium()], or
#' a warning says how far off it is. Thinner layers can be further off. The table has no intervals.
#'
#' A heap of equal claims shows as a short piece with a very large `alpha`, so keep every digit.
#' With a `maximum`, the last row is that amount, with `probability` and `alpha` of 0.
#'
#' @section In a spreadsheet:
#' Put one group's `threshold`, `probability` and `alpha` in columns A to C, from row 2, with
#' nothing below them. Put the retention in J1 and the limit in J2. Fill these down:
#'
#' ```
#' E2: =MAX(A2, $J$1)
#' F2: =MAX(E2, MIN(A3, $J$1+$J$2))
#' G2: =B2*A2*IF(ABS(C2-1)<1E-9, LN(F2/E2), ((F2/A2)^(1-C2)-(E2/A2)^(1-C2))/(1-C2))
#' ```
#'
#' The sum of column G is the premium per loss. With `hits` in column B, it is the premium for the
#' year that a dated fit prices.
#'
#' The pieces join up, so `threshold` and `alpha` are also the `t` and `alpha` of the Pareto
#' package's piecewise law; multiply its prices by the first `probability` or `hits`. There, leave
#' out a `maximum`'s row, and end every layer at or below that amount.
#'
#' @param object A result of [tail_fit()].
#' @param ... Must be empty.
#' @return A data frame with any grouping columns first, and then:
#'   * `threshold`: an amount; for a dated fit, in the money of the year priced.
#'   * `probability`: the chance that a loss exceeds it, as from [tail_probability()].
#'   * `alpha`: the Pareto alpha, 1 / gamma, from there to the next threshold.
#'   * `hits`, for a dated fit: the mean number of losses above it in the year priced.
#' @name coef.tailscore_fit
#' @examples
#' set.seed(1)
#' coef(tail_fit(rlnorm(2000, 10, 1.5)))
#' @importFrom stats coef
#' @export
coef.tailscore_fit <- function(object, ...) {
  check_no_dots(...)
  fit <- open_result(object)
  found <- lapply(fit$samples, pareto_pieces, fit$maximum)
  warn_if_coarse(vapply(found, `[[`, 0, "error"), fit$keys)
  tables <- lapply(found, `[[`, "table")
  keyed_table(fit$keys, stack_columns(tables), group_sizes(tables))
}

most_pieces <- 25

# One group's `table`, and its worst relative `error` on layers as wide as their retention.
pareto_pieces <- function(group, maximum) {
  chance <- function(q) price_curve(group, new_question("probability", list(q = q)))
  premium <- function(retention, limit) {
    price_curve(group, new_question("premium", list(retention = retention, limit = limit)))
  }
  from <- min(group$severity$range$threshold, maximum / 2)
  reach <- 10 * max(group$book$losses$loss[1], from)
  # Just short of a maximum, total losses still count.
  to <- if (maximum < Inf) maximum * (1 - 1e-9) else 2 * reach
  amounts <- knot_choices(whole_band(group$severity)$estimate, from, to)
  chances <- chance(amounts)
  amounts <- amounts[chances > 1e-280]
  chances <- chances[chances > 1e-280]
  retentions <- amounts[amounts <= reach & amounts < last(amounts) * (1 - 1e-4)]
  premiums <- premium(retentions, retentions)
  errors <- function(knots) {
    log(doubling_layers(amounts[knots], chances[knots], retentions) / premiums)
  }
  knots <- choose_knots(closest_chords(log(amounts), log(chances), most_pieces), errors)
  table <- list(threshold = amounts[knots], probability = chances[knots])
  end <- last(table$threshold)
  table$alpha <- c(piece_alphas(table$threshold, table$probability), 0)
  if (end == to && maximum < Inf) {
    table$threshold[length(knots)] <- maximum
    table$probability[length(knots)] <- 0
  } else {
    table$alpha[length(knots)] <- last_alpha(end, chance(end * c(1, 1.01)), premium(end, Inf))
  }
  if (!is.null(group[["outlook"]])) table$hits <- table$probability * group$outlook$rate$estimate
  list(table = table, error = max(abs(expm1(errors(knots)))))
}

# An even grid in logs, and both sides of the curve's steepest steps, which are its heaps.
knot_choices <- function(curve, from, to) {
  starts <- exp(utils::head(curve$log_losses, -1))
  ends <- exp(curve$log_losses[-1])
  drops <- diff(curve$cum_hazards)
  steps <- which(ends < 1.02 * starts & drops > 0.01 & ends >= from & starts < to)
  steps <- utils::head(steps[order(-drops[steps])], 50)
  inner <- c(
    exp(seq(log(from), log(to), length.out = 400)), starts[steps] * (1 - 1e-6),
    ends[steps] * (1 + 1e-6)
  )
  c(from, sort(unique(signif(inner[inner > from * (1 + 1e-7) & inner < to * (1 - 1e-7)], 8))), to)
}

piece_alphas <- function(thresholds, chances) pmax(-diff(log(chances)) / diff(log(thresholds)), 0)

# The alpha that keeps the price of an unlimited cover, or else the local one.
last_alpha <- function(threshold, chances, unlimited) {
  if (is.finite(unlimited) && unlimited > 0) {
    return(1 + threshold * chances[1] / unlimited)
  }
  piece_alphas(c(1, 1.01), pmax(chances, 1e-300))
}

# The price of each layer from a retention to twice that, or to the last threshold.
doubling_layers <- function(thresholds, chances, retentions) {
  alphas <- piece_alphas(thresholds, chances)
  to_next <- function(piece, from) {
    width <- log(thresholds[piece + 1] / from)
    power <- (1 - alphas[piece]) * width
    growth <- expm1(power) / power
    growth[power == 0] <- 1
    from * chances[piece] * (thresholds[piece] / from)^alphas[piece] * width * growth
  }
  pieces <- seq_along(alphas)
  # Summed from the top, so that a remote layer keeps its digits.
  beyond <- c(rev(cumsum(rev(to_next(pieces, thresholds[pieces])))), 0)
  above <- function(from) {
    piece <- findInterval(from, thresholds, all.inside = TRUE)
    to_next(piece, from) + beyond[piece + 1]
  }
  pmax(above(retentions) - above(pmin(2 * retentions, last(thresholds))), 1e-300)
}

# For each number of knots from 2 to `most`, the positions of those whose chords follow `y` best
# in least squares, by dynamic programming.
closest_chords <- function(x, y, most) {
  count <- length(x)
  weights <- diff(c(x[1], x, x[count]), lag = 2)
  costs <- matrix(Inf, count, count)
  for (from in seq_len(count - 1)) {
    to <- (from + 1):count
    run <- x[to] - x[from]
    rise <- y[to] - y[from]
    summed <- function(values) cumsum(weights[to] * values)
    slope <- rise / run
    costs[to, from] <- summed(rise^2) - 2 * slope * summed(rise * run) + slope^2 * summed(run^2)
  }
  totals <- c(0, rep(Inf, count - 1))
  paths <- rep(list(1), count)
  found <- list()
  for (pieces in seq_len(min(most, count) - 1)) {
    trials <- costs + rep(totals, each = count)
    before <- max.col(-trials, "first")
    totals <- trials[cbind(seq_len(count), before)]
    paths <- Map(c, paths[before], seq_len(count))
    found[[pieces]] <- paths[[count]]
  }
  found
}

# The fewest knots whose layers' `errors` are negligible. Failing that, the most, each moved in
# turn to cut the worst errors.
choose_knots <- function(choices, errors) {
  for (knots in choices) {
    if (max(abs(errors(knots))) < 0.001) break
  }
  for (pass in 1:5) {
    if (max(abs(errors(knots))) < 0.005) break
    for (at in seq_along(knots)[-c(1, length(knots))]) {
      places <- intersect(knots[at] + c(0, -1, 1, -3, 3, -8, 8), knots[at - 1]:knots[at + 1])
      places <- setdiff(places, knots[-at])
      losses <- vapply(places, function(place) sum(errors(replace(knots, at, place))^8), 0)
      knots[at] <- places[which.min(losses)]
    }
  }
  knots
}

warn_if_coarse <- function(errors, keys) {
  if (any(errors > 0.01)) {
    caution(
      "coarse",
      paste0(
        most_pieces, " rows cannot follow this fit to 1%",
        if (length(keys) > 0) paste(" for", first_labels(keys, errors > 0.01, 3)),
        ": a layer priced from them is up to ", percent(signif(max(errors), 2)), " off."
      ),
      "Check the layers that you price against `tail_premium()`."
    )
  }
}
