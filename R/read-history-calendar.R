# Works out, from a whole history, when each group's book was valued.

# Dates within half a month of one month end are one valuation.
valuation_month <- function(time) round(12 * time)

# Rows are strays if they are for under `share` of the claims that were due one. A closed claim is
# due only `closed` of a row, as many histories drop those. A group that the whole book's calendar
# does not suit must show that with `fewest` claims, or by a `chance` of so few rows, were `shown`
# of those due to have one.
stray_rows <- list(share = 0.25, closed = 1 / 3, fewest = 3, chance = 0.01, shown = 0.8)

#' Each group's calendar
#' @param rows List of each row's `claim`, `group`, `year` of occurrence, `time` and `open`, by
#'   claim and time.
#' @param groups Number.
#' @return For each group, the rising times of its valuations.
#' @noRd
find_calendars <- function(rows, groups) {
  rows$month <- valuation_month(rows$time)
  # The date by which nearly all of a month's rows had come.
  times <- tapply(rows$time, rows$month, stats::quantile, 0.9, type = 1, names = FALSE)
  rows <- lapply(rows, `[`, ends_run(rows$claim, rows$month))
  months <- list(valued_months(rows))
  if (groups > 1) {
    own <- split_by_code(seq_along(rows$group), rows$group, groups)
    kept <- share_kept(rows, vapply(own, function(at) max(rows$month[at]), 0))
    months <- lapply(own, function(at) group_months(lapply(rows, `[`, at), months[[1]], kept))
  }
  lapply(months, function(own) as.vector(times[as.character(own)]))
}

# The busiest month is a valuation. So is the busiest between two valuations, or beyond them, unless
# the rows there are strays. That serves for transactions as well as for snapshots.
valued_months <- function(rows) {
  months <- sort(unique(rows$month))
  rows_of <- split_by_code(seq_along(rows$month), match(rows$month, months), length(months))
  sizes <- lengths(rows_of)
  latest_rows <- function(from, to) {
    at <- unlist(rows_of[months >= from & months <= to])
    at[!duplicated(rows$claim[at], fromLast = TRUE)]
  }
  first_months <- rows$month[!duplicated(rows$claim)]
  found <- double()
  gaps <- list(c(-Inf, Inf))
  while (length(gaps) > 0) {
    ends <- gaps[[1]]
    gaps <- gaps[-1]
    inside <- which(months > ends[1] & months < ends[2])
    if (length(inside) == 0) next
    busiest <- months[inside[sizes[inside] == max(sizes[inside])]]
    busiest <- if (ends[1] > -Inf) busiest[1] else last(busiest)
    if (ends[1] > -Inf) {
      shown <- length(latest_rows(max(ends[1] + 1, busiest - 6), min(ends[2] - 1, busiest + 6)))
      # Those seen in as long a time before, up to a year.
      before <- latest_rows(ends[1] - min(months[last(inside)] - ends[1], 12) + 1, ends[1])
      due <- sum(pmax(rows$open[before], stray_rows$closed))
    } else {
      shown <- sum(first_months < ends[2])
      due <- sum(12 * rows$year[latest_rows(ends[2], ends[2] + 11)] < busiest)
    }
    if (shown >= stray_rows$share * due) {
      found <- c(found, busiest)
      gaps <- c(gaps, list(c(ends[1], busiest), c(busiest, ends[2])))
    }
  }
  sort(found)
}

# The shares of closed and of open claims that have a later row, if their group has one.
share_kept <- function(rows, last_months) {
  could <- rows$month < last_months[rows$group]
  is_kept <- c(diff(rows$claim) == 0, FALSE)
  vapply(c(FALSE, TRUE), function(is_open) {
    sum(is_kept[could & rows$open == is_open]) / max(sum(could & rows$open == is_open), 1)
  }, 0)
}

