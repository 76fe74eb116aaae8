# The index that brings each year's money to that of the year priced.

#' Check `inflation`
#' @return One rate with no name, or an index named by its rising years.
#' @noRd
check_inflation <- function(inflation) {
  year <- named_periods(inflation, "`inflation`")$from
  if (is.null(year)) {
    allowed <- paste(
      "one yearly rate, such as 0.04 for 4%,",
      "or an index named by year, such as `c(\"2023\" = 100, \"2024\" = 104)`"
    )
    return(check_numbers(inflation %||% 0, "inflation", allowed, \(x) x > -0.5 & x < 1, TRUE))
  }
  year <- floor(year)
  index <- yearly_numbers(inflation, year, "inflation", "above 0", function(x) x > 0)
  check_once(year, "`inflation`")
  if (all(index < 0.5)) {
    fail(
      "argument", "`inflation` is named by year, but its numbers look like rates.",
      paste0("Give an index, or one rate with no name.", index_form)
    )
  }
  rlang::set_names(index, year)[order(year)]
}

#' The factors that bring money of `years` to that of `target`
#' @param inflation The argument, checked or not.
#' @param years,target Numbers.
#' @noRd
index_factors <- function(inflation, years, target) {
  inflation <- check_inflation(inflation)
  if (is.null(names(inflation))) {
    return((1 + inflation)^(target - years))
  }
  known <- as.double(names(inflation))
  lacking <- setdiff(years, known)
  if (length(lacking) > 0) {
    fail(
      "input", paste0("The index in `inflation` lacks ", listed(lacking), "."),
      "Give it a value for every year observed, and for the year priced."
    )
  }
  if (!target %in% known) refuse_short_index(last(known), target)
  factors <- unname(inflation[match(target, known)] / inflation[match(years, known)])
  if (any(abs(log(factors)) > 200)) refuse("inflation", "an index with one base", max(inflation))
  factors
}

refuse_short_index <- function(end, target) {
  fault <- if (end < target) {
    paste0("ends in ", end, ", ", counted(target - end, "year"), " short of")
  } else {
    "lacks"
  }
  fail(
    "input", paste0("The index in `inflation` ", fault, " the year priced, ", target, "."),
    paste0("Add your forecast of the index for ", target, ".")
  )
}

# Prices seldom move by a `jump` in a year, but rates in per cent do, and so does a rebased index.
# Rates in per cent are under `highest_rate`. Under the `least` yearly change, either reading is
# flat.
odd_index <- list(jump = log(1.25), highest_rate = 30, least = 0.005)

# `index` is as from `check_inflation()`.
check_index <- function(index) {
  steps <- if (length(index) > 1) diff(log(index))
  if (all(steps == 0) && (length(index) < 3 || index[1] %in% c(1, 100))) {
    return(invisible())
  }
  refuse_index <- function(cause, remedy) {
    cause <- paste0("The index in `inflation` ", cause, ".")
    fail("argument", cause, c(remedy, as_given_advice("inflation", "it is right")))
  }
  span <- paste("from", number(index[1]), "to", number(last(index)))
  at <- which(steps < -odd_index$jump)[1]
  if (length(steps) > 1 && mean(steps < 0) > 0.75 && mean(steps) < -odd_index$least) {
    refuse_index(
      paste0("falls year after year, ", span, ", and may be upside down"),
      paste0("If these are factors to today's money, give `1 / index`.", index_form)
    )
  } else if (!is.na(at)) {
    refuse_index(
      paste("falls from", number(index[at]), "to", number(index[at + 1]), "in", names(steps)[at]),
      paste0("Check that all its years have one base.", index_form)
    )
  } else if (are_factors(index) || are_factors(index / 100)) {
    refuse_index(
      paste0("goes ", span, " with no steady rise, as if each number were 1 + that year's rate"),
      "An index holds price levels: make one with `cumprod(x)`, or `cumprod(x / 100)` from 100s."
    )
  } else if (are_per_cents(index)) {
    refuse_index(
      paste0("goes ", span, ", as if each number were that year's rate in per cent"),
      "An index holds price levels: make one with `cumprod(1 + rates / 100)`."
    )
  }
}

# Yearly factors stay near 1, and fall about as often as they rise. An index that merely stands
# still for a while has a base year.
are_factors <- function(values) {
  steps <- diff(values)
  stalls <- if (1 %in% values) steps < 0 else steps <= 0
  all(abs(log(values)) < odd_index$jump) && mean(log(values)) > odd_index$least &&
    sum(stalls) >= max(2, length(steps) / 4) && !(1 %in% values[c(1, length(values))])
}

# An index of high inflation jumps too, but it has a base year and never stands still.
are_per_cents <- function(values) {
  steps <- diff(log(values))
  max(values) < odd_index$highest_rate && !1 %in% values &&
    (mean(steps <= 0) >= 1 / 3 || max(steps) > odd_index$jump)
}
