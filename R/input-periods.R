# The one reader from a date, in any form, to the period that it names. Time is in years, and each
# month is a twelfth of one, so that 30 June 2024 ends at 2024.5.

#' The period that each date names
#' @inheritParams as_years
#' @param year_start Number: the month in which a value that names only a year starts.
#' @param compact Logical: whether 202403 is a month, and 20240331 a day.
#' @return A list of vectors like `values`, which are `NA` where the date is missing or blank:
#'   * `from`, `to`: the start and end of the period;
#'   * `clock`: the time of day, as a share of a day;
#'   * `is_year`: whether it names only a year, and `is_split`: whether as 2019/20;
#'   * `is_placed`: `FALSE` if only the year can be read. The period is then that calendar year.
#'
#'   If day or month may come first, these put the day first, and `other` has `from` and `to` with
#'   the month first.
#' @noRd
as_periods <- function(values, name = "`date`", year_start = 1, place = in_row, compact = FALSE) {
  each_period(distinct_periods(values, name, year_start, place, compact))
}

# `found` is as from `distinct_periods()`.
each_period <- function(found) {
  periods <- take_periods(found$periods, found$at)
  if (is.null(found$clock)) periods else replace(periods, "clock", list(found$clock))
}

take_periods <- function(periods, at) rapply(periods, function(field) field[at], how = "list")

# The `periods` of the distinct dates, which of them each value is `at`, and any times' `clock`.
distinct_periods <- function(values, name, year_start, place = in_row, compact = FALSE) {
  if (inherits(values, "POSIXlt")) values <- as.POSIXct(values)
  if (!is.atomic(values) || any(dim(values)[-1] != 1)) refuse_dates(values, name)
  if (inherits(values, c("Date", "POSIXct"))) {
    return(distinct_days(values, name, place))
  }
  is_text <- is.character(values) || is.factor(values)
  key <- if (is.factor(values)) {
    as.character(values)
  } else if (is_text) {
    uncoded_text(values)
  } else if (inherits(values, c("yearmon", "yearqtr"))) {
    as.double(unclass(values))
  } else {
    read_years(values, name)
  }
  is_counted <- rlang::is_bare_integer(values) && !anyNA(values)
  found <- if (is_counted) distinct_whole(key) else list(distinct = unique(key))
  distinct <- found$distinct
  at <- found$at %||% match(key, distinct)
  where <- function(position) place(match(position, at))
  periods <- if (is_text) {
    if (compact) distinct <- spelt_out(distinct)
    text_periods(distinct, as_years(distinct, name, where), year_start)
  } else if (inherits(values, c("yearmon", "yearqtr"))) {
    months <- round(12 * distinct)
    span <- if (inherits(values, "yearqtr")) 3 else 1
    month_periods(as_years(months %/% 12, name, where), months %% 12 + 1, span)
  } else {
    number_periods(distinct, name, year_start, where, compact)
  }
  list(periods = periods, at = at)
}

new_periods <- function(from, to, clock = 0, is_year = FALSE, is_split = FALSE, is_placed = TRUE) {
  known <- function(field) replace(rep_len(field, length(from)), is.na(from), NA)
  list(
    from = from, to = to, clock = known(clock), is_year = known(is_year),
    is_split = known(is_split), is_placed = known(is_placed)
  )
}

# The same month always starts at the same double, whichever year it is counted from.
month_start <- function(year, month) year + (month - 1) %/% 12 + (month - 1) %% 12 / 12

month_periods <- function(year, month, span, ...) {
  new_periods(month_start(year, month), month_start(year, month + span), ...)
}

# `from` and `to`, which are NA if there is no such day.
day_bounds <- function(year, month, day) {
  month[!month %in% 1:12] <- NA
  is_leap <- year %% 4 == 0 & (year %% 100 != 0 | year %% 400 == 0)
  size <- c(31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)[month] + (is_leap & month == 2)
  day[which(day < 1 | day > size)] <- NA
  list(from = year + (month - 1 + (day - 1) / size) / 12, to = year + (month - 1 + day / size) / 12)
}

number_periods <- function(numbers, name, year_start, place, compact) {
  text <- spelt_out(sprintf("%.15g", if (compact) numbers))
  is_compact <- grepl("^\\d{4}[m-]", text)
  years <- as_years(replace(numbers, is_compact, text_years(text[is_compact])), name, place)
  if (any(is_compact)) {
    return(text_periods(replace(text, is.na(years), NA), years, year_start))
  }
  month_periods(years, year_start, 12, is_year = TRUE)
}

# 202403 as 2024m03, and 20240331 as 2024-03-31.
spelt_out <- function(text) {
  month <- "^(\\D*(?:19|20)\\d\\d)(0[1-9]|1[0-2])"
  text <- sub(paste0(month, "\\s*$"), "\\1m\\2", plain_text(text), perl = TRUE)
  sub(paste0(month, "([0-3]\\d)\\s*$"), "\\1-\\2-\\3", text, perl = TRUE)
}

