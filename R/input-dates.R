# Turns dates, in whatever form R's readers return them, into whole years.

# A year outside these is a misread date, or a code for a missing one.
year_range <- c(1000, 2999)
longest_span <- 200

#' The year of each date
#' @param values Any object.
#' @param name String: what to call it in messages.
#' @param place Function from a position in `values` to words that say where it is, or `NULL`.
#' @return Doubles, which are `NA` where the date is missing or blank.
#' @noRd
as_years <- function(values, name = "`date`", place = in_row) {
  years <- read_years(values, name)
  distinct <- unique(years)
  if (!all(is_sound_year(distinct), na.rm = TRUE)) {
    if (name == "`date`" && is.numeric(values)) check_not_periods(distinct[!is.na(distinct)])
    at <- which(!is_sound_year(years))[1]
    refuse_date(values[at], name, place(at))
  }
  years
}

is_sound_year <- function(x) x >= year_range[1] & x <= year_range[2] & x == trunc(x)

# A catastrophe model numbers its simulated years from 1, so they spread evenly from near 0.
check_not_periods <- function(numbers) {
  top <- max(numbers)
  is_count <- length(numbers) >= 10 && top >= 100 && top <= 1e7 && all(numbers %% 1 == 0)
  if (!is_count || min(numbers) < 0 || mean(numbers >= 1900 & numbers <= 2100) > 0.5) {
    return(invisible())
  }
  if (min(numbers) < top / 5 && stats::median(numbers) < 0.75 * top) {
    fail(
      "input",
      paste0(
        "`date` runs from ", whole(min(numbers)), " to ", whole(top),
        ", like the periods of a year-loss table, which are not calendar years."
      ),
      paste(
        "Leave `date` out, and give the number of simulated years as `years` when you price,",
        "as in `tail_premium(fit, retention, limit, years = 10000)`."
      )
    )
  }
}

in_row <- function(at) paste(" in row", typed(at))

nowhere <- function(at) NULL

# What cannot be read gets the year 0.
read_years <- function(values, name) {
  if (inherits(values, "POSIXlt")) values <- as.POSIXct(values)
  if (!is.atomic(values) || any(dim(values)[-1] != 1)) refuse_dates(values, name)
  if (inherits(values, "POSIXct")) {
    time_years(values)
  } else if (inherits(values, "Date")) {
    day_years(floor(as.double(values)))
  } else if (inherits(values, c("yearmon", "yearqtr"))) {
    floor(as.double(unclass(values)) + 1e-6)
  } else if (is.factor(values)) {
    text_years(levels(values))[as.integer(values)]
  } else if (is.character(values)) {
    values <- uncoded_text(values)
    distinct <- unique(values)
    text_years(distinct)[match(values, distinct)]
  } else if (is.numeric(values) && !inherits(values, c("Surv", "times")) || all(is.na(values))) {
    plain_doubles(values)
  } else {
    refuse_dates(values, name)
  }
}

# SPSS files mark missing text with codes too.
uncoded_text <- function(values) {
  text <- as.vector(unclass(values))
  if (inherits(values, "haven_labelled")) text[text %in% attr(values, "na_values")] <- NA
  text
}

# The first day of each year in `year_range` and of the next, counted from 1970.
new_years_days <- as.double(as.Date(paste0(year_range[1]:(year_range[2] + 1), "-01-01")))

day_years <- function(days) {
  year_of <- function(days) findInterval(days, new_years_days) + (year_range[1] - 1)
  first <- min(days, Inf, na.rm = TRUE)
  width <- max(days, -Inf, na.rm = TRUE) - first
  # Looking a day up is several times faster than searching for it.
  if (is.finite(width) && width < length(days) && abs(first) < 1e6) {
    return(year_of(first + 0:width)[days - (first - 1)])
  }
  year_of(days)
}

# A time zone matters only within a day of the new year.
time_years <- function(times) {
  days <- floor(as.double(times) / 86400)
  years <- day_years(days - 1)
  near <- which(years != day_years(days + 1))
  years[near] <- as.POSIXlt(times[near])$year + 1900
  years
}

