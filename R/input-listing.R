# Reads a vector or a data frame into claims and groups, less the rows that are not claims.

#' The listing of a vector or a data frame
#' @inheritParams read_samples
#' @param wanted Number: how many of the largest losses to keep in `counts`, if there are no groups.
#' @return A list of its `claims`; their `groups`, as from `group_codes()`; and the `counts` of all
#'   the losses. A loss is missing if any of its columns is, or if its row is no claim.
#' @noRd
read_listing <- function(x, columns, na_rm, rule = log_rule, wanted = 0) {
  data <- if (is.data.frame(x)) x
  as_is <- is_as_is(x, columns$loss)
  losses <- loss_column(x, without_as_is(columns$loss))
  name <- names(losses)
  losses <- losses[[1]]
  # Rows that are no claims need no `na.rm`.
  unclaimed <- integer()
  without_totals <- function(losses, sets = list(NULL)) {
    rows <- if (!as_is) total_rows(losses, sets)
    if (length(rows) > 0) {
      tell_of_totals(losses[rows], rows)
      unclaimed <<- c(unclaimed, rows)
      losses[rows] <- NA
    }
    losses
  }
  if (is.numeric(losses) && is.null(dim(losses))) {
    unclaimed <- empty_rows(data, losses)
    losses <- without_totals(as_losses(losses, name))
  }
  claims <- claims_from(losses, name, data, columns, na_rm, unclaimed)
  by <- group_columns(data, columns$by, length(claims$loss))
  groups <- listing_groups(by, unclaimed)
  sets <- subtotal_sets(groups$code, claims$date)
  before <- length(unclaimed)
  if (length(sets) > 0) claims$loss <- without_totals(claims$loss, sets)
  if (length(unclaimed) > before) groups <- listing_groups(by, unclaimed)
  if (anyNA(groups$code)) {
    tell_ungrouped(sum(is.na(replace(groups$code, unclaimed, 0L))))
    groups$ungrouped <- sum(claims$loss[is.na(groups$code)] > 0, na.rm = TRUE)
  }
  count <- function() {
    count_losses(claims$loss, name, na_rm, wanted * is.null(groups$code), length(unclaimed))
  }
  counts <- count()
  if (counts$n_positive < counts$n && min(claims$loss, na.rm = TRUE) < 0) {
    rows <- if (!as_is) signed_rows(claims, groups)
    if (length(rows) > 0) {
      tell_of_reversals(length(rows) / 2, abs(claims$loss[rows]))
      claims$loss[rows] <- NA
      unclaimed <- c(unclaimed, rows)
      counts <- count()
    }
    check_under(claims$loss, claims$truncation)
  }
  check_rule_allows(rule, !is.null(claims$censored), is_uneven(claims))
  list(claims = claims, groups = groups, counts = counts)
}

listing_groups <- function(by, unclaimed) {
  if (length(by) == 0) {
    return(list(keys = no_keys()))
  }
  check_memory(40 * length(by[[1]]))
  # A label in a row that is no claim is no group.
  if (length(unclaimed) > 0) by <- lapply(by, without_labels, unclaimed)
  group_codes(by)
}

# Each group may have a subtotal, or each year, or each year of each group.
subtotal_sets <- function(code, years) {
  if (is.null(years) || length(years) > spreadsheet_rows) {
    return(Filter(length, list(code)))
  }
  year <- as.integer(years - (year_range[1] - 1))
  both <- if (!is.null(code)) sorted_codes(year + as.double(code) * (diff(year_range) + 1))$code
  Filter(length, list(both, code, year))
}

# The rows to leave out of a listing that has negative amounts.
signed_rows <- function(claims, groups) {
  count <- function(is) {
    code <- groups$code
    if (is.null(code)) sum(is, na.rm = TRUE) else tabulate(code[is], nrow(groups$keys))
  }
  check_sign(count(claims$loss < 0), count(claims$loss > 0), groups$keys)
  reversed_rows(claims, groups$code)
}
