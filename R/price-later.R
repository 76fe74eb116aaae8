# The fits of a back-test, and the later losses in the money of each.

as_model_list <- function(models) {
  if (is.null(models) || rlang::is_bare_list(models)) models else list(models)
}

# `models` as a named list of dated fits. The other arguments have no part in a back-test.
dated_fits <- function(models, gammas, k, tail) {
  models <- as_model_list(models)
  if (!is.null(gammas) || length(models) == 0 || !all(vapply(models, is_dated, NA))) {
    fail(
      "argument", "With `date`, every candidate must be a dated fit: no other predicts a year.",
      "Give `models` that were made by `tail_fit()` with a date, or leave `date` out here."
    )
  }
  if (!is.null(k)) refuse("k", "left out if you give `date`; use `thresholds`", k)
  if (!identical(tail, "finite")) refuse("tail", "left out if you give `date`", tail)
  given <- rlang::names2(models)
  given[given == ""] <- make.unique(rep("tail_fit", sum(given == "")), sep = " ")
  check_own_names(given)
  rlang::set_names(lapply(models, open_result), given)
}

# Income is indexed and exposure is not, so neither can stand for the other.
check_same_volume <- function(fits, exposure, income) {
  check_one_volume(exposure, income)
  given <- c("exposure", "income")[c(!is.null(exposure), !is.null(income))]
  for (name in names(fits)) {
    own <- volume_name(fits[[name]]$samples[[1]]$outlook$calendar)
    if (any(given != own)) {
      fail(
        "argument",
        paste0(
          quoted(name), " was fitted ", if (own == "income") "with" else "without",
          " `income`, so it cannot be checked with ", ticked(given), "."
        ),
        paste0("Give ", ticked(own), " here, or fit it again with ", ticked(given), ".")
      )
    }
  }
}

check_undated <- function(models, exposure, income) {
  if (!is.null(income)) refuse("income", "left out unless you give `date`", income)
  if (!is.null(exposure)) refuse("exposure", "left out unless you give `date`", exposure)
  dated <- Filter(is_dated, as_model_list(models))
  if (length(dated) > 0) {
    caution(
      "undated",
      paste0(
        "Without `date`, a dated fit is checked only on how large the losses are, and not on how ",
        "many there are a year. They are taken to be in the money of ",
        priced_year(dated[[1]]), "."
      ),
      "Give `date` to check both, with each loss in its own year's money."
    )
  }
}

# For each group of the later claims, its position in a fit, or NA.
fitted_places <- function(fit, name, keys) {
  if (!setequal(names(keys), names(fit$keys))) {
    grouping <- function(keys) {
      if (length(keys) == 0) "not grouped" else paste("grouped by", listed(ticked(names(keys))))
    }
    fail(
      "argument",
      paste0(quoted(name), " is ", grouping(fit$keys), ", but `x` is ", grouping(keys), "."),
      "A fit predicts the count of each of its own groups, so use the same `by` for both."
    )
  }
  if (length(keys) == 0) {
    return(1L)
  }
  places <- match(key_text(keys[names(fit$keys)]), key_text(fit$keys))
  is_absent <- !seq_along(fit$samples) %in% places
  if (any(is_absent)) {
    caution(
      "absent",
      paste0(
        "There is no later claim in ", counted(sum(is_absent), "group"), " of ", quoted(name),
        ", which the check leaves out: ",
        listed(paste0("(", first_labels(fit$keys, is_absent, 100), ")")), "."
      ),
      "If they were still covered, compare that with the `rate` in the fit's `glance()`."
    )
  }
  places
}

# The later years that were observed, as from `new_exposure()`. By default it is the fit's own for a
# year that it saw, and its target year's for any other.
later_years <- function(book, given, span, calendar) {
  if (is.null(given)) {
    year <- seq(span[1], span[2])
    own <- whole_exposure(calendar)[match(year, calendar$year)]
    return(new_exposure(year, ifelse(is.na(own) | own == 0, calendar$target_exposure, own)))
  }
  check_exposed(book$losses$year, given)
  # The fit's own table of exposure may serve again, so its years before these claims do not count.
  is_later <- given$year >= span[1] | given$year > last(calendar$year)
  years <- take_years(given, given$exposure > 0 & is_later)
  empty <- years$year > span[2]
  if (book$n * sum(years$exposure[empty]) / sum(years$exposure[!empty]) > 10) {
    caution(
      "empty",
      paste0("`exposure` says that ", listed(years$year[empty]), " had cover, but no claim."),
      "Leave out of `exposure` any year that is still to come."
    )
  }
  years
}

# What turns each year's money into that of the fit's target year.
money_factors <- function(outlook, years, name) {
  calendar <- outlook$calendar
  index <- tryCatch(
    index_factors(calendar$inflation, years, calendar$target),
    tailscore_error = function(e) {
      fail(
        "input",
        paste0("The index of ", quoted(name), " does not cover every year of these claims."),
        paste0("Fit it again with an index that includes ", listed(years, most = 10), ".")
      )
    }
  )
  trended_index(outlook, years, index)
}

#' A dated book as one life table in the money of a fit's target year
#' @param years List of the `year`s observed, and their `exposure`.
#' @return `years`, with rows of `loss`, `size` and `censored`; truncation `point`s, with the
#'   claims `entering` there; the `lowest` amount covered; and each `year_point`, unless one varies.
#' @noRd
later_losses <- function(book, years, group, name, maximum) {
  factors <- money_factors(group$outlook, years$year, name)
  own <- lapply(book$losses$books, function(year) year_rows(year$losses, maximum))
  places <- match(book$losses$year, years$year)
  rows <- stack_columns(Map(function(rows, factor) {
    replace(rows, c("loss", "point"), list(rows$loss * factor, rows$point * factor))
  }, own, factors[places]))
  points <- lapply(own, function(rows) unique(rows$point))
  if (any(lengths(points) > 1)) {
    return(c(years, rows, list(lowest = min(rows$point))))
  }
  places <- places[lengths(points) > 0]
  points <- unlist(points)
  if (all(points == 0) && !is.null(group$book$lowest)) {
    # The fit's claims had a reporting point, so these may have one too.
    points[] <- min(unlist(lapply(own, `[[`, "loss")))
  }
  # A year with no claim has the reporting point of the nearest that has one.
  nearest <- vapply(years$year, function(year) which.min(abs(years$year[places] - year)), 0L)
  year_point <- points[nearest] * factors
  c(years, rows, list(lowest = max(year_point), year_point = year_point))
}

# One year's positive losses, from its claims or its life table. A total loss is only a bound.
year_rows <- function(losses, maximum) {
  if (losses$type == "claims") {
    claims <- take_claims(losses, which(losses$loss > 0))
    each <- rep(1, length(claims$loss))
    censored <- each * (claims$censored %||% FALSE)
    losses <- new_life_table(
      claims$loss, each - censored, censored,
      point = claims$truncation, entering = if (!is.null(claims$truncation)) each
    )
  }
  size <- losses$observed + losses$censored
  untruncated <- sum(size) - sum(losses$entering)
  list(
    loss = losses$loss, size = size,
    censored = ifelse(reaches(losses$loss, maximum), size, losses$censored),
    point = c(if (untruncated > 0) 0, losses$point),
    entering = c(untruncated[untruncated > 0], losses$entering)
  )
}
