#' How a tail is fitted
#'
#' The method behind [tail_fit()]. The score that it maximises, on ratios to a
#' threshold, and its mean over several thresholds are Bladt and Øhlenschlæger's.
#' The families, the weights and the band are this package's own. They rest on
#' simulation, not on the paper's theorems.
#'
#' # Cells
#'
#' Write u for the log of a loss. Its *depth* s is minus the log of the chance of
#' exceeding it, by Nelson and Aalen's estimate. The slope of u against s is the *local
#' index*, which for a Pareto law is \eqn{\gamma} throughout.
#'
#' From the largest loss down, u is cut into cells. Each holds a quarter as many observed
#' losses as lie above it, and at least one. The cells stop at half of the observed losses
#' (25 in a small book), at 20,000 distinct amounts, or above a standard settlement: a heap
#' of at least 8, a fifth of the losses above it, and 6 times what rounding explains.
#'
#' A cell has d events and a time at risk E, in u. A law with hazard h there has the log
#' score \eqn{d \log h - E h}. Equal losses end a cell halfway to the next amount. A heap of
#' m + 1 multiplies its cell's score by \eqn{1 / (1 + m^2 / 4d)}.
#'
#' # Families
#'
#' The thresholds start at the lowest cell and about halve the events, down to 20. At each,
#' five laws for v, the log ratio to the threshold, maximise the score plus the log of a
#' normal prior. Each has the local index g at the threshold, and the prior of log g is
#' centred on the Hill estimate with sd 3.
#'
#' | family | cumulative hazard | shape, with its prior's mean and sd |
#' |---|---|---|
#' | pareto | \eqn{v / g} | |
#' | gpd | \eqn{\log(1 + \xi (e^v - 1) / g) / \xi} | \eqn{\xi}: 0.3, 0.25 |
#' | lognormal | a normal's, from z to \eqn{z + v / \sigma} | z: the threshold's normal score, 0.6 |
#' | weibull | \eqn{c (e^{v / (c g)} - 1)} | log c: the log of the threshold's depth, 0.6 |
#' | tempered | \eqn{((1 - r) v + r (e^v - 1)) / g} | logit r: -0.7 V, 1 + 0.3 V |
#'
#' V is the largest v. The GPD is fitted a second time, for bounded laws, with the prior
#' -0.6, 0.3. The sixth family, *drift*, uses all the cells. The log of its local
#' index is a level, plus a trend, plus a random walk in s that is straight over steps of
#' 0.8. The walk's sd is 0.03, 0.12 or 0.3 in a unit of depth. With a the depth above the
#' threshold, the trend is none, \eqn{\log(s + 0.5)}, \eqn{e^{-a/2}}, \eqn{e^{-a}} or
#' \eqn{e^{-2a}}. Their coefficients have prior means -0.5, 0.3, 0.2 and 0, and sds 0.3,
#' 0.6, 0.6 and 0.6. The 15 fits are weighted by their marginal likelihoods, and the last
#' trend by a further \eqn{e^{0.5}}.
#'
#' # Weights
#'
#' Each cell is scored by the fit to the other cells, in Laplace's approximation. Let A be a
#' fit's total of these scores less the drift's on the same cells, k its events, and K the
#' number of thresholds. Its weight is \eqn{e^{b + A/2} (k / 100)^{0.7} / K}, where b is 0.7,
#' 0.4, -0.4, -0.4 and 0 in the order above, and -2.5 for the second GPD.
#' The drift's weight is \eqn{e^{0.9}}.
#'
#' The blend is the weighted mean of u at each depth, in steps of 0.2, with a Pareto law
#' between steps. Below its threshold a fit is the data's own law. So is the blend, up to
#' the top tenth of the losses or the top 30; any gap there fades over a depth of 1.4. From
#' 12 past the data's depth, the last index holds. If the index just past the data is 1 or
#' more, that one holds instead, so the mean is infinite.
#'
#' The data's own law is kept to about 1% in chance. Below the largest 20,000 amounts it
#' uses bins 1% wide, but an amount with 0.5% of the losses that reach it stays exact.
#'
#' As a candidate in `models`, a fit uses the blend from its lowest threshold up, and
#' a coarser body below. The data's own law is too jagged to have a useful density.
#'
#' # Band
#'
#' Each family has 300 draws, from a fixed seed. A draw picks a fit by its weight, and draws
#' its parameters and its threshold's depth. The log of its local index then walks, from a
#' depth of 1 before the data end to 5 past them, with sd 0.12 or the drift's own. The band
#' is the weighted quantiles of the draws at each depth. Errors partly cancel in a mean, so
#' its lower and upper edges move towards the blend by 20% and 5% of
#' \eqn{1 - \sum w^2}, where w are the families' weights. In the body it is Greenwood's.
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
