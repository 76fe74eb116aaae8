# The door for a fit to the result of `tail_develop()`.

is_developed <- function(x) inherits(x, "tailscore_developed")

# The share of each year's final claims that is listed. `shares` are by age.
listed_shares <- function(shares, valuation, years) {
  c(0, shares)[pmin(pmax(valuation - years + 1, 0), length(shares)) + 1]
}

# Each group's last valuation. Claims that were saved with no calendar know only its year.
last_valuations <- function(x) {
  if (is.null(x$calendars)) rep(x$valuation + 1, nrow(x$keys)) else vapply(x$calendars, last, 0)
}

#' Read developed claims into books
#'
#' Each book holds the claims that are likely to end above their points, for checks and counts. Its
#' `developed` holds what is fitted: the `listings`, their `valuation` and the share of its year
#' that had `elapsed`; each year's `counts`; and the `claims` with their `latest` and `final`
#' amounts. The input's `development` has what is needed to develop the claims again.
#' @inheritParams read_books
#' @noRd
read_developed <- function(x, columns, na_rm, maximum, fewest, is_rated = FALSE, caps = NULL) {
  given <- names(Filter(Negate(rlang::quo_is_null), columns))
  if (length(given) > 0) {
    fail(
      "argument", paste0(listed(ticked(given)), " cannot be given with developed claims."),
      "They bring their own columns: give those to `tail_develop()`."
    )
  }
  x <- open_result(x)
  check_same_start(attr(columns, "year_start"), x[["year_start"]])
  claims <- x$claims
  valued <- last_valuations(x)
  if (!is.null(caps)) {
    caps <- caps[x$history$risks]
    is_large <- claims$latest > 0 | claims$final > 0
    check_within_caps(claims$latest[is_large], caps[is_large], NULL)
    x$listings <- lapply(x$listings, within_caps, caps, claims$point)
    is_total <- is_large & claims$latest >= near_cap * caps
    x$claims$censored <- (claims$censored %||% FALSE) | is_total
  }
  capped <- function(ends, claim) if (is.null(caps)) ends else at_caps(ends, caps[claim])
  groups <- function(code) group_rows(list(keys = x$keys, code = code))
  outcomes <- lapply(x$listings, function(listing) groups(claims$group[listing$claim]))
  if (maximum < Inf) check_maximum(list(losses = list(loss = claims$latest)), maximum)
  chance <- sum_by(x$listings[[1]]$weight, x$listings[[1]]$claim, length(claims$year))
  counts <- sum_by(chance, claims$group, nrow(x$keys))
  short <- short_groups(ceiling(counts), fewest, x$keys, \(n) refuse_small_book(n, fewest))
  books <- Map(function(group, rows) {
    latest <- claims$latest[rows] * (claims$latest[rows] >= claims$point[rows])
    standing <- c(list(id = rows, latest = latest), lapply(claims[c("year", "final")], `[`, rows))
    # From the ground up, a claim that closed at nothing is a nil claim.
    rows <- rows[chance[rows] > 0 | claims$point[rows] == 0]
    loss <- pmin(pmax(claims$final[rows], claims$point[rows]), maximum)
    own <- new_claims(loss, claims$censored[rows], claims$point[rows], claims$year[rows])
    book <- dated_claims_book(capped(own, rows))
    book$developed <- list(
      valuation = x$valuation, counts = as.vector(rowsum(chance[rows], claims$year[rows])),
      claims = standing, elapsed = valued[group] - year_of_valuation(valued[group]),
      listings = Map(function(listing, outcomes) {
        at <- outcomes[[group]]
        claim <- listing$claim[at]
        ends <- new_claims(
          pmin(listing$loss[at], maximum), claims$censored[claim], claims$point[claim],
          weight = listing$weight[at], risk = if (is_rated) x$history$risks[claim]
        )
        list(
          id = claim, year = claims$year[claim], shares = listing$shares[[group]],
          claims = capped(ends, claim)
        )
      }, x$listings, outcomes)
    )
    book
  }, which(!short), groups(claims$group)[!short])
  books <- checked_developed(replace(vector("list", length(short)), !short, books), x, maximum)
  input <- list(keys = x$keys, books = books, years = x$years)
  if (!is.null(x[["history"]])) {
    kept <- intersect(c("history", "pattern", "level", "payments"), names(x))
    input$development <- unclass(x)[kept]
  }
  c(input, x[intersect(c("year_start", "dates", "ungrouped"), names(Filter(length, x)))])
}

# A claim whose cap is under its point cannot end above that.
within_caps <- function(listing, caps, points) {
  outcomes <- c("claim", "loss", "weight")
  replace(listing, outcomes, lapply(listing[outcomes], `[`, which((caps >= points)[listing$claim])))
}

# Judged on the latest amounts, as an open claim's outcomes are not data.
checked_developed <- function(books, x, maximum) {
  latest_claims <- function(book) {
    own <- book$developed$claims
    # Open claims that stand at one standard reserve are no cap.
    kept <- !(x$claims$open[own$id] & duplicated(own$latest))
    rows <- own$id[kept]
    new_claims(own$latest[kept], x$claims$censored[rows], x$claims$point[rows])
  }
  alarm <- false_alarm_levels(sum(lengths(books) > 0), isTRUE(x[["as_is"]]))
  withCallingHandlers(
    checked_books(books, x$keys, maximum, alarm, latest_claims),
    tailscore_error_entry = function(e) {
      fail("entry", e$problem, c(e$remedy, "Any change to the columns goes in `tail_develop()`."))
    }
  )
}

check_same_start <- function(given, developed) {
  if (!is.null(given) && given != (developed %||% 1)) {
    fail(
      "argument", "`year_start` is not that with which the claims were developed.",
      "Give it to `tail_develop()`, and the fit will follow."
    )
  }
}

# The total for each code from 1 to `count`.
sum_by <- function(values, codes, count) {
  as.vector(rowsum(c(values, double(count)), c(codes, seq_len(count))))
}
