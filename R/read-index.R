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
