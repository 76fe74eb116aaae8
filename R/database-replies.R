# What comes back from a database, and what is refused.

# Drivers report some failures, and values that they mangled, by a warning alone.
# dbplyr's own warnings, which rlang makes, are about style.
strictly <- function(work) {
  withCallingHandlers(
    work,
    warning = function(w) if (!inherits(w, "rlang_warning")) stop(conditionMessage(w))
  )
}

collect_rows <- function(con, query, most = -1) {
  from_database(strictly(as.data.frame(
    dbplyr::db_collect(con, dbplyr::sql(query), n = most, warn_incomplete = FALSE)
  )))
}

# A value from the first row that meets some conditions, or NULL. dbplyr knows each engine's LIMIT.
first_value <- function(claims, value, where) {
  from_database(strictly({
    query <- dbplyr::sql(select(c(example = value), claims$from, where))
    rows <- dplyr::collect(utils::head(dplyr::tbl(claims$con, query), 1))
    if (nrow(rows) > 0) rows[[1]]
  }))
}

from_database <- function(work) {
  tryCatch(work, error = function(e) {
    if (inherits(e, "tailscore_error")) stop(e)
    fail(
      "database", paste("The database could not be read:", trimws(conditionMessage(e))),
      if (grepl("mixed type", conditionMessage(e), fixed = TRUE)) {
        "If the column holds only numbers, give it as `as.numeric(column)`."
      } else {
        "Check the connection, and that the database can evaluate `loss`, `by` and `censored`."
      }
    )
  })
}

refuse_partial <- function() {
  fail(
    "database", "The rows that the database gave do not match those that it counted.",
    paste(
      "Check the connection, that the table is not changing, and that R can tell its",
      "groups apart. `dplyr::compute()` makes a fixed copy."
    )
  )
}

# For each row of `keys`, the rows of `fetched` that have its values.
rows_of_groups <- function(fetched, keys) {
  if (length(keys) == 0 || NROW(fetched) == 0) {
    return(rep(list(seq_len(NROW(fetched))), nrow(keys)))
  }
  together <- split_rows(from_database(dplyr::bind_rows(keys, fetched[names(keys)])))$rows
  first <- vapply(together, `[`, 0L, 1)
  lapply(together[match(seq_len(nrow(keys)), first)], function(rows) rows[-1] - nrow(keys))
}

fetched_losses <- function(values, name) {
  tryCatch(as_losses(values %||% double(), name), tailscore_error_input = function(e) {
    fail("input", e$problem, paste(
      "Store the losses as numbers. A cast in SQL is not safe:",
      "it can cut text short at a thousands separator."
    ))
  })
}

#' Ask a query, and split its reply by group
#' @param claims,counts As for `rows_with_cutoffs()`.
#' @param query SQL.
#' @param read Function that makes a column numeric.
#' @return For each row of `counts`, a list of columns.
#' @noRd
fetch_by_group <- function(claims, counts, query, read = plain_doubles) {
  reply <- collect_rows(claims$con, from_database(query))
  columns <- lapply(reply[setdiff(names(reply), claims$key_names)], read)
  lapply(rows_of_groups(reply, counts[claims$key_names]), function(rows) lapply(columns, `[`, rows))
}

# Each group's `tops`, and the sums for the losses below them.
fetch_replies <- function(claims, counts, counting, wanted, name) {
  query <- from_database(top_query(claims, counts, counting, wanted))
  replies <- new.env()
  replies$tops <- fetch_by_group(claims, counts, query, \(values) fetched_losses(values, name))
  # Each of these runs only if some group needs it.
  ask <- function(query) fetch_by_group(claims, counts, query)
  delayedAssign("censoring", ask(censoring_query(claims)), assign.env = replies)
  delayedAssign("truncation", ask(truncation_query(claims)), assign.env = replies)
  replies
}

fetched_tails <- function(replies, counts, wanted) {
  tops <- replies$tops
  sums <- function(reply) {
    if (length(reply$bits) != 1) refuse_partial()
    c(hazard = log(2) * reply$bits, unlist(reply[setdiff(names(reply), c("bits", "uncovered"))]))
  }
  lapply(seq_along(tops), function(group) {
    rows <- tops[[group]]
    if (length(rows$loss) < wanted[group]) refuse_partial()
    if (wanted[group] == 0) {
      return(NULL)
    }
    kept <- do.call(order, c(unname(rows), decreasing = TRUE))[seq_len(wanted[group])]
    top <- rows$loss[kept]
    flags <- rows$flag[kept] == 1
    count <- lapply(counts, `[`, group)
    facts <- c(lowest_point(count$least_point), open_claims(count$open_nil))
    c(list(top = top), facts, if (isTRUE(count$most_point > max(count$least_loss, 0))) {
      reply <- replies$truncation[[group]]
      n <- count$positive + count$nonpositive
      share <- share_positive(n, count$positive, count$open_nil, count$truncated)
      truncation_facts(flags, rows$point[kept], sums(reply), share, reply$uncovered)
    } else if (count$censored > sum(flags)) {
      censoring_facts(flags, sums(replies$censoring[[group]]))
    } else if (any(flags)) {
      find_censored(top, flags, top)
    })
  })
}

fetch_books <- function(claims, counts, counting) {
  tables <- fetch_by_group(claims, counts, summary_query(claims, counts, counting))
  entries <- if (!is.null(claims$point)) fetch_by_group(claims, counts, entries_query(claims))
  lapply(seq_along(tables), function(group) {
    count <- lapply(counts, `[`, group)
    rows <- tables[[group]]
    points <- entries[[group]] %||% list(point = double(), entering = double())
    if (sum(rows$size) != count$positive || sum(points$entering) != sum(count$truncated)) {
      refuse_partial()
    }
    new_book(
      count$positive + count$nonpositive, count$positive, count$least_point,
      fetched_life_table(rows, points), count$open_nil, sum(count$truncated),
      isTRUE(count$least_loss < 0)
    )
  })
}

fetched_life_table <- function(rows, points) {
  # The few neighbours that merged with a heap must not move it off its round amount.
  is_moved <- rows$bin > 0 & rows$amounts >= 100
  rows$loss[is_moved] <- signif(rows$loss[is_moved], 7)
  rows <- lapply(rows, `[`, order(rows$loss, decreasing = TRUE))
  points <- lapply(points, `[`, order(points$point, decreasing = TRUE))
  exact <- sum(rows$bin > 0 & rows$bin - rows$amounts < book_summary$exact)
  new_life_table(
    rows$loss, rows$size - rows$censored, rows$censored, rows$bin < 0, as.double(exact),
    points$point, points$entering
  )
}
