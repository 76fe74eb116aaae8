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
    values <- if (!is_blank) finite_amounts(values, ticked(name))
    # A template has zeros for a valuation that was not made.
    if (any(values != 0, na.rm = TRUE)) values else rep(NA_real_, size)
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
#' @param fields As from `history_fields()`.
#' @return `cells` with what `read_valuations()` gives for each.
#' @noRd
date_cells <- function(cells, labels, fields) {
  years <- text_years(spelt_out(labels))
  if (!isTRUE(all(years >= year_range[1] & years <= year_range[2]))) {
    return(date_ages(cells, triangle_ages(labels), fields))
  }
  if (!is.null(fields$valued)) {
    fail(
      "argument", "`valuation` is given, but the names of the columns in `loss` hold valuations.",
      "Leave `valuation` out."
    )
  }
  valued <- read_valuations(labels, fields$year_start, "`loss`, among its names,", is_label = TRUE)
  c(cells, lapply(valued, `[`, cells$column))
}

# Ages are evenly spaced from the first, or some column has been left out.
triangle_ages <- function(labels) {
  ages <- labelled_ages(labels)
  steps <- round(diff(c(0, sort(ages))), 6)
  if (is.null(ages) || any(steps[-1] != steps[2]) || steps[1] > steps[2] || steps[2] > 1) {
    fail(
      "column",
      paste0(
        "`loss` selects ", listed(ticked(labels)), ", whose names are neither valuations nor ages."
      ),
      paste(
        "Name a triangle's columns as in 2019, Dec-2019 or 31/12/2019, or by every age from the",
        "first: 1, 2, 3, or in months 12, 24, 36 or 6, 18, 30. To add columns up, write",
        "`paid + reserve`."
      )
    )
  }
  ages
}

date_ages <- function(cells, ages, fields) {
  given <- fields$valued
  if (length(given$time) > 1) {
    refuse("valuation", "one value for a triangle by age: its last", given$time)
  }
  time <- round(fields$year[cells$row] + ages[cells$column], 9)
  end <- given$time %||% last_diagonal(time, fields$year[cells$row])
  # A diagonal that would end after the last valuation was made at it.
  is_past <- time - diff(sort(ages))[1] < end - 0.04
  check_padding(cells, is_past, year_of_valuation(end))
  cells <- lapply(c(cells, list(time = time)), `[`, is_past)
  short <- max(cells$time) - end
  if (short > 0.04 && !attr(ages, "in_months") && is_each_a_whole_year(cells, short)) {
    cells$time <- cells$time - short
  }
  cells$time <- round(pmin(cells$time, end), 9)
  c(cells, list(moment = cells$time, is_year = given$is_year %||% !attr(ages, "in_months")))
}

# Ages 1, 2, 3 that end in June may all be of June, or of December but for the last diagonal. That
# one would then list only its share of a year's new claims.
is_each_a_whole_year <- function(cells, short) {
  listed <- which(cells$amount != 0)
  listed <- listed[order(cells$time[listed])]
  first <- cells$time[listed][!duplicated(cells$row[listed])]
  back <- round(max(cells$time) - first)
  # The first diagonal may hold the claims of many years.
  earlier <- seq_len(max(min(3, max(back) - 1), 0))
  yearly <- sum(back %in% earlier) / max(length(earlier), 1)
  is_whole <- sum(back == 0) * -log1p(-short) >= short * yearly
  tell(
    "The triangle's diagonals are taken to be ",
    if (is_whole) "a year apart" else "year ends, but for the last",
    ". To say otherwise, name its columns in months: ",
    toString(round(12 * (1:3 - if (is_whole) 0 else short))), "."
  )
  is_whole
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
  is_new <- starts_run(amounts, cells$row[rows])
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
  changes <- which(starts_run(rows$claim, rows$amount))
  settled <- changes[ends_run(rows$claim[changes])]
  rows$open | seq_along(rows$claim) < settled[match(rows$claim, rows$claim[settled])]
}
