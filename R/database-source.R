#' Losses in a database
#'
#' Any function that takes losses takes a lazy table from dbplyr as `x`. The
#' database does the counting, and only the largest losses reach R. The result is
#' that of the same rows in a data frame; for [tail_fit()], its quantiles are within 1%.
#'
#' @details
#' `loss`, `by`, `censored`, `truncation` and `date` name columns, or are expressions that
#' dbplyr translates and the database evaluates. In these, `/` keeps the fraction, as
#' in R. In your own `mutate()` it follows SQL, which may divide whole numbers to a
#' whole number. Store losses as numbers: SQLite casts `"1,234.50"` to 1.
#'
#' `date` may hold whole years, dates, timestamps, or text in which the year has four
#' digits. A timestamp with a time zone has the year that `dplyr::collect()` would show; on
#' Spark, that of the connection's zone.
#' By default RSQLite stores a `Date` as a number of days, which is refused: give
#' `date = strftime("%Y-%m-%d", occurred * 86400, "unixepoch")`, or connect with
#' `extended_types = TRUE` before you write the table.
#'
#' # What it costs
#'
#' One scan counts the losses in bins and finds a cut-off. A second filters on it.
#'
#' | call | scans | rows fetched for each group | at 1e10 rows in a group |
#' |---|---|---|---|
#' | [tail_fit()] | 2 | at most 20,000; then heaps, and 70 bins for each doubling | the same |
#' | any other verb, with `k` | 2 | the largest k + 1 | the same |
#' | with `k = "paper"` | 2 | a quarter of the losses | refused |
#' | by default, or with `k = "auto"` | 2 | half of the losses | refused |
#' | [tail_check()] with `thresholds` | 2 | twice those above the lowest, and 3 | depends on that |
#'
#' * Each group also sends one row of counts. To learn a column's type, one value is
#'   read from `censored` and `date`, and by [tail_fit()] from `loss` and `truncation`.
#' * A message gives the size of a fetch of over a million rows before it starts;
#'   `options(tailscore.large_fetch = )` moves that limit. Over 100 million from one
#'   group is refused.
#' * There is one more scan if there are over 200 groups, or keys other than R's
#'   integers and text made of ASCII letters, digits, spaces, `_`, `.` and `-`.
#' * With `truncation`, [tail_fit()] takes one more scan, and fetches up to 280 rows
#'   for each doubling of the truncation points.
#' * Negative amounts take two more scans, to look for reversals. If there are any, or there
#'   is a row of totals, the rows are counted again without them.
#' * With `date`, each year of each group is summarised by itself, and counts here as a
#'   group. Dates finer than years take one more scan, which counts each group's claims by day.
#'   Dates held as text take another, to find the year in each of their forms, and a third with
#'   `year_start`.
#' * The other verbs take one more scan if censored losses lie below the threshold, or
#'   two if some loss is below another's truncation point. These sort each whole
#'   group on one worker. [tail_fit()] never does: it sorts only bins, at most
#'   80,000 for each doubling of the losses.
#' * With `covariates`, [tail_fit()] fetches the whole table, up to a million rows.
#' * Forecasts for each claim and `folds` need a data frame.
#'
#' On a cluster, [tail_fit()] of 1e10 rows therefore costs two to four `GROUP BY`
#' scans, which spread over all workers, and about a megabyte for each group. The other
#' verbs scale as well if you give `k`, except with those whole-group sorts or when
#' vast numbers of losses tie near the cut-off. This follows from the queries: the
#' largest table tested has 1e7 rows, on one machine.
#'
#' A lost connection, a warning from the driver, or fewer rows than were counted is
#' an error. If others may be writing to the table, read it in a transaction with a
#' snapshot, or copy it first with `dplyr::compute()`.
#'
#' # Engines
#'
#' The queries are standard SQL with window functions. They are tested on SQLite (with
#' RSQLite), PostgreSQL (with RPostgreSQL), Spark 4.0 in local mode, and DuckDB 2.0.
#'
#' The tests reach Spark and DuckDB through a small DBI connection to their Python
#' clients, and DuckDB through its R driver too. They were run once by hand with
#' sparklyr 1.9.5. With sparklyr, rename any column whose name holds a dot, a brace, a
#' backtick or an unpaired quote: it misreads or refuses such names.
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

