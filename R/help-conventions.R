# A row of a table cannot be broken. # nolint start: line_length_linter.

#' Conventions and limits
#'
#' What the numbers mean everywhere in tailscore, and how they relate to those
#' of other packages.
#'
#' # Conventions
#'
#' * **The tail index \eqn{\gamma}** means a survival function that falls as
#'   \eqn{x^{-1/\gamma}}. A larger \eqn{\gamma} is a heavier tail: the variance
#'   is infinite from 1/2, and the mean from 1. The Pareto alpha of reinsurance
#'   is \eqn{1/\gamma}.
#' * **Higher scores are better.**
#' * **The threshold for k** is the (k+1)-th largest loss. The k larger losses
#'   are divided by it and scored. A loss that ties with it has a ratio of 1.
#' * **n** counts the losses that are not missing. Zero and negative losses are
#'   never scored, and do not count towards the paper's range of k, 10 to n/4.
#' * **The default k** is that range where it is stable, and else that of [tail_range()].
#'
#' # Which verb takes what
#'
#' The columns are the verbs `tail_rank()`, `tail_scores()` and so on. An option that a
#' verb does not take is an error that says what does. So is a pair from the last column.
#'
#' | option | rank, scores, compare | check | qq | index | fit, range | not with |
#' |---|---|---|---|---|---|---|
#' | by | yes | yes | yes | yes | yes | |
#' | censored | yes | yes | yes | yes | yes | |
#' | truncation | yes | yes | yes | yes | yes | |
#' | lazy table | yes | yes | yes | yes | yes | occurrence, forecast, refitted |
#' | automatic k | yes | yes | yes | yes | no | |
#' | occurrence | yes | no | no | no | no | CRPS, Energy score, power score |
#' | CRPS | yes | no | no | yes | no | censored, truncation |
#' | Energy score | yes | no | no | yes | no | censored, truncation, model or fit |
#' | power score | yes | no | no | yes | no | censored, truncation |
#' | model or fit | yes | yes | yes | no | no | |
#' | Pareto limit | yes | yes | yes | no | no | |
#' | simulated losses | CRPS | yes | yes | no | no | |
#' | forecast | yes | yes | no | no | no | CRPS, Energy score, power score |
#' | refitted | yes | yes | no | no | no | CRPS, Energy score, power score |
#'
#' A forecast has a law for each claim, and a refitted model is a function in `models`. The
#' pricing verbs take a fit, an exposure rating, an index, or a ranking that has neither of those.
#'
#' # Dates and years
#'
#' [tail_fit()] takes all five of these, and [tail_check()] the first three. They go with `by`,
#' `censored`, `truncation` and lazy tables. The last four need `date`.
#'
#' | argument | takes | refuses |
#' |---|---|---|
#' | `date` | dates, date-times, years, or text such as `01/03/2019` | `01/03/19`, 43525, 20190301 |
#' | `year_start` | the month in which a year starts, 1 to 12 | text whose month is unclear |
#' | `exposure` | numbers named by year, or a data frame | a year with claims and no exposure |
#' | `income` | as `exposure`, in each year's own money | both `income` and `exposure` |
#' | `exposure` in parts | quarters or months, as `2019Q1` or `2019-01` | a period given twice |
#' | `exposure` of 0 | a year with no cover, or a closed line | 0 for all in the year priced |
#' | `inflation` | a rate such as 0.04, or an index named by year | 4; an index that lacks a year |
#' | `target_year` | one whole year | one over 50 years from the nearest claim |
#'
#' Text may name a day (`2019-03-01`, `01/03/2019`, `01MAR2019`), a month (`2019-03`, `03/2019`,
#' `Mar 2019`), a quarter or half (`2019Q1`, `Q1 2019`, `2019 H2`) or a year (`FY2019`, `2019/20`).
#' Month names are English. Where only the year of a `date` can be read, a message says so, and with
#' `year_start` it is an error. Text must then also show somewhere, as `13/03/2019` does, whether
#' the day comes first. A date-time's day is that of its own time zone.
#'
#' Quarters and months of exposure have their calendar names, and may also be `201903` or a date in
#' each. They are added up into the years that `year_start` makes, and one that straddles two is
#' shared. A data frame may have them in `year`, or in a column `quarter` or `month`; beside a
#' `year` such as `2019/20`, that column's quarters count from `year_start`. A group whose exposure
#' is 0 in the year priced is closed: its premiums and its number of losses are 0.
#'
#' A first or last year may be a *part year*. It then counts for the share that was observed, which
#' a message and `print()` give. The year priced is a whole year, unless you give it a smaller
#' exposure.
#'
#' | what you give | what is observed |
#' |---|---|
#' | exposure by month or quarter | those periods, unless the dates clearly stop sooner or go on |
#' | dates that clearly stop in September | the share of claims that other years have by then |
#' | the same, with a whole year's exposure | that share of it |
#' | the same, with an exposure that has fallen to match | that exposure, as it is |
#' | a gap that chance, or a storm season, could leave | the whole year, or nearly |
#' | years as `date`, or dates that are all 1 July | whole years, at the exposure given |
#'
#' Evidence is weighed by degrees: a gap counts in full once some 12 claims are missing from it, and
#' hardly at all under 4. A few stray dates do not hide it. Groups share a cut-off, unless a group's
#' own dates show another. With years as `date`, give a part year a smaller exposure, and give that
#' of the year priced too. A single year whose claims fill only its middle is an error, as no other
#' year shows whether that is a season.
#'
#' # Histories
#'
#' [tail_develop()] takes these, with `by`, `censored`, `truncation` and `year_start`. Give
#' `exposure`, `inflation` and `target_year` to [tail_fit()], with its result.
#'
#' | history | needs | refuses |
#' |---|---|---|
#' | a row for each claim and valuation | `claim`, `date`, `valuation` | a claim twice at one date |
#' | a wide triangle | `date`, and its columns as `loss` | names that are not valuations or ages |
#' | one valuation | `date`, `valuation`, `factors`, `reported` | `reported` that falls with age |
#' | a lazy table of any of these | the same; it is collected | over 5 million rows |
#'
#' Amounts are totals to date, from the ground up. Valuations take the forms of `date`, and also
#' 202403 and 20240331.
#'
#' | in a history | what happens |
#' |---|---|
#' | a few rows before the first valuation, or between two | they stand until the next valuation |
#' | a few rows after the last | a message; one stands in for its claim's missing last row |
#' | zeros before a claim's first amount; a valuation of zeros, or a copied last one | left out |
#' | a claim that changes group | it is counted once, in its latest |
#' | a date corrected within its year, or by under a month | the latest is taken |
#' | dates further apart; a valuation before the date | an error that names the rows |
#' | a valuation that first lists very many claims of old years | an error; see `calendar` |
#' | open claims that vanish, where others are always listed | an error; see `vanished` |
#' | a blank amount | an error; a blank reserve is usually 0 |
#'
#' # Odd years
#'
#' A dated fit asks whether its years can be believed, be it plain, pooled, developed or lazy. Each
#' run of years is forecast from the others by the fit's own model of counts, so a trend, a lasting
#' change or a bad year is no oddity. Where the data show what is meant, a message says how they
#' were read. Where they leave two readings, an error shows both. What may be chance is weighed by
#' degrees. `as_given` in [tail_fit()] takes the data as they stand.
#'
#' | in the data | what happens | `as_given` |
#' |---|---|---|
#' | a busy book's or group's years with no loss | they were not observed | `"years"` |
#' | a year far thinner than the rest | it counts for the share that is there | `"years"` |
#' | either of these, in years that you gave an exposure | an error; if it may be chance, weighed as above | `"years"` |
#' | years with exposure after a busy book's last claim | they are still to come | `"years"` |
#' | a few claims dated years from the others | an error that names the rows | `"years"` |
#' | a last year with under a twentieth of its claims, and no exposure | it is the year priced | `"years"` |
#' | a group whose claims stop, with no exposure of its own | an error: it may have closed | `"years"` |
#' | a group whose exposure stops two years before the others' | it is closed | |
#' | an exposure that leaps, and counts that do not | an error | `"years"` |
#' | next year's exposure would be that of a part year | an error | `"years"` |
#' | many amounts that come twice | an error | `"rows"` |
#' | an index that falls year after year, falls by a fifth, or looks like rates | an error | `"inflation"` |
#' | exposure or an index named as `2019/20`, with full dates | an error that asks for `year_start` | |
#' | losses that crowd at a floor, with no `truncation` | it is the reporting point; 0 says otherwise | |
#' | a floor that moves unlike your `truncation` or index | an error | `"truncation"` |
#' | losses that seem to shrink | a warning: small ones may be listed only in later years | |
#'
#' A floor shows only if about 40 losses or more are densest just above it. Always give a reporting
#' point that you know.
#'
#' # Caps, profiles and quotes
#'
#' | in the data | what happens |
#' |---|---|
#' | a loss over 0.1% above its cap; a missing cap | an error that names the row |
#' | a band written as a range, such as `1m - 2.5m` | an error that asks for its mean cap |
#' | a profile's row of totals | an error that names the row |
#' | its empty rows, and those with no exposure | left out |
#' | a profile or a rating in thousands; claims whose caps no band reaches | an error |
#' | several years of bands in [tail_exposure()] | the latest is rated, with a message |
#' | a rating for a year before that priced | it follows the index and the exposure, with a message |
#' | a rate given as 3 for 3%; a pattern of yearly shares | an error that shows what to give |
#' | `paid` above the incurred amount in a few rows | it is cut there, with a message |
#' | `paid` that is mostly above it, often falls, or is in another unit | an error |
#'
#' # Rows that are not claims
#'
#' Every verb that takes losses looks for these, in memory and in lazy tables. Wrap the losses in
#' `I()`, as in `tail_fit(claims, I(paid))` or `tail_index(I(x))`, to take them as they stand.
#'
#' | in the losses | what happens |
#' |---|---|
#' | a row with every cell empty | left out |
#' | a row that is the sum of others: a total or a subtotal | left out, with a message |
#' | the same for one group or year of a lazy table | an error; filter it out |
#' | a negative amount that equals a loss of its group | both are left out, with a message |
#' | a negative amount that nearly cancels a loss that dwarfs the rest | an error |
#' | other negative amounts | they count as nil claims |
#' | over three times as many negative amounts as positive, in any group | an error |
#' | a code such as 9999999 among the 100 largest | an error |
#' | losses over 10 times the next, and beyond chance | an error |
#' | losses over 3 times the next, which chance gives in 1 sample in 200 | a warning |
#' | a largest loss that recurs beyond chance | an error; give `cap`, `censored` or `maximum` |
#' | one that recurs as rounding could make it | a warning |
#'
#' Together the errors stop under 1 clean listing in 1,000, however many groups it has. [tail_qq()]
#' and [tail_range()] only warn of codes, wild entries and caps. The power score only warns of the
#' first two.
#'
#' A reversal cancels an entry of its own year if there is one, and otherwise the latest. Where
#' round amounts could meet by accident, or nearly as many are negative as positive, none is netted.
#'
#' # Other packages
#'
#' | package | its quantity | in tailscore |
#' |---|---|---|
#' | ReIns | `Hill()$gamma` at `k` | `gamma` at the same `k` |
#' | evir | `alpha` | the reciprocal of its `xi` |
#' | evir | `xi` at m order statistics | `gamma * k / (k + 1)` at `k = m - 1` |
#' | poweRlaw | the exponent `alpha` of the density | `1 + 1 / gamma` |
#' | scoringRules | `logs_*()` and `crps_*()`, where lower is better | minus `score` |
#'
#' # Limits
#'
#' A call takes at most 10,000 candidates. A result has at most 100 million
#' rows, which is also the largest k, and the most losses in memory for a fit or a
#' forecast. A request past these limits, or past the
#' memory that the system grants, is refused with an error.
#'
#' A fit pools at most 50,000 groups, and [tail_develop()] takes at most 200. The year priced is at
#' most 50 years from the nearest claim. The years of the claims, their valuations, the exposure and
#' the price span at most 200. A fit with `covariates` or `cap` takes at most a million claims, and
#' [tail_exposure()] a million rows.
#'
#' Losses are taken to be independent. Standard errors measure chance alone,
#' not the bias from a threshold below the tail; only [tail_fit()] allows for that.
#'
#' # Threads
#'
#' `options(tailscore.threads = )` sets the number of threads, by default 2.
#' Results do not depend on it, and calls are safe in [parallel::mclapply()].
#'
#' # Conditions
#'
#' Errors inherit from `tailscore_error`, warnings from `tailscore_warning` and
#' messages from `tailscore_message`. Each names its cause and a remedy.
#'
#' @name tailscore-conventions
NULL
# nolint end