# What each group of a pattern captures in each string: "" where nothing.
captured <- function(text, pattern) {
  found <- regexpr(pattern, text, perl = TRUE)
  from <- attr(found, "capture.start")
  matrix(substring(text, from, from + attr(found, "capture.length") - 1), length(text))
}

text_years <- function(text) {
  text <- plain_text(text)
  at <- year_position(text)
  years <- replace(double(length(text)), is.na(at), NA)
  found <- which(at > 0)
  years[found] <- as.double(substr(text[found], at[found], at[found] + 3))
  years
}

# Only digits and their places matter, and text in an unknown encoding must not stop the search.
plain_text <- function(text) {
  odd <- which(!validEnc(text) | Encoding(text) == "bytes")
  replace(text, odd, iconv(text[odd], "latin1", "ASCII", sub = "?"))
}

# A date is four digits, with at most two short numbers beside them, and perhaps a time of day.
date_pattern <- local({
  zone <- "(?: ?(?:[AP]M|GMT|UTC)? ?[+-]\\d\\d(?::?\\d\\d)?)?"
  time <- paste0("\\d\\d?:\\d\\d(?::\\d\\d(?:[.,:]\\d+)?)?", zone)
  gap <- paste0("(?:\\D++|", time, "(?!\\d))*+")
  short <- paste0("\\d\\d?(?!\\d)", gap)
  at_most_two <- paste0("(?!(?:\\d++", gap, "){4})")
  paste0("^", gap, at_most_two, "(?:", short, ")*+(\\d{4})(?!\\d)", gap, "(?:", short, ")*+$")
})

month_pattern <- paste0(
  "(?<![a-z])(", paste(tolower(c(month.name, month.abb, "sept")), collapse = "|"), ")(?![a-z])"
)

# After a day, a month and a year, a time may be written in any way: 10.00, 10h00 or 1000.
timed_pattern <- local({
  short <- "\\d\\d?"
  gap <- "[^\\d:]+"
  word <- "[^\\d:]*[a-z]{3}[^\\d:]*"
  dates <- c(
    paste0("\\D*\\d{4}", gap, short, gap, short), paste0("\\D*", short, gap, short, gap, "\\d{4}"),
    paste0("\\D*", short, word, "\\d{4}"), paste0(word, short, gap, "\\d{4}"),
    paste0("\\D*\\d{4}", word, short)
  )
  time <- "(?:\\d\\d?(?:[.:h-]\\d\\d){1,2}(?:[.,:]\\d+)?|\\d{4}|\\d{6}|\\d\\d? ?[ap]m)"
  zone <- "[a-z .]*(?:[+-]\\d\\d(?::?\\d\\d)?)?\\D*"
  paste0("(?i)^(", paste(dates, collapse = "|"), ")(?:[ T_:,-]+| at )", time, zone, "$")
})

without_time <- function(text) sub(timed_pattern, "\\1", text, perl = TRUE)

two_years_pattern <- "^(\\D*(\\d{4}))\\D{1,4}(\\d{4})\\D*$"

# A treaty year such as 2019/2020 goes by its first year.
without_second_year <- function(text) {
  both <- grep(two_years_pattern, text, perl = TRUE)
  part <- function(which) sub(two_years_pattern, which, text[both], perl = TRUE)
  follows <- as.double(part("\\3")) == as.double(part("\\2")) + 1
  replace(text, both[follows], part("\\1")[follows])
}

# In 01MAR19 2015 the date is complete before the four digits, which are a time.
short_year_pattern <- paste0(
  "(?i)^\\D*?(?:\\d\\d?\\W*(?!of)[a-z]{3,}\\W*|", month_pattern, "\\W*\\d\\d?[^\\d:]+)",
  "\\d\\d\\D+\\d{4}\\D*$"
)

blank_dates <- c("", "NA", "N/A", "#N/A", "NULL")

