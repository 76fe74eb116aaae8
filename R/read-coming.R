# The exposure of the year priced, which scales the whole price.

# NA if only other groups have one, and 0 for a closed group.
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

#' Close the groups whose exposure ended two years or more before the book's claims
#' @param exposures As from `read_exposures()`.
#' @param input As from `read_books()`.
#' @param target Number: the year priced.
#' @return `exposures`, in which those have 0 in that year.
#' @noRd
with_closed_groups <- function(exposures, input, target) {
  ends <- vapply(exposures, function(own) max(own$year, -Inf), 0)
  is_closed <- lengths(input$books) > 0 & is.finite(ends) & ends < target &
    ends < min(input$years[2], max(ends)) - 1
  for (group in which(is_closed)) {
    exposures[[group]] <- Map(c, exposures[[group]], new_exposure(target, 0))
  }
  if (any(is_closed)) {
    tell(
      "The exposure of ", listed(paste0("(", first_labels(input$keys, is_closed, 100), ")")),
      " ends years before the others', so it is taken as closed, and costs nothing. ",
      "If it is not, give its `exposure` for ", target, "."
    )
  }
  exposures
}

# A last exposure looks like a part year's if it falls under `part` of what the years before lead
# to, and by `steps` times their usual change. A `leap` to the year priced looks like another unit.
# Further out than `reach` years, the mean rate rests on the few steepest trends that the data
# allow.
odd_exposure <- list(part = 0.9, steps = 3, leap = 20, reach = 10)

#' Refuse a doubtful exposure for the year priced
#' @param own One group's element of `read_exposures()`.
#' @param calendar As from `new_calendar()`.
#' @param latest Number: the last year with a claim in any group, or that this group was valued.
#' @param reach Number or `NULL`: how far into their last year the group's dates go, from 0 to 1.
#' @noRd
check_coming <- function(own, calendar, latest, reach) {
  target <- calendar$target
  at <- max(findInterval(target, own$year), 1)
  year <- own$year[at]
  is_carried <- year < target
  past <- utils::tail(whole_exposure(calendar), 4)
  may_be_part <- is_carried && own$may_be_part[at] && !isTRUE(reach > odd_exposure$part)
  remedy <- paste0("Give `exposure` the number that you expect for the whole of ", target, ".")
  doubt <- if (is_carried && year < min(latest, target - 1) && at == length(own$year)) {
    remedy <- c(remedy, "If the group has closed, give 0.")
    paste0("Its `exposure` ends in ", year, ", before the other groups'.")
  } else if (may_be_part && is_part_year(own$whole[own$year <= year & own$exposure > 0])) {
    paste0("That of ", year, " is less than the years before, as if it were a part year.")
  } else if (min(abs(log(calendar$target_exposure / past))) > log(odd_exposure$leap)) {
    remedy <- c("Give `exposure` one unit in every year.", as_given_advice("years", "it is right"))
    paste0("That of ", last(calendar$year), " is ", figures(last(past)), ", as if in another unit.")
  }
  if (!is.null(doubt)) {
    verb <- if (is_carried) paste0(", would take ", year, "'s") else ", has an"
    exposure <- figures(calendar$target_exposure)
    fail(
      "input", paste0("The year priced, ", target, verb, " exposure of ", exposure, ". ", doubt),
      remedy
    )
  }
}

is_part_year <- function(exposure) {
  steps <- diff(log(utils::tail(exposure, 6)))
  earlier <- utils::head(steps, -1)
  usual <- if (length(earlier) > 0) stats::median(earlier) else 0
  change <- if (length(earlier) > 0) stats::median(abs(earlier - usual)) else 0
  least <- usual - max(-log(odd_exposure$part), odd_exposure$steps * change)
  length(steps) > 0 && last(steps) < min(0, least)
}

# Past this many years, any trend that the data allow swamps the price.
longest_reach <- 50

# `is_asked` says that the user chose the year, and did not just end `exposure` with it.
check_target_reach <- function(target, span, is_asked) {
  gap <- max(target - span[2], span[1] - target)
  cause <- paste0("The year priced, ", target, ", is ", gap, " years from the nearest claim.")
  remedy <- "Choose a nearer `target_year`, and check the last year of any `exposure`."
  if (gap > longest_reach) {
    fail("argument", paste0(cause, " No trend can be carried past ", longest_reach, "."), remedy)
  }
  if (gap > odd_exposure$reach && is_asked) {
    caution("far_target", paste(cause, "Its price rests on trends carried that far."), remedy)
  }
}

# A year priced that comes from a mistyped name in `exposure` lies far past the other years.
check_default_target <- function(target, observed) {
  if (target - last(observed) > odd_exposure$reach) {
    fail(
      "input", paste0("`exposure` ends with ", target, ", long after ", last(observed), "."),
      "Correct that year. If it is the one to be priced, give it as `target_year`."
    )
  }
}
