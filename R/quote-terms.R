# Checks the terms of a quote.

#' The rates of a quote, with one for each layer
#' @param given Named list of them, as for `tail_quote()`.
#' @param size Number of layers.
#' @noRd
check_quote_rates <- function(given, size) {
  # From these up, a number was typed in per cent.
  below <- c(
    index = 0.5, franchise = 2, margin = 2, discount = 0.5, sd_load = 2, capital_cost = 1,
    brokerage = 1, expenses = 1
  )
  rates <- Map(function(value, name) {
    value <- check_rates_of(value, name, below[[name]], least = if (name == "discount") -0.1 else 0)
    if (!length(value) %in% c(1, size)) refuse(name, "one number, or one for each layer", value)
    rep_len(value, size)
  }, given, names(given))
  if (any(rates$franchise > 0 & rates$margin > 0)) {
    fail("argument", "A clause has a `franchise` or a `margin`, not both.", c(
      "Give `franchise` if the whole rise counts once it passes that share.",
      "Give `margin` if only the rise beyond it counts, as in a severe inflation clause."
    ))
  }
  if (all(rates$index == 0) && any(rates$franchise + rates$margin > 0)) {
    fail(
      "argument", "A `franchise` or a `margin` does nothing without `index`.",
      "Give the yearly rise that you expect in the clause's index, as in `index = 0.03`."
    )
  }
  costs <- max(rates$brokerage + rates$expenses)
  if (costs >= 1) {
    fail(
      "argument", paste0("`brokerage` and `expenses` take ", percent(costs), " of the premium."),
      "Give each as a share of the premium, such as 0.1, so that they add up to under 1."
    )
  }
  rates
}

# For each layer, the share that is paid in each year.
check_paid_pattern <- function(pattern, size) {
  if (is.matrix(pattern)) refuse("pattern", "a vector, or a list with one for each layer", pattern)
  patterns <- if (is.list(pattern)) unname(as.list(pattern)) else list(pattern)
  if (!length(patterns) %in% c(1, size)) {
    refuse("pattern", "a vector, or a list with one for each layer", pattern)
  }
  rep_len(lapply(patterns, yearly_shares), size)
}

# Shares that were printed to three places may miss 1 by this.
pattern_rounding <- 1e-3

yearly_shares <- function(paid) {
  allowed <- "the share paid by the end of each year, such as `c(0.1, 0.4, 0.8, 1)`"
  labels <- plain_text(as.character(names(paid)))
  steps <- diff(as.double(regmatches(labels, regexpr("\\d+", labels))))
  if (!all(steps == 1) && !all(steps == 12)) {
    fail(
      "argument",
      paste0("The names of `pattern`, ", listed(quoted(labels)), ", are not a year apart."),
      "Give the share paid by the end of each year, and leave out those between."
    )
  }
  paid <- check_numbers(paid, "pattern", allowed, is_amount, most = 1000)
  is_near <- function(value, whole) abs(value / whole - 1) <= pattern_rounding
  refuse_pattern <- function(cause, remedy) fail("argument", paste("`pattern`", cause), remedy)
  if (!is.unsorted(paid) && is_near(last(paid), 1)) {
    return(diff(c(0, paid)) / last(paid))
  }
  if (is_near(last(paid), 100)) refuse_pattern("ends at 100.", "Give shares: `pattern / 100`.")
  if (abs(sum(paid) - 1) < 0.02 || abs(sum(paid) - 100) < 2) {
    refuse_pattern(
      paste0("adds up to ", number(sum(paid)), ", as if it held each year's own share."),
      "Give the share paid by each year's end: `cumsum(pattern) / sum(pattern)`."
    )
  }
  if (is.unsorted(paid)) {
    refuse_pattern(
      paste0("falls in year ", which(diff(paid) < 0)[1] + 1, ", but what is paid stays paid."),
      "Give shares that rise to 1, as with `cummax(pattern)`, or 1 over factors to ultimate."
    )
  }
  refuse_pattern(
    paste0("ends at ", number(last(paid)), ", and not at 1."),
    "Add the years in which the rest is paid, as in `c(pattern, 1)`; or divide by its last share."
  )
}

# No layer is expected to cost this many times the income of its book, unless that is in thousands.
most_burn <- 2

#' The income behind each row of a treaty, or `NA`
#' @param income The argument.
#' @param treaty An opened result of `tail_annual()`.
#' @noRd
quote_income <- function(income, treaty) {
  values <- if (is.null(income)) treaty[["income"]] %||% NA_real_ else given_income(income, treaty)
  values <- rep(rep_len(values, length(treaty$rows)), treaty$rows)
  costs <- treaty$table$premium
  at <- which(costs > most_burn * values & costs < Inf)[1]
  if (is.na(at)) {
    return(replace(values, which(values == 0), NA))
  }
  cause <- paste0(
    "An income of ", figures(values[at]), " cannot be in the unit of a layer that costs ",
    figures(costs[at]), "."
  )
  remedy <- "Give `income` in the unit of the losses, not in thousands or millions."
  if (!is.null(income)) fail("argument", cause, remedy)
  tell(cause, " So there is no rate on income. ", remedy)
  NA * values
}

given_income <- function(income, treaty) {
  values <- check_positive(income, "income")
  groups <- match_groups(names(income), treaty$keys)
  year <- match(as.character(treaty$year %||% NA), names(income))
  if (!anyNA(groups)) {
    return(values[groups])
  }
  is_other <- any(!is.na(groups)) || any(grepl("^\\d{4}$", names(income))) && !is.null(treaty$year)
  if (is.na(year) && (length(values) > 1 || is_other)) {
    refuse("income", "one number, or numbers named by every group or with the year priced", income)
  }
  values[if (length(values) == 1) 1 else year]
}