# The source that `read_samples()` takes from a lazy table.
database_source <- function(x, columns, na_rm, rule, k, down_to) {
  table <- count_table(x, columns, na_rm, rule, wanted_sql(k, down_to), down_to)
  counts <- table$counts
  sizes <- list(
    n = counts$positive + counts$nonpositive, n_positive = counts$positive, n_above = counts$above
  )
  # The default range may ask a second time, for more. One query serves both.
  replies <- NULL
  list(keys = table$keys, counts = sizes, fetch = function(wanted) {
    if (is.null(replies)) {
      most <- if (is.null(k) && is.null(down_to)) floor(counts$wanted) * (wanted > 0) else wanted
      check_room(max(most) - 1, 0)
      tell_large_fetch(sum(most), k)
      replies <<- fetch_replies(table$claims, counts, table$counting, most, table$name)
    }
    fetched_tails(replies, counts, wanted)
  })
}

database_books <- function(x, columns, na_rm) {
  table <- count_table(x, columns, na_rm, log_rule, typed(book_summary$exact))
  counts <- table$counts
  year <- counts[["tailscore_year"]]
  positive <- vapply(table$rows, function(rows) sum(counts$positive[rows]), 0)
  years <- if (length(year) > 0) check_span(year)
  fetch <- function(wanted) {
    check_summable(table$claims, table$name)
    books <- fetch_books(table$claims, counts, table$counting)
    if (is.null(year)) {
      return(books)
    }
    lapply(table$rows, function(rows) {
      rows <- rows[order(year[rows])]
      dated_book(year[rows], books[rows])
    })
  }
  group_years <- function() {
    lapply(table$rows, function(rows) sort.int(year[rows[counts$positive[rows] > 0]]))
  }
  list(
    keys = table$keys, n_positive = positive, years = years, fetch = fetch,
    group_years = group_years,
    tally = function() fetch_tally(table$claims, table$keys), ungrouped = table$ungrouped
  )
}

# The first scan: each group's `counts`, from the query `counting` on `claims`. With dates they
# have a row for each year, and `rows` says which are each group's.
count_table <- function(x, columns, na_rm, rule, wanted, down_to = NULL) {
  need_package("dbplyr", "read a lazy table")
  terms <- database_terms(x, columns)
  name <- ticked(names(terms$loss))
  check_rule_allows(rule, is_censored = length(terms$censored) > 0)
  claims <- from_database(claims_query(x, terms))
  counting <- function(claims) from_database(count_query(claims, wanted, down_to))
  count <- function(claims) count_rows(claims, counting(claims), name, na_rm)
  counts <- tryCatch(count(claims), tailscore_error_missing = identity)
  if (inherits(counts, "error")) {
    return(count_table(without_empty_rows(x, counts), columns, na_rm, rule, wanted, down_to))
  }
  if (!is_as_is(NULL, columns$loss)) {
    kept <- only_claims(claims, counts, count, names(terms$by))
    claims <- kept$claims
    counts <- kept$counts
  }
  if (sum(counts$under) > 0) refuse_rows_under(claims, name, sum(counts$under))
  if (length(terms$date) > 0) {
    if (anyNA(counts$tailscore_year)) check_date_function(x, terms$date[[1]])
    counts <- dated_counts(counts, claims, na_rm)
  }
  keys <- rlang::set_names(counts[claims$key_names[seq_along(terms$by)]], names(terms$by))
  groups <- counted_groups(counts, keys)
  counts <- counts[unlist(groups$rows), , drop = FALSE]
  check_rule_allows(rule, is_uneven = any(counts$most_point > counts$least_loss, na.rm = TRUE))
  sizes <- lengths(groups$rows)
  list(
    keys = groups$keys, counts = counts, claims = claims, counting = counting(claims), name = name,
    ungrouped = groups$ungrouped,
    rows = Map(function(size, end) end - size + seq_len(size), sizes, cumsum(sizes))
  )
}

# `x` less its rows with every cell NULL. If it has none, the `error` of its missing values stands.
without_empty_rows <- function(x, error) {
  nulls <- lapply(rlang::syms(as.character(dplyr::tbl_vars(x))), \(column) call("is.na", column))
  # SQLite limits how deeply an expression may nest.
  if (length(nulls) < 2 || length(nulls) > 500) stop(error)
  is_empty <- Reduce(function(one, other) call("&", one, other), nulls)
  found <- tryCatch(
    nrow(dplyr::collect(utils::head(dplyr::filter(dplyr::ungroup(x), !!is_empty), 1))),
    error = function(e) 0
  )
  if (found == 0) stop(error)
  dplyr::filter(x, !(!!is_empty))
}

