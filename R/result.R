# Results are plain lists, so that saveRDS() keeps them whole.

# Raise this when the layout changes, and migrate older ones in open_result().
result_format <- 1L

new_table <- function(columns, rows = length(columns[[1]])) {
  structure(columns, class = "data.frame", row.names = .set_row_names(rows))
}

# Stacks lists of equally named columns; one list is not copied.
stack_columns <- function(parts) {
  if (length(parts) == 1) {
    return(as.list(parts[[1]]))
  }
  lapply(rlang::set_names(names(parts[[1]])), function(name) {
    unlist(lapply(parts, `[[`, name), use.names = FALSE)
  })
}

#' Stack the groups' tables, with the keys first
#' @param keys Data frame with a row for each group.
#' @param tables List with a list of columns for each group.
#' @noRd
with_keys <- function(keys, tables) {
  columns <- stack_columns(tables)
  clash <- intersect(names(keys), names(columns))
  if (length(clash) > 0) {
    fail(
      "column",
      paste0("The result has its own column called ", ticked(clash[1]), "."),
      paste0("Rename the group, as in `by = c(group = ", clash[1], ")`.")
    )
  }
  if (length(keys) > 0) {
    group <- rep(seq_along(tables), group_sizes(tables))
    columns <- c(lapply(keys, function(key) key[group]), columns)
  }
  new_table(columns)
}

group_sizes <- function(tables) {
  vapply(tables, function(table) length(table[[1]]), 0L)
}

#' Analyse each group and gather a result
#' @param kind String: the class, after `tailscore_`.
#' @param input As returned by `read_samples()`.
#' @param analyse Function of a sample, returning a list with `table` (list of
#'   columns) and anything else to keep beside the sample.
#' @param ... Settings to keep.
#' @noRd
analyse_groups <- function(kind, input, analyse, ...) {
  groups <- over_groups(input$samples, input$keys, function(sample) {
    found <- analyse(sample)
    sample[names(found)] <- found
    sample
  })
  kept <- lengths(groups) > 0
  keys <- new_table(lapply(input$keys, function(key) key[kept]), sum(kept))
  tables <- lapply(groups[kept], `[[`, "table")
  new_result(
    kind, with_keys(keys, tables),
    keys = keys, rows = group_sizes(tables),
    samples = lapply(groups[kept], function(x) x[names(x) != "table"]), ...
  )
}

new_result <- function(kind, table, ...) {
  structure(
    list(format = result_format, table = table, ...),
    class = c(paste0("tailscore_", kind), "tailscore_result")
  )
}

# A table that needs no settings beside it is a data frame itself.
plain_result <- function(columns) {
  structure(new_table(columns), class = c("tailscore_table", "data.frame"))
}

open_result <- function(x) {
  if (!isTRUE(x$format <= result_format)) {
    fail(
      "format", "This result was saved by a newer version of tailscore.",
      "Update tailscore to open it."
    )
  }
  x
}

# One group's rows of the table, without the keys.
group_table <- function(x, group) {
  own <- as.list(x$table)[setdiff(names(x$table), names(x$keys))]
  if (length(x$rows) > 1) {
    rows <- sum(x$rows[seq_len(group - 1)]) + seq_len(x$rows[group])
    own <- lapply(own, function(column) column[rows])
  }
  new_table(own)
}

# The number of values of k in all the groups together.
total_k <- function(input) {
  sum(vapply(input$samples, function(sample) length(sample$k), 0))
}

normal_quantile <- function(level) stats::qnorm((1 + level) / 2)

#' Results as tables
#'
#' Every result is plain R data that [saveRDS()] keeps whole, and that later
#' versions of tailscore open. Read it through these methods: the list inside
#' is not part of the interface.
#'
#' @param x,object A result from tailscore; a ranking for `glance()` and
#'   `summary()`.
#' @param row.names,optional,... Not used.
#' @return `as.data.frame()` and `tidy()` give a data frame with any grouping
#'   columns first; each function's page lists the others.
#'
#'   `glance()` gives a row for each group: `n` (losses that are not missing),
#'   `n_positive`, `k_min`, `k_max`, `threshold` (at `k_max`), `leader`,
#'   `n_best` and `stable` (see [tail_range()]; `NA` if there is too little to
#'   test).
#'
#'   `summary()` gives a ranking whose table also has `lower` and `upper`, an
#'   interval for each `diff` taken alone.
#' @name tailscore-results
#' @examples
#' set.seed(1)
#' ranking <- tail_rank(runif(2000)^-0.5, gammas = c(0.3, 0.5, 1))
#' as.data.frame(ranking)
#' glance(ranking)
#' summary(ranking)
NULL

#' @rdname tailscore-results
#' @export
as.data.frame.tailscore_result <- function(x, row.names = NULL,
                                           optional = FALSE, ...) {
  open_result(x)$table
}

#' @rdname tailscore-results
#' @export
tidy.tailscore_result <- function(x, ...) as.data.frame(x)

#' @export
tidy.tailscore_table <- function(x, ...) as.data.frame(x)

#' @rdname tailscore-results
#' @export
glance.tailscore_rank <- function(x, ...) {
  x <- open_result(x)
  with_keys(x$keys, lapply(seq_along(x$samples), function(group) {
    sample <- x$samples[[group]]
    table <- group_table(x, group)
    c(sample[c("n", "n_positive")], range_columns(sample), list(
      leader = table$model[1], n_best = sum(table$best),
      stable = switch(sample$stability$kind, stable = TRUE, untested = NA, FALSE)
    ))
  }))
}

#' @rdname tailscore-results
#' @export
summary.tailscore_rank <- function(object, ...) {
  object <- open_result(object)
  object$table <- with_keys(object$keys, lapply(
    seq_along(object$samples), function(group) {
      table <- as.list(group_table(object, group))
      bounds <- object$samples[[group]]$interval
      replace(table, names(bounds), bounds)
    }
  ))
  object
}

normal_interval <- function(estimate, se, level) {
  margin <- normal_quantile(level) * se
  list(lower = estimate - margin, upper = estimate + margin)
}
