# Reads claims' amounts at successive valuations into one sorted form.

most_lazy_rows <- 5e6
most_developed_groups <- 200

#' Read a history of claims
#' @param x Data frame or lazy table: a row for each claim and valuation, or a wide triangle.
#' @param columns Named list of quosures: `loss`, `claim`, `date`, `valuation`, `open`,
#'   `truncation`, `censored`, `paid` and `by`.
#' @param na_rm Logical: whether to leave out rows with a missing value.
#' @param year_start,calendar,vanished As for `tail_develop()`, checked.
#' @return A list of
#'   * `keys`: a data frame of the groups, and `calendars`: the times of each one's valuations.
#'   * `claims`: each one's `id`, `group`, `year`, `point` and `censored`, by group, year and id.
#'   * `traits`: a data frame of the table's other columns, and `risks`: each claim's row of it.
#'   * `ungrouped`: the number of positive amounts that have no group, if any.
#'   * `occurred`: the period of each claim's date.
#'   * `rows`: `claim`, `valuation`, `amount`, `open` and any `paid`, by claim and valuation,
#'     which is a position in its calendar. Valuations at which a claim has no row are not filled.
#'   * How time was given: `year_start`, `is_calendar_given`, and whether the claims were
#'     `valued_by` "date", by "year", or by "split" years such as 2019/20.
#' @noRd
read_history <- function(x, columns, na_rm, year_start = NULL, calendar = NULL, vanished = NULL) {
  x <- history_table(x)
  check_memory(300 * nrow(x))
  amounts <- pick_amounts(without_as_is(columns$loss), x)
  is_wide <- length(amounts) > 1
  fields <- history_fields(x, columns, is_wide, year_start %||% 1)
  cells <- if (is_wide) triangle_cells(amounts) else table_cells(amounts, x)
  cells <- complete_cells(cells, fields, ticked(names(amounts)[1]), na_rm)
  groups <- history_groups(group_columns(x, columns$by, nrow(x)), cells$row, nrow(x))
  ungrouped <- sum(is.na(groups$code[cells$row]) & cells$amount > 0, na.rm = TRUE)
  cells <- keep_cells(cells, !is.na(groups$code[cells$row]))
  cells <- if (is_wide) date_cells(cells, names(amounts), fields) else date_rows(cells, fields)
  valued_by <- if (!all(cells$is_year)) "date" else if (any(cells$is_split)) "split" else "year"
  rows <- cells_by_claim(cells[c("row", "amount", "time", "moment")], fields, groups$code)
  if (!any(rows$amount > 0)) refuse_none_listed()
  if (!is_as_is(NULL, columns$loss)) check_amounts(rows, fields)
  rows <- informative_rows(rows)
  used <- unique(rows$group)
  rows$group <- match(rows$group, used)
  if (is_wide) rows$open <- open_until_settled(rows)

  calendars <- if (is.null(calendar)) {
    find_calendars(rows, length(used))
  } else {
    rep(list(given_calendar(calendar, fields$year_start)), length(used))
  }
  calendars <- lapply(calendars, about_yearly)
  if (is.null(calendar)) check_calendars(rows, calendars, fields$year_start)
  check_span(c(rows$year, year_of_valuation(unlist(calendars))), "The claims and their valuations")
  rows <- on_calendars(rows, calendars, is.null(calendar))
  if (length(rows$row) == 0) refuse("calendar", "dates by which some claim is listed", calendar)
  if (is.null(calendar)) tell_of_late_rows(attr(rows, "late"))
  rows <- settle_vanished(rows, fields, calendars, vanished)
  if (rlang::quo_is_null(columns$truncation)) fields$point <- floor_points(rows, fields$point)
  rows$paid <- if (!is.null(fields$paid)) paid_to_date(rows, fields$paid)
  roles <- c("loss", "claim", "date", "valuation", "open", "paid")
  taken <- lapply(columns[roles], named_columns, names(x))
  c(claims_and_rows(rows, fields), list(
    traits = claim_traits(as.list(x)[!names(x) %in% c(names(amounts), unlist(taken))], rows),
    keys = new_table(lapply(groups$keys, `[`, used), length(used)), calendars = calendars,
    year_start = year_start, is_calendar_given = !is.null(calendar),
    valued_by = valued_by, ungrouped = if (ungrouped > 0) as.double(ungrouped)
  ))
}

