# Open claims whose rows stop before the last valuation.

vanished_readings <- c("nil", "closed", "open")

# A history lists every open claim if under `skipped` of them lack a row between two others. With no
# `open`, that also needs `repeated` of its rows to repeat an amount: else they record only changes.
# Claims that vanish matter if they are `fewest`, and `share` of all; or if they hold `amount` of
# the total, in a history that hardly ever skips one.
vanishing <- list(skipped = 0.1, repeated = 0.25, fewest = 3, share = 0.01, amount = 0.05)

#' Settle what became of the open claims that vanish
#' @param rows As from `on_calendars()`.
#' @param fields As from `history_fields()`.
#' @param calendars As from `find_calendars()`.
#' @param reading One of `vanished_readings`, or `NULL` if the user has not said.
#' @return `rows`, with one more for each claim that is taken to have closed.
#' @noRd
settle_vanished <- function(rows, fields, calendars, reading) {
  ends <- which(ends_run(rows$claim))
  ends <- ends[rows$amount[ends] > 0 & rows$amount[ends] >= fields$point[rows$row[ends]]]
  is_open <- rows$open[ends] & !fields$censored[rows$row[ends]]
  gone <- ends[is_open & rows$valuation[ends] < lengths(calendars)[rows$group[ends]]]
  # A triangle may stop at some age, and its oldest years then stand still.
  is_oldest <- rows$time[gone] - rows$year[gone] > max(rows$time - rows$year) - 0.04
  gone <- gone[!is_oldest | identical(reading, "closed")]
  if (length(gone) == 0 || identical(reading, "open")) {
    return(rows)
  }
  if (is.null(reading)) {
    if (is_unexplained(rows, gone, ends, sum(is_open))) {
      refuse_vanished(rows, gone, fields, calendars)
    }
    return(rows)
  }
  at <- sort(c(seq_along(rows$claim), gone))
  rows <- lapply(rows, `[`, at)
  added <- which(duplicated(at))
  rows$valuation[added] <- rows$valuation[added] + 1L
  rows$open[added] <- FALSE
  if (reading == "nil") rows$amount[added] <- 0
  rows
}

# `ends` are the last rows of the claims that stand above their points, of which `open` are open.
is_unexplained <- function(rows, gone, ends, open) {
  from <- which(diff(rows$claim) == 0 & rows$open[-length(rows$open)])
  steps <- diff(rows$valuation)[from]
  skipped <- sum(steps - 1) / max(sum(steps), 1)
  is_repeated <- sum(diff(rows$amount)[from] == 0) > vanishing$repeated * length(from)
  # A step or two cannot show how a history is kept.
  if (length(from) < 10 || skipped >= vanishing$skipped || all(rows$open) && !is_repeated) {
    return(FALSE)
  }
  least <- max(vanishing$fewest + 2 * skipped * open, vanishing$share * length(ends))
  are_large <- sum(rows$amount[gone]) >= vanishing$amount * sum(rows$amount[ends])
  length(gone) >= least || are_large && skipped < vanishing$share
}

refuse_vanished <- function(rows, gone, fields, calendars) {
  gone <- gone[order(-rows$amount[gone])]
  top <- gone[1]
  times <- calendars[[rows$group[top]]]
  valued <- valuation_day(times[rows$valuation[top]], fields$year_start)
  names <- if (!is.null(fields$id)) claim_name(fields$id[rows$row[utils::head(gone, 100)]])
  fail(
    "input",
    paste0(
      counted(length(gone), "open claim vanishes", "open claims vanish"), " from the history, ",
      "though others are listed at every valuation. ", claim_called(fields, rows$row[top]),
      " is last seen on ", valued, if (!is.null(names)) paste0(",", in_row(rows$row[top])), ".",
      if (length(names) > 1) paste0(" The next largest: ", toString(utils::head(names[-1], 5)), ".")
    ),
    c(
      "If they ended below the reporting point, give `vanished = \"nil\"`.",
      "If they closed at their last amounts, give \"closed\"; if they are still open, \"open\".",
      paste0(
        "If the last valuation, ", valuation_day(last(times), fields$year_start), ", is misdated, ",
        "correct it. If it is incomplete, give the complete ones as `calendar`."
      )
    )
  )
}
