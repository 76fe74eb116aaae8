# The years of a dated fit: which were observed, their exposure and money, and the year priced.

#' A group's calendar
#' @param year,exposure Numbers: the rising years that were observed, and their positive exposures.
#' @param index Numbers: the factor that brings each year's money to the target year's.
#' @param target,target_exposure Numbers: the year priced, and its exposure.
#' @param inflation As from `check_inflation()`.
#' @return A list of these. `read_calendars()` adds `listed`, `has_exposure` if the user gave one,
#'   and `is_closed` if that is 0 in the year priced. `target_exposure` is then the last year's.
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
#' @return A list like `input$books`, or `NULL` if the claims have no dates.
#' @noRd
read_calendars <- function(input, exposure, inflation, target_year, pool = FALSE) {
  if (pool) check_pool_size(nrow(input$keys))
  if (is.null(input$years)) {
    return(refuse_undated(exposure, inflation, target_year))
  }
  index_names <- names(inflation)
  inflation <- check_inflation(inflation)
  exposures <- read_exposures(exposure, input$keys, input$years)
  latest <- input$years[2]
  given <- unique(unlist(lapply(exposures, `[[`, "year")))
  target <- check_target(target_year) %||% max(given, latest + 1)
  check_span(c(given, input$years, target), "The years observed and the year priced")
  check_target_reach(target, input$years)
  is_fitted <- lengths(input$books) > 0
  coming <- vapply(exposures, target_exposure, 0, target, is_given = target %in% given)
  if (all(coming[is_fitted] %in% 0)) refuse_unexposed(target)
  calendar_of <- function(group) {
    book <- input$books[[group]]
    if (is.null(book)) {
      return(NULL)
    }
    own <- exposures[[group]]
    check_exposed(book$losses$year, own)
    if (is.na(coming[group])) refuse_unexposed(target, "If the group has closed, give 0.")
    is_closed <- coming[group] == 0
    # From the year priced on, a year after every claim is still to come.
    is_observed <- own$exposure > 0 & (own$year <= latest | own$year < target)
    listed <- if (!is.null(book$developed)) {
      listed_shares(book$developed$listings[[1]]$shares, book$developed$valuation, own$year)
    }
    is_observed <- is_observed & (listed %||% 1) > 0
    year <- own$year[is_observed]
    calendar <- new_calendar(
      year, own$exposure[is_observed], index_factors(inflation, year, target), target,
      if (is_closed) last(own$exposure[is_observed]) else coming[group], inflation
    )
    calendar$listed <- listed[is_observed]
    if (!is.null(exposure)) calendar$has_exposure <- TRUE
    if (is_closed) calendar$is_closed <- TRUE else warn_of_coming(own, calendar, latest)
    warn_of_years(book, calendar, pool, sum(is_fitted))
    calendar
  }
  once_of_each_kind({
    calendars <- in_groups(input$books, input$keys, calendar_of)
    if (pool) warn_of_years_together(input$books, calendars)
  })
  warn_of_index(inflation)
  if (isTRUE(attr(input, "calendar_dates"))) warn_if_split_years(exposure, index_names)
  calendars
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
    return(own$exposure[match(target, own$year)])
  }
  first <- match(TRUE, own$exposure > 0)
  own$exposure[max(findInterval(target, own$year), first)]
}

refuse_unexposed <- function(target, advice = NULL) {
  fail("input", paste0("The year priced, ", target, ", has no exposure."), c(
    "Give the exposure that you expect for it in `exposure`, or choose another `target_year`.",
    advice
  ))
}

#' Refuse claims in a year with no exposure
#' @param years Numbers: the years that have a claim.
#' @param own One group's element of `read_exposures()`.
#' @noRd
check_exposed <- function(years, own) {
  bare <- setdiff(years, own$year[own$exposure > 0])
  if (length(bare) > 0) {
    lacking <- setdiff(bare, own$year)
    fail(
      "input",
      if (length(lacking) > 0) {
        paste0("There are claims in ", listed(lacking), ", which `exposure` lacks.")
      } else {
        paste0("There are claims in ", listed(bare), ", where `exposure` is 0.")
      },
      "Give every year that has claims a positive exposure, or leave that year's claims out."
    )
  }
}

