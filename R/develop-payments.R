# How developed claims are paid.

#' What the core needs to learn that
#' @param history As a result of `tail_develop()` keeps it, with amounts paid.
#' @param outcomes List of each final amount's `claim`, `loss` and `weight`.
#' @param listed,index Numbers for each claim: the share of its year that is listed, and what brings
#'   it to the money of the layers.
#' @noRd
new_payments <- function(history, outcomes, listed, index) {
  claims <- history$claims
  rows <- history$rows
  times <- unlist(history$calendars)
  at <- c(0, cumsum(lengths(history$calendars)))[claims$group[rows$claim]] + rows$valuation
  year <- claims$year[rows$claim]
  steps <- list(
    claim = as.double(rows$claim), from = ifelse(rows$valuation > 1, c(0, times)[at] - year, 0),
    to = times[at] - year, paid = rows$paid
  )
  # A claim that is first seen when it is listed may have been paid up to its point at any age.
  first <- which(starts_run(rows$claim) & rows$amount >= claims$point[rows$claim])
  early <- lapply(steps, `[`, first)
  early[c("from", "paid")] <- list(0 * first, pmin(early$paid, claims$point[early$claim]))
  list(
    claims = lapply(list(
      group = claims$group, age = vapply(history$calendars, last, 0)[claims$group] - claims$year,
      listed = pmax(listed, 1e-3), point = claims$point, index = rep_len(index, length(listed))
    ), as.double),
    outcomes = lapply(outcomes[c("claim", "loss", "weight")], as.double),
    steps = stack_columns(list(early, steps))
  )
}

# `layers` have a `retention`, a `limit` and a `group`, which is 0 for all.
payment_patterns <- function(payments, layers = NULL) {
  layers <- layers %||% list(retention = double(), limit = double(), group = double())
  core(core_payments(payments, layers, threads()))
}

# An annuity is seldom paid for longer than this past the oldest age of a triangle.
longest_payout <- 40

#' How all of some developed claims are paid
#' @param x A result of `tail_develop()`.
#' @return A list of the share that is `unpaid` at the `oldest` age, the years that it is
#'   `paid_over`, whether the user gave those, and the `mean_term`.
#' @noRd
payment_summary <- function(x) {
  claims <- x$history$claims
  listing <- x$listings[[1]]
  listed <- double(length(claims$year))
  for (group in seq_along(listing$shares)) {
    own <- claims$group == group
    listed[own] <- listed_shares(listing$shares[[group]], x$valuation, claims$year[own])
  }
  shares <- payment_patterns(new_payments(x$history, listing, listed, 1))$whole
  oldest <- length(shares) - 1
  # Even payments with the mean term that the last third of the ages would give.
  late <- seq(oldest - ceiling(oldest / 3) + 1, oldest)
  pace <- sum(shares[late]) / max(sum(rev(cumsum(rev(shares)))[late]), 1e-12)
  usual <- if (last(shares) < 1e-9) 1 else min(2 / pace - 1, longest_payout)
  years <- x$history[["paid_over"]] %||% usual
  list(
    oldest = oldest, unpaid = last(shares), paid_over = years,
    is_given = !is.null(x$history[["paid_over"]]), mean_term = mean_term(paid_out(shares, years))
  )
}

# A pattern whose last share, which is unpaid at the oldest age, is paid evenly over so many years.
paid_out <- function(shares, years) {
  c(utils::head(shares, -1), last(shares) * diff(pmin(0:ceiling(years), years)) / years)
}

# Each year's share is paid in its middle.
payment_times <- function(shares) seq_along(shares) - 0.5

mean_term <- function(shares) sum(shares * payment_times(shares))
