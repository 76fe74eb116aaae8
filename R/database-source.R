#' Losses in a database
#'
#' Any function that takes losses takes a lazy table from dbplyr as `x`. The
#' database counts the losses and picks the largest k + 1 of each group, and
#' only those reach R. The result is that of the same rows in a data frame.
#'
#' @details
#' `loss`, `by` and `censored` name columns, or are expressions that dbplyr
#' translates and the database evaluates. In these, `/` keeps the fraction, as in
#' R. In your own `mutate()` it follows SQL, which may divide whole numbers to a
#' whole number. Store losses as numbers: SQLite casts `"1,234.50"` to 1.
#'
#' Give `k` to fetch little: the default range needs a quarter of the positive
#' losses, and `k = "auto"` needs half.
#'
#' The table is read twice, or four times with `censored`. A lost connection, a
#' warning from the driver, or fewer rows than were counted is an error. If
#' others may be writing to the table, read it in a transaction with a snapshot,
#' or copy it first with `dplyr::compute()`.
#'
#' Only dplyr verbs are used, so any dbplyr engine that has window functions
#' should serve. SQLite (with RSQLite) and PostgreSQL (with RPostgreSQL) are
#' tested. Spark, DuckDB and the rest are not.
#'
#' @name tailscore-databases
#' @examplesIf rlang::is_installed(c("dbplyr", "RSQLite"))
#' set.seed(1)
#' connection <- DBI::dbConnect(RSQLite::SQLite())
#' claims <- data.frame(line = c("motor", "fire"), paid = pmin(runif(4000)^-0.5, 20))
#' claims <- dplyr::copy_to(connection, claims)
#' tail_index(claims, paid, by = line, censored = paid >= 20, k = 200)
#' DBI::dbDisconnect(connection)
NULL

#' The source for a lazy table
#' @inheritParams read_samples
#' @noRd
database_source <- function(x, columns, na_rm, rule, k, down_to) {
  need_package("dbplyr", "read a lazy table")
  terms <- database_terms(x, columns)
  name <- ticked(names(terms$loss))
  keys <- sprintf("tailscore_key%d", seq_along(terms$by))
  censoring <- length(terms$censored) > 0
  if (censoring) check_censoring_rule(rule)
  rows <- from_database(with_flags(select_terms(x, terms, keys), censoring))
  counts <- count_rows(rows, keys, name, down_to)
  if (!na_rm && sum(counts$missing) > 0) refuse_missing(sum(counts$missing), name)
  if (!na_rm && sum(counts$unflagged) > 0) refuse_unflagged(sum(counts$unflagged))
  groups <- counted_groups(counts, rlang::set_names(counts[keys], names(terms$by)))
  counts <- counts[unlist(groups$rows), , drop = FALSE]
  n <- counts$rows - counts$missing - counts$unflagged
  fetch <- function(wanted) {
    top <- collect_rows(top_query(rows, keys, down_to %||% k, max(wanted)))
    sums <- if (any(counts$censored > 0)) collect_rows(kaplan_meier_query(rows, keys))
    Map(
      function(top_rows, sum_row, wanted, censored) {
        if (length(top_rows) < wanted || (censored && length(sum_row) != 1)) refuse_partial()
        fetched_tail(top[top_rows, ], if (censored) sums[sum_row, ], wanted, name)
      },
      rows_of_groups(top, counts[keys]), rows_of_groups(sums, counts[keys]),
      wanted, counts$censored > 0
    )
  }
  sizes <- .mapply(list, list(n = n, n_positive = counts$positive, n_above = counts$above), NULL)
  list(keys = groups$keys, counts = sizes, fetch = fetch)
}

# For each argument, a named list of the columns or expressions that it stands for.
database_terms <- function(x, columns) {
  available <- as.character(dplyr::tbl_vars(x))
  resolve <- function(quo, arg) {
    if (rlang::quo_is_call(quo) && uses_columns(quo, available)) {
      term <- rlang::quo_set_expr(quo, with_true_division(rlang::quo_get_expr(quo)))
      return(rlang::set_names(list(term), rlang::as_label(quo)))
    }
    found <- resolve_columns(quo, available, arg)
    if (!is.null(found$value)) refuse(arg, "a column of the lazy table", found$value)
    rlang::syms(found$columns)
  }
  terms <- Map(function(quo, arg) {
    over_terms(quo, available, function(term) resolve(term, arg))
  }, columns, names(columns))
  if (length(terms$loss) != 1) refuse_loss_column(available)
  if (length(terms$censored) > 1) refuse("censored", "one logical column", terms$censored)
  by <- c(rlang::syms(rlang::set_names(dplyr::group_vars(x))), terms$by)
  terms$by <- by[!duplicated(names(by))]
  terms
}

# Gives the rows a column of 0, 1 or NULL. Engines differ on whether a logical is a number, so
# the flag is compared only with a value that it holds.
with_flags <- function(rows, censoring) {
  if (!censoring) {
    return(dplyr::mutate(rows, tailscore_flag = 0L))
  }
  # A fifth value, after 0, 1, NULL and NaN, must be a wrong one.
  distinct <- dplyr::distinct(dplyr::select(rows, "tailscore_flag"))
  values <- collect_rows(utils::head(distinct, 5))$tailscore_flag
  as_flags(values %||% NA)
  held <- if (is.logical(values)) c(FALSE, TRUE) else 0:1
  recode_flags(rows, held[1], held[2])
}

count_rows <- function(rows, keys, name, down_to) {
  # One value shows whether the column holds text or dates.
  example <- function(rows) {
    known <- dplyr::filter(rows, !is.na(.data$tailscore_loss))
    fetched_losses(collect_rows(utils::head(known, 1)), name)
  }
  counts <- withCallingHandlers(
    collect_rows(count_query(rows, keys, down_to %||% 0)),
    tailscore_error_database = function(e) example(rows)
  )
  if (length(keys) == 0 && nrow(counts) != 1) refuse_partial()
  own <- setdiff(names(counts), keys)
  counts[own] <- lapply(counts[own], function(x) pmax(plain_doubles(x), 0, na.rm = TRUE))
  if (sum(counts$wild) > 0) {
    fail(
      "input", paste0(name, " holds ", example(dplyr::filter(rows, !!is_wild()))[1], "."),
      "Correct it or filter it out: every loss must be finite."
    )
  }
  counts
}

counted_groups <- function(counts, keys) {
  if (length(keys) == 0) {
    return(list(keys = no_keys(), rows = list(1L)))
  }
  groups <- split_rows(keys)
  # A driver may round two long integers to one double.
  if (any(lengths(groups$rows) > 1)) refuse_partial()
  tell_ungrouped(sum(counts$rows) - sum(counts$rows[unlist(groups$rows)]))
  groups
}
