# Each group's exposure in each year, from numbers by year, by quarter or by month.

#' A group's exposure
#' @param year,exposure Numbers: the rising years, and the total given for each, which may be 0.
#' @param whole Numbers: what each would be, had all of the year been observed.
#' @param planned Numbers: what each would be, had all its months been given. A 0 then stays 0.
#' @param opens,closes Numbers from 0 to 1: where in each year its exposure starts and ends.
#' @param may_be_part Logicals: whether it is one number of the user's, which may or may not have
#'   been made smaller for a part year.
#' @noRd
new_exposure <- function(year, exposure, whole = exposure, planned = exposure, opens = 0,
                         closes = 1, may_be_part = FALSE) {
  lapply(mget(names(formals(new_exposure))), rep_len, length(year))
}

take_years <- function(own, rows) lapply(own, `[`, rep_len(rows, length(own$year)))

# Each year's exposure, less that of the claims that are still to be listed.
listed_exposure <- function(calendar) calendar$exposure * (calendar[["listed"]] %||% 1)

# Each year's exposure, had all of it been observed.
whole_exposure <- function(calendar) calendar$exposure / (calendar[["observed"]] %||% 1)

# The groups' columns that a data frame of exposure has.
exposure_groups <- function(exposure, keys) {
  columns <- if (is.data.frame(exposure)) setdiff(names(exposure), c("year", "exposure"))
  intersect(names(keys), columns)
}

#' Each group's exposure
#' @param exposure The argument.
#' @param input As from `read_books()`.
#' @return For each group, as from `new_exposure()`. A group that a data frame lacks has no years.
#' @noRd
read_exposures <- function(exposure, input) {
  keys <- input$keys
  if (is.null(exposure)) {
    return(rep(list(new_exposure(as.double(input$years[1]:input$years[2]), 1)), nrow(keys)))
  }
  start <- input[["year_start"]] %||% 1
  table <- exposure_table(exposure, start)
  by <- exposure_groups(exposure, keys)
  of_rows <- function(rows) {
    own <- lapply(table, `[`, rows[order(table$from[rows])])
    repeated <- which(own$from[-1] < own$to[-length(rows)] - time_slack)
    year <- year_at(own$from[repeated + 1], start)
    check_once(rep(year, each = 2), "`exposure`", if (is.data.frame(exposure) && length(keys) > 0) {
      paste0("To give each group its own, add ", listed(ticked(names(keys))), ", as named in `by`.")
    })
    yearly_exposure(own, start)
  }
  if (length(by) == 0) {
    return(rep(list(of_rows(seq_along(table$from))), nrow(keys)))
  }
  rows <- matching_rows(keys[by], as.list(exposure)[by])
  all <- c(lapply(table, `[`, unlist(rows)), list(group = rep(seq_along(rows), lengths(rows))))
  all <- lapply(all, `[`, order(all$group, all$from))
  overlaps <- which(diff(all$group) == 0 & all$from[-1] < all$to[-length(all$to)] - time_slack)
  parted <- all$group[all$to - all$from <= 1 - time_slack]
  slow <- sort(unique(c(all$group[overlaps], if (!is_outline(input)) parted)))
  found <- in_groups(rows, keys, function(group) of_rows(rows[[group]]), slow)
  replace(largest_by_year(all, parted, length(rows), start), slow, found[slow])
}

#' Many groups' exposures at once, as each year's largest number
#'
#' That is the exposure where periods are years. Otherwise it shows only which years have any.
#' @param table As from `exposure_table()`, with each row's `group`.
#' @param parted Whole numbers: the groups with shorter periods, which may straddle two years.
#' @param groups Their number.
#' @noRd
largest_by_year <- function(table, parted, groups, start) {
  year <- year_at(table$from, start)
  over <- which(table$group %in% parted & table$to - month_start(year, start) > 1 + time_slack)
  rows <- lapply(table[c("group", "exposure")], function(column) c(column, column[over]))
  rows$year <- c(year, year[over] + 1)
  rows <- lapply(rows, `[`, order(rows$group, rows$year, -rows$exposure))
  rows <- lapply(rows, `[`, which(starts_run(rows$group, rows$year)))
  all <- new_exposure(rows$year, rows$exposure, may_be_part = TRUE)
  as_records(lapply(all, split_by_code, rows$group, groups))
}

# Each number as its `exposure`, with the period that it runs `from` and `to`.
exposure_table <- function(exposure, start) {
  if (is.data.frame(exposure) && all(c("year", "exposure") %in% names(exposure))) {
    periods <- row_periods(exposure, start)
    exposure <- exposure[["exposure"]]
  } else {
    periods <- named_periods(exposure, "`exposure`", start)
    periods$label <- if (!is.null(periods)) names(exposure)
  }
  if (length(periods$from) == 0) {
    fail("argument", "`exposure` does not say which year each number is for.", paste(
      "Name the numbers by year, as in `c(\"2023\" = 110, \"2024\" = 120)`,",
      "or give a data frame with the columns `year` and `exposure`."
    ))
  }
  year <- floor(periods$from)
  check_span(year, "The years of `exposure`")
  exposure <- yearly_numbers(exposure, year, "exposure", "0 or more", function(x) x >= 0)
  c(covered_periods(wider_reading(periods), start), list(exposure = exposure))
}

