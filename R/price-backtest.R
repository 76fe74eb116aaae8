# Checks dated fits on later years: how many losses there are, as well as how large.

#' The check of `tail_check()` with `date`
#' @param input As from `read_books()`, with dates.
#' @param exposure The argument, or `income` if the fits had that.
#' @param fits As returned by `dated_fits()`.
#' @param thresholds Numbers or `NULL`, in the money of each fit's target year.
#' @noRd
back_test <- function(input, fits, exposure, thresholds, level) {
  keys <- input$keys
  places <- Map(fitted_places, fits, names(fits), list(keys))
  span <- input$years
  given <- read_exposures(exposure, input)
  exposures_by_fit <- lapply(fits, function(fit) {
    calendar <- fit$samples[[1]]$outlook$calendar
    is_indexed <- is_income(calendar) && !is.null(exposure)
    if (is_indexed) in_money_of(given, calendar$inflation, calendar$target) else given
  })
  coverages <- Map(read_coverage, list(input), exposures_by_fit, lapply(fits, whole_year_cells))
  groups <- replace(as.list(seq_along(input$books)), lengths(input$books) == 0, list(NULL))
  input <- usable_groups(list(keys = keys), over_groups(groups, keys, function(at) {
    book <- input$books[[at]]
    found <- Map(function(fit, name, place, exposures, coverage) {
      if (is.na(place[at])) {
        fail("sample", paste(quoted(name), "has no such group."), "Check the labels in `by`.")
      }
      group <- fit$samples[[place[at]]]
      if (is_closed(group$outlook$calendar)) {
        fail(
          "sample", paste(quoted(name), "has no exposure in the year priced, so expects no claim."),
          "Fit it again with the exposure that these claims came from."
        )
      }
      calendar <- group$outlook$calendar
      years <- observed_exposure(
        later_years(book, if (!is.null(exposure)) exposures[[at]], span, calendar), coverage, at,
        calendar$target_exposure, whole_year_cells(fit, place[at])
      )
      later <- later_losses(book, years[c("year", "exposure")], group, name, fit$maximum)
      tested <- back_test_group(later, group, fit$level, thresholds, level)
      rows <- tested$rows
      list(
        table = c(list(model = rep(name, length(rows$k))), rows), years = years$year,
        p_value = tested$p_value, target = calendar$target,
        parts = list(year = years$year, observed = years$exposure / years$whole)
      )
    }, fits, names(fits), places, exposures_by_fit, coverages)
    of_fits <- function(field) lapply(unname(found), `[[`, field)
    list(
      n = book$n, years = found[[1]]$years, p_value = unlist(of_fits("p_value")),
      targets = unlist(of_fits("target")), table = stack_columns(of_fits("table")),
      parts = found[[1]]$parts
    )
  }))
  tell_part_years(lapply(input$samples, `[[`, "parts"), "The counts expected are for that time.")
  tables <- lapply(input$samples, `[[`, "table")
  grouped_result(
    "check", input$keys, without_fields(input, c("table", "parts"))$samples, stack_columns(tables),
    group_sizes(tables),
    candidates = lapply(fits, function(fit) list(gamma = NA_real_)), level = level
  )
}

#' One group's `rows` of the table, and the `p_value` of them all
#' @param later As from `later_losses()`.
#' @param group As from `new_fitted_group()`, with an outlook.
#' @param band_level,level Numbers: the levels of the fit's intervals, and of the check's.
#' @param thresholds Rising numbers, or `NULL`.
#' @noRd
back_test_group <- function(later, group, band_level, thresholds, level) {
  outlook <- group$outlook
  calendar <- outlook$calendar
  covered <- max(later$lowest, group$book$lowest)
  fit <- list(
    band = whole_band(group$severity), level = band_level, losses = group$book$losses,
    rate = outlook$rate$estimate * group$book$share_positive, forecast = outlook$forecast,
    size_trend = outlook$size_trend, is_split = outlook$is_split,
    time = as.double(calendar$year - calendar$target), count = as.double(outlook$count)
  )
  later$time <- later$year - calendar$target
  later$exposure <- later$exposure / calendar$target_exposure
  later <- from_covered(later, covered)
  tested <- core(core_back_test(
    fit, lapply(later, as.double), as.double(thresholds), level, threads()
  ))
  if (isTRUE(thresholds[1] < covered * (1 - 1e-6))) {
    allowed <- paste0(
      "at least ", figures(tested$lowest, 7), ", the lowest amount in the money of ",
      calendar$target, " that both the fit and these years cover"
    )
    refuse("thresholds", allowed, thresholds[1])
  }
  list(rows = c(list(k = as.integer(tested$rows$observed)), tested$rows), p_value = tested$p_value)
}

# The fit says nothing of losses below the amount that it covers, so they must not count in the mix
# of deductibles.
from_covered <- function(later, covered) {
  later$lowest <- covered
  is_below <- later$loss < covered * (1 - 1e-9)
  if (!is.null(later$year_point) || !any(is_below)) {
    return(later)
  }
  is_low <- later$point <= covered
  at_covered <- sum(later$entering[is_low]) - sum(later$size[is_below])
  later$entering <- c(at_covered, later$entering[!is_low])
  later$point <- c(covered * (1 - 1e-9), later$point[!is_low])
  rows <- c("loss", "size", "censored")
  replace(later, rows, lapply(later[rows], `[`, !is_below))
}
