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
#' G2: =B2*A2*IF(ABS(C2-1)<1E-9, LN(F2/E2), (EXP((1-C2)*LN(F2/A2))-EXP((1-C2)*LN(E2/A2)))/(1-C2))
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
  stacked_table(fit$keys, lapply(found, `[[`, "table"))
}

most_pieces <- 25

#' One group's `table`, and its worst relative `error` on layers as wide as their retention
#' @param group As from `new_fitted_group()`.
#' @param maximum Number.
#' @noRd
pareto_pieces <- function(group, maximum) {
  found <- core(core_pareto_table(list(
    curve = whole_band(group$severity)$estimate, log_chance = log(group$book$share_positive),
    threshold = group$severity$range$threshold, largest = largest_loss(group$book),
    maximum = min(maximum, group[["profile"]]$largest)
  ), most_pieces))
  if (!is.null(group[["outlook"]])) {
    found$table$hits <- found$table$probability * group$outlook$rate$estimate
  }
  found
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
