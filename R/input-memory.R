# Losses that R holds, in a vector or a data frame.

#' The source for a vector or a data frame
#' @inheritParams read_samples
#' @noRd
memory_source <- function(x, columns, na_rm, rule, k, down_to) {
  claims <- read_claims(x, columns, na_rm, rule)
  groups <- claims$groups
  x <- claims$losses
  if (is.null(groups$code)) {
    # Knowing how many will be fetched saves a second pass.
    counts <- count_losses(x, claims$name, na_rm, wanted_for(k))
    counts$n_above <- if (!is.null(down_to)) sum(x > down_to, na.rm = TRUE)
  } else {
    counts <- core(core_count_by(x, groups$code, nrow(groups$keys), down_to %||% Inf))
  }
  fetch <- function(wanted) {
    if (is.null(groups$code)) {
      top <- if (length(counts$top) == wanted) counts$top else largest(x, wanted)
      check_total_row(x, top)
      return(list(memory_tail(top, x, claims$flags, claims$points)))
    }
    tops <- core(core_largest_by(x, groups$code, counts$n_positive, wanted, threads()))
    if (is.null(claims$flags) && is.null(claims$points)) {
      return(list(top = tops))
    }
    Map(function(top, rows) {
      if (length(top) > 0) memory_tail(top, x[rows], claims$flags[rows], claims$points[rows])
    }, tops, group_rows(groups))
  }
  list(keys = groups$keys, counts = counts, fetch = fetch, claims = claims)
}

memory_tail <- function(top, x, flags, points) {
  known <- if (!is.null(points)) points[!is.na(x)]
  lowest <- if (!is.null(points)) lowest_point(min(known))
  if (!is.null(points) && max(known) > max(min(x, na.rm = TRUE), 0)) {
    return(c(find_truncated(x, flags, points, length(top)), lowest))
  }
  c(list(top = top), lowest, if (!is.null(flags)) find_censored(x, flags, top))
}

#' Every claim of a vector or a data frame
#' @inheritParams read_samples
#' @return A list of `losses`, their `name`, any `flags` and truncation `points`, and `groups`,
#'   as from `group_codes()`. A loss is missing if its flag or its point is.
#' @noRd
read_claims <- function(x, columns, na_rm, rule) {
  data <- if (is.data.frame(x)) x
  name <- "`x`"
  check_not_summary(x, name)
  if (!is.null(data)) {
    picked <- pick_columns(columns$loss, data, "loss", nrow(data))
    if (length(picked) != 1) refuse_loss_column(names(data))
    name <- ticked(names(picked))
    x <- picked[[1]]
  } else if (!rlang::quo_is_null(columns$loss)) {
    fail(
      "argument", "`loss` names a column, but `x` is not a table.",
      "Name every argument after `x`, as in `gammas = c(0.5, 1)` or `k = 100`."
    )
  }
  claims <- losses_and_flags(x, name, data, columns$censored)
  x <- claims$losses
  if (!is.null(claims$flags)) check_censoring_rule(rule)
  points <- truncation_column(data, columns$truncation, x)
  x <- without_unknown(x, claims$flags, na_rm, refuse_unflagged)
  x <- without_unknown(x, points, na_rm, refuse_pointless)
  if (!is.null(points) && any(points > max(min(x, Inf, na.rm = TRUE), 0), na.rm = TRUE)) {
    check_truncation_rule(rule)
  }
  by <- group_columns(data, columns$by, length(x))
  groups <- list(keys = no_keys())
  if (length(by) > 0) {
    check_memory(40 * length(x))
    # Positions in messages refer to all the rows.
    count_losses(x, name, na_rm, 0)
    groups <- group_codes(by)
    if (anyNA(groups$code)) tell_ungrouped(sum(is.na(groups$code)))
  }
  list(losses = x, name = name, flags = claims$flags, points = points, groups = groups)
}

without_unknown <- function(x, values, na_rm, refuse_count) {
  if (anyNA(values)) {
    if (!na_rm && !anyNA(x)) refuse_count(sum(is.na(values)))
    if (na_rm) x[is.na(values) & is.finite(x)] <- NA
  }
  x
}

# A spreadsheet's row of totals would pass for the largest loss.
check_total_row <- function(x, top) {
  stands_out <- length(x) >= 10 && isTRUE(x[length(x)] == top[1] && top[2] < 0.49 * top[1])
  if (stands_out && abs(sum(x, na.rm = TRUE) / top[1] - 2) < 1e-9) {
    caution(
      "total", paste0("The last loss, ", number(top[1], 10), ", is the sum of all the others."),
      "If it is a row of totals, remove it."
    )
  }
}

# The losses and their flags, which come from a Surv or from `censored`.
losses_and_flags <- function(x, name, data, censored) {
  if (!inherits(x, "Surv")) {
    x <- as_losses(x, name)
    return(list(losses = x, flags = censored_column(data, censored, length(x))))
  }
  claims <- surv_parts(x, name)
  if (length(pick_columns(censored, data, "censored", NROW(x))) > 0) {
    fail(
      "argument",
      paste(name, "is a `Surv` object with its own censoring, but `censored` is given."),
      "Leave `censored` out, or pass the plain amounts with it."
    )
  }
  claims
}

censored_column <- function(data, censored, rows) {
  picked <- pick_columns(censored, data, "censored", rows)
  if (length(picked) > 1) refuse("censored", "one logical column", picked)
  if (length(picked) == 1) {
    check_memory(32 * rows)
    as_flags(picked[[1]])
  }
}

group_columns <- function(data, by, rows) {
  grouped <- if (inherits(data, "grouped_df")) {
    setdiff(names(attr(data, "groups")), ".rows")
  }
  columns <- c(as.list(data)[grouped], pick_columns(by, data, "by", rows))
  columns[!duplicated(names(columns))]
}

count_losses <- function(x, name, na_rm, wanted) {
  counts <- core(core_largest(x, wanted * (wanted <= length(x)), threads()))
  at <- counts$first_infinite
  if (!is.na(at)) {
    fail(
      "input", paste0(name, " is ", x[at], " at position ", typed(at), "."),
      "Correct or remove it: every loss must be finite."
    )
  }
  if (counts$missing > 0 && !na_rm) refuse_missing(counts$missing, name)
  list(n = length(x) - counts$missing, n_positive = counts$positive, top = counts$top)
}

largest <- function(x, wanted) core(core_largest(x, wanted, threads()))$top