# A group was valued with the book unless its rows say otherwise: a small one may have had no news.
group_months <- function(rows, of_book, kept) {
  own <- valued_months(rows)
  is_shown <- own %in% of_book | tabulate(match(rows$month, own), length(own)) >= stray_rows$fewest
  if (any(is_shown)) own <- own[is_shown]
  for (month in setdiff(of_book[of_book > own[1]], own)) {
    before <- max(own[own < month])
    due <- round(sum(kept[rows$open[rows$month == before] + 1]))
    shown <- sum(rows$month > before & rows$month <= month)
    if (stats::pbinom(shown, due, stray_rows$shown) > stray_rows$chance) own <- c(own, month)
  }
  sort(own)
}

# Back from the last valuation, the one that is nearest a year earlier. A claim's short steps are
# too alike to be chained, so only one of a quarter or more is used, and only for want of a longer.
about_yearly <- function(times) {
  kept <- last(times)
  repeat {
    earlier <- rev(times[times < kept[1] - 0.2])
    if (length(earlier) == 0) {
      return(kept)
    }
    kept <- c(earlier[which.min(abs(kept[1] - 1 - earlier))], kept)
  }
}

#' Each claim's last row at each valuation of its group
#' @param rows As for `find_calendars()`.
#' @param calendars As from `find_calendars()`.
#' @param takes_late Logical: whether a row after the last valuation stands in for a missing one.
#' @return `rows`, with the position of each one's `valuation`. The attribute `late` has the
#'   positions in the table of those after the last.
#' @noRd
on_calendars <- function(rows, calendars, takes_late) {
  month <- valuation_month(rows$time)
  valuation <- integer(length(month))
  own <- split_by_code(seq_along(month), rows$group, length(calendars))
  for (group in seq_along(calendars)) {
    at <- own[[group]]
    times <- calendars[[group]]
    # A claim of 1 January may be valued that day, which otherwise ends the year before.
    valuation[at] <- 1L + pmax(
      findInterval(month[at] - 0.5, valuation_month(times)), findInterval(rows$year[at], times)
    )
  }
  count <- lengths(calendars)[rows$group]
  is_late <- valuation > count
  late <- rows$row[is_late]
  if (takes_late && any(is_late)) {
    # Several new claims are true news from after the valuation. One or two may be misdated.
    is_known <- rows$claim %in% rows$claim[!is_late] | length(late) < stray_rows$fewest
    is_lacking <- !rows$claim %in% rows$claim[valuation == count]
    has_begun <- rows$year < vapply(calendars, last, 0)[rows$group]
    is_misdated <- is_late & is_known & is_lacking & has_begun
    valuation[is_misdated] <- count[is_misdated]
  }
  rows$valuation <- valuation
  is_last <- ends_run(rows$claim, valuation)
  structure(lapply(rows, `[`, is_last & valuation <= count), late = late)
}

# A last valuation so many years after all else was mistyped.
longest_silence <- 5

#' Refuse a history whose dates may not be those of valuations
#' @param rows,calendars As for `on_calendars()`.
#' @param year_start Number.
#' @noRd
check_calendars <- function(rows, calendars, year_start) {
  times <- sort(unique(unlist(calendars)))
  end <- valuation_day(last(times), year_start)
  is_repeat <- diff(rows$claim) == 0
  if (max(lengths(calendars)) > 1 && length(is_repeat) >= fewest_losses && mean(is_repeat) < 0.02) {
    fail(
      "input",
      "Hardly a claim has two rows, so `valuation` may be when each was listed, or last moved.",
      c(
        paste0("For a listing as at one date, give it, as in `valuation = \"", end, "\"`."),
        "If each row is a claim's first, and no amount has moved, give `calendar`."
      )
    )
  }
  if (length(times) > 2 && last(times) - max(rev(times)[2], rows$year + 1) > longest_silence) {
    fail(
      "input",
      paste0(
        "The last valuation, ", end, ", comes years after the others and after every claim, as",
        in_row(rows$row[which.max(rows$time)]), "."
      ),
      "Correct its date. If it is right, give the dates of all the valuations as `calendar`."
    )
  }
}
