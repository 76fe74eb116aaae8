# The one door for losses.

#' Read losses into samples of their largest values
#' @param x Numeric vector or data frame.
#' @param columns Named list of quosures: `loss` and `by`.
#' @param k,na_rm As the user gave them.
#' @return A list of `keys` (data frame, a row for each group) and `samples`.
#'   A sample has `n`, `n_positive`, `k`, `auto` (whether the data chose `k`),
#'   and `top`: its largest losses in falling order.
#'   A group that cannot be used has `NULL`.
#' @noRd
read_samples <- function(x, columns, k, na_rm) {
  if (missing(x)) refuse("x", "a numeric vector or a data frame", NULL)
  k <- check_k(k)
  check_flag(na_rm, "na.rm")
  source <- memory_source(x, columns, na_rm, wanted_for(k))
  if (length(source$counts) == 0) {
    fail("sample", "There are no losses in any group.", "Check `x` and `by`.")
  }
  plans <- over_groups(source$counts, source$keys, function(count) {
    plan_sample(count, k)
  })
  wanted <- vapply(plans, function(plan) plan$wanted %||% 0, 0)
  fetched <- Map(function(plan, tail) {
    if (!is.null(plan)) c(plan[c("n", "n_positive", "k", "auto")], tail)
  }, plans, source$fetch(wanted))
  list(
    keys = source$keys,
    samples = over_groups(fetched, source$keys, check_sample)
  )
}

#' Losses that R holds
#' @inheritParams read_samples
#' @param likely Number of losses that will be fetched, or 0 if unknown. Knowing
#'   it saves a second pass.
#' @return A source: `keys`, `counts` (for each group, `n` and `n_positive`),
#'   and `fetch(wanted)`, which gives that many largest losses of each group.
#' @noRd
memory_source <- function(x, columns, na_rm, likely) {
  data <- if (is.data.frame(x)) x
  name <- "`x`"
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
  x <- as_losses(x, name)
  by <- group_columns(data, columns$by, length(x))
  keys <- no_keys()
  parts <- list(x)
  if (length(by) > 0) {
    # Positions in messages refer to all the rows.
    survey_losses(x, name, na_rm, 0)
    groups <- split_rows(by)
    tell_ungrouped(length(x) - sum(lengths(groups$rows)))
    keys <- groups$keys
    parts <- lapply(groups$rows, function(rows) x[rows])
  }
  surveys <- lapply(parts, survey_losses, name, na_rm, likely)
  list(keys = keys, counts = surveys, fetch = function(wanted) {
    Map(function(part, survey, wanted) {
      list(top = if (length(survey$top) == wanted) survey$top else largest(part, wanted))
    }, parts, surveys, wanted)
  })
}

group_columns <- function(data, by, rows) {
  grouped <- if (inherits(data, "grouped_df")) {
    setdiff(names(attr(data, "groups")), ".rows")
  }
  columns <- c(as.list(data)[grouped], pick_columns(by, data, "by", rows))
  columns[!duplicated(names(columns))]
}

survey_losses <- function(x, name, na_rm, wanted) {
  census <- core(core_survey(x, wanted * (wanted <= length(x)), threads()))
  at <- census$first_infinite
  if (!is.na(at)) {
    fail(
      "input", paste0(name, " is ", x[at], " at position ", typed(at), "."),
      "Correct or remove it: every loss must be finite."
    )
  }
  if (census$missing > 0 && !na_rm) refuse_missing(census$missing, name)
  list(n = length(x) - census$missing, n_positive = census$positive, top = census$top)
}

largest <- function(x, wanted) core(core_survey(x, wanted, threads()))$top
