# Places valuations in time. A history's time is in treaty years, so 2024 starts at 2024 whatever
# `year_start` is.

#' When some valuations were made
#' @param values Dates in any form.
#' @param year_start Number: the month in which a year starts.
#' @param name String: what to call them in messages.
#' @param is_label Logical: whether they are the names of columns, such as `incurred_2019`.
#' @return A list of each one's `time`, `NA` if it is blank; its `moment`, which also orders the
#'   valuations of one day; and `is_year` and `is_split`, as from `as_periods()`.
#' @noRd
read_valuations <- function(values, year_start, name = "`valuation`", is_label = FALSE) {
  check_not_ages(values, name)
  periods <- as_periods(values, name, year_start, if (is_label) nowhere else in_row, compact = TRUE)
  is_known <- !is.na(periods$to)
  unplaced <- which(!periods$is_placed)
  if (length(unplaced) > 0 && !(is_label && differ_only_in_year(values))) {
    refuse_unplaced_period(values[unplaced[1]], name)
  }
  if (!is.null(periods$other)) {
    # On one day of every year, either reading gives the same steps. The later cannot put a
    # valuation before its claim.
    gaps <- (periods$other$to - periods$to)[is_known]
    if (diff(range(gaps)) > 0.01 || diff(range(periods$to[is_known])) < 0.5) {
      refuse_day_or_month(values[which(periods$other$to != periods$to)[1]], name)
    }
    if (gaps[1] > 0) periods[c("from", "to")] <- periods$other
  }
  # The books as they open on the first of a month are those of the day before.
  months <- 12 * periods$from
  is_opening <- periods$to - periods$from < 0.01 & abs(months - round(months)) < 1e-6
  list(
    time = treaty_time(ifelse(is_opening, periods$from, periods$to), year_start),
    moment = treaty_time(periods$to, year_start) + periods$clock / 1000,
    is_year = periods$is_year, is_split = periods$is_split
  )
}

# Rounded, so that the end of a year is a whole number.
treaty_time <- function(time, year_start) round(time - (year_start - 1) / 12, 9)

# The year in which a valuation falls: its end belongs to it.
year_of_valuation <- function(time) ceiling(time) - 1

differ_only_in_year <- function(labels) {
  stems <- sub("\\d{4}", "", plain_text(labels), perl = TRUE)
  all(stems == stems[1]) && !grepl("\\d", stems[1])
}

check_not_ages <- function(values, name) {
  ages <- if (rlang::is_bare_numeric(values)) values[!is.na(values)]
  if (length(unique(ages)) > 1 && all(ages >= 0 & ages < year_range[1])) {
    fail(
      "input",
      paste0(
        name, " runs from ", number(min(ages)), " to ", number(max(ages)),
        ", like ages from the year of occurrence and not dates."
      ),
      c(
        "If 1 is the year of occurrence, give `valuation = year + age - 1`. For ages in months,",
        "give `valuation = 100 * (year + (age - 1) %/% 12) + (age - 1) %% 12 + 1`.",
        "If 19 means 2019, add 2000."
      )
    )
  }
}

# The last day that a valuation covers.
valuation_day <- function(time, year_start) {
  months <- round(12 * time + year_start - 1, 6)
  month <- ceiling(months) - 1
  first_day <- function(month) as.Date(sprintf("%d-%d-1", month %/% 12, month %% 12 + 1))
  days <- as.double(first_day(month + 1) - first_day(month))
  first_day(month) + round((months - month) * days) - 1
}

#' Ages from the start of the year of occurrence, as the names of columns or of a pattern give them
#' @param labels Character, such as 1, 2, 3, or X12, X24, or dev_0, dev_1.
#' @return Numbers of years, with the attribute `in_months`; or `NULL` if they are not ages.
#' @noRd
labelled_ages <- function(labels) {
  labels <- plain_text(labels)
  numbers <- as.double(captured(labels, "^\\D*(\\d{1,3}(?:\\.\\d+)?)\\D*$"))
  # V1, V2 and so on are what readers call columns that have no names.
  stems <- unique(gsub("[0-9.]", "", labels))
  if (anyNA(numbers) || anyDuplicated(numbers) || length(stems) > 1 || stems == "V") {
    return(NULL)
  }
  steps <- diff(sort(numbers))
  in_months <- all(numbers %% 3 == 0) || length(steps) > 0 && all(steps %% 12 == 0)
  # Counted from 0, each names the start of its period.
  if (min(numbers) == 0) numbers <- numbers + c(steps, if (in_months) 12 else 1)[1]
  structure(if (in_months) numbers / 12 else numbers, in_months = in_months)
}
