# What a fit read, with some of its claims left out. Developed claims are developed again.
#
# Each function takes and gives `input`, as from `read_books()`, and takes `reading`, as for
# `fit_input()`. The time that was observed stays as it was, even if a year is left with no claim.

#' The claims that reach higher reporting points
#' @param raise Function from the claims' points, which are 0 for none, to their new ones.
#' @noRd
above_points <- function(input, reading, raise) {
  if (is_developed_input(input)) {
    history <- kept_history(input)
    history$claims$point <- raise(history$claims$point)
    return(developed_again(input, reading, history))
  }
  with_books(input, lapply(input$books, book_above, raise))
}

# The claims of the year `first` and later.
from_year <- function(input, reading, first) {
  input$years[1] <- max(input$years[1], first)
  if (is_developed_input(input)) {
    history <- kept_history(input)
    return(developed_again(input, reading, history_of(history, history$claims$year >= first)))
  }
  if (!is.null(input[["dates"]])) {
    is_later <- year_at(input$dates$from, input[["year_start"]] %||% 1) >= first
    input$dates <- lapply(input$dates, `[`, is_later)
  }
  with_books(input, lapply(input$books, function(book) {
    is_later <- book$losses$year >= first
    if (any(is_later)) dated_book(book$losses$year[is_later], book$losses$books[is_later])
  }))
}

#' Without the largest claim of some groups
#' @param groups Whole numbers: their positions.
#' @param tops List with one for each, as from `largest_claim()`.
#' @noRd
without_claims <- function(input, reading, groups, tops) {
  if (is_developed_input(input)) {
    history <- kept_history(input)
    is_kept <- !seq_along(history$claims$year) %in% vapply(tops, `[[`, 0, "id")
    return(developed_again(input, reading, history_of(history, is_kept)))
  }
  books <- Map(function(book, top) {
    if (book$losses$type != "years") {
      return(book_without_top(book))
    }
    years <- book$losses$books
    with_years(book, replace(years, top$at, list(book_without_top(years[[top$at]]))))
  }, input$books[groups], tops)
  with_books(input, replace(input$books, groups, books))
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

highest_point <- function(input) {
  of_book <- function(book) {
    losses <- book$losses
    points <- c(losses$truncation, losses$point, vapply(losses$books, of_book, 0))
    max(points, 0, na.rm = TRUE)
  }
  max(vapply(input$books, of_book, 0), input[["development"]]$history$claims$point)
}

with_books <- function(input, books) {
  is_empty <- !vapply(books, function(book) isTRUE(book$n_positive > 0), NA)
  if (all(is_empty)) fail("sample", "No loss is left.", "Choose a lower reporting point.")
  input$books <- replace(books, is_empty, list(NULL))
  input
}

with_years <- function(book, books) {
  is_filled <- vapply(books, `[[`, 0, "n") > 0
  dated_book(book$losses$year[is_filled], books[is_filled])
}

book_above <- function(book, raise) {
  if (is.null(book)) {
    return(NULL)
  }
  losses <- book$losses
  if (losses$type == "years") {
    return(with_years(book, lapply(losses$books, book_above, raise)))
  }
  if (losses$type == "life_table") {
    return(table_above(book, raise))
  }
  points <- raise(losses$truncation %||% double(length(losses$loss)))
  losses$truncation <- points
  claims_book(take_claims(losses, which(losses$loss >= points | points == 0)))
}

# A life table is all that is kept of a lazy table, or of a year with very many claims.
table_above <- function(book, raise) {
  table <- book$losses
  point <- unique(raise(c(if (book$n > sum(table$entering)) 0, table$point)))
  if (length(point) > 1) {
    fail(
      "input", "The fit keeps only a summary, which does not say which loss had which point.",
      "Fit the losses above the new points with `tail_fit()`."
    )
  }
  if (point == 0) {
    return(book)
  }
  table <- do.call(new_life_table, core(core_reported_from(table, point, book_summary$bin_width)))
  n <- sum(table$entering)
  new_book(n, n, point, table, n_truncated = n)
}

book_without_top <- function(book) {
  losses <- book$losses
  if (losses$type == "claims") {
    return(claims_book(take_claims(losses, seq_along(losses$loss)[-which.max(losses$loss)])))
  }
  table <- do.call(new_life_table, core(core_without_largest(losses)))
  new_book(
    book$n - 1, book$n_positive - 1, book$lowest, table, book$n_open, max(book$n_truncated - 1, 0),
    book$has_negative
  )
}

is_developed_input <- function(input) any(lengths(lapply(input$books, `[[`, "developed")) > 0)

kept_history <- function(input) {
  input[["development"]]$history %||% fail(
    "format", "These claims were developed before version 0.5.0, and lack their history.",
    "Develop them again with `tail_develop()`."
  )
}

developed_again <- function(input, reading, history) {
  claims <- develop_history(history, input$development$pattern, input$development$level)
  traits <- input[intersect(c("covariates", "caps"), names(input))]
  again <- c(traits, read_developed(
    claims, list(), FALSE, reading$values$maximum %||% Inf, 1, length(traits) > 0,
    traits$caps$values
  ))
  # A group with no claim left keeps its place, as `alpha` may name it.
  places <- match(group_labels(again$keys), group_labels(input$keys))
  again$books <- replace(vector("list", nrow(input$keys)), places, again$books)
  if (!is.null(again[["dates"]])) again$dates$group <- places[again$dates$group]
  replace(again, c("keys", "years"), input[c("keys", "years")])
}
