# The years of a dated fit: which were observed, their exposure and money, and the year priced.

#' A group's calendar
#' @param year,exposure Numbers: the rising years that were observed, and their positive exposures.
#' @param index Numbers: the factor that brings each year's money to the target year's.
#' @param target,target_exposure Numbers: the year priced, and its exposure.
#' @param inflation As from `check_inflation()`.
#' @return A list of these. `read_calendars()` adds `listed`, `has_exposure` if the user gave one,
#'   and `is_closed` if that is 0 in the year priced. `target_exposure` is then the last year's.
#'   With a part year it adds the share of each year `observed`, which is all that `exposure` holds.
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
#' @return A list like `input$books`, or `NULL` if the claims have no dates.
#' @noRd
read_calendars <- function(input, exposure, inflation, target_year, pool = FALSE,
                           is_income = FALSE) {
  if (pool) check_pool_size(nrow(input$keys))
  if (is.null(input$years)) {
    return(refuse_undated(exposure, inflation, target_year))
  }
  index <- check_inflation(inflation)
  exposures <- read_exposures(exposure, input)
  latest <- input$years[2]
  given <- unique(unlist(lapply(exposures, `[[`, "year")))
  target <- check_target(target_year) %||% max(given, latest + 1)
  check_span(c(given, input$years, target), "The years observed and the year priced")
  check_target_reach(target, input$years)
  if (is_income) exposures <- in_money_of(exposures, index, target)
  is_fitted <- lengths(input$books) > 0
  coming <- vapply(exposures, target_exposure, 0, target, is_given = target %in% given)
  if (all(coming[is_fitted] %in% 0)) refuse_unexposed(target)
  coverage <- read_coverage(input, exposures)
  calendar_of <- function(group) {
    book <- input$books[[group]]
    if (is.null(book)) {
      return(NULL)
    }
    own <- exposures[[group]]
    check_exposed(book$losses$year, own)
    if (is.na(coming[group])) refuse_unexposed(target, "If the group has closed, give 0.")
    # From the year priced on, a year after every claim is still to come.
    past <- take_years(own, own$exposure > 0 & (own$year <= latest | own$year < target))
    if (!is.null(book$developed)) past <- listed_years(past, book$developed)
    usual <- if (target %in% setdiff(own$year, past$year) && coming[group] > 0) coming[group]
    past <- observed_exposure(past, coverage, group, usual)
    own$whole[match(past$year, own$year)] <- past$whole
    calendar <- group_calendar(past, index, target, target_exposure(own, target, target %in% given))
    if (!is.null(exposure)) calendar$has_exposure <- TRUE
    if (is.null(calendar$is_closed)) warn_of_coming(own, calendar, latest, last(past[["reach"]]))
    warn_if_part_in_doubt(past)
    warn_of_years(book, calendar, pool, sum(is_fitted))
    calendar
  }
  once_of_each_kind({
    calendars <- in_groups(input$books, input$keys, calendar_of)
    if (pool) warn_of_years_together(input$books, calendars)
  })
  tell_part_years(calendars, paste0("The price is for the whole of ", target, "."))
  warn_of_index(index)
  if (isTRUE(attr(input, "calendar_dates"))) warn_if_split_years(exposure, inflation)
  calendars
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

# What has been said of some groups is not said again of their sum.
once_of_each_kind <- function(code) {
  said <- character()
  withCallingHandlers(code, tailscore_warning = function(w) {
    if (w$kind %in% said) invokeRestart("muffleWarning")
    said <<- c(said, w$kind)
  })
}

# Each takes about 200 kB, and all are fitted in one call.
most_pooled <- 50000

check_pool_size <- function(groups) {
  if (groups > most_pooled) {
    fail(
      "size",
      paste0("`by` makes ", whole(groups), " groups, and at most ", whole(most_pooled), " pool."),
      "Check that it is not a claim's own number, or join the groups into larger ones."
    )
  }
}

# Past this many years, any trend that the data allow swamps the price.
longest_reach <- 50

check_target_reach <- function(target, span) {
  gap <- max(target - span[2], span[1] - target)
  if (gap > longest_reach) {
    fail(
      "argument",
      paste0(
        "The year priced, ", target, ", is ", gap, " years from the nearest claim. ",
        "No trend can be carried past ", longest_reach, "."
      ),
      "Choose a nearer `target_year`, and check the last year of any `exposure`."
    )
  }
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

# The exposure of the year priced: NA if only other groups have one, and 0 for a closed group.
target_exposure <- function(own, target, is_given) {
  if (is_given) {
    return(own$planned[match(target, own$year)])
  }
  first <- match(TRUE, own$exposure > 0)
  own$whole[max(findInterval(target, own$year), first)]
}

refuse_unexposed <- function(target, advice = NULL) {
  fail("input", paste0("The year priced, ", target, ", has no exposure."), c(
    "Give the exposure that you expect for it in `exposure`, or choose another `target_year`.",
    advice
  ))
}
