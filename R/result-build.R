# Results are plain lists, so that saveRDS() keeps them whole.

# Raise this when the layout changes, and migrate older ones in open_result().
result_format <- 5L

# What `f` makes of each group's sample and table.
over_tables <- function(x, f) {
  lapply(seq_along(x$samples), function(group) f(x$samples[[group]], group_table(x, group)))
}

# Stacks the columns that `f` gives for each group, with the keys first.
table_by_group <- function(x, f) stacked_table(x$keys, over_tables(x, f))

stacked_table <- function(keys, tables) {
  keyed_table(keys, stack_columns(tables), group_sizes(tables))
}

# `rows` is the number of rows of each group.
keyed_table <- function(keys, columns, rows) {
  check_group_names(keys, names(columns))
  if (length(keys) > 0) {
    group <- rep(seq_along(rows), rows)
    columns <- c(lapply(keys, function(key) key[group]), columns)
  }
  new_table(columns)
}

check_group_names <- function(keys, taken) {
  clash <- intersect(names(keys), taken)
  if (length(clash) > 0) {
    renamed <- paste0("`by = c(group = ", clash[1], ")`")
    cause <- paste0("The result has its own column called ", ticked(clash[1]), ".")
    fail("column", cause, advice_on(
      "by", paste0("Rename the group, as in ", renamed, "."),
      paste0("Make the result again with that group renamed, as in `tail_fit()`'s ", renamed, ".")
    ))
  }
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
  input <- usable_groups(input, groups)
  tables <- lapply(input$samples, `[[`, "table")
  samples <- without_fields(input, c("table", "claims"))$samples
  grouped_result(kind, input$keys, samples, stack_columns(tables), group_sizes(tables), ...)
}

# `input` with these samples, less the groups that have none.
usable_groups <- function(input, samples = input$samples) {
  kept <- lengths(samples) > 0
  input$keys <- new_table(lapply(input$keys, function(key) key[kept]), sum(kept))
  input$samples <- samples[kept]
  input
}

grouped_result <- function(kind, keys, samples, columns, rows, ...) {
  new_result(
    kind, keyed_table(keys, columns, rows), keys = keys, rows = rows, samples = samples, ...
  )
}

#' Turn columns into a named list for each row
#' @param columns Named list of vectors or lists, each with a value for every row or one for all.
#' @param records List with a named list for each row, which its new fields follow.
#' @noRd
as_records <- function(columns, records = vector("list", max(lengths(columns)))) {
  core(core_records(lapply(columns, as.list), records))
}

# Adds to each sample its element of each named list.
with_fields <- function(samples, ...) as_records(list(...), samples)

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

# One group's rows of the table, without the keys.
group_table <- function(x, group) {
  own <- as.list(x$table)[setdiff(names(x$table), names(x$keys))]
  names(own) <- unsuffixed(names(own))
  if (length(x$rows) > 1) {
    rows <- sum(x$rows[seq_len(group - 1)]) + seq_len(x$rows[group])
    own <- lapply(own, function(column) column[rows])
  }
  new_table(own)
}

# In results saved by 0.4.0 or before, a column that has a group's name ends in ".1".
unsuffixed <- function(names) sub("[.]1$", "", names)

# The number of values of k in all the groups together.
total_k <- function(input) {
  sum(vapply(input$samples, function(sample) length(sample$k), 0))
}

normal_quantile <- function(level) stats::qnorm((1 + level) / 2)

normal_interval <- function(estimate, se, level) {
  margin <- normal_quantile(level) * se
  list(lower = estimate - margin, upper = estimate + margin)
}

without_fields <- function(input, fields) {
  input$samples <- lapply(input$samples, function(sample) sample[!names(sample) %in% fields])
  input
}