#' Each group's exposure
#' @param exposure The argument.
#' @param keys Data frame with a row for each group.
#' @param span Numbers: the first and last year of any claim.
#' @return For each group, a list of the rising `year` and its `exposure`, which may be 0. Both are
#'   empty for a group that a data frame lacks. Quarters or months are summed, and `part_years` then
#'   has the years that lack some.
#' @noRd
read_exposures <- function(exposure, keys, span) {
  if (is.null(exposure)) {
    year <- as.double(span[1]:span[2])
    return(rep(list(list(year = year, exposure = rep(1, length(year)))), nrow(keys)))
  }
  table <- exposure_table(exposure)
  by <- if (is.data.frame(exposure)) intersect(names(keys), names(exposure))
  by <- setdiff(by, c("year", "exposure"))
  of_rows <- function(rows) {
    rows <- rows[order(table$year[rows])]
    own <- summed_periods(table$year[rows], table$exposure[rows], table$period[rows])
    check_once(own$year, "`exposure`", if (is.data.frame(exposure) && length(keys) > 0) {
      paste0("To give each group its own, add ", listed(ticked(names(keys))), ", as named in `by`.")
    })
    own
  }
  if (length(by) == 0) {
    return(rep(list(of_rows(seq_along(table$year))), nrow(keys)))
  }
  rows <- matching_rows(keys[by], as.list(exposure)[by])
  in_groups(rows, keys, function(group) of_rows(rows[[group]]))
}

exposure_table <- function(exposure) {
  if (is.data.frame(exposure) && all(c("year", "exposure") %in% names(exposure))) {
    labels <- exposure[["year"]]
    if (is.character(labels) || is.factor(labels)) labels <- first_of_split(as.character(labels))
    year <- as_years(labels, "The `year` of `exposure`")
    if (anyNA(year)) {
      cause <- paste0("`exposure` has no year", in_row(which(is.na(year))[1]), ".")
      fail("missing", cause, "Fill it in, or remove the row.")
    }
    within <- unname(as.list(exposure)[intersect(c("quarter", "month"), names(exposure))])
    labels <- do.call(paste, c(list(as.character(labels)), within))
    exposure <- exposure[["exposure"]]
  } else {
    labels <- first_of_split(as.character(names(exposure)))
    year <- named_years(exposure)
  }
  if (length(year) == 0) {
    fail("argument", "`exposure` does not say which year each number is for.", paste(
      "Name the numbers by year, as in `c(\"2023\" = 110, \"2024\" = 120)`,",
      "or give a data frame with the columns `year` and `exposure`."
    ))
  }
  check_span(year, "The years of `exposure`")
  list(
    year = year, exposure = yearly_numbers(exposure, year, "exposure", "0 or more", \(x) x >= 0),
    period = period_labels(labels)
  )
}

# Each label that names a part of a year, by a second number or by a month; NA for the others.
period_labels <- function(labels) {
  labels <- plain_text(labels)
  pattern <- paste0("\\d|(?<![a-z])(", paste(month.abb, collapse = "|"), ")")
  is_period <- grepl(pattern, sub("\\d{4}", "", labels), ignore.case = TRUE, perl = TRUE)
  replace(labels, !is_period, NA)
}

# `year` rises. A period that comes twice, or beside its whole year, is left to be refused.
summed_periods <- function(year, exposure, period) {
  shared <- period[year %in% year[duplicated(year)]]
  if (length(shared) == 0 || anyNA(shared) || anyDuplicated(shared)) {
    return(list(year = year, exposure = exposure))
  }
  periods <- as.vector(rowsum(as.double(!is.na(period)), year))
  # A year of 52 weeks is whole beside one of 53.
  is_part <- periods > 0 & periods < 0.95 * max(periods)
  list(
    year = unique(year), exposure = as.vector(rowsum(exposure, year)),
    part_years = unique(year)[is_part]
  )
}

# Whether each label is a year and the next, as in "2019/20" or "2019-2020".
is_split_year <- function(labels) {
  pattern <- "^\\D*(\\d{4}) ?[^[:alnum:] ] ?(\\d{2}|\\d{4})\\s*$"
  labels <- plain_text(labels)
  is_split <- grepl(pattern, labels)
  part <- function(which) as.double(sub(pattern, which, labels[is_split]))
  following <- part("\\1") + 1
  replace(is_split, is_split, part("\\2") == following | part("\\2") == following %% 100)
}

