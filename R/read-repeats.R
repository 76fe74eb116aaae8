# Rows that come twice, as when two extracts overlap.

# What is too faint in each small group may be plain in their sum.
check_repeated_rows <- function(books, keys) {
  tallies <- in_groups(books, keys, function(group) {
    tallies <- if (!is.null(books[[group]])) repeats(books[[group]])
    if (isTRUE(books[[group]]$n_positive >= fewest_losses)) check_repeats(tallies)
    list(tallies)
  })
  tallies <- do.call(rbind, lapply(tallies, `[[`, 1))
  if (length(books) > 1) check_repeats(rowsum(tallies, rownames(tallies)))
}

# Only a year's `largest` losses are looked at: they are the least rounded, and a database keeps
# them exact. A `share` of their amounts must come in pairs. Rounding makes threes as well, so pairs
# must be `pairs_per_three` times as common. `chance` is that of so many pairs by luck.
repeated_rows <- list(largest = 1000, share = 0.25, pairs_per_three = 10, chance = 1e-6)

#' How often amounts repeat
#' @param book A dated book.
#' @return A matrix with a row named for each year: its number of `distinct` amounts, and of those
#'   that come an `even` number of times, or an `odd` number from three up.
#' @noRd
repeats <- function(book) {
  tallies <- vapply(book$losses$books, function(year) {
    times <- largest_ties(year$losses, repeated_rows$largest)
    # A whole year that comes three times is no rounding.
    if (length(times) >= 5 && all(times %% min(times) == 0) && min(times) > 1) times[] <- 2
    c(distinct = length(times), even = sum(times %% 2 == 0), odd = sum(times %% 2 == 1 & times > 1))
  }, c(distinct = 0, even = 0, odd = 0))
  colnames(tallies) <- book$losses$year
  t(tallies)
}

# How many times each amount comes, down to that of the `most`-th largest loss.
largest_ties <- function(losses, most) {
  if (losses$type != "claims") {
    times <- losses$observed + losses$censored
    return(times[times > 0 & cumsum(times) - times < most & !(losses$is_bin %||% FALSE)])
  }
  loss <- losses$loss[rows_of_largest(losses$loss, most)]
  distinct <- unique(loss)
  tabulate(match(loss, distinct), length(distinct))
}

# `tallies` are as from `repeats()`.
check_repeats <- function(tallies) {
  distinct <- tallies[, "distinct"]
  even <- tallies[, "even"]
  is_paired <- even > 0 & even >= repeated_rows$share * distinct &
    even >= repeated_rows$pairs_per_three * tallies[, "odd"]
  # The other years show how often amounts pair by rounding, which is never over half the time.
  usual <- min((sum(even[!is_paired]) + 1) / (sum(distinct[!is_paired]) + 2), 0.5)
  luck <- function(even, distinct) stats::pbinom(even - 1, distinct, usual, lower.tail = FALSE)
  is_named <- is_paired & even > 1.5 * usual * distinct &
    (even == distinct | luck(even, distinct) < sqrt(repeated_rows$chance))
  # Choosing the years that look paired is itself a chance to be lucky.
  choices <- choose(length(even), sum(is_named))
  if (choices * luck(sum(even[is_named]), sum(distinct[is_named])) < repeated_rows$chance) {
    fail(
      "input",
      paste0(
        "In ", listed(rownames(tallies)[is_named]), ", ", whole(sum(even[is_named])), " of ",
        whole(sum(distinct[is_named])), " amounts come twice or more, as if extracts overlapped."
      ),
      c(
        "Keep one row for each claim, as with `unique(x)` or `x[!duplicated(x$claim_id), ]`.",
        as_given_advice("rows", "they are different claims")
      )
    )
  }
}
