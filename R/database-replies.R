# What comes back from a database, and what is refused.

# Drivers report some failures, and values that they mangled, by a warning alone.
# dbplyr's own warnings, which rlang makes, are about style.
strictly <- function(work) {
  withCallingHandlers(
    work,
    warning = function(w) if (!inherits(w, "rlang_warning")) stop(conditionMessage(w))
  )
}

collect_rows <- function(query) from_database(strictly(as.data.frame(dplyr::collect(query))))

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

fetched_losses <- function(rows, name) {
  tryCatch(as_losses(rows$tailscore_loss %||% double(), name), tailscore_error_input = function(e) {
    fail("input", e$problem, paste(
      "Store the losses as numbers. A cast in SQL is not safe:",
      "it can cut text short at a thousands separator."
    ))
  })
}

fetched_tail <- function(rows, sums, wanted, name) {
  losses <- fetched_losses(rows, name)
  flags <- plain_doubles(rows$tailscore_flag) == 1
  kept <- order(losses, flags, decreasing = TRUE)[seq_len(wanted)]
  c(list(top = losses[kept]), if (!is.null(sums)) {
    censoring_facts(flags[kept], c(
      hazard = log(2) * plain_doubles(sums$bits), variance = plain_doubles(sums$variance)
    ))
  })
}
