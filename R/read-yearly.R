# Numbers that are given for each year, or for each part of one: exposure, and an index.

# The periods that name some numbers, or NULL if no name has a year. A `table` and a `tapply()`
# result have such names.
named_periods <- function(values, name, year_start = 1) {
  labels <- if (is.atomic(values)) as.character(names(values))
  if (length(labels) == 0 || !any(is_sound_year(text_years(spelt_out(labels))), na.rm = TRUE)) {
    return(NULL)
  }
  periods <- as_periods(labels, paste("A name in", name), year_start, nowhere, compact = TRUE)
  if (!anyNA(periods$from)) periods
}

index_form <- " An index holds price levels: from yearly rates, make one with `cumprod(1 + rates)`."

yearly_numbers <- function(values, year, name, allowed, is_allowed) {
  if (!is.numeric(values) || length(values) != length(year)) {
    refuse(name, "a number for each year", values[1])
  }
  values <- argument_doubles(values, name, "a number for each year")
  at <- which(!is.finite(values) | !is_allowed(values))[1]
  if (!is.na(at)) {
    fail(
      "argument", paste0(ticked(name), " is ", number(values[at]), " in ", year[at], "."),
      paste0("Make it a finite number, ", allowed, ".", if (name == "inflation") index_form)
    )
  }
  values
}

check_once <- function(year, name, advice = NULL) {
  if (anyDuplicated(year)) {
    cause <- paste0(name, " has more than one number for ", year[anyDuplicated(year)], ".")
    fail("argument", cause, c("Give one for each year.", advice))
  }
}

check_not_split_years <- function(exposure, inflation) {
  labels <- list(
    exposure = if (is.data.frame(exposure)) exposure[["year"]] else names(exposure),
    inflation = if (length(inflation) > 1) names(inflation)
  )
  labels <- lapply(Filter(\(x) is.character(x) || is.factor(x), labels), as.character)
  split <- Filter(\(labels) mean(as_periods(labels, compact = TRUE)$is_split) > 0.5, labels)
  if (length(split) > 0) {
    fail(
      "argument",
      paste0(
        ticked(names(split)[1]), " has years such as ", quoted(split[[1]][1]), ", so the dates ",
        "cannot be cut into years until it is known when those start."
      ),
      "Say in which month the year starts, as in `year_start = 7` for July, or 1 for January."
    )
  }
}
