# The premiums of a fit that is made again with one thing changed.

#' Every case's premiums
#' @param fit,made An opened fit, and what it was made from.
#' @param years `NULL`, or for an undated fit each group's number of years.
#' @param premiums Numbers: the fit's own, by group and layer.
#' @param is_old Logical: whether an earlier version made the fit.
#' @return For each case and group, a list of each layer's `premium` and `why_na`.
#' @noRd
what_ifs <- function(fit, made, layers, years, premiums, is_old) {
  made$settings$target_year <- priced_year(fit)
  profile <- read_profile(made$settings[["profile"]], made$input)
  made$settings <- silently(with_profile_totals(made$settings, profile, made$input))
  priced <- function(change) changed_premiums(made, change, layers, years)
  cases <- what_if_cases(fit, is_per_loss = is.null(years) && !is_dated(fit))
  # A change of method must not pass for the effect of a case.
  if (is_old) {
    again <- unlist(lapply(priced(identity), `[[`, "premium"))
    if (!isTRUE(all.equal(again, premiums, tolerance = 0.005))) {
      cases[] <- list(\(made) no_case("This version would fit these claims otherwise: fit again."))
    }
  }
  lapply(cases, priced)
}

# Functions that each change what a fit was `made` from.
what_if_cases <- function(fit, is_per_loss) {
  calendars <- lapply(fit$samples, function(group) group$outlook$calendar)
  yearly <- function(case) if (is_dated(fit)) case
  Filter(Negate(is.null), list(
    "without the largest loss" = function(made) without_largest(made, calendars),
    "inflation a point higher" = yearly(function(made) with_inflation(made, 0.01)),
    "inflation a point lower" = yearly(function(made) with_inflation(made, -0.01)),
    "no trend" = yearly(function(made) with_setting(made, "trend", FALSE)),
    "a reporting point twice as high" = function(made) with_doubled_points(made, is_per_loss),
    "only the later half of the years" = yearly(function(made) with_later_half(made, calendars))
  ))
}

no_case <- function(why) fail("argument", why, NULL)

# A new fit says nothing aloud: the first has given its warnings, and a refusal is a reason for NA.
changed_premiums <- function(made, change, layers, years) {
  again <- tryCatch(
    silently(replies_again(change(made))),
    tailscore_error = function(e) if (inherits(e, "tailscore_error_internal")) stop(e) else e
  )
  is_refused <- inherits(again, "error")
  lapply(seq_along(made$fitted), function(at) {
    reply <- if (!is_refused) again[[made$fitted[at]]]
    if (is.null(reply)) {
      why <- if (is_refused) again$problem else "Too few of the group's losses are left to fit."
      return(list(premium = NA * layers$limit, why_na = why))
    }
    group <- fitted_group(reply)
    is_below <- layers$retention < (group$book$lowest %||% 0) * (1 - 1e-9)
    list(
      premium = replace(group_premiums(group, layers, years[at]), is_below, NA),
      why_na = ifelse(is_below, "The layer starts below the reporting point.", NA_character_)
    )
  })
}

# Each group's reply, with no more than its price needs.
replies_again <- function(made) {
  input <- made$input
  input$year_start <- input[["year_start"]] %||% made$reading$values$year_start
  settings <- made$settings
  # The error of development moves a price only where it is weighed against a view.
  if (is.null(settings$alpha %||% settings[["market"]])) {
    input$books <- lapply(input$books, without_completions)
  }
  # These can only refuse the listing, which has passed them.
  settings$as_given <- union(settings[["as_given"]], c("rows", "truncation"))
  fit_groups(input, settings, made$reading, is_for_price = TRUE)$replies
}

with_setting <- function(made, name, value) {
  made$settings[[name]] <- value
  made
}

# Without each group's largest loss, in the money of the year priced; if pooled, without the book's.
without_largest <- function(made, calendars) {
  tops <- Map(largest_claim, made$input$books[made$fitted], calendars)
  at <- if (made$settings$pool) which.max(vapply(tops, `[[`, 0, "loss")) else seq_along(tops)
  made$input <- without_claims(made$input, made$reading, made$fitted[at], tops[at])
  made
}

# `more` is added to each year's rate.
with_inflation <- function(made, more) {
  given <- check_inflation(made$settings$inflation)
  if (is.null(names(given))) {
    return(with_setting(made, "inflation", given + more))
  }
  # A flat index less a point would look upside down.
  made <- with_setting(made, "as_given", union(made$settings[["as_given"]], "inflation"))
  gaps <- diff(as.double(names(given)))
  growth <- pmax(exp(diff(log(given)) / gaps) + more, 0)
  with_setting(made, "inflation", replace(given, TRUE, given[1] * cumprod(c(1, growth^gaps))))
}

with_doubled_points <- function(made, is_per_loss) {
  if (highest_point(made$input) == 0) no_case("The fit has no reporting point.")
  if (is_per_loss) no_case("Prices per loss above two points do not compare: give `years`.")
  made$input <- above_points(made$input, made$reading, function(points) 2 * points)
  made
}

with_later_half <- function(made, calendars) {
  years <- sort(unique(unlist(lapply(calendars, `[[`, "year"))))
  if (length(years) < 2) no_case("Only one year was observed.")
  first <- years[length(years) %/% 2 + 1]
  start <- made$input[["year_start"]] %||% made$reading$values$year_start %||% 1
  for (name in names(Filter(length, made$settings[c("exposure", "income")]))) {
    given <- made$settings[[name]]
    table <- exposure_table(if (name == "income") income_as_exposure(given) else given, start)
    is_later <- year_at(table$from, start) >= first
    made$settings[[name]] <- if (is.data.frame(given)) given[is_later, ] else given[is_later]
  }
  made$input <- from_year(made$input, made$reading, first)
  made
}
