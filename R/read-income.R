# Premium income, which is exposure once it is in the money of the year priced.

check_one_volume <- function(exposure, income) {
  if (!is.null(exposure) && !is.null(income)) {
    fail("argument", "`exposure` and `income` cannot both be given.", c(
      "Give `income` alone if it is premium in each year's own money.",
      "Give `exposure` alone if it is a count, such as of policies, or is in constant money."
    ))
  }
}

is_income <- function(calendar) isTRUE(calendar[["is_income"]])

volume_name <- function(calendar) if (is_income(calendar)) "income" else "exposure"

# A data frame of income may call its numbers either.
income_as_exposure <- function(income) {
  if (is.data.frame(income) && "income" %in% names(income)) income$exposure <- income[["income"]]
  income
}

#' Each group's income in the money of one year
#' @param exposures As from `read_exposures()`.
#' @param inflation As from `check_inflation()`.
#' @param target Number: that year.
#' @noRd
in_money_of <- function(exposures, inflation, target) {
  years <- sort(unique(unlist(lapply(exposures, `[[`, "year"))))
  # An index may lack a year that is not used. Each one that is used is checked with its claims.
  known <- as.double(names(inflation))
  nearest <- function(year) if (length(known) == 0) year else known[which.min(abs(known - year))]
  factors <- index_factors(inflation, vapply(years, nearest, 0), target)
  amounts <- c("exposure", "whole", "planned")
  lapply(exposures, function(own) {
    replace(own, amounts, lapply(own[amounts], `*`, factors[match(own$year, years)]))
  })
}

#' Run code that reads exposure, so that what it says is of income
#' @param code Any.
#' @param keys Data frame of the groups. Their labels, like all quoted text, are the user's.
#' @noRd
speaking_of_income <- function(code, keys = NULL) {
  reworded <- function(condition) {
    labels <- grep("exposure", group_labels(keys), fixed = TRUE, value = TRUE)
    kept <- c("\"[^\"]*\"", gsub("(\\W)", "\\\\\\1", utils::head(labels, 100), perl = TRUE))
    pattern <- paste0("(?:", paste(kept, collapse = "|"), ")(*SKIP)(*FAIL)|\\bexposure\\b")
    for (field in intersect(c("message", "problem", "remedy"), names(condition))) {
      condition[[field]][] <- gsub(pattern, "income", condition[[field]], perl = TRUE)
    }
    condition
  }
  withCallingHandlers(code,
    tailscore_error = function(e) stop(reworded(e)),
    tailscore_warning = function(w) {
      warning(reworded(w))
      invokeRestart("muffleWarning")
    },
    tailscore_message = function(m) {
      tell(reworded(m)$message)
      invokeRestart("muffleMessage")
    }
  )
}