# The periods of a data frame's rows, and their `label`s. A column may give the quarter or month.
row_periods <- function(table, start) {
  read <- function(labels, name) {
    c(as_periods(labels, name, start, compact = TRUE), list(label = labels))
  }
  years <- read(table[["year"]], "The `year` of `exposure`")
  if (anyNA(years$from)) {
    cause <- paste0("`exposure` has no year", in_row(which(is.na(years$from))[1]), ".")
    fail("missing", cause, "Fill it in, or remove the row.")
  }
  unit <- intersect(c("month", "quarter"), names(table))[1]
  if (is.na(unit) || !all(years$is_year)) {
    return(years)
  }
  # Each group repeats the same few labels.
  key <- complex(real = floor(years$from), imaginary = match(table[[unit]], table[[unit]]))
  first <- which(!duplicated(key))
  at <- match(key, key[first])
  part <- trimws(plain_text(as.character(table[[unit]][first])))
  part <- sub("^(\\d\\d?)$", paste0(substr(unit, 1, 1), "\\1"), replace(part, is.na(part), ""))
  has_year <- grepl("\\d{4}", part)
  labels <- ifelse(has_year, part, paste(Re(key[first]), part))[at]
  periods <- read(labels, paste("The", ticked(unit), "of `exposure`"))
  # Beside 2019/20, the quarters count from that year's start, and March is in 2020.
  shift <- if (unit == "quarter") (start - 1) / 12 else periods$from < years$from - time_slack
  shift <- shift * (years$is_split & !has_year[at] & !periods$is_year)
  replace(periods, c("from", "to"), list(periods$from + shift, periods$to + shift))
}

# What each label covers. A date stands for the time up to the next one.
covered_periods <- function(periods, start) {
  is_part <- periods$is_placed & !periods$is_year
  unread <- which(!periods$is_placed)
  # One such label in each year, such as income_2019, names that year.
  is_named <- !duplicated(periods$label[unread])
  if (length(unread) > 0 && (any(is_part) || anyDuplicated(periods$from[unread][is_named]))) {
    refuse_unplaced_period(periods$label[unread], "`exposure`")
  }
  parts <- lapply(periods[c("from", "to")], `[`, is_part)
  if (any(is_part) && !are_year_labels(parts, any(periods$is_year))) {
    parts <- with_days_joined(stamped_periods(parts, start))
  } else {
    is_part[] <- FALSE
  }
  year <- floor(periods$from)
  list(
    from = replace(month_start(year, start), is_part, parts$from[any(is_part)]),
    to = replace(month_start(year + 1, start), is_part, parts$to[any(is_part)])
  )
}

is_day <- function(periods) periods$to - periods$from < 1 / 24

# Labels a year apart, such as each 1 July, name years. Beside years, a quarter is a quarter.
are_year_labels <- function(parts, has_years) {
  gaps <- diff(sort(unique(parts$from)))
  all(gaps > 11 / 12) && (all(is_day(parts)) || length(gaps) > 0 && !has_years)
}

# Weeks, which are named by their first days.
with_days_joined <- function(parts) {
  days <- which(is_day(parts))
  starts <- sort(unique(parts$from[days]))
  if (length(starts) > 1) {
    gaps <- c(diff(starts), Inf)
    usual <- stats::median(diff(starts))
    ends <- starts + ifelse(gaps < 1.5 * usual, gaps, usual)
    parts$to[days] <- ends[match(parts$from[days], starts)]
  }
  parts
}

# `table` has rising periods that do not overlap. One that straddles two years is shared.
yearly_exposure <- function(table, start) {
  year <- year_at(table$from, start)
  from <- table$from - month_start(year, start)
  to <- table$to - month_start(year, start)
  if (all(to - from > 1 - time_slack)) {
    return(new_exposure(year, table$exposure, may_be_part = TRUE))
  }
  over <- which(to > 1 + time_slack)
  pieces <- list(from = c(from, 0 * over), to = c(pmin(to, 1), to[over] - 1))
  density <- table$exposure / (to - from)
  pieces$exposure <- c(density, density[over]) * (pieces$to - pieces$from)
  year <- c(year, year[over] + 1)
  rows <- order(year, pieces$from)
  years <- unname(lapply(split(rows, year[rows]), function(rows) lapply(pieces, `[`, rows)))
  summed_pieces(sort(unique(year)), years)
}

# `years` has the pieces of each `year`. The nearest full year shows how exposure spreads over one.
summed_pieces <- function(year, years) {
  each <- function(f) vapply(years, f, 0)
  # Rounding must not make twelve months differ from the same total given for the year.
  total <- signif(each(function(own) sum(own$exposure)), 12)
  is_full <- each(function(own) sum(own$to - own$from)) > 1 - 100 * time_slack & total > 0
  scaled <- function(at, is_used) {
    own <- lapply(years[[at]], `[`, is_used(years[[at]]$exposure))
    models <- setdiff(which(is_full), at)
    share <- covered_share(own, years[models[which.min(abs(year[models] - year[at]))]])
    if (total[at] > 0 && share < 1 - 100 * time_slack) total[at] / share else total[at]
  }
  new_exposure(
    year, total,
    whole = vapply(seq_along(year), scaled, 0, function(exposure) exposure > 0),
    planned = vapply(seq_along(year), scaled, 0, function(exposure) exposure >= 0),
    opens = each(function(own) min(own$from[own$exposure > 0], 1)),
    closes = each(function(own) max(own$to[own$exposure > 0], 0)),
    may_be_part = each(function(own) own$to[1] - own$from[1]) > 1 - time_slack
  )
}

# The share of a year's exposure that lies in some `pieces`: as in any `model` year, or by time.
covered_share <- function(pieces, model) {
  share <- sum(pieces$to - pieces$from)
  for (own in model) {
    reached <- stats::approxfun(c(0, own$to), c(0, cumsum(own$exposure)), rule = 2)
    like <- sum(reached(pieces$to) - reached(pieces$from)) / sum(own$exposure)
    if (like > time_slack) share <- like
  }
  share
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
