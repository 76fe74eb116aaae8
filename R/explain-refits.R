# The premiums of a fit that is made again with one thing changed.

# What the core was given for each group that has a fit.
fit_terms <- function(fit) {
  made <- made_from(fit, "explain it")
  request <- fit[c("families", "level", "maximum", "trend")]
  list(
    books = made$input$books[made$fitted],
    calendars = if (is_dated(fit)) lapply(fit$samples, function(group) group$outlook$calendar),
    views = lapply(fit$samples, function(group) group$view$alpha),
    request = c(request, pool = !is.null(fit$samples[[1]]$pooling))
  )
}

#' Fit again and price, with none of the warnings that the fit has already given
#' @param terms As from `fit_terms()`.
#' @param years `NULL`, or for an undated fit each group's number of years.
#' @return For each group, the premium of each layer; `NA` if it has no fit.
#' @noRd
refitted_premiums <- function(terms, layers, years) {
  has_losses <- vapply(terms$books, function(book) isTRUE(book$n_positive > 0), NA)
  replies <- replace(terms$books, !has_losses, list(NULL))
  if (any(has_losses)) {
    replies <- fit_in_batches(replies, terms$calendars, terms$views, terms$request)
  }
  lapply(seq_along(replies), function(at) {
    if (is.null(replies[[at]]$severity)) {
      return(NA * layers$limit)
    }
    group <- fitted_group(replies[[at]])
    priced_rate(group, years[at]) * price_curve(group, new_question("premium", layers))
  })
}

# The number of losses that a group's price is for.
priced_rate <- function(group, years) {
  group$outlook$rate$estimate %||% if (is.null(years)) 1 else book_history(group)$count / years
}

# Each group alone, with no view, and with the trends that the pooled fit gave it.
unpooled <- function(terms, fit) {
  terms$request[c("pool", "trend")] <- FALSE
  terms$views[] <- list(NULL)
  terms$calendars <- if (is_dated(fit)) {
    lapply(fit$samples, function(group) {
      calendar <- group$outlook$calendar
      calendar$index <- trended_index(group$outlook)
      replace(calendar, "exposure", list(calendar$exposure * group$outlook$path))
    })
  }
  terms$books <- lapply(terms$books, function(book) {
    # The completions give only the error.
    if (!is.null(book$developed)) book$developed$listings <- book$developed$listings[1]
    if (book$n_positive >= fewest_losses) book
  })
  terms
}

# `more` is added to each year's rate.
with_inflation <- function(terms, more) {
  terms$calendars <- lapply(terms$calendars, function(calendar) {
    given <- calendar$inflation
    years <- as.double(names(given))
    rates <- given
    if (length(years) > 0) {
      rates <- (given[-1] / given[-length(given)])^(1 / diff(years)) - 1
    } else {
      years <- range(calendar$year, calendar$target)
    }
    logs <- cumsum(c(0, diff(years) * log1p(pmax(more / (1 + rates), -0.5))))
    rise <- function(at) if (logs[length(logs)] == 0) 0 else stats::approx(years, logs, at)$y
    calendar$index <- calendar$index * exp(rise(calendar$target) - rise(calendar$year))
    calendar
  })
  terms
}

# Without each group's largest loss, in the money of the year priced; if pooled, without the book's.
without_largest <- function(terms) {
  tops <- Map(largest_claim, terms$books, terms$calendars %||% list(NULL))
  groups <- if (terms$request$pool) which.max(vapply(tops, `[[`, 0, "loss")) else seq_along(tops)
  terms$books[groups] <- Map(without_claim, terms$books[groups], tops[groups])
  terms
}

# Its indexed `loss`; and its `id` if it is developed, or else the position `at` of any year's book.
largest_claim <- function(book, calendar) {
  index <- function(year) calendar$index[match(year, calendar$year)]
  top <- function(own) max(own$losses$loss, 0, na.rm = TRUE)
  claims <- book$developed$claims
  losses <- if (!is.null(claims)) {
    claims$final * index(claims$year)
  } else if (!is.null(calendar)) {
    vapply(book$losses$books, top, 0) * index(book$losses$year)
  } else {
    top(book)
  }
  at <- which.max(losses)
  list(loss = losses[at], id = claims$id[at], at = at)
}

without_claim <- function(book, claim) {
  if (!is.null(book$developed)) {
    book$developed$listings <- lapply(book$developed$listings, function(listing) {
      kept <- which(listing$id != claim$id)
      listing$claims <- take_claims(listing$claims, kept)
      replace(listing, "year", list(listing$year[kept]))
    })
    return(if (length(book$developed$listings[[1]]$year) > 0) book)
  }
  if (book$losses$type == "years") {
    books <- book$losses$books
    books[[claim$at]] <- without_claim(books[[claim$at]], claim)
    return(dated_book(book$losses$year, books))
  }
  if (book$losses$type == "claims") {
    others <- seq_along(book$losses$loss)[-which.max(book$losses$loss)]
    return(claims_book(take_claims(book$losses, others)))
  }
  counts <- list(book$n - 1, book$n_positive - 1, book$n_open, max(book$n_truncated - 1, 0))
  new_book(
    counts[[1]], counts[[2]], do.call(share_positive, counts), book$lowest,
    without_top_row(book$losses), counts[[3]], counts[[4]], book$has_negative
  )
}

# A life table does not say which point a claim had, so it is taken from the highest.
without_top_row <- function(table) {
  kind <- if (table$censored[1] > 0) "censored" else "observed"
  table[[kind]][1] <- table[[kind]][1] - 1
  if (length(table$entering) > 0) table$entering[1] <- table$entering[1] - 1
  rows <- table$observed + table$censored > 0
  new_life_table(
    table$loss[rows], table$observed[rows], table$censored[rows], table$is_bin[rows],
    table$exact - sum(!rows), table$point[table$entering > 0], table$entering[table$entering > 0]
  )
}
