# The claims of a vector or a data frame, as columns by role.

#' Claims
#' @param loss Numbers. A claim whose loss is missing is left out of everything.
#' @param censored Logicals or `NULL`: whether each loss is only a lower bound.
#' @param truncation Numbers or `NULL`: what each loss had to reach to be in the data.
#' @param date Numbers or `NULL`: the year of each loss.
#' @param weight Numbers or `NULL`: what each counts for, as one outcome of an open claim.
#' @param risk Numbers or `NULL`: the row of each one's covariates.
#' @param is_total Logicals or `NULL`: whether each is censored because it reached its cap.
#' @noRd
new_claims <- function(loss, censored = NULL, truncation = NULL, date = NULL, weight = NULL,
                       risk = NULL, is_total = NULL) {
  columns <- list(loss = loss, censored = censored, truncation = truncation)
  columns$date <- date
  columns$weight <- weight
  columns$risk <- risk
  columns$is_total <- is_total
  stopifnot(is.double(loss), lengths(columns) %in% c(0, length(loss)))
  c(list(type = "claims"), columns)
}

take_claims <- function(claims, rows) do.call(new_claims, lapply(claims[-1], `[`, rows))

# For each column beside the losses: its `form`; whether one value may serve `for_all`; how to
# `read` it, given the losses; and how to refuse missing values, given which they are.
claim_columns <- function(year_start = 1) {
  list(
    censored = list(
      form = "one logical column", read = function(values, losses) as_flags(values),
      refuse_missing = function(unknown) refuse_unflagged(sum(unknown))
    ),
    truncation = list(
      form = "one column", for_all = TRUE, read = as_points,
      refuse_missing = function(unknown) refuse_missing_truncation(sum(unknown))
    ),
    date = list(
      form = "one column", read = function(values, losses) claim_years(values, year_start),
      refuse_missing = function(unknown) refuse_dateless(sum(unknown), which(unknown)[1])
    )
  )
}

without_labels <- function(key, rows) {
  if (is.atomic(key) && is.null(dim(key))) replace(key, rows, NA) else key
}

# A list of the losses as given, named as messages call them.
loss_column <- function(x, loss) {
  check_not_summary(x, "`x`")
  if (inherits(x, c("ArrowTabular", "Dataset", "RecordBatchReader", "arrow_dplyr_query"))) {
    fail(
      "input", "`x` is an arrow table, which is not read directly.",
      "Use `dplyr::collect(x)`, or `arrow::to_duckdb(x)` if it is too large for memory."
    )
  }
  if (is.data.frame(x)) {
    picked <- pick_columns(loss, x, "loss", nrow(x))
    if (length(picked) != 1) refuse_loss_column(names(x))
    return(rlang::set_names(picked, ticked(names(picked))))
  }
  if (!rlang::quo_is_null(loss)) {
    fail(
      "argument", "`loss` names a column, but `x` is not a table.",
      paste0("Name every argument after `x`, as in `", advice_on(
        "gammas", "gammas = c(0.5, 1)", advice_on("k", "k = 100", "by = region")
      ), "`.")
    )
  }
  list("`x`" = x)
}

claims_from <- function(x, name, data, columns, na_rm, empty) {
  is_surv <- inherits(x, "Surv")
  found <- if (is_surv) surv_parts(x, name) else list(loss = as_losses(x, name))
  roles <- claim_columns(start_of(columns))
  for (role in intersect(names(roles), names(columns))) {
    entry <- roles[[role]]
    picked <- pick_columns(columns[[role]], data, role, length(found$loss), isTRUE(entry$for_all))
    if (length(picked) == 0) next
    if (is_surv && role == "censored") refuse_censored_twice(name)
    if (length(picked) > 1) refuse(role, entry$form, picked)
    check_memory(64 * length(found$loss))
    # A row of totals may have any label.
    is_labelled <- length(empty) > 0 && length(picked[[1]]) == length(found$loss)
    if (is_labelled) picked[[1]] <- without_labels(picked[[1]], empty)
    found[[role]] <- entry$read(picked[[1]], found$loss)
    if (anyNA(found[[role]])) {
      unknown <- replace(is.na(found[[role]]), empty, FALSE)
      is_first_fault <- any(unknown) & sum(is.na(found$loss)) == length(empty)
      if (!na_rm && is_first_fault) entry$refuse_missing(unknown)
      if (na_rm) found$loss[unknown & is.finite(found$loss)] <- NA
    }
  }
  do.call(new_claims, found)
}

refuse_censored_twice <- function(name) {
  fail(
    "argument", paste(name, "is a `Surv` object with its own censoring, but `censored` is given."),
    "Leave `censored` out, or pass the plain amounts with it."
  )
}

# Whether some truncation point lies among the losses.
is_uneven <- function(claims) {
  points <- claims$truncation
  !is.null(points) &&
    any(points[!is.na(claims$loss)] > max(min(claims$loss, Inf, na.rm = TRUE), 0), na.rm = TRUE)
}

group_columns <- function(data, by, rows) {
  grouped <- if (inherits(data, "grouped_df")) {
    setdiff(names(attr(data, "groups")), ".rows")
  }
  columns <- c(as.list(data)[grouped], pick_columns(by, data, "by", rows))
  columns[!duplicated(names(columns))]
}

count_losses <- function(x, name, na_rm, wanted, empty = 0) {
  counts <- core(core_largest(x, wanted * (wanted <= length(x)), threads()))
  at <- counts$first_infinite
  if (!is.na(at)) {
    fail(
      "input", paste0(name, " is ", x[at], " at position ", typed(at), "."),
      "Correct or remove it: every loss must be finite."
    )
  }
  if (counts$missing > empty && !na_rm) refuse_missing(counts$missing - empty, name)
  list(n = length(x) - counts$missing, n_positive = counts$positive, top = counts$top)
}

largest <- function(x, wanted) core(core_largest(x, wanted, threads()))$top

# Those of the positive losses down to the `wanted`-th largest, with any that equal it.
rows_of_largest <- function(loss, wanted) {
  least <- if (length(loss) > wanted) min(largest(loss, wanted), Inf) else 0
  which(if (least > 0) loss >= least else loss > 0)
}

least_truncation <- function(claims) {
  if (!is.null(claims$truncation)) min(claims$truncation[!is.na(claims$loss)])
}
