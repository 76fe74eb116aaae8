# Hands a book to the core year by year, and keeps what it says of next year.

# A book's strata as they are expected to end; then as each completion of its development has them.
listings <- function(book, calendar) {
  if (is.null(book$developed)) {
    return(list(strata(book, calendar)))
  }
  lapply(book$developed$listings, function(listing) {
    rows <- split_by_code(
      seq_along(listing$year), match(listing$year, calendar$year), length(calendar$year)
    )
    list(
      losses = lapply(rows, function(rows) take_claims(listing$claims, rows)),
      time = calendar$year - calendar$target, index = calendar$index, open = 0 * calendar$year,
      exposure = calendar$exposure / calendar$target_exposure *
        listed_shares(listing$shares, book$developed$valuation, calendar$year)
    )
  })
}

#' A book's losses as the core takes them
#' @param book As from `new_book()`.
#' @param calendar As from `new_calendar()`, or `NULL` for a book with no dates, which is one year.
#' @return For each year observed: its `losses`, and its `time`, `exposure` and `index` relative
#'   to the year priced.
#' @noRd
strata <- function(book, calendar) {
  if (is.null(calendar)) {
    return(list(losses = list(book$losses), time = 0, exposure = 1, index = 1, open = book$n_open))
  }
  books <- books_by_year(book, calendar)
  list(
    losses = lapply(books, `[[`, "losses"), time = calendar$year - calendar$target,
    exposure = calendar$exposure / calendar$target_exposure, index = calendar$index,
    open = vapply(books, `[[`, 0, "n_open")
  )
}

# A year with no claim has an empty book.
books_by_year <- function(book, calendar) {
  books <- book$losses$books[match(calendar$year, book$losses$year)]
  replace(books, lengths(books) == 0, list(claims_book(new_claims(double()))))
}

#' What a dated fit says of its years, and of the next
#' @param reply The core's, whose rates are of losses that are not nil.
#' @param book,calendar As for `strata()`.
#' @param level Number, or `NULL` for no `next_range`.
#' @return A list of the `calendar`, and:
#'
#' * `count`, `cost`, `expected`: for each year its claims, their total at the user's index, and
#'   the fitted count. `next_count` and `next_range` carry that on to the year priced.
#' * `rate`, `draws`: the interval of that year's mean number of losses, and equally likely values.
#' * `forecast`, `size_trend`, `is_split`, `large_trend`, `uneven`, `relative`, `path`, `variances`:
#'   as in the core's `Outlook`.
#' @noRd
new_outlook <- function(reply, book, calendar, level) {
  outlook <- reply$outlook
  if (isTRUE(calendar$is_closed)) {
    outlook$rate[c("lower", "estimate", "upper")] <- list(0)
    outlook$draws$rate[] <- 0
  }
  reported <- outlook$draws$rate * outlook$next_share
  outlook$rate <- lapply(outlook$rate, `/`, book$share_positive)
  outlook$draws$rate <- outlook$draws$rate / book$share_positive
  c(outlook[!names(outlook) %in% c("next_share", "lowest")], list(
    calendar = calendar, count = yearly_counts(book, calendar),
    cost = reply$costs, next_count = mean(reported),
    next_range = if (!is.null(level)) count_range(reported, outlook$draws$noise_variance, level)
  ))
}

# Quantiles of an even mixture of negative binomial counts.
count_range <- function(means, noise_variances, level) {
  below <- function(count) mean(stats::pnbinom(count, 1 / noise_variances, mu = means))
  quantile <- function(chance) {
    # By Markov's inequality. qnbinom() can take minutes where a mean is huge.
    ends <- c(-1, ceiling(mean(means) / (1 - chance)))
    while (diff(ends) > max(1, 1e-3 * ends[2])) {
      middle <- floor(mean(ends))
      ends[1 + (below(middle) >= chance)] <- middle
    }
    ends[2]
  }
  new_interval(quantile((1 - level) / 2), mean(means), quantile((1 + level) / 2))
}