# Where the year starts in each string: -1 if it has none, and `NA` if it is blank.
year_position <- function(text) {
  text <- without_second_year(without_time(text))
  at <- as.vector(attr(regexpr(date_pattern, text, perl = TRUE), "capture.start"))
  at[grepl(short_year_pattern, text, perl = TRUE)] <- -1
  unread <- which(is.na(at) | at < 0)
  at[unread] <- ifelse(trimws(text[unread]) %in% c(NA, blank_dates), NA, -1)
  at
}

refuse_dates <- function(values, name) {
  fail(
    "input", paste0(name, " must hold dates or years, not ", described(values), "."),
    "Give one column of dates, date-times, or whole years such as 2019."
  )
}

refuse_date <- function(value, name, where) {
  if (inherits(value, c("Date", "POSIXt"))) {
    shown <- tryCatch(format(value), error = function(e) NA)
    if (is.na(shown)) shown <- number(as.double(value))
    fail(
      "input", paste0(name, " is ", shown, where, ", which is too far from today."),
      paste(
        "If the dates were text, give that text, or read it with its own format, as in",
        "`as.Date(x, \"%d/%m/%y\")`. If this one stands for an unknown date, make it `NA`."
      )
    )
  }
  is_text <- is.character(value) || is.factor(value)
  text <- if (is_text) plain_text(as.character(value)) else amount(plain_doubles(value))
  words <- date_advice(trimws(text), if (is_text) "as.numeric(as.character(x))" else "x")
  fail(
    "input", paste0(name, " is ", if (is_text) quoted(text) else text, where, ", ", words[1], "."),
    words[2]
  )
}

# What a value seems to be, and how to convert the numbers `x` that are like it.
date_advice <- function(text, x) {
  is_like <- function(pattern) grepl(paste0("^", pattern, "$"), text)
  use <- function(condition, ...) paste0(condition, ", use `", ..., "`.")
  if (is_like("[0-9]{1,2}")) {
    c("which is not a year of four digits", use("If 19 means 2019", "2000 + ", x))
  } else if (is_like("(9999|0001)[^0-9].*|.*[^0-9](9999|0001)( .*)?|9999")) {
    c("which is too far from today", "If it stands for an unknown date, make it `NA`.")
  } else if (is_like("[12][0-9]{3}[.][0-9]+")) {
    c("which is not a whole year", use("If the fraction is a part of that year", "floor(", x, ")"))
  } else if (is_like("[0-9]{5}([.][0-9]+)?")) {
    c("which looks like a count of days", paste(
      use("If it is a spreadsheet's", "as.Date(", x, ", origin = \"1899-12-30\")"),
      "R counts from \"1970-01-01\", and SAS and Stata from \"1960-01-01\"."
    ))
  } else if (is_like("(19|20)[0-9]{2}[01][0-9]([0-3][0-9])?")) {
    c("whose digits run together", if (nchar(text) == 6) {
      use("If they are a year and a month", "paste(", x, " %/% 100, ", x, " %% 100, sep = \"-\")")
    } else {
      use("If they are a year, a month and a day", "as.Date(as.character(x), \"%Y%m%d\")")
    })
  } else {
    c("which shows no single year of four digits", paste(
      "Correct it, or convert the dates with their own format:",
      "`as.Date(x, \"%d/%m/%y\")` reads 01/03/19, and `as.Date(x, \"%d-%b-%y\")` reads 01-Mar-19."
    ))
  }
}

refuse_dateless <- function(count, first = NULL) {
  where <- if (!is.null(first)) paste0(if (count > 1) ", the first", in_row(first))
  fail(
    "missing", paste0("`date` has ", counted(count, "missing value"), where, "."),
    "Fill in the year. `na.rm = TRUE` leaves those losses out, which lowers the price per year."
  )
}

#' The first and last of some years
#' @param years Numbers, none missing.
#' @param subject String: what they are the years of.
#' @noRd
check_span <- function(years, subject = "The claims") {
  # range() would copy them first.
  span <- as.double(c(min(years), max(years)))
  if (span[2] - span[1] >= longest_span) {
    fail(
      "size",
      paste0(subject, " run from ", span[1], " to ", span[2], ", over ", longest_span, " years."),
      "Check the first and the last for a mistyped year, or keep only the recent years."
    )
  }
  span
}
