# The amounts paid to date, in a history of claims.

# Some reserves are negative, for a recovery to come, and some payments come back. Past these shares
# of the rows and of the claims, the column is something else.
odd_paid <- list(above = 0.2, falling = 0.25)

#' Each row's amount paid, checked against that incurred
#' @param rows List of each row's `claim`, `row` in the table, `amount` and `open`, by claim and
#'   time.
#' @param paid Numbers: the table's column.
#' @return Numbers. A closed claim has been paid in full.
#' @noRd
paid_to_date <- function(rows, paid) {
  paid <- paid[rows$row]
  refuse_paid <- function(cause, remedy) fail("input", paste("`paid`", cause), remedy)
  if (!any(paid > 0)) refuse_paid("is never positive.", "Check its sign, or leave it out.")
  above <- which(paid > pmax(rows$amount, 0) * 1.001 & rows$amount != 0)
  where <- paste0(
    counted(length(above), "row"), ", the first", in_row(min(rows$row[above], Inf)), "."
  )
  if (length(above) > odd_paid$above * sum(paid > 0)) {
    refuse_paid(
      paste("is above the incurred amount in", where),
      "Give the loss as `paid + reserve`, with both in one unit."
    )
  }
  later <- which(!starts_run(rows$claim))
  later <- later[paid[later - 1] > 0 & rows$amount[later] > 0]
  halved <- length(unique(rows$claim[later[paid[later] < paid[later - 1] / 2]]))
  if (halved >= 5 && halved > odd_paid$falling * length(unique(rows$claim[later]))) {
    refuse_paid(
      "often falls, as if it held each period's payments and not totals to date.",
      "Sort the rows by valuation and add them up, as in `ave(paid, id, FUN = cumsum)`."
    )
  }
  shares <- (paid / rows$amount)[rows$amount > 0]
  closed <- shares[!rows$open[rows$amount > 0]]
  if (length(closed) >= 5 && stats::median(closed) < 0.5 || max(shares) < 0.01) {
    refuse_paid(
      "is far below the incurred amounts, even of old or closed claims.",
      "Give totals to date, in the unit of the losses; or check `open`."
    )
  }
  if (length(above) > 0) {
    tell("`paid` is above the incurred amount in ", where, " It is taken as equal there.")
  }
  pmax(ifelse(rows$open, pmin(paid, rows$amount), rows$amount), 0)
}
