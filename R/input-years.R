# Puts periods into treaty or fiscal years, which may start in a month other than January.

# `is_dated` says that the claims bring their own dates.
check_year_start <- function(year_start, date, is_dated = FALSE) {
  if (is.null(year_start)) {
    return(NULL)
  }
  if (!is_dated && rlang::quo_is_null(date)) {
    refuse("year_start", "left out unless you give `date`", year_start)
  }
  is_month <- function(x) x %in% 1:12
  check_numbers(year_start, "year_start", "a month from 1 to 12, such as 7", is_month, TRUE)
}

# The month goes with the columns, as it says how one of them is read.
starting_in <- function(columns, year_start) structure(columns, year_start = year_start)

start_of <- function(columns) attr(columns, "year_start") %||% 1

# Times this close are one: far more than rounding, and far less than a day.
time_slack <- 1e-9

# The year, from the month `start`, in which each time lies. Year 999 has no place among the books.
year_at <- function(time, start) pmax(floor(time - (start - 1) / 12 + time_slack), year_range[1])

#' The year that each period belongs to
#' @param periods As from `as_periods()`.
#' @param start Number: the month in which a year starts. Earlier dates belong to the year before.
#' @param value_of Function from a position in `periods` to the date as it was given.
#' @noRd
period_years <- function(periods, start, value_of) {
  years <- year_at(periods$from, start)
  if (start == 1) {
    return(years)
  }
  refuse_any <- function(is_wrong, refusal, ...) {
    at <- which(is_wrong)[1]
    if (!is.na(at)) refusal(value_of(at), "`year_start` needs each month, but `date`", ...)
  }
  refuse_any(!periods$is_placed, refuse_unplaced_period)
  ends <- year_at(periods$to - 2 * time_slack, start)
  refuse_any(ends != years, refuse_period, "could be in either of two years")
  refuse_any(year_at(periods$other$from, start) != years, refuse_day_or_month)
  years
}

#' The year that each claim belongs to
#' @param values Any object.
#' @inheritParams period_years
#' @return As `as_years()`, with the attribute `dates`, as from `distinct_periods()`. That has the
#'   first date of which only the year can be read as `unread`.
#' @noRd
claim_years <- function(values, start) {
  found <- distinct_periods(values, "`date`", start)
  value_of <- function(at) date_as_given(values, match(at, found$at))
  years <- period_years(found$periods, start, value_of)
  unread <- which(!found$periods$is_placed)
  found$unread <- if (length(unread) > 0) value_of(unread[1])
  structure(years[found$at], dates = found)
}

# zoo's quarters lose their class in a subset unless zoo is loaded.
date_as_given <- function(values, row) {
  if (!inherits(values, "yearqtr")) {
    return(values[row])
  }
  quarters <- round(4 * unclass(values)[row])
  paste0(quarters %/% 4, " Q", quarters %% 4 + 1)
}
