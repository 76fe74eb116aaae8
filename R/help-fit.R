#' How a tail is fitted
#'
#' Why [tail_fit()] asks for no threshold and no family, and what its intervals mean.
#'
#' # The idea
#'
#' On log scales, draw the chance of exceeding each amount. A Pareto law is a straight line that
#' falls with slope alpha, which is \eqn{1/\gamma}. Real claims bend, so each size of loss has
#' its own *local* alpha. To price a high layer is to carry that curve past the largest claim.
#'
#' \if{html}{\figure{fit-idea.png}{options: width="640" alt="Families part as claims run out"}}
#' \if{latex}{\figure{fit-idea.png}{options: width=5.5in}}
#' \if{text}{(The HTML version of this page has the picture.)}
#'
#' The usual way is to pick one threshold and one family. But a low threshold lets small claims
#' set the slope, and a high one leaves too few. And families that agree on the claims part
#' company beyond them, just where the layer lies. So the fit does not pick.
#'
#' 1. **It tries them all.** Pareto, GPD, lognormal, Weibull and tempered Pareto laws are fitted
#'    above several thresholds. So is *drift*, a Pareto whose alpha changes with the loss.
#' 2. **It weighs each by how well it predicts** large losses that it did not see. Light tails
#'    start behind, since a sample that happens to lack a large loss flatters them.
#' 3. **It blends them** by those weights. Where claims are plentiful no curve is needed, and
#'    the fit follows the claims themselves, so a working layer costs about its burning cost.
#' 4. **It draws a band** from many plausible curves. They differ in family, threshold and
#'    parameters, and each one's alpha wanders once the claims run out. The prices on the
#'    band's two edges are the interval.
#'
#' The score, on ratios to a threshold, is Bladt and Øhlenschlæger's. The families, the weights
#' and the band are this package's own, and rest on simulation, not on the paper's theorems.
#'
#' # Reading a fit
#'
#' * **Weight is what prices.** The family with the best score need not have the most.
#'   `each = TRUE` in [tail_premium()] shows what each would charge.
#' * **An interval is for the expected cost**, not for what one year will bring. For that, see
#'   [tail_annual()].
#' * **An alpha of 1 or less** just past the claims is taken to hold for ever, so an unlimited
#'   layer has no finite price. Give the layer a limit, or the fit a `maximum`.
#' * **Limits and deductibles** are handled as in a mortality table: a claim counts only over
#'   the amounts at which it could have been seen. The claims' own curve is Nelson and Aalen's
#'   estimate, with Aalen's variance.
#' * **The burning cost** is exact over the largest 2,000 amounts. Below them it uses narrow bins.
#' * **As a candidate in `models`**, a fit is smoothed, since the claims' own curve is too jagged
#'   to have a useful density.
#'
#' # Messy books
#'
#' * **Heaps.** Many claims at about one amount, such as a standard settlement, say nothing about
#'   the slope. They are priced, but kept out of the fit of the tail. A heap that looks like an
#'   unflagged policy limit is taken as one.
#' * **Rounding.** Claims on round amounts are spread over the amounts between. Equal losses
#'   count for less than their number.
#' * **A narrow band.** If losses are close together and far from zero, the families are fitted
#'   to their excess over an amount just below them.
#' * **The audit.** Last, the fit is compared with each large loss. You are warned if they
#'   clearly disagree.
#'
#' # Where it falls short
#'
#' Intervals fall short where the tail turns heavier in the last few losses or beyond them,
#' as when a rare, heavier kind of claim has barely shown itself. The estimate leans low on
#' an exact Pareto tail and high on a light one. A few dozen losses seldom show that a tail
#' is bounded, and then the whole interval may lie too high.
#'
#' In the package's sources, `docs/benchmarks.md` gives the error and coverage of a fit and of
#' [tail_index()], and says which cases the fit was tuned on. The constants stand beside their
#' reasons in `src/rust/core/src/fit/settings.rs`.
#'
#' @name tailscore-fit
NULL