distinct_days <- function(values, name, place) {
  days <- as.double(values)
  is_time <- inherits(values, "POSIXct")
  ends <- c(min(days, Inf, na.rm = TRUE), max(days, -Inf, na.rm = TRUE)) / if (is_time) 86400 else 1
  # Only a day at the edge of `year_range`, or past it, can be refused.
  if (ends[1] <= new_years_days[2] || ends[2] >= last(new_years_days) - 1) {
    as_years(values, name, place)
  }
  seconds <- if (is_time) local_seconds(days, attr(values, "tzone"))
  days <- distinct_whole(floor(if (is_time) seconds / 86400 else days))
  parts <- as.POSIXlt(.Date(days$distinct))
  bounds <- day_bounds(parts$year + 1900, parts$mon + 1, parts$mday)
  list(
    periods = new_periods(bounds$from, bounds$to), at = days$at,
    clock = if (is_time) seconds / 86400 - days$distinct[days$at]
  )
}

# The `distinct` ones of some whole numbers, and which of them each is `at`.
distinct_whole <- function(numbers) {
  before <- min(numbers, Inf, na.rm = TRUE) - 1
  width <- max(numbers, -Inf, na.rm = TRUE) - before
  if (!is.finite(width) || width > length(numbers)) {
    distinct <- unique(numbers)
    return(list(distinct = distinct, at = match(numbers, distinct)))
  }
  # Counting is several times faster than hashing.
  code <- as.integer(numbers - before)
  is_used <- tabulate(code, width) > 0
  list(distinct = before + which(is_used), at = cumsum(is_used)[code])
}

# What a zone's clocks show, in seconds from 1970. Looking the zone up is slow, so it is done for
# each day, and for each time only on the days when the clocks change.
local_seconds <- function(seconds, zone) {
  offset_at <- function(seconds) {
    shown <- as.POSIXlt(.POSIXct(seconds, zone))
    days <- as.double(as.Date(shown))
    round(86400 * days + 3600 * shown$hour + 60 * shown$min + shown$sec - seconds)
  }
  days <- distinct_whole(floor(seconds / 86400))
  early <- offset_at(86400 * days$distinct)
  offset <- early[days$at]
  changing <- which((early != offset_at(86400 * (days$distinct + 1)))[days$at])
  offset[changing] <- offset_at(seconds[changing])
  seconds + offset
}

# `text` is distinct, and has the `years` given. One order of day and month serves for all of it.
text_periods <- function(text, years, year_start) {
  if (all(is.na(years))) {
    return(new_periods(years, years))
  }
  parts <- text_parts(replace(text, is.na(years), ""), years, year_start)
  readings <- lapply(list(day_first = TRUE, month_first = FALSE), function(is_day_first) {
    is_swapped <- parts$is_either & is_day_first
    month <- ifelse(is_swapped, parts$day, parts$month)
    days <- day_bounds(years, month, ifelse(is_swapped, parts$month, parts$day))
    month[!month %in% 1:12] <- NA
    Map(ifelse, list(is.na(parts$day)), month_periods(years, month, parts$span)[1:2], days)
  })
  unread <- vapply(readings, function(reading) sum(is.na(reading[[1]])), 0)
  readings <- unique(unname(readings[unread == min(unread)]))
  is_placed <- !is.na(readings[[1]][[1]] + last(readings)[[1]][[1]])
  readings <- unique(lapply(readings, function(reading) {
    list(
      from = ifelse(is_placed, reading[[1]], years), to = ifelse(is_placed, reading[[2]], years + 1)
    )
  }))
  periods <- new_periods(
    readings[[1]]$from, readings[[1]]$to, parts$clock, parts$is_year, parts$is_split, is_placed
  )
  periods$other <- if (length(readings) > 1) readings[[2]]
  periods
}

