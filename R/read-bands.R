# The door for the profile of an exposure rating.

#' Read bands
#' @param x As the user gave it.
#' @param columns Named list of quosures: `cap`, `premium`, `loss_ratio`, `deductible`, `by`,
#'   `curve`.
#' @return A list of the `size` of `x`; the `rows` that are rated, with their `table`, `groups` and
#'   any `year`; and the value of `curve`.
#' @noRd
read_bands <- function(x, columns) {
  if (inherits(x, "tbl_lazy")) {
    x <- fetch_table(x, "`x`", most_rated_claims, "Group its policies into bands.")
  }
  if (!is.data.frame(x)) refuse("x", "a data frame with a row for each band or policy", x)
  if (nrow(x) > most_rated_claims) {
    refuse("x", paste("at most", whole(most_rated_claims), "rows"), x)
  }
  check_no_total(x, "`x`")
  column <- function(name, read = as_losses, otherwise = NULL) {
    picked <- pick_columns(columns[[name]], x, name, nrow(x), or_one = TRUE)
    if (length(picked) == 0) picked <- otherwise
    if (length(picked) != 1) refuse(name, "one column", picked)
    as.vector(read(picked[[1]], ticked(name)))
  }
  given <- list(
    cap = column("cap", as_caps), deductible = column("deductible", otherwise = 0),
    premium = column("premium")
  )
  table <- lapply(given, function(own) if (length(own) == nrow(x)) own else rep_len(own, nrow(x)))
  rows <- band_rows(x, table$premium, "`premium`", "`x`")
  used <- unlist(lapply(columns, named_columns, names(x)))
  years <- band_years(with_year_column(x, "`x`", used), rows, "`x`")
  check_no_bare_total(at_rows(table$premium, rows), at_rows(table$cap, rows), rows, years, "`x`")
  if (length(unique(years)) > 1) {
    tell("`x` has several years. Only ", max(years), " is rated.")
    rows <- rows[years == max(years)]
  }
  table <- lapply(table, at_rows, rows)
  check_caps(table$cap, rows, "`x`")
  rated <- function(values) if (length(values) == 1) values else at_rows(values, rows)
  check_numbers(rated(given$deductible), "deductible", "amounts from 0 up", is_amount)
  if (rlang::quo_is_null(columns$loss_ratio)) {
    tell("With no `loss_ratio`, `premium` is taken to be the expected cost.")
  }
  ratios <- rated(column("loss_ratio", otherwise = 1))
  table$expected <- table$premium * check_rates_of(ratios, "loss_ratio", 3, is_zero_allowed = FALSE)
  found <- resolve_columns(columns$curve, names(x), "curve", x)
  list(
    size = nrow(x), rows = rows, table = table, year = if (!is.null(years)) max(years),
    groups = band_groups(lapply(group_columns(x, columns$by, nrow(x)), `[`, rows), rows),
    curve = if (length(found$columns) == 1) x[[found$columns]] else found$value
  )
}

band_groups <- function(by, rows) {
  if (length(by) == 0) {
    return(list(keys = no_keys(), rows = list(seq_along(rows))))
  }
  groups <- group_codes(by)
  if (anyNA(groups$code)) {
    cause <- paste0("`by` is missing", in_row(rows[is.na(groups$code)][1]), ".")
    fail("missing", cause, "Fill it in, or remove the row.")
  }
  check_memory(1e5 * nrow(groups$keys))
  list(keys = groups$keys, rows = group_rows(groups))
}

# A curve of shares needs a value to take them of.
check_sums_insured <- function(table, rows) {
  bad <- c(which(table$cap == Inf), which(table$deductible >= table$cap))
  if (length(bad) > 0) {
    fail(
      "input",
      paste0("The cap", in_row(rows[min(bad)]), " is infinite, or no more than its deductible."),
      "Give the whole sum insured. For limits over deductibles, give a severity as `curve`."
    )
  }
}