# The `points` of the table's rows, as the floor of the claims' first amounts shows them, if it
# does.
floor_points <- function(rows, points) {
  first <- which(rows$amount > 0)
  first <- first[!duplicated(rows$claim[first])]
  books <- lapply(split(first, rows$group[first]), function(at) {
    dated_claims_book(new_claims(rows$amount[at], date = rows$year[at]))
  })
  books <- with_floors(books)
  for (group in names(books)) {
    at <- which(rows$group == as.integer(group))
    years <- books[[group]]$losses
    floors <- vapply(years$books, function(year) year$lowest %||% 0, 0)
    points[rows$row[at]] <- pmax(floors[match(rows$year[at], years$year)], 0, na.rm = TRUE)
  }
  points
}

claims_and_rows <- function(rows, fields) {
  ends <- ends_run(rows$claim)
  latest <- rows$row[ends]
  list(
    claims = list(
      id = unname((fields$id %||% fields$claim)[latest]), group = rows$group[ends],
      year = rows$year[ends], point = fields$point[latest], censored = fields$censored[latest]
    ),
    occurred = take_periods(fields$occurred, latest), risks = as.double(seq_along(latest)),
    rows = c(
      list(claim = cumsum(c(TRUE, ends[-length(ends)]))),
      rows[intersect(c("valuation", "amount", "open", "paid"), names(rows))]
    )
  )
}

# Each claim's latest entry in some columns, which a fit may take as covariates.
claim_traits <- function(columns, rows) {
  latest <- rows$row[ends_run(rows$claim)]
  claim <- cumsum(starts_run(rows$claim))
  columns <- Filter(function(one) is.atomic(one) && is.null(dim(one)), columns)
  traits <- lapply(columns, function(one) {
    known <- which(!is.na(one)[rows$row])
    one[replace(latest, claim[known], rows$row[known])]
  })
  structure(new_table(traits, length(latest)), is_reordered = TRUE)
}

given_calendar <- function(calendar, year_start) {
  times <- read_valuations(calendar, year_start, "`calendar`")$time
  if (length(times) == 0 || anyNA(times)) refuse("calendar", "dates, with none missing", calendar)
  sort(unique(times))
}

tell_of_late_rows <- function(rows) {
  if (length(rows) > 0) {
    tell(
      "Too few claims have a row after the last valuation to make another: ",
      if (length(rows) == 1) "row " else "rows ", listed(typed(sort(unique(rows)))),
      ". `print()` shows the valuations, and `calendar` sets them."
    )
  }
}

refuse_none_listed <- function() {
  fail(
    "sample", "No claim is ever positive and at or above its truncation point.",
    "Check the sign of the amounts, and that they are in the unit of `truncation`."
  )
}

# A whole lazy table, if it has at `most` so many rows.
fetch_table <- function(x, name, most, remedy) {
  need_package("dbplyr", "read a lazy table")
  counting <- from_database(dplyr::tally(utils::head(dplyr::ungroup(x), most + 1)))
  if (plain_doubles(from_database(dplyr::pull(counting))) > most) {
    cause <- paste0(name, " has over ", whole(most), " rows, which is too many to fetch.")
    fail("size", cause, remedy)
  }
  from_database(dplyr::collect(x))
}

history_table <- function(x, most = most_lazy_rows) {
  if (inherits(x, "tbl_lazy")) {
    x <- fetch_table(
      x, "`x`", most,
      "Keep only the large claims with `dplyr::filter()`, or fetch it with `dplyr::collect()`."
    )
  }
  if (!is.data.frame(x)) {
    # Summaries and arrow tables have remedies of their own.
    loss_column(x, rlang::quo(NULL))
    fail(
      "input", paste0("`x` must be a table of claims, not ", described(x), "."),
      "Give a data frame with a row for each claim and valuation, or a column for each valuation."
    )
  }
  if (nrow(x) == 0) fail("input", "`x` has no rows.", "Check how it was read or filtered.")
  x
}