# As plan_samples() will want them, or a few more.
wanted_sql <- function(k, down_to) {
  if (!is.null(down_to)) {
    "2 * aboves + 3"
  } else if (is.numeric(k)) {
    typed(wanted_for(k))
  } else {
    paste("positives /", depth_divisor(k), "+ 1")
  }
}

# Spark does arithmetic on text, and a summary would not show that it had.
check_summable <- function(claims, name) {
  check <- function(value, name) {
    fetched_losses(first_value(claims, value, paste(value, "IS NOT NULL")), name)
  }
  check(claims$loss, name)
  if (!is.null(claims$point)) check(claims$point, "`truncation`")
}

tell_large_fetch <- function(rows, k) {
  if (rows > getOption("tailscore.large_fetch", 1e6)) {
    tell(paste(
      "Fetching", whole(rows), "losses from the database. For fewer,",
      advice_on("k", if (is.numeric(k)) "give a smaller `k`, or" else "give `k = 10:5000`, or"),
      "use `tail_fit()`."
    ))
  }
}

count_rows <- function(claims, counting, name, na_rm) {
  faults <- row_faults(claims)
  example <- function(value, where) first_value(claims, value, where)
  # One value shows whether the column holds text or dates.
  loss_where <- function(where) fetched_losses(example(claims$loss, where), name)
  counts <- withCallingHandlers(
    collect_rows(claims$con, counting, most = 1e6 + 1),
    tailscore_error_database = function(e) loss_where(paste(claims$loss, "IS NOT NULL"))
  )
  if (length(claims$keys) == 0 && nrow(counts) != 1) refuse_partial()
  if (nrow(counts) > 1e6) {
    fail("size", "`by` makes over a million groups.", "Check that it is not a claim's own number.")
  }
  own <- setdiff(names(counts), claims$key_names)
  counts[own] <- lapply(counts[own], plain_doubles)
  tallies <- c(names(faults), "positive", "censored", "open_nil", "above", "negative")
  counts[tallies] <- lapply(counts[tallies], pmax, 0, na.rm = TRUE)
  counts$rows <- rowSums(counts[c(names(faults), "positive")])
  known <- paste("NOT", faults[["missing"]])
  if (sum(counts$wild) > 0) {
    fail(
      "input", paste0(name, " holds ", loss_where(c(known, faults[["wild"]])), "."),
      "Correct it or filter it out: every loss must be finite."
    )
  }
  if (sum(counts$unflagged) > 0) {
    odd <- paste(c(claims$given_flag, claims$flag), c("IS NOT NULL", "IS NULL"))
    as_flags(example(claims$given_flag, odd) %||% NA)
  }
  if (!na_rm) {
    if (sum(counts$missing) > 0) refuse_missing(sum(counts$missing), name)
    if (sum(counts$unflagged) > 0) refuse_unflagged(sum(counts$unflagged))
    if (sum(counts$no_point) > 0) refuse_missing_truncation(sum(counts$no_point))
  }
  counts
}

refuse_rows_under <- function(claims, name, count) {
  faults <- row_faults(claims)
  under <- c(paste("NOT", faults[c("missing", "no_point")]), faults[["under"]])
  # Rows come in no order, and a positive loss has the likelier cause.
  positive <- c(under, paste(claims$loss, "> 0"))
  if (length(first_value(claims, claims$loss, positive)) > 0) under <- positive
  loss <- fetched_losses(first_value(claims, claims$loss, under), name)
  refuse_under("A loss", loss, first_value(claims, claims$point, under), count)
}

counted_groups <- function(counts, keys) {
  if (length(keys) == 0) {
    return(list(keys = no_keys(), rows = list(seq_len(nrow(counts)))))
  }
  groups <- split_rows(keys)
  # A driver may round two long integers to one double.
  year <- counts[["tailscore_year"]] %||% integer(nrow(counts))
  if (any(vapply(groups$rows, function(rows) anyDuplicated(year[rows]), 0L) > 0)) refuse_partial()
  tell_ungrouped(sum(counts$rows) - sum(counts$rows[unlist(groups$rows)]))
  c(groups, list(ungrouped = sum(counts$positive) - sum(counts$positive[unlist(groups$rows)])))
}
