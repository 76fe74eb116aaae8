# Turns a wide triangle, with a column for each valuation or age, into cells.

#' The columns that `loss` selects, which may be a range or positions
#' @param quo Quosure.
#' @param x Data frame.
#' @return A named list of vectors.
#' @noRd
pick_amounts <- function(quo, x) {
  picked <- if (!rlang::quo_is_null(quo)) {
    over_terms(quo, names(x), function(term) {
      at <- column_positions(term, x)
      if (is.null(at)) pick_term(term, x, "loss", nrow(x)) else as.list(x)[at]
    })
  }
  if (length(picked) == 0) refuse_loss_column(names(x))
  picked
}

column_positions <- function(quo, x) {
  if (rlang::quo_is_call(quo, ":")) {
    ends <- match(vapply(rlang::call_args(quo), rlang::as_label, ""), names(x))
    if (!anyNA(ends) && uses_columns(quo, names(x))) {
      return(ends[1]:ends[2])
    }
  }
  value <- outside_value(quo, x)
  if (rlang::is_bare_numeric(value) && length(value) %in% seq_along(x) && !anyDuplicated(value)) {
    # 2019:2023 cannot be positions, so it is names.
    choices <- list(seq_along(x), names(x), sub("^X", "", names(x)))
    Find(function(at) !anyNA(at), lapply(choices, match, x = value))
  }
}

# The value of an argument that uses no column. Any error is left for `pick_columns()` to word.
outside_value <- function(quo, x) {
  if (!uses_columns(quo, names(x))) tryCatch(rlang::eval_tidy(quo), error = function(e) NULL)
}

#' The cells of a triangle that are not blank
#' @param amounts Named list of its columns.
#' @return A list of each cell's `row`, `column` and `amount`.
#' @noRd
triangle_cells <- function(amounts) {
  size <- length(amounts[[1]])
  check_memory(200 * size * length(amounts))
  cells <- unlist(use.names = FALSE, Map(function(values, name) {
    # Readers give an empty column the type logical or text.
    is_blank <- is.atomic(values) && !is.numeric(values) && all(values %in% c(NA, ""))
    if (is_blank) rep(NA_real_, size) else finite_amounts(values, ticked(name))
  }, amounts, names(amounts)))
  at <- which(!is.na(cells)) - 1L
  list(row = at %% size + 1L, column = at %/% size + 1L, amount = cells[at + 1L])
}

finite_amounts <- function(values, name) {
  amounts <- as.vector(as_losses(values, name))
  at <- which(is.infinite(amounts))[1]
  if (!is.na(at)) {
    fail(
      "input", paste0(name, " is ", amounts[at], in_row(at), "."),
      "Correct or remove it: every amount must be finite."
    )
  }
  amounts
}

#' Give each cell of a triangle its valuation
#' @param cells As from `triangle_cells()`.
#' @param labels Character: the names of the columns.
#' @param years Numbers: the year of occurrence of each row.
#' @param given One valuation, the last, or `NULL`.
#' @return `cells` with each one's `day` and `year`, and `last`: the last `year` and its `part`.
#' @noRd
date_cells <- function(cells, labels, years, given) {
  if (!isTRUE(all(text_years(labels) >= year_range[1] & text_years(labels) <= year_range[2]))) {
    return(date_ages(cells, years[cells$row] + triangle_lags(labels)[cells$column], years, given))
  }
  if (!is.null(given)) {
    fail(
      "argument", "`valuation` is given, but the names of the columns in `loss` hold valuations.",
      "Leave `valuation` out."
    )
  }
  # Blank columns at the end are years yet to come. Those before still show the usual date.
  days <- read_valuations(labels, "`loss`, among its names,")$day
  used <- days <= max(days[cells$column])
  with_calendar(cells, valuation_calendar(days[used]), cumsum(used)[cells$column])
}

with_calendar <- function(cells, calendar, at = TRUE) {
  c(cells, list(
    day = calendar$day[at], year = calendar$year[at],
    last = list(year = max(calendar$year), part = calendar$part)
  ))
}

# The years from a claim's own to that of each column.
triangle_lags <- function(labels) {
  ages <- as.double(captured(plain_text(labels), "^\\D*(\\d{1,4})\\D*$"))
  stems <- unique(gsub("\\d", "", plain_text(labels)))
  for (lags in list(ages, ages - 1, ages / 12 - 1)) {
    # V1, V2 and so on are what readers call columns that have no names.
    if (length(stems) == 1 && stems != "V" && identical(sort(lags), seq_along(ages) - 1)) {
      return(lags)
    }
  }
  fail(
    "column",
    paste0(
      "`loss` selects ", listed(ticked(labels)), ", whose names are neither valuations nor ages."
    ),
    paste(
      "Name a triangle's columns as in 2019, Dec-2019 or 31/12/2019, or by every age from the",
      "first: 1, 2, 3 or 12, 24, 36. To add columns up, write `paid + reserve`."
    )
  )
}

date_ages <- function(cells, valued, years, given) {
  if (length(given) > 1) refuse("valuation", "one value for a triangle by age: its last", given)
  if (is.null(given)) given <- last_diagonal(valued, years[cells$row])
  end <- read_valuations(given)
  is_past <- valued <= end$year
  check_padding(cells, is_past, end$year)
  cells <- lapply(cells, `[`, is_past)
  valued <- valued[is_past]
  days <- ifelse(valued == end$year, end$day, new_years_day(valued + 1) - 1)
  c(cells, list(day = days, year = valued, last = end[c("year", "part")]))
}

# In a true triangle, several years of occurrence end at the same valuation.
last_diagonal <- function(valued, years) {
  if (length(unique(years[valued == max(valued)])) < 2) {
    fail(
      "input", "The triangle is by age, and its blanks do not show when it was last valued.",
      "Say when, as in `valuation = 2023` or `valuation = \"2023-06-30\"`."
    )
  }
  max(valued)
}

# Cells after the last valuation may hold 0 or repeat the last amount, but nothing new.
check_padding <- function(cells, is_past, year) {
  rows <- order(cells$row, is_past, decreasing = c(FALSE, TRUE), method = "radix")
  amounts <- cells$amount[rows]
  is_new <- c(TRUE, diff(amounts) != 0 | diff(cells$row[rows]) != 0)
  at <- rows[which(!is_past[rows] & amounts != 0 & is_new)[1]]
  if (!is.na(at) || !any(is_past)) {
    fail(
      "input",
      paste0(
        "The triangle has amounts after its last valuation, in ", year,
        if (!is.na(at)) paste0(", as", in_row(cells$row[at])), "."
      ),
      "Check `valuation` and `date`: the first age must be the year in which a claim occurred."
    )
  }
}

# A triangle says only whether a claim is open now. A closed one was open until its last change.
open_until_settled <- function(rows) {
  changes <- which(c(TRUE, diff(rows$claim) != 0 | diff(rows$amount) != 0))
  settled <- changes[c(diff(rows$claim[changes]) != 0, TRUE)]
  rows$open | seq_along(rows$claim) < settled[rows$claim]
}
