#' From an expected loss to a quote
#'
#' Applies an index clause, discounting, a risk load and costs to a treaty from [tail_annual()].
#' `print()` gives a quote sheet with every step and assumption, `plot()` draws the steps, and
#' `as.data.frame()` goes to a spreadsheet. Any rate may have a value for each layer.
#'
#' @details
#' The share \eqn{s_t} is paid in year \eqn{t}, at the time \eqn{t - 1/2} from inception. The
#' clause's index is then \eqn{I_t = (1 + index)^{t - 1/2}}. With a `franchise` \eqn{m} it counts as
#' 1 while it is under \eqn{1 + m}; with a `margin` it is \eqn{\max(1, I_t / (1 + m))}.
#'
#' | column | is |
#' |---|---|
#' | `expected` | the treaty's `premium` |
#' | `indexed` | that with every amount in its terms times \eqn{f = 1 / \sum s_t / I_t} |
#' | `discounted` | that times \eqn{v = \sum s_t (1 + discount)^{1/2 - t}} |
#' | `load` | \eqn{v} (`sd_load` sd + `capital_cost` (TVaR - mean)) |
#' | `upfront` | (`discounted` + `load`) / (1 + \eqn{v r}) / (1 - `brokerage` - `expenses`) |
#'
#' The sd, the mean and the 1-in-200 TVaR are those of a year at the indexed terms. \eqn{r} is the
#' expected reinstatement premium for each unit of upfront premium. It comes as the losses are paid,
#' and bears the same costs.
#'
#' # When claims are paid
#'
#' If [tail_develop()] had `paid`, each layer has two patterns. That of the claims that reach it
#' gives \eqn{f}. That of its own payments, which come later, gives \eqn{v}. A layer that few claims
#' reach borrows from lower ones. Your own `pattern` serves for both.
#'
#' Those patterns are before aggregate terms. An aggregate retention makes a layer pay later, and a
#' cover that is often used up makes it pay sooner. Where such terms bite hard, give your own
#' `pattern`.
#'
#' The losses are taken to include the inflation until they are paid, as developed claims do. The
#' interval is that of the expected loss, in proportion: it has no error of the pattern or the
#' rates. Each layer is loaded alone, with no credit for others in a portfolio.
#'
#' @param treaty A result of [tail_annual()].
#' @param pattern Numbers: the share paid by the end of each year, rising to 1; or a list with one
#'   for each layer. The default is that of the developed claims. With neither, an `index` or a
#'   `discount` is an error.
#' @param index Number: the yearly rise that you expect in the clause's index, such as 0.03. With
#'   0 there is no clause.
#' @param franchise,margin Number: the rise, such as 0.1, under which the clause does not apply.
#'   Past a franchise all of the rise counts, and past a margin only the rest.
#' @param discount Number: the yearly rate of interest.
#' @param sd_load,capital_cost Numbers: the shares that are charged of the standard deviation, and
#'   of the capital for a 1-in-200 year.
#' @param brokerage,expenses Numbers: shares of the premium.
#' @param income Number: the subject premium of the year priced, in the unit of the losses; or
#'   numbers named by group or by year. The default is the fit's `income`, or an exposure rating's
#'   premium.
#' @param ... Must be empty.
#' @return A result (see [tailscore-results]) whose table has a row for each group and layer:
#'   `retention`, `limit` and the columns above; `lower` and `upper`, the interval of `upfront`,
#'   which are `NA` from a model; `rate_on_line` and `rate_on_income`, which are `upfront` over the
#'   limit and over the income; `loss_ratio`, which is `indexed` over the expected premium with
#'   reinstatements; and `mean_term`, in years.
#' @export
#' @examples
#' claims <- tail_develop(made_submission$history, paid + reserve,
#'   claim = id, date = occurred, valuation = as_at, open = reserve > 0, truncation = 5e5,
#'   paid = paid
#' )
#' fit <- tail_fit(claims, income = made_submission$premium_income, inflation = 0.04)
#' treaty <- tail_annual(fit, c(2e6, 5e6), c(3e6, 5e6), reinstatements = 2, reinstatement_rate = 1)
#' quote <- tail_quote(treaty, index = 0.03, discount = 0.03, sd_load = 0.15, brokerage = 0.1)
#' quote
#' plot(quote)
#' as.data.frame(tail_quote(treaty, pattern = c(0.1, 0.3, 0.6, 0.9, 1), discount = 0.03))
tail_quote <- function(treaty, ..., pattern = NULL, index = 0, franchise = 0, margin = 0,
                       discount = 0, sd_load = 0, capital_cost = 0, brokerage = 0, expenses = 0,
                       income = NULL) {
  check_no_dots(...)
  if (missing(treaty) || !inherits(treaty, "tailscore_annual")) {
    refuse("treaty", "a result of `tail_annual()`", if (!missing(treaty)) treaty)
  }
  treaty <- open_result(treaty)
  given <- list(
    index = index, franchise = franchise, margin = margin, discount = discount, sd_load = sd_load,
    capital_cost = capital_cost, brokerage = brokerage, expenses = expenses
  )
  rates <- lapply(check_quote_rates(given, treaty$rows[1]), rep, length(treaty$rows))
  income <- quote_income(income, treaty)
  timing <- treaty_timing(treaty, pattern, any(rates$index != 0 | rates$discount != 0))
  paid <- timing %||% list(claims = list(1), own = list(1))
  factor <- mapply(clause_factor, paid$claims, rates$index, rates$franchise, rates$margin)
  present <- mapply(discount_factor, paid$own, rates$discount)
  columns <- quote_columns(treaty$table, with_raised_terms(treaty, factor), present, rates, income)
  columns$mean_term <- if (is.null(timing)) NA * present else vapply(timing$own, mean_term, 0)
  grouped_result(
    "quote", treaty$keys, NULL, c(columns, treaty$table[differing_terms(treaty)]), treaty$rows,
    rates = rates, factor = factor, income = income, payments = timing[["summary"]],
    terms = as.list(treaty$table)[names(aggregate_terms)], level = treaty$level, year = treaty$year,
    left_out = treaty[["losses"]]$left_out
  )
}

