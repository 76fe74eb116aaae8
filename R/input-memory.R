# Losses that R holds, in a vector or a data frame.

#' The source for a vector or a data frame
#' @inheritParams read_samples
#' @param likely Number of losses that will be fetched, or 0 if unknown. Knowing
#'   it saves a second pass.
#' @noRd
memory_source <- function(x, columns, na_rm, rule, likely, down_to) {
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
  claims <- read_claims(x, name, data, columns$censored)
  x <- claims$losses
  flags <- claims$flags
  if (!is.null(flags)) check_censoring_rule(rule)
  if (anyNA(flags)) {
    unknown <- is.na(flags)
    if (!na_rm && !anyNA(x)) refuse_unflagged(sum(unknown))
    if (na_rm) x[unknown & is.finite(x)] <- NA
  }
  by <- group_columns(data, columns$by, length(x))
  groups <- list(keys = no_keys())
  divide <- list
  if (length(by) > 0) {
    check_memory(40 * length(x))
    # Positions in messages refer to all the rows.
    count_losses(x, name, na_rm, 0)
    groups <- split_rows(by)
    tell_ungrouped(length(x) - sum(lengths(groups$rows)))
    divide <- function(values) lapply(groups$rows, function(rows) values[rows])
  }
  parts <- divide(x)
  counts <- lapply(parts, count_losses, name, na_rm, likely)
  if (!is.null(down_to)) {
    counts <- Map(function(count, part) {
      c(count, n_above = sum(part > down_to, na.rm = TRUE))
    }, counts, parts)
  }
  fetch <- function(wanted) {
    Map(function(part, flags, found, wanted) {
      top <- if (length(found$top) == wanted) found$top else largest(part, wanted)
      if (length(by) == 0) check_total_row(part, top)
      c(list(top = top), if (!is.null(flags)) find_censored(part, flags, top))
    }, parts, divide(flags), counts, wanted)
  }
  list(keys = groups$keys, counts = counts, fetch = fetch)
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
read_claims <- function(x, name, data, censored) {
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
