#' How a tail is fitted
#'
#' The method behind [tail_fit()]. The score that it maximises, on ratios to a
#' threshold, and its mean over several thresholds are Bladt and Øhlenschlæger's.
#' The families, the weights and the band are this package's own. They rest on
#' simulation, not on the paper's theorems.
#'
#' # The idea
#'
#' Draw the log of a loss against the log of its rarity. A Pareto law is then a straight
#' line whose slope is \eqn{\gamma}. For any other law, call the slope the *local index*.
#' Pricing a high layer means extending that curve past the data.
#'
#' 1. **Several thresholds.** The lowest has half of the losses above it, and each next one
#'    half as many again, down to about 20.
#' 2. **Six families.** Five are fitted above each threshold: Pareto, GPD, lognormal,
#'    Weibull and tempered Pareto. In the sixth, *drift*, the local index follows a trend
#'    and a random walk. Each maximises the log score, with a mild prior on its shape.
#' 3. **Weights.** Each fit is scored on losses that it did not see. Its weight grows with
#'    that score and with the number of losses that it explains. Light families start
#'    behind, since they fit a finite sample too easily.
#' 4. **The blend** is the weighted mean of the log loss at each chance. Below the top
#'    tenth of the losses, or the top 30, it gives way to the data's own law, by Nelson
#'    and Aalen's estimate with Aalen's variance.
#' 5. **The band** comes from draws of whole curves. A draw picks a fit by its weight,
#'    draws its parameters, and lets its local index wander where the data run out.
#'
#' If the local index just past the data is 1 or more, it holds for ever, so the mean is
#' infinite. Equal losses are taken to be rounded, and count for less than their number.
#'
#' The data's own law is kept to about 1% in chance. Below the largest 20,000 amounts it
#' uses bins 1% wide, but an amount with 0.5% of the losses that reach it stays exact.
#' A fit stores only the largest 2,000 amounts, so below them its burning cost uses bins.
#'
#' As a candidate in `models`, a fit uses the blend from its lowest threshold up, and
#' a coarser body below. The data's own law is too jagged to have a useful density.
#'
#' Every constant stands beside its reason in `src/rust/core/src/fit/settings.rs`.
#'
#' # Messy books
#'
#' * **Heaps.** A heap is a narrow window of amounts that holds at least twice the claims
#'   that each side leads one to expect. Its surplus is left out of the fit of the tail, or
#'   is taken as censored there if it looks like a limit. The data's own law then serves up
#'   through the highest heap, so layers are priced with it.
#' * **Rounding.** Four or more heaps in a row, which add no claims on the whole, are spread
#'   over the amounts between them before the tail is fitted.
#' * **A narrow band.** If the losses are close together and far from zero, the families are
#'   fitted to their excess over an amount just below the band.
#' * **The audit.** Last, the fit is compared with the rank of each large loss. You are warned
#'   if a chance is off by a quarter or more, with a p-value under 0.001.
#'
#' # Accuracy
#'
#' The constants were chosen on 104 laws drawn at random from 13 kinds, and on five real
#' books. `docs/benchmarks.md`, in the package's sources, gives the error and coverage on
#' those books, on eleven standard laws, and on laws and books that were set aside. It gives
#' those of [tail_index()] beside them.
#'
#' Intervals fall short where the tail turns heavier in the last few losses or beyond them,
#' as when a rare, heavier kind of claim has barely shown itself. The estimate leans low on
#' an exact Pareto tail and high on a light one. A few dozen losses seldom show that a tail
#' is bounded, and then the whole interval may lie too high.
#'
#' @name tailscore-fit
NULL
