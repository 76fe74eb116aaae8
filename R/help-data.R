#' A made submission
#'
#' Simulated large claims and premium income, in the form that a cedant sends. **It is made up**,
#' for examples: no insurer's data went into it, and it is no guide to any market.
#'
#' Claims are listed once they pass 500,000. Reserves start low, and some claims come late. Final
#' amounts are Pareto, with an alpha of 2 for motor and 1.6 for liability, and grow by 4% a year. In
#' 2026 the lines expect 22 and 8 losses above 500,000, and 3 million xs 2 million expects to pay
#' 2.9 million. This sample ran high, so its price is about half as much again: twelve years say
#' no more than that, and the interval shows it.
#'
#' @format A list of three:
#'
#' * `history`: a data frame with a row for each claim and year end from 2014 to 2025. It has the
#'   claim's `id` and `line`, the date when it `occurred`, the valuation date `as_at`, the total
#'   `paid` by then, and the `reserve`.
#' * `income`: the premium income in millions and in constant money, named by year. That of 2026 is
#'   the plan. It is already indexed, so give it to [tail_fit()] as `exposure`.
#' * `premium_income`: the same in units, and in each year's own money, as a cedant sends it. Give
#'   it as `income`.
#' @examples
#' head(made_submission$history)
#' made_submission$premium_income
"made_submission"

#' A made property submission
#'
#' A listing of large fire losses with their sums insured, and the book's risk profiles. **It is
#' made up**, for examples, and is no guide to any market.
#'
#' Damage ratios follow Swiss Re curves, from c = 2.4 for the smallest risks to 4.1 for the largest,
#' at a loss ratio of 60%. Prices rise by 3% a year, and the book moves towards larger risks.
#'
#' @format A list of three:
#'
#' * `listing`: a data frame with a row for each loss above 250,000, from 2016 to 2025: when it
#'   `occurred`, the risk's `sum_insured`, and the amount `paid`.
#' * `profile`: a data frame with a row for each `year` to 2026 and each band: its number of
#'   `risks`, their mean `sum_insured`, and their `premium`.
#' * `premium_income`: each year's total of that.
#' @examples
#' head(made_property$listing)
#' subset(made_property$profile, year == 2026)
"made_property"
