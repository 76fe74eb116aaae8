# The user's own pattern of development, by age or by year of occurrence.

#' Check the pattern's numbers
#' @inheritParams tail_develop
#' @return A list of the three, each `NULL` or numbers with any names.
#' @noRd
check_pattern <- function(factors, reported, spread) {
  checked <- function(value, name, allowed, is_allowed) {
    if (!is.null(value)) {
      numbers <- check_numbers(value, name, allowed, is_allowed, most = longest_span)
      rlang::set_names(as.vector(numbers), names(drop(value)))
    }
  }
  list(
    factors = checked(
      factors, "factors", "factors to the final amount, from 0.1 to 20, such as `c(1.6, 1.2, 1)`",
      function(x) x >= 0.1 & x <= 20
    ),
    reported = checked(
      reported, "reported", "shares above 0 and up to 1, such as `c(0.6, 0.9, 1)`",
      function(x) x > 0 & x <= 1
    ),
    spread = checked(spread, "spread", "sds of a log, from 0 to 1.2", \(x) x >= 0 & x <= 1.2)
  )
}

#' The pattern as the core takes it
#' @param pattern As from `check_pattern()`.
#' @param valued Number: the time of the last valuation.
#' @param years Numbers: the years of occurrence that only the pattern can develop.
#' @return For each part that is given, its rising `age` in years and its `value`.
#' @noRd
pattern_by_age <- function(pattern, valued, years) {
  pattern <- Filter(Negate(is.null), pattern)
  by_age <- Map(function(values, name) {
    ages <- pattern_ages(values, name, valued, years)
    list(age = sort(ages), value = unname(values[order(ages)]))
  }, pattern, names(pattern))
  if (is.unsorted(by_age$reported$value)) {
    fail(
      "argument", "`reported` must be the share listed by each age, which never falls.",
      "For each age's new claims, use `cumsum()`. If the oldest year is first, use `rev()`."
    )
  }
  by_age
}

pattern_ages <- function(values, name, valued, years) {
  labels <- plain_text(as.character(names(values)))
  if (!any(grepl("\\d", labels))) {
    return(as.double(seq_along(values)))
  }
  periods <- named_periods(values, ticked(name))
  named <- periods$from
  if (!is.null(named) && all(periods$is_year) && !anyDuplicated(named)) {
    check_pattern_covers(setdiff(years[years > min(named)], named), name)
    is_begun <- named < valued
    if (all(is_begun)) {
      return(valued - named)
    }
    fail(
      "argument",
      paste0(ticked(name), " names ", max(named), ", which is after the last valuation."),
      "Name each number by the year of occurrence that it is for, or by its age."
    )
  }
  ages <- labelled_ages(labels) %||% refuse_pattern_names(labels, name)
  check_pattern_covers(years[pmax(valued - years, 1) < min(ages) - 0.01 & length(ages) > 1], name)
  as.vector(ages)
}

check_pattern_covers <- function(lacking, name) {
  if (length(lacking) > 0) {
    fail(
      "argument", paste0(ticked(name), " has no number for the claims of ", listed(lacking), "."),
      "Add those years, or their ages."
    )
  }
}

refuse_pattern_names <- function(labels, name) {
  is_step <- grepl("^\\D*\\d{1,3}[^0-9.]+\\d{1,3}\\D*$", labels)
  if (any(is_step)) {
    fail(
      "argument",
      paste0(
        ticked(name), " has the name ", quoted(labels[is_step][1]), ", as age-to-age factors do."
      ),
      paste(
        "Turn such factors f into `factors = rev(cumprod(rev(unname(f))))`, or for counts into",
        "`reported = 1 / rev(cumprod(rev(unname(f))))`. End f with its tail factor, or with 1."
      )
    )
  }
  fail(
    "argument",
    paste0("The names of ", ticked(name), ", ", listed(quoted(labels)), ", are not years or ages."),
    "Name them as in 2023, 2024, or 1, 2, 3, or 12, 24, 36. With no names, the youngest is first."
  )
}

refuse_no_pattern <- function(lacking) {
  fail(
    "argument",
    paste0("One valuation cannot show how claims develop, so it needs ", listed(lacking), "."),
    paste(
      "Give them by age from the year of occurrence, as in `factors = c(1.6, 1.2, 1)` and",
      "`reported = c(0.6, 0.9, 1)`; or 1 if there is no such development."
    )
  )
}

# A pattern goes by age, and a claim's age depends on when its year and its valuation's begin.
check_ages_known <- function(history) {
  is_split <- any(history$occurred$is_split)
  if (is_split && is.null(history$year_start) && history$valued_by != "split") {
    fail(
      "argument",
      "`date` has years such as 2019/20, so the claims' ages depend on when those start.",
      "Say in which month, as in `year_start = 7` for July."
    )
  }
  if (isTRUE(history$year_start > 1) && history$valued_by == "year") {
    fail(
      "argument",
      "With `year_start`, a valuation that names only a year could be either year's end.",
      "Give its date, as in `valuation = \"2024-12-31\"`."
    )
  }
}
