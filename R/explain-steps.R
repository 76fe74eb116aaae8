# The as-if years, and the steps from their mean to the premium.

#' A group's past claims
#' @param book As a fit keeps it in `made_from`.
#' @param calendar As from `new_calendar()`.
#' @return The claims as `reported`, and as they are expected to be `final`. Each is a list of their
#'   `loss`, `weight`, and position `at` among the calendar's years.
#' @noRd
past_claims <- function(book, calendar) {
  if (!is.null(book$developed)) {
    claims <- book$developed$claims
    listing <- book$developed$listings[[1]]
    return(list(
      reported = list(loss = claims$latest, weight = 1, at = match(claims$year, calendar$year)),
      final = c(listing$claims[c("loss", "weight")], list(at = match(listing$year, calendar$year)))
    ))
  }
  claims <- stack_columns(Map(function(year, own) {
    at <- rep(match(year, calendar$year), length(own$losses$loss))
    c(weighted_losses(own$losses), list(at = at))
  }, book$losses$year, book$losses$books))
  list(reported = claims, final = claims)
}

#' What each year's claims cost some layers
#' @param claims An element of `past_claims()`.
#' @param factors Numbers: by how much each year's amounts are multiplied. A total loss stays one.
#' @param layers List of `retention` and `limit`.
#' @param paid Function of the losses above a retention, that retention and the limit.
#' @return A matrix with a row for each year, and a column for each layer.
#' @noRd
yearly_costs <- function(claims, factors, layers, maximum, paid = layer_pays) {
  loss <- pmin(claims$loss * factors[claims$at], maximum)
  loss[which(reaches(claims$loss, maximum))] <- maximum
  weight <- rep_len(claims$weight, length(loss))
  costs <- Map(function(retention, limit) {
    hit <- which(loss > retention)
    sum_by(weight[hit] * paid(loss[hit], retention, limit), claims$at[hit], length(factors))
  }, layers$retention, layers$limit)
  matrix(unlist(costs), length(factors))
}

#' A dated group's years, and its cost after each step that needs no fitted law
#' @param book,outlook The group's.
#' @param fit An opened fit.
#' @return A list of `years`, with a matrix for each column; and of `steps`, with a cost for each
#'   layer, or `NULL` for a step that does not apply.
#' @noRd
burning_steps <- function(book, outlook, layers, fit) {
  calendar <- outlook$calendar
  claims <- past_claims(book, calendar)
  costs <- function(claims, factors, ...) yearly_costs(claims, factors, layers, fit$maximum, ...)
  as_is <- rep(1, length(calendar$year))
  listed <- calendar$listed %||% as_is
  growth <- priced_exposure(calendar) / calendar$exposure
  reported <- costs(claims$reported, as_is)
  indexed <- costs(claims$final, calendar$index)
  as_if <- indexed / listed * growth
  weights <- listed / growth
  steps <- list(
    reported = colMeans(reported),
    development = if (!is.null(book$developed)) colMeans(costs(claims$final, as_is) / listed),
    index = if (any(calendar$index != 1)) colMeans(indexed / listed),
    exposure = if (any(growth != 1)) colMeans(as_if),
    weighting = if (any(weights != weights[1])) colSums(indexed) / sum(weights),
    trend = if (fit$trend) {
      colSums(costs(claims$final, trended_index(outlook))) / sum(weights * outlook$path)
    }
  )
  names(steps)[names(steps) == "exposure"] <- volume_name(calendar)
  hits <- costs(claims$reported, as_is, function(...) 1)
  list(years = list(hits = hits, reported = reported, as_if = as_if), steps = steps)
}

#' A group's cost after each step that rests on a fitted law
#' @param group As from `new_fitted_group()`.
#' @param premium,alone Numbers for each layer: its price, and that of its own fit if it is pooled.
#' @param rate Number of losses that a price is for.
#' @noRd
fitted_steps <- function(group, layers, premium, alone, rate) {
  priced <- function(curve) rate * price_curve(group, new_question("premium", layers), curve)
  market <- group[["profile"]]$market
  past_mix <- group[["profile"]]$past_mix
  by_claims <- premium
  if (!is.null(market)) {
    rate <- market$rate$estimate / group$book$share_positive * (rate > 0)
    by_claims <- priced(market$band$estimate)
  }
  unviewed <- if (is.null(group$view)) by_claims else priced(group$view$without)
  first <- if (is.null(past_mix)) unviewed else past_mix$factor * priced(past_mix$curve)
  is_pooled <- !is.null(group$pooling)
  list(
    "fitted tail" = if (!is_pooled) first else if (!anyNA(alone %||% NA)) alone,
    pooling = if (is_pooled) first, profile = if (!is.null(past_mix)) unviewed,
    "market view" = if (!is.null(group$view)) by_claims,
    "exposure rating" = if (!is.null(market)) premium
  )
}

#' The premiums of each pooled group alone, with no view, and with the trends that pooling gave it
#' @param fit An opened fit.
#' @param books List: those of its groups.
#' @param years `NULL`, or for an undated fit each group's number of years.
#' @return For each group, the premium of each layer; `NA` if it has no fit.
#' @noRd
unpooled_premiums <- function(fit, books, layers, years) {
  request <- c(fit[c("families", "level", "maximum")], trend = FALSE, pool = FALSE)
  request$is_for_price <- TRUE
  calendars <- if (is_dated(fit)) {
    lapply(fit$samples, function(group) {
      calendar <- group$outlook$calendar
      calendar$index <- trended_index(group$outlook)
      replace(calendar, "exposure", list(calendar$exposure * group$outlook$path))
    })
  }
  replies <- lapply(books, \(book) if (book$n_positive >= fewest_losses) without_completions(book))
  if (any(lengths(replies) > 0)) {
    replies <- fit_in_batches(replies, calendars, vector("list", length(books)), request)
  }
  lapply(seq_along(replies), function(at) {
    reply <- replies[[at]]
    if (is.null(reply$severity)) NA else group_premiums(fitted_group(reply), layers, years[at])
  })
}

# The completions of developed claims give only the error.
without_completions <- function(book) {
  if (!is.null(book$developed)) book$developed$listings <- book$developed$listings[1]
  book
}

group_premiums <- function(group, layers, years) {
  priced_rate(group, years) * price_curve(group, new_question("premium", layers))
}

# The number of losses that a group's price is for.
priced_rate <- function(group, years) {
  group$outlook$rate$estimate %||% if (is.null(years)) 1 else book_history(group)$count / years
}
