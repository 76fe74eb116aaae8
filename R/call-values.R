# Small tools for vectors and tables.

last <- function(values) values[length(values)]

# An amount that was computed, such as a total loss, may miss its bound in the last digits.
reaches <- function(amounts, bound) amounts >= bound * (1 - 1e-12)

#' Whole numbers that cover a range well on linear and on log axes
#' @param from,to Positive integers.
#' @param most Number: the most values to return.
#' @noRd
thin_k <- function(from, to, most) {
  if (to - from < most) {
    return(from:to)
  }
  steps <- seq.int(0, 1, length.out = most %/% 2)
  spread <- c(from * (to / from)^steps, from + (to - from) * steps)
  sort.int(unique(as.integer(round(spread))), method = "quick")
}

new_table <- function(columns, rows = length(columns[[1]])) {
  structure(columns, class = "data.frame", row.names = .set_row_names(rows))
}

# Whether each row is the first, or the last, of a run of rows that agree in some numeric columns.
starts_run <- function(...) c(TRUE, changes_row(...))[seq_along(..1)]
ends_run <- function(...) c(changes_row(...), TRUE)[seq_along(..1)]
changes_row <- function(...) Reduce(`|`, lapply(list(...), function(column) diff(column) != 0))

# `codes` are whole numbers from 1 to `count`, or NA.
split_by_code <- function(values, codes, count) {
  unname(split(values, structure(codes, levels = as.character(seq_len(count)), class = "factor")))
}

# The positions of each year that there is, in order. A missing year has none.
rows_by_year <- function(years) {
  codes <- as.integer(years - (min(years, Inf, na.rm = TRUE) - 1))
  Filter(length, split_by_code(seq_along(years), codes, max(codes, 1L, na.rm = TRUE)))
}

plain_doubles <- function(x) {
  if (inherits(x, "Surv")) {
    # as.double() would give the times and then the statuses.
    fail(
      "input", "A `Surv` object was given where plain numbers are needed.",
      "Take its times with `x[, 1]`."
    )
  }
  if (inherits(x, "integer64")) {
    # Without its own method, an integer64's bits would be read as doubles.
    need_package("bit64", "read integer64 values")
    return(suppressWarnings(as.double(x)))
  }
  if (inherits(x, "haven_labelled")) {
    # SPSS files mark missing values with codes such as 99999.
    values <- as.double(unclass(x))
    range <- attr(x, "na_range") %||% c(Inf, -Inf)
    coded <- values %in% attr(x, "na_values") |
      (values >= range[1] & values <= range[2])
    return(replace(values, which(coded), NA))
  }
  as.double(x)
}

take_rows <- function(x, rows) if (length(dim(x)) == 2) x[rows, , drop = FALSE] else x[rows]

# Stacks lists of equally named columns; one list is not copied.
stack_columns <- function(parts) {
  if (length(parts) == 1) {
    return(as.list(parts[[1]]))
  }
  lapply(rlang::set_names(names(parts[[1]])), function(name) {
    unlist(lapply(parts, `[[`, name), use.names = FALSE)
  })
}
