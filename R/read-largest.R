# Looks over each book's largest losses, in their own money and before any fit.

# Enough to see past a cap's heap, or to be sure of it.
largest_seen <- 300

#' Stop at, or warn of, odd entries among each book's largest losses
#' @param books,keys As from `read_books()`.
#' @param maximum Number that no loss exceeds.
#' @param alarm As from `false_alarm_levels()`.
#' @param claims_of Function that gives a book's claims, as from `new_claims()`.
#' @return `books`. One with a wild entry is marked `has_wild`.
#' @noRd
checked_books <- function(books, keys, maximum, alarm, claims_of = book_claims) {
  books <- over_groups(books, keys, function(book) {
    sample <- largest_claims(claims_of(book))
    if (length(sample$top) >= 2) {
      wild <- count_wild(check_largest(sample, alarm, maximum))
      warn_wild(sample$top, wild)
      if (wild > 0) book$has_wild <- TRUE
    }
    book
  })
  if (any(vapply(Filter(length, books), has_nils_and_points, NA))) tell_of_nils()
  books
}

# The claims of all the years. A life table gives only its largest, each with the highest point.
book_claims <- function(book) {
  stack_columns(lapply(book$losses[["books"]] %||% list(book), function(year) {
    rows <- year$losses
    if (rows$type == "claims") {
      return(rows[c("loss", "censored", "truncation")])
    }
    at <- utils::head(which(!rows$is_bin), largest_seen)
    times <- pmin(c(rows$censored[at], rows$observed[at]), largest_seen)
    list(
      loss = rep(rows$loss[c(at, at)], times),
      censored = rep(rep(c(TRUE, FALSE), each = length(at)), times),
      truncation = rep(max(rows$point, 0), sum(times))
    )
  }))
}

largest_claims <- function(claims) {
  loss <- claims$loss
  is_long <- length(loss) > 10 * largest_seen
  rows <- if (is_long) rows_of_largest(loss, largest_seen) else which(loss > 0)
  flags <- claims$censored[rows] %||% logical(length(rows))
  rows <- utils::head(rows[order(loss[rows], flags, decreasing = TRUE)], largest_seen)
  new_largest(loss[rows], claims$censored[rows], claims$truncation[rows])
}
