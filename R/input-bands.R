# A risk profile as a cedant sends it: a row for each band or policy.

#' The rows of a profile that hold risks
#' @param table Data frame.
#' @param volume Numbers: each row's exposure or premium, which is called `name`.
#' @param where String: what to call the table.
#' @return Whole numbers. Rows with no number in them, or a volume of 0, are left out.
#' @noRd
band_rows <- function(table, volume, name, where) {
  check_no_total(table, where)
  if (length(volume) > 0 && isTRUE(min(volume) > 0 && max(volume) < Inf)) {
    return(seq_along(volume))
  }
  has_number <- Reduce(`|`, lapply(Filter(is.numeric, as.list(table)), Negate(is_unknown)), FALSE)
  bad <- which(is.na(volume) & has_number | volume < 0 | volume == Inf)
  if (length(bad) > 0) {
    fail(
      if (is.na(volume[bad[1]])) "missing" else "input",
      paste0("In ", where, ", ", name, " is ", number(volume[bad[1]]), in_row(bad[1]), "."),
      "Give it a number from 0 up, or remove the row."
    )
  }
  rows <- which(volume > 0)
  if (length(rows) == 0) refuse(gsub("`", "", where), "a table with some risk in it", table)
  rows
}

# `rows` rise, so as many as there are values are all of them, and a long column needs no copy.
at_rows <- function(values, rows) if (length(rows) == length(values)) values else values[rows]

check_no_total <- function(table, where) {
  words <- "^\\W*((grand|sub)\\W*)?(total[se]?|totaal|sum|summe|gesamt|all bands)\\W*\\d*$"
  # In a list of policies, a name may start with such a word.
  if (nrow(table) <= 200) words <- paste0(words, "|^\\W*total\\b")
  for (column in Filter(function(own) is.character(own) || is.factor(own), as.list(table))) {
    labels <- unique(as.character(column))
    row <- match(labels[grepl(words, tolower(plain_text(labels)))][1], column, incomparables = NA)
    if (!is.na(row)) refuse_total_row(row, where, paste("is labelled", quoted(column[row])))
  }
}

# A band may well have half the volume. A total also stands at an end, and has the sum of the caps,
# or a cap that is out of their order.
check_no_bare_total <- function(volume, caps, rows, years, where) {
  for (own in if (is.null(years)) list(seq_along(rows)) else rows_by_year(years)) {
    total <- sum(at_rows(volume, own))
    for (at in if (length(own) > 3) c(own[1], last(own))) {
      if (is_sum(volume[at], total - volume[at]) && is_total_cap(caps[at], caps[own[own != at]])) {
        refuse_total_row(rows[at], where, "is the sum of the others")
      }
    }
  }
}

is_sum <- function(value, sum) isTRUE(abs(value / sum - 1) < 1e-3)

is_total_cap <- function(cap, others) {
  is.na(cap) || is_sum(cap, sum(others)) || isTRUE(cap > min(others) & cap < max(others))
}

refuse_total_row <- function(row, where, why) {
  fail(
    "input", paste0("Row ", typed(row), " of ", where, " ", why, ", so it looks like a total."),
    paste0("Remove it, as in `bands[-", typed(row), ", ]`. If it is a band, rename or split it.")
  )
}

#' A profile whose column of years, if it has one, is called `year`
#' @param used Character: columns that are known to be something else.
#' @noRd
with_year_column <- function(table, where, used = NULL) {
  if (!"year" %in% names(table)) {
    names(table)[match("year", tolower(trimws(names(table))), 0)] <- "year"
  }
  are_years <- function(column) {
    is_recent <- rlang::is_bare_numeric(column) && all(column > 1950 & column < 2200, na.rm = TRUE)
    counts <- if (is_recent) table(column)
    length(counts) > 1 && all(diff(as.double(names(counts))) == 1) && min(counts) > mean(counts) / 3
  }
  others <- if (!"year" %in% names(table)) {
    Filter(are_years, as.list(table)[setdiff(names(table), used)])
  }
  if (length(others) > 0) {
    fail(
      "column", paste0("In ", where, ", ", ticked(names(others)[1]), " looks like several years."),
      "If it says which year each row is for, call it \"year\". If not, leave that column out."
    )
  }
  table
}

# The year of each of some `rows`, or `NULL` if the table has none.
band_years <- function(table, rows, where, year_start = 1) {
  labels <- at_rows(table[["year"]], rows)
  if (is.null(labels)) {
    return(NULL)
  }
  place <- function(at) in_row(rows[at])
  found <- distinct_periods(labels, paste("The `year` of", where), year_start, place, TRUE)
  from <- found$periods$from
  if (anyNA(from)) {
    cause <- paste0(where, " has no year", place(which(is.na(from[found$at]))[1]), ".")
    fail("missing", cause, "Fill it in, or remove the row.")
  }
  years <- floor(from)
  check_span(years, paste("The years of", where))
  twice <- anyDuplicated(floor(unique(from)))
  if (twice > 0) {
    fail(
      "input", paste0(where, " has several dates in ", floor(unique(from))[twice], "."),
      "Keep one profile for each year, or give `year` as whole years if the rows add up."
    )
  }
  years[found$at]
}
