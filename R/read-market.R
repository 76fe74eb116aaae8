# The exposure rating of each group, in the terms of the year priced.

is_exposure <- function(x) inherits(x, "tailscore_exposure")

#' Each group's rating
#' @param market The argument.
#' @param input As from `read_books()`.
#' @param calendars As from `read_calendars()`.
#' @param fixed Number from 0 to 1: how far caps stay as they are from year to year.
#' @return For each group `NULL`, or a list of its law's `curve`, its `rate` and their `error`.
#' @noRd
read_ratings <- function(market, input, calendars, fixed) {
  if (is.null(market)) {
    return(vector("list", length(input$books)))
  }
  if (is.null(calendars)) {
    fail(
      "argument", "`market` gives a cost a year, so the claims need dates.",
      "Give each claim's date or year as `date`. For the shape of the tail alone, give `alpha`."
    )
  }
  market <- open_result(market)
  places <- rated_places(market$keys, input$keys)
  if (anyNA(places)) {
    labels <- first_labels(input$keys, is.na(places), 100)
    tell("`market` has no rating of ", listed(labels), ". The claims alone decide there.")
  }
  ratings <- lapply(seq_along(places), function(at) {
    if (!is.na(places[at]) && !is.null(calendars[[at]])) {
      in_year_priced(market$samples[[places[at]]], market, calendars[[at]], fixed)
    }
  })
  in_groups(ratings, input$keys, among = which(lengths(ratings) > 0), function(at) {
    check_rating_reach(ratings[[at]], input$books[[at]])
    TRUE
  })
  moved <- Find(function(rating) !is.null(rating$moved_by), ratings)$moved_by
  if (!is.null(moved)) {
    tell("`market` is for ", market$year, ". It is brought to the year priced by ", moved, ".")
  }
  ratings
}

# For each group of the claims, its position in the rating, or NA.
rated_places <- function(rated, keys) {
  if (!setequal(names(rated), names(keys))) {
    fail(
      "argument", "`market` and the claims are not grouped by the same columns.",
      "Give `tail_exposure()` and `tail_fit()` the same `by`."
    )
  }
  if (length(keys) == 0) {
    return(1L)
  }
  places <- match(key_text(keys), key_text(rated[names(keys)]))
  if (all(is.na(places))) {
    fail("input", "`market` has none of the claims' groups.", "Spell them as the claims do.")
  }
  places
}

in_year_priced <- function(group, market, calendar, fixed) {
  rating <- list(curve = group$severity$estimate, rate = group$rate, error = market$error)
  if (!is.null(market$year) && market$year != calendar$target) {
    index <- index_factors(calendar$inflation, market$year, calendar$target)
    growth <- calendar$target_exposure / whole_exposure(calendar)[match(market$year, calendar$year)]
    rating$curve$log_losses <- rating$curve$log_losses + (1 - fixed) * log(index)
    rating$rate <- rating$rate * index^fixed * if (is.na(growth)) 1 else growth
    rating$moved_by <- if (is.na(growth)) "the index alone" else "the index and the exposure"
  }
  rating
}

check_rating_reach <- function(rating, book) {
  largest <- exp(last(rating$curve$log_losses))
  years <- lapply(book$losses$books, function(own) weighted_losses(own$losses))
  losses <- stack_columns(years)
  above <- sum(losses$weight[which(losses$loss > largest)])
  if (largest <= (book$lowest %||% 0) || above > book$n_positive / 2) {
    fail(
      "input",
      paste0("The largest cap in `market` is ", figures(largest), ", and most losses exceed it."),
      "Check that both are in one unit: profiles are often in thousands."
    )
  }
}
