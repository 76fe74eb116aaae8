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
#' * `premium_income`: the same in each year's own money, as a cedant sends it. Give it as `income`.
#' @examples
#' head(made_submission$history)
#' made_submission$premium_income
"made_submission"
