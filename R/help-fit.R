# A row of a table cannot be broken. # nolint start: line_length_linter.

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
#'    start behind, since a sample that happens to lack a large loss flatters them. Fitting many
#'    small claims well earns a family only a bounded lead.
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
#' # Groups and years
#'
#' Every fit is one model. A plain fit is the case with one group and one year.
#'
#' ```
#' log loss = shift + stretch x a common law, by group, covariates, cap and time
#' log rate = log exposure + the group's level + the book's path + the year's noise
#' ```
#'
#' The shift and the stretch come from one regression of the large losses, so a change of mix is not
#' read as inflation. Several `by` columns each have a term, beside their crossing. The common
#' law is fitted as above, to all the losses on one scale. In the top fifth of a pooled book, all
#' groups share one more factor for each amount, which makes them add up to the whole book's fit.
#' As far as its claims disagree, a group has a law and a path of its own. The errors of all these
#' parts form one band, and 100 draws that the groups share.
#'
#' Heaps, the share of nil claims and the number of losses a year stay each group's own.
#'
#' Amounts may grow beyond your index, unless there is a `maximum`. Above a reporting point, larger
#' losses look just like more losses, so only their joint effect is reported: the trend in large
#' losses. A year with no claim takes the truncation points of the nearest year that has one. The
#' burning cost is brought to the year priced by your index and exposure alone.
#'
#' # Covariates
#'
#' Each term of `covariates` adds to a risk's shift and, less, to its stretch. Only large losses
#' decide by how much, and each term is shrunk as far as its claims leave it in doubt. The book's
#' law is fitted as ever, and the regression says how a risk's chance of exceeding each amount goes
#' with the book's. So the risks add up to the book, and a heap stays where it is.
#'
#' * Text, factors and logicals have an effect for each level, and none is a baseline. An ordered
#'   factor's order is not used.
#' * A number has a slope and may bend. Its effect levels off from 4 standard deviations, so that a
#'   wild value cannot set it. Give an amount that spans several powers of ten as its `log()`.
#' * Interactions, `poly()` and splines work as in [lm()]. A variable that depends on the other
#'   rows, such as `cut(age, 5)`, is refused: give its breaks.
#' * Groups share their effects if they are pooled.
#' * If the mix of risks has clearly moved over the years, the book is priced at the latest mix.
#' * The share of nil claims is the group's, for every risk.
#'
#' Beside the largest factor there is room for 400 columns. A level takes one, and a number two.
#' Each year of a dated fit takes one too, and so does each pooled group.
#'
#' # Caps and profiles
#'
#' A total loss shows only that the damage reached its cap, and is often listed a little under it,
#' net of a deductible or of salvage. So each risk's losses are fitted as censored at 95% of its
#' cap. The log of the cap is one more term of the regression. Next year's law is the mixture of its
#' risks' laws, each cut at its cap.
#'
#' With a `profile`, a second regression says how the number of losses for each unit of exposure
#' differs by cap and by covariate. It sets each year's claims against that year's own risks. So a
#' change of mix is neither a trend nor noise, and the unit of exposure need not be a fair tariff.
#'
#' * A cap that serves for another year is indexed, as sums insured are. Where nearly all caps recur
#'   from year to year, as policy limits do, they stay as they are. No index takes a cap past a
#'   largest one that recurs.
#' * A past year's band is spread half way to its neighbours, unless the claims' caps are the bands'
#'   own. Next year's bands stand at their mean caps, so no loss exceeds the largest mean. **For a
#'   layer near the top of the book, split the top band, or give its policies.**
#' * With no profile, next year's risks are those that had claims. A large risk that had none is
#'   then missing, and a layer above the claims' caps costs nothing.
#'
#' # An exposure rating
#'
#' At each amount, the log of the yearly number of losses above it moves from the claims' estimate
#' towards the rating's. The weighing is that of a view, below. So the claims decide the working
#' layers, and the rating the high ones. A profile says where losses end; without one, the rating
#' does.
#'
#' # A market view
#'
#' `alpha` is a range for the *mean* local alpha over a hundredfold fall in chance: from the amount
#' that 1 listed loss in 3 exceeds, to that which 1 in 300 does. If those are \eqn{a} and \eqn{b},
#' it is \eqn{\log 100 / \log(b / a)}. Past 1,000 losses, the stretch starts at the 333rd largest.
#' It stops short of any `maximum`.
#'
#' Each amount in the tail moves from the claims' estimate towards the view's, by the credibility
#' that their two errors give, and its interval narrows to match. The view counts for less away from
#' its stretch, and for nothing where the law is the claims' own. Past a gap of 1.6 standard errors
#' it pulls no harder, which is Efron and Morris's limited translation; at 1.96 you are warned.
#' Real alphas lie within a tenfold range, so a wider view fades, and at 20-fold it is ignored.
#'
#' A pooled group's view is weighed after pooling, so the groups need no longer add up to the book.
#' A wrong view does harm that only the claims can expose, and a few cannot.
#'
#' # The priors
#'
#' Spreads and trends are in logs, so 0.02 is about 2%. Where a row has several values, the data
#' weigh them, starting from the chances in brackets.
#'
#' | of | prior | reason |
#' |---|---|---|
#' | the yearly trend in size, beyond the index | Laplace, scale 0.015 | an index is seldom out by over 4% |
#' | the same, for claims from the ground up | Laplace, scale 0.1 | they show their own inflation |
#' | the yearly trend in number | Laplace, scale 0.02 | a clear trend is followed, but never more than followed |
#' | lasting changes in the rate | sd 0 (50%), 0.05 (30%), 0.15 (18%), 0.4 (2%) | absent, slight, marked or wild |
#' | a year's own noise | sd 0 (40%), 0.12 (30%), 0.35 (25%), 0.8 (5%) | the same |
#' | a group's own path | none (78%), a trend of 0.06 (8%), changes of 0.12 (4%), noise of 0.25 (8%), or all and larger (2%) | most follow the book; the other groups update these chances |
#' | a year's own size, around that trend | sd 0.0004 to 0.12 | it only makes the trend less sure |
#' | a covariate's levels, or one sd of a number | shift: sd 0.003 to 0.9; stretch: 0.001 to 0.4 | so wide that the claims decide |
#' | the power of its cap with which a loss grows | mean 0.5, sd 0.15; its stretch has an sd of 0.07 for a sevenfold cap | it is seldom near 0 or 1; simulated |
#' | a cap's or a covariate's effect on the rate | sd 1; 0.5 for a bend | exposure may be a count, a premium or a sum insured |
#' | shifts between groups | sd 0.006 to 1.8, typically 0.2 | so wide that the groups decide |
#' | stretches between groups | sd 0.003 to 0.9, typically 0.1 | the same |
#' | what those leave in a group's large losses | sd 0.002 to 0.6, taken as at least 0.05 | no two real groups have quite one law |
#' | a group that stands apart | 3%, or among G groups 1 / G^2 if that is more; with sds of 1.2, 0.6 and 0.4 more | one odd group must not loosen the rest, and a few cannot show their spread |
#' | a level with few claims | a stretch's sd is at most 0.1 with 3 claims, and 0.3 with 30; a shift's is bounded too | a few alike claims must not make a tail light |
#' | the level of the tail index | none to speak of | the losses decide |
#' | a GPD's shape | mean 0.3, sd 0.25; or if bounded, -0.6 and 0.3 | claims mostly have an index from 0 to 0.8 |
#' | a lognormal's or Weibull's shape | sd 0.6 around the whole law's | simulated |
#' | a taper | sets in at about the largest loss | simulated |
#' | the drift of alpha, as chances fall by 2.7 times | sd 0.03, 0.12 or 0.45; 0.12 for a family past the data | almost none, a lognormal's, or a splice's |
#' | that drift, under a view | mean 0.05, sd 0.12 | between a Pareto's and a lognormal's |
#' | the families | drift 2.5, Pareto 2, GPD 1.5, tempered 1, lognormal and Weibull 0.7, bounded 0.08 | light tails fit too easily; simulated |
#'
#' Those marked "simulated" were tuned on 104 random laws and five real books, and that of a cap on
#' 400 made books. The first five rows
#' were chosen by judgement, with simulated markets and five dated books in view, and those of
#' groups and covariates with the benchmarks in view. A view's drift and its limit were chosen among
#' a few values, on six simulated laws and those made books.
#'
#' # Messy books
#'
#' * **Heaps.** Many claims at about one amount, such as a standard settlement, say nothing about
#'   the slope. They are priced, but kept out of the fit of the tail; a faint one only in part.
#'   It starts to count with 5 claims beyond a smooth law's, and counts fully with 18. One that
#'   looks like an unflagged limit is taken as one. Heaps are found in each year's own money,
#'   whatever your index, and a settlement that grows is followed through the years.
#' * **Rounding.** Claims on round amounts are spread over the amounts between.
#' * **A narrow band.** If losses are close together and far from zero, the families are fitted
#'   to their excess over an amount just below them. A light tail, with an alpha over 5, is taken
#'   so too. The `gamma` and alpha shown are then those of the excess, and look heavier than the
#'   losses' own; [tail_index()] gives those.
#' * **A family that cannot be fitted** is left out, with a warning.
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
#' reasons in `src/rust/core/src`: `fit/settings.rs`, `heaps/settings.rs`, `regression/` and
#' `portfolio/priors.rs`.
#'
#' @name tailscore-fit
NULL

# nolint end
