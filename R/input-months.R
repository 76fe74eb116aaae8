# Treaty and fiscal years, which start in a month other than January.

check_year_start <- function(year_start, date) {
  if (is.null(year_start)) {
    return(NULL)
  }
  if (rlang::quo_is_null(date)) refuse("year_start", "left out unless you give `date`", year_start)
  is_month <- function(x) x %in% 1:12
  check_numbers(year_start, "year_start", "a month from 1 to 12, such as 7", is_month, TRUE)
}

# The month goes with the columns, as it says how one of them is read.
starting_in <- function(columns, year_start) structure(columns, year_start = year_start)

start_of <- function(columns) attr(columns, "year_start") %||% 1

#' The year that each date belongs to
#' @param values Any object.
#' @param start Number: the month in which a year starts. Earlier dates belong to the year before.
#' @return As `as_years()`, with the attribute `has_months`: whether the dates show more than years.
#' @noRd
claim_years <- function(values, start) {
  years <- as_years(values)
  if (is.character(values) || is.factor(values)) {
    text <- if (is.factor(values)) as.character(values) else uncoded_text(values)
    distinct <- unique(text[!is.na(years)])
    has_months <- shows_months(distinct)
    if (start > 1) years <- years - is_early_text(distinct, start)[match(text, distinct)]
  } else {
    has_months <- inherits(values, c("Date", "POSIXt", "yearmon", "yearqtr"))
    if (has_months && start > 1) years <- years - is_early_date(values, start)
  }
  # Year 999 would have no place among the books.
  structure(if (start > 1) pmax(years, year_range[1]) else years, has_months = has_months)
}

is_early_date <- function(values, start) {
  if (!inherits(values, c("yearmon", "yearqtr"))) {
    return(as.POSIXlt(values)$mon + 1 < start)
  }
  first <- round(12 * as.double(unclass(values))) %% 12 + 1
  if (inherits(values, "yearqtr") && any(first < start & first + 2 >= start, na.rm = TRUE)) {
    fail("input", "`date` holds quarters, and `year_start` falls inside one.", "Give full dates.")
  }
  first < start
}

# One value in each of a column's forms would do, and a few hundred stand in for those.
shows_months <- function(text) {
  text <- text[unique(round(seq(1, length(text), length.out = min(length(text), 500))))]
  length(text) > 0 && !all(text_months(text)$is_year)
}

#' The months that some dates may stand for
#' @param text Character: dates whose years `as_years()` has passed, none missing.
#' @return A list of the `month` if it is written before the day, the `other` if after, the `span`
#'   in months from there, and `is_year`: whether the text names only a year.
#' @noRd
text_months <- function(text) {
  text <- tolower(without_second_year(without_time(plain_text(text))))
  text <- sub("\\d\\d?:\\d\\d(:\\d\\d([.,:]\\d+)?)?(\\D{0,7}[+-]\\d\\d:?(\\d\\d)?)?", " ", text)
  is_year_first <- grepl("^\\D*\\d{4}", text, perl = TRUE)
  year <- as.double(captured(text, "(\\d{4})"))
  rest <- sub("\\d{4}(\\.0+$)?", " ", text, perl = TRUE)
  numbers <- captured(rest, "^\\D*(\\d*)\\D*(\\d*)")
  one <- as.double(numbers[, 1])
  two <- as.double(numbers[, 2])
  named <- match(substr(captured(rest, month_pattern), 1, 3), tolower(month.abb))
  has <- function(unit) {
    is.na(two) & grepl(paste0("(?<![a-z])", unit, "(?![a-z])"), rest, perl = TRUE)
  }
  span <- ifelse(has("(q|qtr|quarter)"), 3, ifelse(has("h"), 6, 1))
  is_label <- !grepl("[a-z]", gsub("\\b([a-z]?[a-z]y|year|yr|yoa|x)\\b", "", rest, perl = TRUE))
  month <- ifelse(is.na(two) & span == 1 & !is_label, NA, (one - 1) * span + 1)
  month <- ifelse(is.na(named), month, named)
  # 2010/11 is a treaty year only if every value is like it.
  is_double <- (is_year_first & is.na(two) & is_label & one == (year + 1) %% 100) %in% TRUE
  is_bare <- is.na(one) & is_label
  list(
    month = month, other = ifelse(is_year_first | is.na(two) | !is.na(named), month, two),
    span = span, is_year = is_bare | is_double & all(is_double | is_bare)
  )
}

# Whether each date is before the month `start`. One order of day and month must serve for all.
is_early_text <- function(text, start) {
  if (length(text) == 0) {
    return(logical())
  }
  found <- text_months(text)
  readings <- lapply(found[c("month", "other")], function(month) {
    is_clear <- month %in% 1:12 & (month >= start | month + found$span <= start)
    ifelse(found$is_year, FALSE, ifelse(is_clear, month < start, NA))
  })
  unread <- vapply(readings, function(reading) sum(is.na(reading)), 0)
  best <- readings[[which.min(unread)]]
  if (anyNA(best)) refuse_month(text[is.na(best)][1], "could be in either of two years")
  differ <- which(readings$month != readings$other)
  if (all(unread == 0) && length(differ) > 0) {
    refuse_month(text[differ[1]], "may have day or month first")
  }
  best
}

refuse_month <- function(text, fault) {
  fail(
    "input",
    paste0(
      "`year_start` needs each date's month, but `date` has ", quoted(plain_text(text)), ", which ",
      fault, "."
    ),
    paste(
      "Write the dates as in 2019-06-30, or convert them with their own format:",
      "`as.Date(x, \"%d/%m/%Y\")` reads 01/06/2019 as 1 June."
    )
  )
}
