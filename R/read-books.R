# The door for a fit, which takes every loss.

fewest_losses <- 20

# As `read_samples()`, but gives `keys` and `books`, with `NULL` for a group that is too small.
read_books <- function(x, columns, na_rm) {
  if (missing(x)) refuse("x", "a numeric vector or a table", NULL)
  check_flag(na_rm, "na.rm")
  read <- if (inherits(x, "tbl_lazy")) database_books else memory_books
  source <- read(x, columns, na_rm)
  short <- short_groups(source$n_positive, fewest_losses, source$keys, refuse_small_book)
  list(keys = source$keys, books = replace(source$fetch(!short), short, list(NULL)))
}

memory_books <- function(x, columns, na_rm) {
  listing <- read_listing(x, columns, na_rm)
  claims <- listing$claims
  groups <- listing$groups
  if (is.null(groups$code)) {
    counts <- count_losses(claims$loss, listing$name, na_rm, 2)
    positive <- counts$n_positive
  } else {
    positive <- tabulate(groups$code[which(claims$loss > 0)], nrow(groups$keys))
  }
  list(keys = groups$keys, n_positive = positive, fetch = function(wanted) {
    check_room(max(positive), 40 * length(claims$loss) / max(positive))
    if (is.null(groups$code)) {
      check_total_row(claims$loss, counts$top)
      return(list(claims_book(claims)))
    }
    Map(function(rows, is_wanted) {
      if (is_wanted) claims_book(take_claims(claims, rows))
    }, group_rows(groups), wanted)
  })
}

refuse_small_book <- function(positive) {
  cause <- paste("A fit needs at least", fewest_losses, "positive losses, but", there_are(positive))
  fail("sample", cause, "Pool more claims.")
}
