# A whole group's losses, as a fit takes them and keeps them.

# How the core and a database summarise a book. The largest `exact` amounts stay as they are, and a
# fit stores `kept` of them. Below those, bins are `bin_width` wide in logs, but an amount with
# `heap_share` of the losses that reach it has a row of its own.
book_summary <- list(exact = 20000, kept = 2000, bin_width = 0.01, heap_share = 0.005)

fewest_losses <- 20
# With fewer positive losses than this, a group says little on its own.
small_group <- 200

#' A book
#' @param n,n_positive Numbers of losses that are not missing, and of positive ones.
#' @param lowest Number or `NULL`: the least truncation point.
#' @param losses As from `new_claims()`, `new_life_table()` or `new_years()`.
#' @param n_open,n_truncated As for `share_positive()`.
#' @param has_negative Logical: whether some loss is below 0.
#' @noRd
new_book <- function(n, n_positive, lowest, losses, n_open = 0, n_truncated = 0,
                     has_negative = FALSE) {
  stopifnot(losses$type %in% c("claims", "life_table", "years"))
  list(
    n = as.double(n), n_positive = as.double(n_positive),
    share_positive = share_positive(n, n_positive, n_open, n_truncated),
    lowest = if (isTRUE(lowest > 0)) lowest, losses = losses, n_open = as.double(n_open),
    n_truncated = as.double(n_truncated), has_negative = has_negative
  )
}

has_nils_and_points <- function(book) book$share_positive < 1 && book$n_truncated > 0

#' Positive losses in bounded space
#' @param loss,observed,censored Numbers: falling amounts, and how many of each kind are there.
#' @param is_bin,exact Which rows are bins, and how many rows come before binning starts.
#' @param point,entering Falling truncation points, and the number of claims that each applies to.
#'   A fit does not keep these four.
#' @noRd
new_life_table <- function(loss, observed, censored, is_bin = NULL, exact = NULL, point = NULL,
                           entering = NULL) {
  stopifnot(lengths(list(observed, censored)) == length(loss), length(point) == length(entering))
  list(
    type = "life_table", loss = loss, observed = observed, censored = censored, is_bin = is_bin,
    exact = exact, point = point, entering = entering
  )
}

claims_book <- function(claims) {
  n <- length(claims$loss) - sum(is.na(claims$loss))
  is_positive <- claims$loss > 0
  positive <- sum(is_positive, na.rm = TRUE)
  truncated <- sum(claims$truncation > 0 & is_positive, na.rm = TRUE)
  lowest <- if (n > 0) least_truncation(claims)
  has_negative <- positive < n && any(claims$loss < 0, na.rm = TRUE)
  new_book(n, positive, lowest, claims, count_open(claims), truncated, has_negative)
}

#' A group's losses, year by year
#' @param year Numbers: the rising years that have a claim.
#' @param books List with a book for each, in that year's money.
#' @noRd
new_years <- function(year, books) {
  stopifnot(length(year) == length(books), !is.unsorted(year, strictly = TRUE))
  list(type = "years", year = as.double(year), books = unname(books))
}

# The book of all the years together. Its arguments are those of `new_years()`.
dated_book <- function(year, books) {
  each <- function(field) vapply(books, function(book) as.double(book[[field]] %||% 0), 0)
  new_book(
    sum(each("n")), sum(each("n_positive")), if (length(books) > 0) min(each("lowest")),
    new_years(year, books), sum(each("n_open")), sum(each("n_truncated")),
    any(each("has_negative") > 0)
  )
}

dated_claims_book <- function(claims) {
  year <- claims$date
  if (anyNA(claims$loss)) year[is.na(claims$loss)] <- NA
  claims$date <- NULL
  rows <- rows_by_year(year)
  books <- lapply(rows, function(rows) claims_book(take_claims(claims, rows)))
  dated_book(as.double(year[vapply(rows, `[`, 0L, 1)]), books)
}

# An open claim's rare outcomes are not data, so the largest loss is where half a claim is reached.
largest_loss <- function(book) {
  rows <- book$losses
  rows$loss[match(TRUE, cumsum(rows$observed + rows$censored) >= 0.5, nomatch = 1)]
}

# Of claims, or of a life table.
weighted_losses <- function(losses) {
  is_table <- losses$type == "life_table"
  weight <- if (is_table) losses$observed + losses$censored else rep(1, length(losses$loss))
  list(loss = losses$loss, weight = weight)
}

# The `risk` and `year` of each claim with a positive loss. With no dates, the year is 0.
claim_risks <- function(book) {
  of_claims <- function(claims, year) {
    rows <- which(claims[["loss"]] > 0)
    lapply(list(risk = claims[["risk"]], year = rep_len(year, length(claims$loss))), `[`, rows)
  }
  parts <- if (!is.null(book$developed)) {
    lapply(book$developed$listings, function(listing) of_claims(listing$claims, listing$year))
  } else if (identical(book$losses$type, "years")) {
    Map(function(own, year) of_claims(own$losses, year), book$losses$books, book$losses$year)
  } else if (!is.null(book)) {
    list(of_claims(book$losses, 0))
  }
  if (length(parts) > 0) {
    all <- stack_columns(parts)
    lapply(all, `[`, !duplicated(all$risk))
  }
}
