# Counts the claims of each day, month or quarter, which show how much of a year was observed.

#' How many claims each group has in each period
#' @param periods As from `as_periods()`.
#' @param group Integers or `NULL`: each claim's row among the groups' keys. `NA` leaves it out.
#' @param at Integers: each claim's position in `periods`. `NA` leaves it out.
#' @param count Numbers or `NULL`: how many claims each of `at` stands for.
#' @return A list of `group`, `from`, `to` and `count`, in that order of rows whatever the claims'
#'   was; or `NULL` if the dates show only years.
#' @noRd
tally_dates <- function(periods, group = NULL, at = seq_along(periods$from), count = NULL) {
  if (!any(periods$is_placed & !periods$is_year, na.rm = TRUE)) {
    return(NULL)
  }
  periods <- wider_reading(periods)
  key <- complex(real = periods$from, imaginary = periods$to)
  distinct <- sort(unique(key))
  code <- match(key, distinct)[at]
  if (!is.null(group)) code <- code + length(distinct) * (group - 1)
  if (anyNA(code)) {
    count <- count[!is.na(code)]
    code <- code[!is.na(code)]
  }
  found <- distinct_whole(code)
  rows <- order(found$distinct)
  count <- if (is.null(count)) tabulate(found$at, length(rows)) else rowsum(count, found$at)
  code <- found$distinct[rows] - 1
  period <- distinct[code %% length(distinct) + 1]
  list(
    group = as.integer(code %/% length(distinct) + 1), from = Re(period), to = Im(period),
    count = as.double(count[rows])
  )
}

month_at <- function(time) floor(12 * time + time_slack)

# A column of 01/01, 01/02 and 01/03 holds three months, and not three days of January.
wider_reading <- function(periods) {
  months <- function(reading) length(unique(month_at(reading$from)))
  if (months(periods$other) > months(periods)) periods[c("from", "to")] <- periods$other
  periods
}

# Dates are stamps if this share of them agree, so that a few stray ones change nothing.
stamped_share <- 0.8

#' The periods that dates stand for
#'
#' Days that are all the first of a month stand for months, and months that are all three apart for
#' quarters.
#' @param periods List with `from` and `to`.
#' @param start Number: the month in which a year starts.
#' @param weight Numbers: how many times each comes.
#' @return `periods`, in which none is narrower than that.
#' @noRd
stamped_periods <- function(periods, start, weight = rep(1, length(periods$from))) {
  do_agree <- function(key) max(rowsum(weight, key)) >= stamped_share * sum(weight)
  month <- month_at(periods$from)
  width <- 12 * (periods$to - periods$from)
  is_month_end <- month_at(periods$to) > month
  if (!do_agree(ifelse(is_month_end, -1, round((12 * periods$from - month) / width)))) {
    return(periods)
  }
  is_spaced <- function(span) length(unique(month)) > 1 && do_agree(month %% span)
  span <- Find(is_spaced, c(12, 6, 3)) %||% 1
  first <- month - (month - (start - 1)) %% span
  is_narrow <- width < span - 0.5
  periods$from[is_narrow] <- month_start(0, first[is_narrow] + 1)
  periods$to[is_narrow] <- month_start(0, first[is_narrow] + span + 1)
  periods
}

#' What a listing's dates show within their years
#' @param dates The attribute of `claim_years()`, whose `at` is `NA` for a claim that is left out.
#' @inheritParams tally_dates
#' @noRd
listing_tally <- function(dates, group, count = NULL) {
  if (!is.null(dates$unread)) {
    tell(
      "Only the year can be read in dates such as ", quoted(plain_text(as.character(dates$unread))),
      ", so they cannot show a part year. If there is one, write them as in 2019-06-30."
    )
  }
  tally_dates(dates$periods, group, dates$at, count)
}
