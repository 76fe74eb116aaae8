# Places valuations in time: their year, their order within it, and how much of the last is seen.

# Valuations this close to each other, as a share of a year, are at the same time of year.
valuation_slack <- 15.5 / 365

#' The calendar of some valuations
#' @param values Dates from `plain_dates()` that `as_years()` has passed, none missing.
#' @param name String: what to call them in messages.
#' @return A list of `day` (from 1970) and `year` for each value, and `part`: the share of a year
#'   that the last one adds.
#' @noRd
read_valuations <- function(values, name = "`valuation`") {
  key <- date_key(values)
  first <- which(!duplicated(key))
  distinct <- values[first]
  years <- read_years(distinct, name)
  readings <- lapply(day_readings(distinct, years), function(days) {
    if (anyNA(days)) days <- unplaced_days(distinct, years, days, name)
    valuation_calendar(days)
  })
  found <- readings[[1]]
  gist <- function(reading) list(reading$year, rank(reading$day), reading$part)
  if (!identical(gist(found), gist(readings[[length(readings)]]))) {
    refuse_unplaced(name, distinct[found$day != readings[[2]]$day], "may have day or month first")
  }
  at <- match(key, key[first])
  # Where two readings agree on all else, the later cannot put a valuation before its claim.
  days <- do.call(pmax, lapply(readings, `[[`, "day"))
  list(day = days[at], year = found$year[at], part = found$part)
}

# zoo's months and quarters lose their class in a subset unless zoo is loaded, so they become text.
plain_dates <- function(values) {
  if (!inherits(values, c("yearmon", "yearqtr"))) {
    return(if (inherits(values, "POSIXlt")) as.POSIXct(values) else values)
  }
  months <- round(12 * as.double(unclass(values))) + 2 * inherits(values, "yearqtr")
  replace(paste(month.abb[months %% 12 + 1], months %/% 12), is.na(months), NA)
}

date_key <- function(values) {
  if (inherits(values, "integer64")) plain_doubles(values) else as.vector(unclass(values))
}

valuation_calendar <- function(days) {
  # The books as they open on 1 January are those of the year end.
  years <- day_years(floor(days))
  years <- years - (floor(days) == new_years_day(years) & years > year_range[1])
  start <- new_years_day(years)
  share <- pmin((floor(days) + 1 - start) / (new_years_day(years + 1) - start), 1)
  rows <- order(days)
  ends <- share[rows][!duplicated(years[rows], fromLast = TRUE)]
  usual <- if (length(ends) > 1) stats::median(ends[-length(ends)]) else 1
  short <- usual - last(ends)
  list(day = days, year = years, part = if (short > valuation_slack) 1 - short else 1)
}

new_years_day <- function(years) new_years_days[years - year_range[1] + 1]

