# Fits each group's book.

fit_families <- c("pareto", "gpd", "lognormal", "weibull", "tempered", "drift")

# So many groups go to the core at a time, between which a progress bar can move.
batch_size <- 64

fit_books <- function(books, keys, families, level) {
  check_memory(2e5 * sum(lengths(books) > 0))
  groups <- over_groups(fit_in_batches(books, families, level), keys, checked_group)
  input <- usable_groups(list(keys = keys), groups)
  tables <- lapply(input$samples, function(group) family_table(group$verdicts, families, level))
  grouped_result(
    "fit", input$keys, lapply(input$samples, `[[`, "fitted"), stack_columns(tables),
    group_sizes(tables),
    families = families, level = level
  )
}

# For each book, itself with the core's reply.
fit_in_batches <- function(books, families, level) {
  usable <- which(lengths(books) > 0)
  is_long <- length(usable) > batch_size
  # Interrupts wait for cli, which fails when it clears a half-drawn bar.
  if (is_long) suspendInterrupts(cli::cli_progress_bar("Fitting", total = length(usable)))
  for (batch in split(usable, (seq_along(usable) - 1) %/% batch_size)) {
    losses <- lapply(books[batch], `[[`, "losses")
    replies <- core(core_fit(losses, book_summary, families, level, threads()))
    books[batch] <- Map(function(book, reply) {
      book$losses <- do.call(new_life_table, reply$rows)
      list(book = book, wild = reply$wild, severity = reply$severity)
    }, books[batch], replies)
    if (is_long) suspendInterrupts(cli::cli_progress_update(length(batch)))
  }
  books
}

checked_group <- function(reply) {
  book <- reply$book
  severity <- reply$severity
  check_largest_rows(book$losses, reply$wild)
  if (is.null(severity)) {
    fail(
      "sample", "Too few of the largest losses are distinct and uncensored to fit a tail to.",
      "A fit needs about 10. Use amounts before rounding or capping, or pool more claims."
    )
  }
  if (book$share_positive == 0) refuse_collapse("sample")
  if (severity$unreported > 0 && severity$least_at_risk < 5) warn_few_at_risk()
  kept <- do.call(new_severity, severity[names(formals(new_severity))])
  list(fitted = new_fitted_group(book, kept, severity$unreported), verdicts = severity$verdicts)
}

check_largest_rows <- function(rows, wild) {
  if (rows$observed[1] >= 3) warn_capped(rows$loss[1])
  ranks <- seq_len(wild + 1)
  check_wild(rows$loss[findInterval(ranks - 1, cumsum(rows$observed + rows$censored)) + 1], wild)
}

family_table <- function(verdicts, families, level) {
  table <- c(
    list(model = families), verdicts[c("gamma", "score", "diff", "se", "weight")],
    list(fits = verdicts$p_value >= 1 - level)
  )
  lapply(table, `[`, order(-verdicts$score))
}
