# Fits each group's book.

fit_families <- c("pareto", "gpd", "lognormal", "weibull", "tempered", "drift")

# So many groups go to the core at a time, between which a progress bar can move.
batch_size <- 64

#' Fit each group's book
#' @param books,keys As from `read_books()`.
#' @param request List of `families`, `level`, `maximum`, which may be `Inf`, `pool` and `trend`;
#'   and perhaps `is_for_price`, if nothing else will be read, and as from `rated_request()`.
#' @param calendars For dated books, as from `read_calendars()`.
#' @param views For each group, a list of any `alpha` and any `rating`.
#' @return For each group the core's checked reply, or `NULL` if it has no fit.
#' @noRd
fit_books <- function(books, keys, request, calendars, views) {
  request$pool <- request$pool && sum(lengths(books) > 0) > 1
  levels <- crossed_levels(keys, lengths(books) > 0, request$pool)
  replies <- fit_in_batches(books, calendars, views, request, levels)
  over_groups(replies, keys, function(reply) check_fit(reply, request))
}

new_fit <- function(replies, keys, request) {
  input <- usable_groups(list(keys = keys), replies)
  tables <- lapply(input$samples, function(reply) family_table(reply$severity, request))
  fit <- grouped_result(
    "fit", input$keys, lapply(input$samples, fitted_group), stack_columns(tables),
    group_sizes(tables),
    families = request$families, level = request$level, maximum = request$maximum,
    trend = request$trend
  )
  if (!is.null(request[["coding"]])) {
    fit$coding <- request$coding
    fit$coefficients <- lapply(input$samples[if (request$pool) 1 else TRUE], `[[`, "coefficients")
  }
  fit
}

# For each book, the core's reply with that `book`. `levels` are as from `crossed_levels()`.
fit_in_batches <- function(books, calendars, views, request, levels = NULL) {
  request$is_dated <- !is.null(calendars)
  level <- if (is.null(request$is_for_price)) request$level
  usable <- which(lengths(books) > 0)
  is_long <- !request$pool && length(usable) > batch_size
  # Interrupts wait for cli, which fails when it clears a half-drawn bar.
  if (is_long) suspendInterrupts(cli::cli_progress_bar("Fitting", total = length(usable)))
  batches <- if (is_long) split(usable, (seq_along(usable) - 1) %/% batch_size) else list(usable)
  for (batch in batches) {
    losses <- lapply(batch, function(group) {
      own <- if (!is.null(levels)) list(levels = vapply(levels, `[`, 0, group))
      own$risks <- request[["shares"]][[group]]
      lapply(listings(books[[group]], calendars[[group]]), c, own)
    })
    replies <- core(core_fit(losses, views[batch], book_summary, request, threads()))
    books[batch] <- Map(function(reply, group) {
      if (!is.null(reply$view)) reply$view$alpha <- views[[group]]$alpha
      if (!is.null(reply$profile$market)) reply$profile$market$rating <- views[[group]]$rating
      # The first of some pooled groups holds them, and may yet be left out.
      if (request$pool) reply$coefficients <- replies[[1]]$coefficients
      with_book(reply, books[[group]], calendars[[group]], level)
    }, replies, batch)
    if (is_long) suspendInterrupts(cli::cli_progress_update(length(batch)))
  }
  books
}

# A fit keeps a book's summary in place of its losses.
with_book <- function(reply, book, calendar, level) {
  if (!is.null(reply$outlook)) {
    book["lowest"] <- list(if (reply$outlook$lowest > 0) reply$outlook$lowest)
    reply$outlook <- new_outlook(reply, book, calendar, level)
  }
  book$losses <- do.call(new_life_table, reply$rows)
  book$developed <- NULL
  c(reply, list(book = book))
}

fitted_group <- function(reply) {
  found <- reply$severity
  found$families <- found$families[among_converged(found)]
  severity <- do.call(new_severity, found[names(formals(new_severity))])
  group <- new_fitted_group(
    reply$book, severity, found$unreported, reply$uncovered, reply$outlook, reply$pooling,
    reply$view, reply$causes
  )
  # With covariates: the core's `Rating`, which links each risk's law to the group's.
  group$rating <- reply[["rating"]]
  # With caps, a profile or an exposure rating: its `ProfileEffect`.
  group$profile <- reply[["profile"]]
  group
}

# Each family's position among those that could be fitted, or NA.
among_converged <- function(severity) replace(cumsum(severity$converged), !severity$converged, NA)

family_table <- function(severity, request) {
  verdicts <- lapply(severity$verdicts, `[`, among_converged(severity))
  verdicts$weight[!severity$converged] <- 0
  table <- c(
    list(model = request$families), verdicts[c("gamma", "score", "diff", "se", "weight")],
    list(fits = verdicts$p_value >= 1 - request$level)
  )
  lapply(table, `[`, order(-verdicts$score))
}