# `pick` is as in `history_fields()`.
picked_valuation <- function(x, columns, is_wide, pick) {
  # One date as text would be taken for the name of a column.
  valuation <- if (!is.null(columns$valuation)) outside_value(columns$valuation, x)
  if (!rlang::is_string(valuation) || valuation %in% names(x) || !grepl("\\d", valuation)) {
    valuation <- pick("valuation", TRUE)
  }
  if (is.null(valuation) && !is_wide) {
    refuse_unsaid("valuation", "when each amount stood so", "valuation = as_at")
  }
  if (is_wide && length(unique(valuation)) == 1) valuation[1] else valuation
}

# The columns beside the amounts, with a value for each row of `x`. One valuation stays one.
history_fields <- function(x, columns, is_wide, year_start) {
  size <- nrow(x)
  pick <- function(role, or_one = FALSE) {
    picked <- pick_columns(columns[[role]] %||% rlang::quo(NULL), x, role, size, or_one)
    if (length(picked) > 1) refuse(role, "one column", picked)
    if (length(picked) == 1) picked[[1]]
  }
  date <- pick("date") %||% refuse_unsaid("date", "when each claim occurred", "date = occurred")
  valuation <- picked_valuation(x, columns, is_wide, pick)
  valued <- if (!is.null(valuation)) read_valuations(valuation, year_start)
  paid <- if (!is_wide) pick("paid")
  if (is_wide && !rlang::quo_is_null(columns$paid)) {
    fail(
      "argument", "`paid` needs a row for each claim and valuation, and `x` is a wide triangle.",
      "Stack its columns, as `reshape()` does; or give `tail_quote()` a pattern of your own."
    )
  }
  id <- pick("claim")
  claim <- if (is.null(id)) seq_len(size) else claim_ranks(id)
  year <- claim_years(date, year_start)
  if (anyNA(year)) {
    date <- with_dates_filled(date, each_period(attr(year, "dates"))$from, claim)
    year <- claim_years(date, year_start)
  }
  list(
    id = id, claim = claim, date = date, occurred = each_period(attr(year, "dates")),
    year_start = year_start, year = as.vector(year), valued = valued,
    time = rep_len(valued$time %||% 0, size),
    open = rep_len(as_open(pick("open", TRUE) %||% TRUE), size),
    point = rep_len(pmax(finite_amounts(pick("truncation", TRUE) %||% 0, "`truncation`"), 0), size),
    censored = as_flags(pick("censored") %||% logical(size)),
    paid = if (!is.null(paid)) finite_amounts(paid, "`paid`")
  )
}

# A date that is written on only some of a claim's rows serves for the others, if it has just one.
with_dates_filled <- function(date, from, claim) {
  known <- which(!is.na(from) & !is.na(claim))
  first <- known[match(claim, claim[known])]
  is_filled <- is.na(from) & !is.na(first) & !claim %in% claim[which(from != from[first])]
  date[is_filled] <- date[first[is_filled]]
  date
}

refuse_unsaid <- function(role, meaning, example) {
  fail(
    "argument", paste0(ticked(role), " is needed, to say ", meaning, "."),
    paste0("Give it, as in `", example, "`.")
  )
}

# Numbers that order the claims alike, whether they came as numbers, text or a factor.
claim_ranks <- function(id) {
  if (!is.atomic(id) || length(dim(id)) > 1 || is.complex(id) || is.raw(id)) {
    refuse("claim", "a column of text or numbers, or a factor", id)
  }
  found <- key_codes(id, "claim")
  if (!is.character(id) && !is.factor(id)) {
    return(found$code)
  }
  labels <- enc2utf8(plain_text(as.character(id[found$first])))
  numbers <- suppressWarnings(as.double(iconv(labels, "UTF-8", "ASCII", sub = "?")))
  ranks <- order(order(numbers, labels, method = "radix"))
  replace(ranks, !grepl("\\S", labels, perl = TRUE), NA)[found$code]
}

