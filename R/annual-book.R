# What a treaty keeps of its book, for a quote and for simulated years.

kept_losses <- function(treaty) {
  treaty[["losses"]] %||% fail(
    "format", "This treaty was saved before version 0.4.0, and lacks the law of its losses.",
    "Make it again with `tail_annual()`; the saved fit will do."
  )
}

#' The income of the year priced: of each group, or of all if they are combined
#' @param r An opened fit, exposure rating or model.
#' @return Numbers, or `NULL` if it is not known.
#' @noRd
treaty_income <- function(r, is_combined) {
  if (is_exposure(r)) {
    premiums <- unlist(over_tables(r, function(group, table) sum(table$premium)))
    return(if (is_combined) sum(premiums) else premiums)
  }
  calendars <- calendars_of(r)
  if (length(calendars) > 0 && is_income(calendars[[1]])) {
    if (is_combined) calendars[[1]]$book_income else vapply(calendars, priced_exposure, 0)
  }
}

#' How a fit's claims are paid, in the money of the year priced
#' @param r An opened fit, exposure rating or model.
#' @return `NULL`, or as from `new_payments()` with its `summary` and the treaty's `groups`.
#' @noRd
treaty_payments <- function(r, is_combined) {
  development <- r[["made_from"]]$input[["development"]]
  if (is.null(development[["payments"]])) {
    return(NULL)
  }
  claims <- development$history$claims
  listed <- index <- rep(1, length(claims$year))
  outcomes <- Map(function(book, group) {
    own <- book$developed$claims
    listing <- book$developed$listings[[1]]
    listed[own$id] <<- listed_shares(listing$shares, book$developed$valuation, own$year)
    at <- match(own$year, group$outlook$calendar$year)
    index[own$id] <<- ifelse(is.na(at), 1, trended_index(group$outlook)[at])
    c(list(claim = listing$id), listing$claims[c("loss", "weight")])
  }, books_as_read(r), r$samples)
  groups <- vapply(outcomes, function(own) claims$group[own$claim[1]], 0)
  c(
    new_payments(development$history, stack_columns(outcomes), listed, index),
    list(summary = development$payments, groups = if (is_combined) 0 else groups)
  )
}