first_of_split <- function(labels) {
  # Among months, "2011-12" is December.
  is_split <- is_split_year(labels)
  if (all(is_split | is.na(period_labels(labels)))) {
    labels[is_split] <- sub("^\\D*(\\d{4}).*", "\\1", plain_text(labels[is_split]))
  }
  labels
}

warn_if_split_years <- function(exposure, index_names) {
  labels <- list(
    exposure = if (is.data.frame(exposure)) exposure[["year"]] else names(exposure),
    inflation = index_names
  )
  labels <- lapply(labels, function(labels) unique(as.character(labels)))
  split <- Filter(function(labels) mean(is_split_year(labels)) > 0.5, labels[lengths(labels) > 0])
  if (length(split) > 0) {
    caution(
      "year_start",
      paste0(
        ticked(names(split)[1]), " has years such as ", quoted(split[[1]][1]), ", but the dates ",
        "were cut into years at 1 January. Claims then meet another year's numbers."
      ),
      "Say in which month the year starts, as in `year_start = 7` for July."
    )
  }
}

# The years that name some numbers, or NULL. A `table` and a `tapply()` result have such names.
named_years <- function(values) {
  labels <- if (is.atomic(values)) names(values)
  years <- text_years(first_of_split(as.character(labels)))
  if (length(years) > 0 && isTRUE(all(years >= year_range[1] & years <= year_range[2]))) years
}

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

# For each row of `keys`, the rows of `columns` that have its values, be they text or a factor.
matching_rows <- function(keys, columns) {
  together <- Map(function(key, column) {
    plain <- if (is.numeric(key) && is.numeric(column)) plain_doubles else as.character
    if (!is.atomic(column) || !is.null(dim(column))) refuse("exposure", "plain columns", column)
    c(plain(key), plain(column))
  }, keys, columns)
  groups <- group_codes(together)
  own <- seq_len(nrow(keys))
  group_rows(list(keys = groups$keys, code = groups$code[-own]))[groups$code[own]]
}

#' Check `inflation`
#' @return One rate with no name, or an index named by its rising years.
#' @noRd
check_inflation <- function(inflation) {
  year <- named_years(inflation)
  if (is.null(year)) {
    allowed <- paste(
      "one yearly rate, such as 0.04 for 4%,",
      "or an index named by year, such as `c(\"2023\" = 100, \"2024\" = 104)`"
    )
    return(check_numbers(inflation %||% 0, "inflation", allowed, \(x) x > -0.5 & x < 1, TRUE))
  }
  index <- yearly_numbers(inflation, year, "inflation", "above 0", function(x) x > 0)
  check_once(year, "`inflation`")
  if (all(index < 0.5)) {
    fail(
      "argument", "`inflation` is named by year, but its numbers look like rates.",
      paste0("Give an index, or one rate with no name.", index_form)
    )
  }
  rlang::set_names(index, year)[order(year)]
}

#' The factors that bring money of `years` to that of `target`
#' @param inflation The argument, checked or not.
#' @param years,target Numbers.
#' @noRd
index_factors <- function(inflation, years, target) {
  inflation <- check_inflation(inflation)
  if (is.null(names(inflation))) {
    return((1 + inflation)^(target - years))
  }
  known <- as.double(names(inflation))
  lacking <- setdiff(years, known)
  if (length(lacking) > 0) {
    fail(
      "input", paste0("The index in `inflation` lacks ", listed(lacking), "."),
      "Give it a value for every year observed, and for the year priced."
    )
  }
  if (!target %in% known) refuse_short_index(last(known), target)
  factors <- unname(inflation[match(target, known)] / inflation[match(years, known)])
  if (any(abs(log(factors)) > 200)) refuse("inflation", "an index with one base", max(inflation))
  factors
}

refuse_short_index <- function(end, target) {
  fault <- if (end < target) {
    paste0("ends in ", end, ", ", counted(target - end, "year"), " short of")
  } else {
    "lacks"
  }
  fail(
    "input", paste0("The index in `inflation` ", fault, " the year priced, ", target, "."),
    paste0("Add your forecast of the index for ", target, ".")
  )
}
