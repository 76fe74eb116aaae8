# Rows that are not claims: empty ones, totals, and payments with the wrong sign.

# The rows with nothing in any cell, as a spreadsheet leaves. In one column, that is a missing loss.
empty_rows <- function(data, losses) {
  if (length(data) < 2 || !anyNA(losses)) {
    return(integer())
  }
  rows <- which(is.na(losses))
  for (column in as.list(data)) {
    if (!is.null(dim(column)) || length(column) != length(losses)) {
      return(integer())
    }
    cells <- column[rows]
    is_empty <- is.na(cells)
    if (is.character(cells) || is.factor(cells)) {
      is_empty <- is_empty | !grepl("[^ \t\r\n]", as.character(cells), useBytes = TRUE)
    }
    rows <- rows[is_empty]
  }
  rows
}

# `I()` around the losses says that they are to be taken as they stand.
is_as_is <- function(x, loss) inherits(x, "AsIs") || rlang::quo_is_call(loss, "I", n = 1)

without_as_is <- function(loss) {
  if (!is_as_is(NULL, loss)) {
    return(loss)
  }
  rlang::as_quosure(rlang::call_args(loss)[[1]], rlang::quo_get_env(loss))
}

as_is_advice <- function(reading) {
  paste0("If ", reading, ", wrap the losses in `I()`, as in `I(paid)`, to take them as they stand.")
}

#' Refuse losses that are mostly negative, as even chances of each sign would hardly give
#' @param negative,positive Numbers of losses in each group.
#' @param keys Data frame with a row for each group.
#' @noRd
check_sign <- function(negative, positive, keys) {
  chance <- stats::pbinom(positive, negative + positive, 0.5)
  at <- which(negative > 3 * positive & chance < 1e-3 / length(negative))[1]
  if (!is.na(at)) {
    fail(
      "sample",
      paste0(
        in_group(keys, at), whole(negative[at]), " amounts are negative and ", whole(positive[at]),
        " positive, but only positive amounts are losses."
      ),
      c(
        "If payments are recorded as negative numbers, change their sign, as in `-paid`.",
        as_is_advice("the negative amounts are gains")
      )
    )
  }
}

# A spreadsheet has no more rows. A longer listing is searched only if it ends in a likely total.
spreadsheet_rows <- 2^20

#' The rows that add up other rows
#' @param losses Numbers.
#' @param sets List of integers from 1: ways to group the rows, each of which may have its totals.
#'   `NULL` stands for totals above or below their rows.
#' @noRd
total_rows <- function(losses, sets = list(NULL)) {
  size <- length(losses)
  if (size > spreadsheet_rows) {
    usual <- mean(sort(losses[round(seq(2, size - 1, length.out = 1000))])[1:900])
    if (!isTRUE(max(losses[c(1, size)], 0, na.rm = TRUE) > usual * size / 2)) {
      return(integer())
    }
  }
  for (codes in sets) {
    rows <- core(core_total_rows(losses, codes, max(codes, 1L, na.rm = TRUE), threads()))
    # A total of everything may show only once the subtotals are gone.
    if (length(rows) > 0) {
      return(sort(c(rows, total_rows(replace(losses, rows, NA)))))
    }
  }
  integer()
}

tell_of_totals <- function(amounts, rows = NULL) {
  tell(
    "Left out ", counted(length(amounts), "row"), " of totals: ", listed(figures(amounts, 12)),
    if (length(rows) > 0) paste0(", in ", if (length(rows) == 1) "row " else "rows "),
    listed(typed(rows)), if (length(amounts) == 1) ". It is" else ". Each is",
    " the sum of other rows."
  )
}