as_open <- function(values) {
  if (is.character(values) || is.factor(values)) {
    example <- quoted(plain_text(as.character(values[which.max(!is.na(values))])))
    fail(
      "argument", paste0("`open` must be TRUE or FALSE, but it is text, such as ", example, "."),
      "Say which claims could still change, as in `open = status != \"Closed\"`."
    )
  }
  allowed <- "TRUE (or 1) where a claim could still change, as in `open = reserve > 0`"
  if (!is.numeric(values) && !is.logical(values) || any(dim(values)[-1] != 1)) {
    refuse("open", allowed, values)
  }
  if (is.logical(values)) {
    return(as.vector(values))
  }
  values <- argument_doubles(values, "open", allowed)
  other <- which(values != 0 & values != 1)
  if (length(other) > 0) refuse("open", allowed, values[other[1]])
  values == 1
}

table_cells <- function(amounts, x) {
  amounts <- finite_amounts(amounts[[1]], ticked(names(amounts)))
  cells <- list(row = seq_along(amounts), amount = amounts)
  keep_cells(cells, !cells$row %in% empty_rows(x, amounts))
}

complete_cells <- function(cells, fields, name, na_rm) {
  is_known <- !is.na(cells$amount)
  if (!na_rm && !all(is_known)) refuse_unfilled(name, cells$row[!is_known], blank_amounts)
  roles <- c(
    claim = "claim", year = "date", time = "valuation", open = "open", point = "truncation",
    censored = "censored", paid = "paid"
  )
  for (field in names(roles)[vapply(fields[names(roles)], anyNA, NA)]) {
    unknown <- is.na(fields[[field]][cells$row])
    if (!na_rm && any(unknown)) {
      remedy <- switch(
        field, open = blank_amounts, paid = "Put 0 where nothing is paid.", "Fill in each one."
      )
      refuse_unfilled(ticked(roles[[field]]), unique(cells$row[unknown]), remedy)
    }
    is_known <- is_known & !unknown
  }
  keep_cells(cells, is_known)
}

blank_amounts <- paste(
  "If a blank means none, as a closed claim's reserve does, put 0 there:",
  "`x$reserve[is.na(x$reserve)] <- 0`. Otherwise fill it in."
)

# Leaving rows out is no remedy here: the claim would be listed later, or never close.
refuse_unfilled <- function(name, rows, remedy) {
  where <- paste0(if (length(rows) > 1) ", the first", in_row(min(rows)))
  fail("missing", paste0(name, " has ", counted(length(rows), "missing value"), where, "."), remedy)
}

keep_cells <- function(cells, keep) {
  if (!any(keep)) {
    fail("input", "No row of `x` has an amount and all else that it needs.", "Check for blanks.")
  }
  if (all(keep)) cells else lapply(cells, `[`, keep)
}

# Only rows that are used make groups, so that no group is empty.
history_groups <- function(by, rows, size) {
  if (length(by) == 0) {
    return(list(keys = no_keys(), code = rep(1L, size)))
  }
  rows <- which(tabulate(rows, size) > 0)
  groups <- group_codes(lapply(by, take_rows, rows))
  tell_ungrouped(sum(is.na(groups$code)))
  if (nrow(groups$keys) > most_developed_groups) {
    fail(
      "size", paste0("There are ", whole(nrow(groups$keys)), " groups, past the limit of 200."),
      "Group by something coarser, such as the line of business."
    )
  }
  list(keys = groups$keys, code = replace(rep(NA_integer_, size), rows, groups$code))
}

date_rows <- function(cells, fields) {
  at <- if (length(fields$valued$time) == 1) rep(1L, length(cells$row)) else cells$row
  cells <- c(cells, lapply(fields$valued, `[`, at))
  if (is.null(fields$id) && any(cells$moment != cells$moment[1])) {
    refuse_unsaid("claim", "which rows at different valuations are one claim", "claim = id")
  }
  cells
}