#' The steps from the expected loss to the rates
#' @param layers The treaty's table.
#' @param indexed The treaty at its indexed terms.
#' @param present Numbers: the present value of 1 that each layer pays.
#' @noRd
quote_columns <- function(layers, indexed, present, rates, income) {
  year <- indexed$table
  # No load is none, even on an infinite risk.
  charged <- function(rate, risk) ifelse(rate > 0, rate * risk, 0)
  capital <- 0
  if (any(rates$capital_cost > 0)) {
    worst <- annual_table(indexed, new_question("shortfall", list(prob = 0.995)), list())$shortfall
    capital <- ifelse(worst == Inf, Inf, pmax(worst - year$premium, 0))
  }
  load <- present * (charged(rates$sd_load, year$sd) + charged(rates$capital_cost, capital))
  is_priced <- year$premium > 0 & year$premium < Inf
  reinstated <- ifelse(is_priced, year$premium / year$upfront - 1, 0)
  upfront <- (present * year$premium + load) / (1 + present * reinstated) /
    (1 - rates$brokerage - rates$expenses)
  end <- function(name) (year[[name]] %||% NA_real_) * ifelse(is_priced, upfront / year$premium, 1)
  c(layers[c("retention", "limit")], list(
    expected = layers$premium, indexed = year$premium, discounted = present * year$premium,
    load = load, upfront = upfront, lower = end("lower"), upper = end("upper"),
    rate_on_line = rate_on_line(upfront, layers$limit), rate_on_income = upfront / income,
    loss_ratio = ifelse(is_priced, year$premium / (upfront * (1 + reinstated)), NA_real_)
  ))
}