# Days from 1970, or NA if there is no such day. With no day of the month, its last.
calendar_day <- function(years, months, days = NA) {
  months <- rep_len(replace(months, !months %in% 1:12, NA), length(years))
  is_leap <- new_years_day(years + 1) - new_years_day(years) == 366
  sizes <- c(31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
  size <- sizes[months] + (is_leap & months == 2)
  days <- rep_len(days, length(years))
  days <- ifelse(is.na(days), size, ifelse(days >= 1 & days <= size, days, NA))
  new_years_day(years) + c(0, cumsum(sizes))[months] + (is_leap & months > 2) + days - 1
}

#' The days that dates may stand for
#' @param values Dates in any form, none missing.
#' @param years Numbers: their years.
#' @param exact Logical: whether a year, quarter or month gives `NA`, and not its last day.
#' @return A list of one vector of days from 1970, or of two if day or month may come first.
#' @noRd
day_readings <- function(values, years, exact = FALSE) {
  if (is.character(values) || is.factor(values)) {
    return(text_readings(as.character(values), years, exact))
  }
  list(if (inherits(values, "POSIXct")) {
    clock <- as.POSIXlt(values)
    new_years_day(years) + clock$yday + (3600 * clock$hour + 60 * clock$min + clock$sec) / 86401
  } else if (inherits(values, "Date")) {
    floor(as.double(values))
  } else if (exact) {
    years * NA
  } else {
    calendar_day(years, 12)
  })
}

clock_pattern <- paste0(
  "(\\d\\d?):(\\d\\d)(?::(\\d\\d(?:\\.\\d+)?))? ?([ap]m)?",
  "(?: ?(?:gmt|utc)? ?[+-]\\d\\d(?::?\\d\\d)?(?!\\d))?"
)

clock_share <- function(text) {
  parts <- captured(text, clock_pattern)
  field <- function(i) pmax(as.double(parts[, i]), 0, na.rm = TRUE)
  hours <- ifelse(parts[, 4] == "", field(1), field(1) %% 12 + 12 * (parts[, 4] == "pm"))
  pmin(3600 * hours + 60 * field(2) + field(3), 86400) / 86401
}

text_readings <- function(text, years, exact) {
  text <- tolower(plain_text(text))
  clock <- clock_share(text)
  text <- sub(clock_pattern, " ", text, perl = TRUE)
  is_year_first <- grepl("^\\D*\\d{4}", text, perl = TRUE)
  rest <- sub("\\d{4}", " ", text, perl = TRUE)
  numbers <- captured(rest, "^\\D*(\\d*)\\D*(\\d*)")
  one <- as.double(numbers[, 1])
  two <- as.double(numbers[, 2])
  named <- match(substr(captured(rest, month_pattern), 1, 3), tolower(month.abb))
  is_span <- function(unit) {
    pattern <- paste0("(?<![a-z])", unit, "\\W?\\d|\\d", unit, "(?![a-z])")
    is.na(two) & grepl(pattern, rest, perl = TRUE)
  }
  months <- one * ifelse(is_span("(?:q|qtr|quarter)"), 3, ifelse(is_span("h"), 6, 1))
  months[grepl("^[\\W_]*(x|fy|cy|ye)?[\\W_]*$", rest, perl = TRUE)] <- 12
  # 2010/11 is a financial year if there are others like it, and no value is a month for certain.
  is_double_year <- is_year_first & is.na(two) & one == (years + 1) %% 100 & is.na(named)
  if (all(is_double_year %in% TRUE) && (length(one) > 1 || one > 12)) months[] <- 12
  days <- ifelse(is.na(named), two, one)
  months <- ifelse(is.na(named), months, named)
  month_first <- calendar_day(years, months, days) + clock
  if (exact) month_first[is.na(days)] <- NA
  either <- which(!is_year_first & is.na(named) & !is.na(two))
  day_first <- month_first
  day_first[either] <- calendar_day(years[either], two[either], one[either]) + clock[either]
  readings <- unique(list(day_first, month_first))
  unread <- vapply(readings, function(days) sum(is.na(days)), 0)
  readings[unread == min(unread)]
}

# Labels that differ only in their year, such as incurred_2019, are a year apart.
unplaced_days <- function(values, years, days, name) {
  stems <- sub("\\d{4}", "", plain_text(as.character(values)), perl = TRUE)
  if (any(stems != stems[1]) || grepl("\\d", stems[1])) {
    refuse_unplaced(name, values[is.na(days)], "cannot be placed in its year, beside the others")
  }
  calendar_day(years, 12)
}

refuse_unplaced <- function(name, values, fault) {
  example <- quoted(plain_text(as.character(values[1])))
  fail(
    "input", paste0(name, " has ", example, ", which ", fault, "."),
    paste(
      "Write the valuations as in 2019-06-30, or convert them with their own format:",
      "`as.Date(x, \"%d/%m/%Y\")` reads 01/06/2019 as 1 June."
    )
  )
}

# The whole day of each date, or NA where it shows none for certain.
certain_days <- function(values) {
  key <- date_key(values)
  first <- which(!duplicated(key))
  readings <- day_readings(values[first], read_years(values[first], "`date`"), exact = TRUE)
  days <- floor(readings[[1]])
  days[days != floor(readings[[length(readings)]])] <- NA
  days[match(key, key[first])]
}
