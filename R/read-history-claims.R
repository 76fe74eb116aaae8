# Tells which rows of a history are one claim, and refuses rows that contradict each other.

#' A history's cells by claim and valuation
#' @param cells List of each cell's `row`, `amount`, `time` and `moment`.
#' @param fields As from `history_fields()`.
#' @param group Integers: the group of each row of the table.
#' @return `cells`, with each one's `claim`, `group`, `year` and `open`. Claims go by group, year
#'   and name, and have the group and the year of their last row.
#' @noRd
cells_by_claim <- function(cells, fields, group) {
  cells$group <- group[cells$row]
  cells$id <- fields$claim[cells$row]
  if (any(cells$group != cells$group[1])) cells <- in_latest_group(cells, fields)
  cells <- lapply(cells, `[`, order(cells$group, cells$id, cells$moment, method = "radix"))
  starts <- starts_run(cells$id, cells$group)
  ends <- c(starts[-1], TRUE)
  latest <- cells$row[ends]
  check_one_date(cells$row, latest[cumsum(starts)], fields)
  check_valued_once(cells, which(!starts), fields)
  check_valued_after(cells, fields)
  # Rows are in no order of their own, so claims with no names go by amount.
  within_year <- if (is.null(fields$id)) list(cells$amount[ends], fields$open[latest])
  keys <- c(list(cells$group[ends], fields$year[latest]), within_year)
  cells$claim <- order(do.call(order, c(keys, method = "radix")))[cumsum(starts)]
  cells$year <- fields$year[latest][cumsum(starts)]
  cells$open <- fields$open[cells$row]
  cells[c("id", "moment")] <- NULL
  lapply(cells, `[`, order(cells$claim, method = "radix"))
}

# One name in two groups is two claims if both are valued at once, or are of two years, or are on
# two calendars. If that is so of most such names, each group numbers its own claims.
in_latest_group <- function(cells, fields) {
  cells <- lapply(cells, `[`, order(cells$id, cells$moment, method = "radix"))
  after <- which(diff(cells$id) == 0 & diff(cells$group) != 0) + 1
  if (length(after) == 0) {
    return(cells)
  }
  valued <- function(at, group) valuation_month(cells$time[at]) * (max(cells$group) + 1) + group
  left <- cells$group[after - 1]
  # A group whose rows have ended was renamed or split.
  ends <- tapply(cells$time, factor(cells$group, seq_len(max(cells$group))), max)
  is_clash <- cells$moment[after] == cells$moment[after - 1] |
    fields$year[cells$row[after]] != fields$year[cells$row[after - 1]] |
    !valued(after, left) %in% valued(TRUE, cells$group) & cells$time[after] < ends[left]
  shared <- unique(cells$id[after])
  moved <- setdiff(shared, cells$id[after[is_clash]])
  if (length(moved) > length(shared) / 2) {
    tell(counted(length(moved), "claim"), " changed group. Each is counted once, in its latest.")
    is_latest <- ends_run(cells$id)
    at <- which(cells$id %in% moved)
    cells$group[at] <- cells$group[is_latest][match(cells$id[at], cells$id[is_latest])]
  }
  cells
}

claim_name <- function(id) {
  if (rlang::is_bare_numeric(id)) amount(id) else quoted(plain_text(as.character(id)))
}

claim_called <- function(fields, row) {
  if (is.null(fields$id)) {
    return(paste0("The claim", in_row(row)))
  }
  paste("Claim", claim_name(fields$id[row]))
}

shown_date <- function(fields, rows) quoted(plain_text(as.character(fields$date[rows])))

# Only a date's year is used, so a correction matters only if it crosses into another. By under a
# month, the latest is taken.
check_one_date <- function(rows, latest, fields) {
  differ <- which(fields$year[rows] != fields$year[latest])
  from <- fields$occurred$from
  at <- differ[abs(from[rows[differ]] - from[latest[differ]]) >= 0.08][1]
  if (!is.na(at)) {
    both <- c(rows[at], latest[at])
    fail(
      "input",
      paste0(
        claim_called(fields, rows[at]), " has two dates, ", listed(shown_date(fields, both)),
        ", in rows ", listed(typed(both)), "."
      ),
      "Give all its rows the date when it occurred. If they are two claims, tell them apart."
    )
  }
}

# `later` are the cells that follow another of the same claim.
check_valued_once <- function(cells, later, fields) {
  at <- later[cells$moment[later] == cells$moment[later - 1L]][1]
  if (!is.na(at)) {
    fail(
      "input",
      paste0(
        claim_called(fields, cells$row[at]), " is there twice at the valuation of ",
        valuation_day(cells$time[at], fields$year_start), ", in rows ",
        listed(typed(cells$row[at - 1:0])), "."
      ),
      "Remove a copy, add up the parts of one claim, or give `valuation` as full dates."
    )
  }
}

# A spreadsheet has zeros before a claim occurs.
check_valued_after <- function(cells, fields) {
  from <- pmin(fields$occurred$from, fields$occurred$other$from %||% Inf)
  # A moment is the end of its day, and up to 0.001 for the time.
  is_early <- cells$moment < treaty_time(from, fields$year_start)[cells$row] + 0.002
  at <- which(is_early & cells$amount != 0)[1]
  if (!is.na(at)) {
    row <- cells$row[at]
    fail(
      "input",
      paste0(
        claim_called(fields, row), " has a valuation, ",
        valuation_day(cells$time[at], fields$year_start), ", before its date, ",
        shown_date(fields, row), if (!is.null(fields$id)) paste0(",", in_row(row)), "."
      ),
      paste(
        "Check that `date` is when it occurred, and that valuations are dates and not ages.",
        "Before a claim is listed, give it no row, or a blank in a triangle."
      )
    )
  }
}

# `cells` are by claim and valuation. A code misleads the development even if it is later replaced.
check_amounts <- function(cells, fields) {
  check_movements(cells$amount, starts_run(cells$claim))
  is_exact <- !(fields$censored[cells$row] %||% FALSE)
  top <- largest(unique(cells$amount[is_exact]), wild_ranks)
  code <- if (length(top) >= 2) oddities(new_largest(top), 0)$code
  if (length(code) > 0) refuse_code(code)
}

# Totals are seldom negative, and most do not halve in a step. Movements do one or the other.
check_movements <- function(amounts, starts) {
  later <- amounts[!starts]
  negative <- sum(later < 0)
  second <- which(!starts & c(FALSE, starts[-length(starts)]))
  second <- second[amounts[second - 1L] > 0]
  halved <- sum(amounts[second] < amounts[second - 1L] / 2)
  is_signed <- negative >= 5 && negative > 0.15 * sum(later != 0)
  # Even where cautious first reserves halve a third of the claims, so many would be no accident.
  chance <- stats::pbinom(halved - 1, length(second), 1 / 3, lower.tail = FALSE)
  if (is_signed || halved > 0.7 * length(second) && chance < 5e-4) {
    fail(
      "entry",
      "The amounts look like movements, not totals: after a claim's first, they fall away.",
      c(
        paste(
          "If they are, sort the rows by valuation and add them up with `cumsum()`, as in",
          "`ave(paid, id, FUN = cumsum)`; in a triangle, along each row."
        ),
        as_is_advice("they are totals to date")
      )
    )
  }
}
