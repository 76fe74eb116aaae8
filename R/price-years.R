# Prices per year.

#' Each group's number of years
#' @param years As the user gave it.
#' @param r An opened result or model.
#' @param question As from `new_question()`.
#' @return Numbers, or `NULL` if prices are per loss.
#' @noRd
check_years <- function(years, r, question) {
  if (is.null(years)) {
    if (question$argument == "return_period" && !is_dated(r) && !is_exposure(r)) {
      fail(
        "argument", "`return_period` needs `years`.",
        "Say how many years the losses cover, or give `date` to `tail_fit()`."
      )
    }
    return(NULL)
  }
  if (is_model(r)) {
    refuse("years", "left out for a model, which does not say how many losses there are", years)
  }
  if (is_dated(r) || is_exposure(r)) {
    refuse("years", "left out for a dated fit or an exposure rating, which price one year", years)
  }
  values <- check_positive(years, "years")
  if (question$argument == "prob") {
    caution(
      "years", "`probs` are chances for one loss, so `years` does not change these levels.",
      "For the loss that is exceeded once in 200 years, use `return_period = 200`."
    )
  }
  years_of_groups(values, years, r)
}

# The checked `values` of `years`, with one for each of a result's groups.
years_of_groups <- function(values, years, r) {
  groups <- match_groups(names(years), r$keys)
  if (length(values) == 1 && all(is.na(groups))) {
    return(rep(values, length(r$samples)))
  }
  if (is.null(names(years)) || length(r$keys) == 0 || anyDuplicated(names(years))) {
    refuse("years", "one number, or one named for each group, as in `c(fire = 10)`", years)
  }
  if (anyNA(groups)) {
    fail(
      "argument", paste0("`years` has no value for ", first_labels(r$keys, is.na(groups), 1), "."),
      paste0("Name one ", quoted(group_names(r$keys)[is.na(groups)][1]), ".")
    )
  }
  values[groups]
}

with_frequencies <- function(groups, histories, years, level) {
  if (is.null(years)) {
    return(groups)
  }
  Map(function(models, history, years) {
    frequency <- list(
      type = "observed", losses = history$count, counted = as.double(history$counted),
      years = years, level = level
    )
    lapply(models, replace, "frequency", list(frequency))
  }, groups, histories, years)
}

forecast_frequency <- function(outlook) {
  if (!is.null(outlook)) c(list(type = "forecast"), outlook[c("rate", "draws")])
}

yearly_rate <- function(frequency) {
  if (frequency$type == "observed") frequency$losses / frequency$years else frequency$rate$estimate
}

# For each group of a dated fit, how many years like the one priced its past adds up to.
years_observed <- function(r) {
  observed <- function(calendar) sum(listed_exposure(calendar)) / priced_exposure(calendar)
  unlist(lapply(calendars_of(r), observed))
}

# Fits saved by earlier releases do not say whether exposure was given.
has_exposure <- function(calendar) {
  isTRUE(calendar$has_exposure) ||
    any(c(whole_exposure(calendar), calendar$target_exposure) != 1)
}

#' Each group's exposure in the year priced
#' @param r An opened result or model.
#' @return Numbers named by group, or `NULL` if no exposure was given. Income has the attribute
#'   `is_income`.
#' @noRd
priced_exposures <- function(r) {
  calendars <- calendars_of(r)
  if (any(vapply(calendars, has_exposure, NA))) {
    structure(
      vapply(calendars, priced_exposure, 0),
      names = if (length(r$keys)) key_values(r$keys), is_income = calendars[[1]][["is_income"]]
    )
  }
}
