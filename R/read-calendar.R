# The years of a dated fit: which were observed, their exposure and money, and the year priced.

#' A group's calendar
#' @param year,exposure Numbers: the rising years that were observed, and their positive exposures.
#' @param index Numbers: the factor that brings each year's money to the target year's.
#' @param target,target_exposure Numbers: the year priced, and its exposure.
#' @param inflation As from `check_inflation()`.
#' @return A list of these. `read_calendars()` adds `listed`, `has_exposure` if the user gave one,
#'   and `is_closed` if that is 0 in the year priced. `target_exposure` is then the last year's.
#'   It `is_carried` if the user's exposure lacks the year priced. With a part year it adds the
#'   share of each year `observed`, which is all that `exposure` holds.
#' @noRd
new_calendar <- function(year, exposure, index, target, target_exposure, inflation) {
  stopifnot(lengths(list(exposure, index)) == length(year), exposure > 0, target_exposure > 0)
  list(
    year = as.double(year), exposure = as.double(exposure), index = as.double(index),
    target = as.double(target), target_exposure = as.double(target_exposure), inflation = inflation
  )
}

#' Each group's calendar
#' @param input As from `read_books()`.
#' @inheritParams tail_fit
#' @param is_income Logical: whether `exposure` is in each year's own money.
#' @return A list like `input$books`, or `NULL` if the claims have no dates or are an outline.
#' @noRd
read_calendars <- function(input, exposure, inflation, target_year, pool = FALSE,
                           is_income = FALSE, as_given = NULL) {
  if (pool) check_pool_size(nrow(input$keys))
  if (is.null(input$years)) {
    return(refuse_undated(exposure, inflation, target_year))
  }
  plan <- read_plan(input, exposure, inflation, target_year, is_income, as_given)
  if (is_outline(input)) {
    return(NULL)
  }
  exposures <- plan$exposures
  target <- plan$target
  latest <- input$years[2]
  coverage <- read_coverage(input, exposures)
  pasts <- observed_years(input, exposures, coverage, target, plan$coming)
  parts <- lapply(pasts[lengths(pasts) > 0], function(past) {
    list(year = past$year, observed = past$exposure / past$whole)
  })
  if (!"rows" %in% as_given) check_repeated_rows(input$books, input$keys)
  if (!"years" %in% as_given) {
    pasts <- believed_years(pasts, input, plan, coverage, exposure)
  }
  if (is.null(target_year)) {
    check_default_target(target, sort(unlist(lapply(pasts, `[[`, "year"))))
    if (is.null(exposure) && has_hardly_begun(pasts, latest)) target <- latest
  }
  calendars <- in_groups(input$books, input$keys, function(group) {
    past <- pasts[[group]]
    if (is.null(past)) {
      return(NULL)
    }
    own <- exposures[[group]]
    own$whole[match(past$year, own$year)] <- past$whole
    is_given <- plan$is_given && !is.null(exposure)
    calendar <- group_calendar(past, plan$index, target, target_exposure(own, target, is_given))
    if (!is.null(exposure)) {
      calendar$has_exposure <- TRUE
      if (!is_given) calendar$is_carried <- TRUE
    }
    check_calendar(calendar, own, past, input$books[[group]], input, as_given)
    calendar
  })
  tell_part_years(parts, paste0("The price is for the whole of ", target, "."))
  calendars
}

# Each group's years, as far as its claims show that they were observed.
believed_years <- function(pasts, input, plan, coverage, exposure) {
  if (!is.null(coverage)) pasts <- without_gaps(pasts, coverage, !is.null(exposure))
  if (!is.null(input[["caps"]])) {
    pasts <- Map(with_caps_listed, pasts, input$books, list(input), list(plan))
  }
  judge_years(pasts, input, whose_exposure(exposure, input$keys))
}

