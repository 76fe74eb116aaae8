# Each claim's cap: its sum insured or policy limit.

# A loss may pass its cap by this share, in rounding.
cap_rounding <- 1e-3
# As the core's `NEAR_CAP`: from this share of its cap, a loss may be a total one.
near_cap <- 0.95

#' Read `cap`
#' @param quo Its quosure.
#' @param data Data frame with a row for each claim; it has no column if `x` is a vector.
#' @return `NULL`, or a list of each row's `values` and the `code` that finds a cap in other tables.
#' @noRd
read_caps <- function(quo, data) {
  picked <- pick_columns(quo, if (length(data) > 0) data, "cap", nrow(data), or_one = TRUE)
  if (length(picked) == 0) {
    return(NULL)
  }
  if (length(picked) > 1) refuse("cap", "one column", picked)
  values <- as_caps(picked[[1]], "`cap`")
  is_computed <- is.call(rlang::quo_get_expr(quo)) && !rlang::quo_is_call(quo, c("$", "[[")) &&
    uses_columns(quo, names(data))
  code <- if (is_computed) {
    with_numbers_written(quo, names(data))
  } else if (length(values) == 1 && !names(picked) %in% names(data)) {
    values
  } else {
    as.symbol(names(picked))
  }
  list(values = rep_len(values, nrow(data)), code = code)
}

# A saved fit has no environment in which to look up a rate of exchange, say.
with_numbers_written <- function(quo, columns) {
  others <- rlang::set_names(setdiff(all.vars(quo), columns))
  numbers <- Filter(rlang::is_scalar_atomic, lapply(others, get0, rlang::quo_get_env(quo)))
  do.call(substitute, list(rlang::quo_squash(quo), numbers))
}

as_caps <- function(values, name) {
  text <- if (is.character(values) || is.factor(values)) plain_text(as.character(values))
  range <- grep("\\d.*(-|\u2013|to|bis).*\\d|[<>]|\\d.*\\+|over|above|up to", tolower(text))[1]
  if (!is.na(range)) {
    fail(
      "input", paste0(name, " has ", quoted(text[range]), in_row(range), ", which is a range."),
      "Give each band's mean cap as a number: its total sum insured over its number of risks."
    )
  }
  as_losses(if (is.logical(values) && all(is.na(values))) as.double(values) else values, name)
}

# The caps of another table's rows. A column called `cap` serves if it lacks those of the claims.
caps_in <- function(code, table, where) {
  columns <- cap_columns(code, names(table))
  check_has_columns(table, columns, where)
  if (identical(columns, "cap") && !"cap" %in% all.vars(code)) code <- quote(cap)
  name <- paste("The cap in", where)
  for (column in if (!is.symbol(code)) columns) as_caps(table[[column]], name)
  values <- tryCatch(eval(code, table, baseenv()), error = function(e) {
    fail(
      "column", paste(name, "cannot be computed:", conditionMessage(e)),
      "Make it a column of both tables, and give that as `cap`."
    )
  })
  rep_len(as_caps(values, name), nrow(table))
}

cap_columns <- function(code, available) {
  columns <- setdiff(all.vars(code), setdiff(ls(baseenv()), available))
  if (!all(columns %in% available) && "cap" %in% available) "cap" else columns
}

#' Refuse caps that are missing or not positive
#' @param caps Numbers.
#' @param rows Whole numbers: the row of each in the table that is called `where`.
#' @noRd
check_caps <- function(caps, rows, where) {
  if (!isTRUE(min(caps, Inf) > 0)) {
    bad <- which(is.na(caps) | caps <= 0)
    fail(
      if (anyNA(caps)) "missing" else "input",
      paste0(
        "In ", where, ", the cap is missing or not positive in ", counted(length(bad), "row"),
        if (!is.null(rows)) paste0(", the first", in_row(min(rows[bad]))), "."
      ),
      "Fill it in, with `Inf` for no limit. If that row is a total or a note, remove it."
    )
  }
}

# `rows` are as for `check_caps()`, or `NULL` if the user would not know them.
check_within_caps <- function(losses, caps, rows) {
  check_caps(caps, rows, "`x`")
  over <- which(losses > caps * (1 + cap_rounding))
  if (length(over) > 0) {
    at <- over[1]
    fail(
      "input",
      paste0(
        "A loss of ", figures(losses[at], 12), if (!is.null(rows)) in_row(rows[at]),
        " exceeds its cap, ", figures(caps[at], 12),
        if (length(over) > 1) paste0(", as do ", whole(length(over) - 1), " more"), "."
      ),
      c(
        "Check that both are in one unit, and in the money of one year.",
        "Correct the cap; or if costs were paid on top, give the loss as `pmin(paid, sum_insured)`."
      )
    )
  }
}

# A total loss shows only that the damage reached the cap.
at_caps <- function(claims, caps) {
  total <- which(claims$loss >= near_cap * caps & claims$loss > 0)
  claims$is_total <- replace(logical(length(caps)), total, TRUE)
  if (length(total) > 0) {
    ends <- pmax(caps[total], claims$truncation[total] %||% 0)
    claims$loss[total] <- pmin(claims$loss[total], ends)
    claims$censored <- (claims$censored %||% FALSE) | claims$is_total
  }
  claims
}