# What is written beside each year: the first `month`, which is NA if it cannot be read, and the
# `span` in months or the `day`. Where `is_either`, month and day may be the other way round.
text_parts <- function(text, years, year_start) {
  text <- ascii_text(text)
  dates <- without_time(text)
  clock <- time_of_day(text, substring(text, nchar(dates) + 1))
  dates <- sub(paste0(hours_pattern, zone_pattern), " ", dates, perl = TRUE)
  single <- without_second_year(dates)
  rest <- sub("\\d{4}(\\.0+$)?", "#", single, perl = TRUE)
  has <- function(pattern) grepl(pattern, rest, perl = TRUE)
  numbers <- matrix(as.double(captured(rest, "^\\D*(\\d*)\\D*(\\d*)")), ncol = 2)
  count <- rowSums(!is.na(numbers))
  named <- match(substr(captured(rest, month_pattern), 1, 3), tolower(month.abb))
  is_wordless <- !grepl("[a-z]", gsub(year_words, "", rest, perl = TRUE))
  span <- 1 + 2 * has("(?<![a-z])(q|qtr|quarter)(?![a-z])") + 5 * has("(?<![a-z])h(?![a-z])")
  # A word beside one number may be a month in another language, and that number its day.
  is_month <- is_wordless | span > 1 | has("#[\\W_]*m?\\d\\d?[\\W_]*$")
  # The quarters of a fiscal year may be counted from its start.
  is_month <- is_month & !(year_start > 1 & span > 1 & has("(?<![a-z])fy"))
  is_day <- count == 2 & span == 1 & is.na(named) & !has("\\d.*#.*\\d")
  month <- ifelse(is_day | count == 1 & is_month, (numbers[, 1] - 1) * span + 1, NA)
  is_named <- !is.na(named) & count < 2 & span == 1 & !has(paste0(month_pattern, ".*(?1)(?![a-z])"))
  month[!is.na(named)] <- ifelse(is_named, named, NA)[!is.na(named)]
  is_bare <- count == 0 & is_wordless
  is_next <- count == 1 & is.na(named) & has("#[\\W_]+\\d\\d[\\W_]*$") &
    numbers[, 1] == (years + 1) %% 100
  is_split <- single != dates | split_labels(rest, is_next, is_bare | is.na(years), numbers[, 1])
  is_year <- is_bare | is_split
  list(
    month = replace(month, is_year, year_start), span = replace(span, is_year, 12),
    day = ifelse(is_named, numbers[, 1], numbers[, 2]), is_either = is_day & !has("^\\D*#"),
    clock = clock, is_year = is_year, is_split = is_split
  )
}

# Which of the labels whose number `is_next` year's are treaty years. Among months, 2011-12 is
# December, and so it is alone.
split_labels <- function(rest, is_next, is_bare, number) {
  is_next <- is_next %in% TRUE
  is_shown <- all(is_next | is_bare) && (sum(is_next) > 1 || any(grepl("/", rest, fixed = TRUE)))
  is_next & (is_shown | !number %in% 1:12)
}

# Lower case, with a dash for a typesetter's dash or space, and a letter for all else not in ASCII.
ascii_text <- function(text) {
  swap <- function(text, pattern, by) gsub(pattern, by, text, perl = TRUE, useBytes = TRUE)
  text <- swap(plain_text(text), "\\xc2\\xa0|\\xe2\\x80[\\x89-\\x95\\xaf]|#", "-")
  tolower(swap(text, "[\\x80-\\xff?]+", "z"))
}

# Words that say no more than "year": FY, AY, UWY, and the X that `read.csv()` puts before a digit.
year_words <- "(?<![a-z])([a-z]y|uwy|ye|year|yr|yoa|x)(?![a-z])"

hours_pattern <- "(\\d\\d?):(\\d\\d)(?::(\\d\\d(?:[.,]\\d+)?)(?::\\d+)?)? ?([ap]m)?"

zone_pattern <- "(?: ?(?:gmt|utc)? ?[+-]\\d\\d(?::?\\d\\d)?(?!\\d))?"

# `after` is what follows a whole date, where a time may also be 10.00, 10h00 or 1000.
time_of_day <- function(text, after) {
  after <- sub("^\\D*(\\d\\d?)[.:h-]?(\\d\\d)[.:-]?(\\d\\d)", "\\1:\\2:\\3", after, perl = TRUE)
  after <- sub("^\\D*(\\d\\d?)[.h-]?(\\d\\d)", "\\1:\\2", after, perl = TRUE)
  after <- sub("^\\D*(\\d\\d?) ?([ap]m)", "\\1:00\\2", after, perl = TRUE)
  parts <- captured(ifelse(after == "", text, after), hours_pattern)
  field <- function(i) pmax(as.double(chartr(",", ".", parts[, i])), 0, na.rm = TRUE)
  hours <- ifelse(parts[, 4] == "", field(1), field(1) %% 12 + 12 * (parts[, 4] == "pm"))
  pmin(3600 * hours + 60 * field(2) + field(3), 86399.999) / 86400
}

#' Refuse a date whose place in its year is needed, and is not clear
#' @param value The date as given. Only the first is shown.
#' @param name String: what to call its column.
#' @noRd
refuse_unplaced_period <- function(value, name) {
  refuse_period(value, name, "cannot be placed in its year")
}

refuse_day_or_month <- function(value, name) {
  refuse_period(value, name, "may have day or month first")
}

refuse_period <- function(value, name, fault) {
  text <- quoted(plain_text(as.character(value[1])))
  fail(
    "input", paste0(name, " has ", text, ", which ", fault, "."),
    paste(
      "Write the dates as in 2019-06-30, or convert them with their own format:",
      "`as.Date(x, \"%d/%m/%Y\")` reads 01/06/2019 as 1 June."
    )
  )
}