#' What the user says of the years, checked against those that have claims
#' @inheritParams read_calendars
#' @return A list of the `index`; the `target` year, and whether an exposure `is_given` for it; and
#'   each group's `exposures`, and that which is `coming` in that year.
#' @noRd
read_plan <- function(input, exposure, inflation, target_year, is_income, as_given) {
  index <- check_inflation(inflation)
  if (!"inflation" %in% as_given) check_index(index)
  if (isTRUE(attr(input, "calendar_dates"))) check_not_split_years(exposure, inflation)
  exposures <- read_exposures(exposure, input)
  given <- unique(unlist(lapply(exposures, `[[`, "year")))
  target <- check_target(target_year) %||% max(given, input$years[2] + 1)
  check_span(c(given, input$years, target), "The years observed and the year priced")
  check_target_reach(target, input$years, !is.null(target_year))
  if (is_income && !is_outline(input)) exposures <- in_money_of(exposures, index, target)
  exposures <- with_closed_groups(exposures, input, target)
  coming <- vapply(exposures, target_exposure, 0, target, is_given = target %in% given)
  is_used <- lengths(input$books) > 0
  # An outline may lack small groups that will have a fit.
  if (all(coming[is_used | is_outline(input)] %in% 0)) refuse_unexposed(target)
  years <- lapply(input$books, function(book) book$losses$year)
  is_exposed <- unlist(Map(\(x, own) all(x %in% own$year[own$exposure > 0]), years, exposures))
  in_groups(years, input$keys, among = which(!is_exposed | is_used & is.na(coming)), function(at) {
    check_exposed(years[[at]], exposures[[at]])
    refuse_unexposed(target, "If the group has closed, give 0.")
  })
  if (is_outline(input) && any(is_used)) {
    years <- sort(unique(unlist(years)))
    # By default the year priced may yet turn out to be the last with a claim.
    index_factors(index, years, if (is.null(exposure %||% target_year)) last(years) else target)
  }
  list(
    index = index, target = target, is_given = target %in% given, exposures = exposures,
    coming = coming
  )
}

# Each group's years that had exposure and were observed, or NULL for a group with no fit.
observed_years <- function(input, exposures, coverage, target, coming) {
  in_groups(input$books, input$keys, function(group) {
    book <- input$books[[group]]
    if (is.null(book)) {
      return(NULL)
    }
    own <- exposures[[group]]
    # From the year priced on, a year after every claim is still to come.
    past <- take_years(own, own$exposure > 0 & (own$year <= input$years[2] | own$year < target))
    if (!is.null(book$developed)) past <- listed_years(past, book$developed)
    usual <- if (target %in% setdiff(own$year, past$year) && coming[group] > 0) coming[group]
    observed_exposure(past, coverage, group, usual)
  })
}

# In an early year, the smallest risks' caps may lie under the reporting point. `within` is the
# share of the claims whose risks could have had one listed in each year.
with_caps_listed <- function(past, book, input, plan) {
  if (!is.null(past)) {
    index <- function(years) index_factors(plan$index, years, plan$target)
    claims <- claim_risks(book)
    caps <- input$caps$values[claims$risk] * index(claims$year)
    points <- (book$lowest %||% 0) * index(past$year)
    past$within <- vapply(points, function(point) max(mean(caps > point), 0.1), 0)
  }
  past
}

whose_exposure <- function(exposure, keys) {
  is_own <- length(exposure_groups(exposure, keys)) > 0
  if (is_own) "group" else if (is.null(exposure)) "none" else "book"
}

# A year with under a twentieth of its claims is still the coming one, be they early or misdated.
has_hardly_begun <- function(pasts, year) {
  shares <- unlist(lapply(pasts, function(past) (past$exposure / past$whole)[past$year == year]))
  all(shares < 0.05)
}

check_calendar <- function(calendar, own, past, book, input, as_given) {
  if (!"years" %in% as_given) {
    # A group that was last valued earlier has no later year to lack.
    latest <- if (is.null(book$developed)) input$years[2] else last(past$year)
    if (is.null(calendar$is_closed)) check_coming(own, calendar, latest, last(past[["reach"]]))
    check_part_year(past)
  }
  is_ground_up <- book$n_truncated == 0 && isTRUE(input[["is_truncation_given"]])
  if (!"truncation" %in% as_given && is.null(book$developed) && !is_ground_up) {
    check_floor(book, calendar)
  }
}

# `past` is as from `observed_exposure()`, and `coming` is the exposure of the year priced.
group_calendar <- function(past, inflation, target, coming) {
  calendar <- new_calendar(
    past$year, past$exposure, index_factors(inflation, past$year, target), target,
    if (coming == 0) last(past$whole) else coming, inflation
  )
  calendar$listed <- past[["listed"]]
  if (any(past$exposure < past$whole)) calendar$observed <- past$exposure / past$whole
  if (coming == 0) calendar$is_closed <- TRUE
  calendar
}

refuse_undated <- function(exposure = NULL, inflation = NULL, target_year = NULL) {
  values <- list(exposure = exposure, inflation = inflation, target_year = target_year)
  given <- names(Filter(Negate(is.null), values))
  if (length(given) > 0) {
    fail(
      "argument", paste0(listed(ticked(given)), " cannot be used without `date`."),
      "Give each claim's date or year as `date`."
    )
  }
}

check_target <- function(target_year) {
  if (!is.null(target_year)) {
    check_numbers(target_year, "target_year", "one whole year, such as 2026", is_sound_year, TRUE)
  }
}

priced_exposure <- function(calendar) if (is_closed(calendar)) 0 else calendar$target_exposure

is_closed <- function(calendar) isTRUE(calendar$is_closed)
