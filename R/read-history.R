# Reads claims' amounts at successive valuations into one sorted form.

most_lazy_rows <- 5e6

#' Read a history of claims
#' @param x Data frame or lazy table: a row for each claim and valuation, or a wide triangle.
#' @param columns Named list of quosures: `loss`, `claim`, `date`, `valuation`, `open`,
#'   `truncation`, `censored` and `by`.
#' @param na_rm Logical: whether to leave out rows with a missing value.
#' @return A list of
#'   * `keys`: a data frame of the groups.
#'   * `claims`: each one's `id`, `group`, `year`, `point` and `censored`, by group, year and id.
#'   * `rows`: `claim`, `valuation`, `amount` and `open`, by claim and valuation. Each is a
#'     claim's last in a year, and years with no row are not filled.
#'   * `last_valuation`, a year, and the `part` of a year that it adds.
#' @noRd
read_history <- function(x, columns, na_rm) {
  x <- history_table(x)
  check_memory(200 * nrow(x))
  amounts <- pick_amounts(columns$loss, x)
  is_wide <- length(amounts) > 1
  fields <- history_fields(x, columns, is_wide)
  cells <- if (is_wide) {
    triangle_cells(amounts)
  } else {
    list(row = seq_len(nrow(x)), amount = finite_amounts(amounts[[1]], ticked(names(amounts))))
  }
  cells <- complete_cells(cells, fields, ticked(names(amounts)[1]), na_rm)
  groups <- history_groups(group_columns(x, columns$by, nrow(x)), cells$row, nrow(x))
  cells <- keep_cells(cells, !is.na(groups$code[cells$row]))
  cells <- if (is_wide) {
    date_cells(cells, names(amounts), fields$year, fields$valuation)
  } else {
    date_rows(cells, fields)
  }
  check_span(c(range(fields$year[cells$row]), cells$last$year), "The claims and their valuations")
  history <- arrange_history(cells, fields, groups)
  if (is_wide) history$rows$open <- open_until_settled(history$rows)
  history
}

history_table <- function(x, most = most_lazy_rows) {
  if (inherits(x, "tbl_lazy")) {
    need_package("dbplyr", "read a lazy table")
    counting <- from_database(dplyr::tally(utils::head(dplyr::ungroup(x), most + 1)))
    if (plain_doubles(from_database(dplyr::pull(counting))) > most) {
      fail(
        "size", paste0("`x` has over ", whole(most), " rows, which is too many to fetch."),
        "Keep only the large claims with `dplyr::filter()`, or fetch it with `dplyr::collect()`."
      )
    }
    x <- from_database(dplyr::collect(x))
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

# The columns beside the amounts, with a value for each row of `x`. One valuation stays one.
history_fields <- function(x, columns, is_wide) {
  size <- nrow(x)
  pick <- function(role, or_one = FALSE) {
    picked <- pick_columns(columns[[role]] %||% rlang::quo(NULL), x, role, size, or_one)
    if (length(picked) > 1) refuse(role, "one column", picked)
    if (length(picked) == 1) plain_dates(picked[[1]])
  }
  date <- pick("date") %||% refuse_unsaid("date", "when each claim occurred", "date = occurred")
  # One date as text would be taken for the name of a column.
  valuation <- if (!is.null(columns$valuation)) outside_value(columns$valuation, x)
  if (!rlang::is_string(valuation) || valuation %in% names(x) || !grepl("\\d", valuation)) {
    valuation <- pick("valuation", TRUE)
  }
  if (is.null(valuation) && !is_wide) {
    refuse_unsaid("valuation", "when each amount stood so", "valuation = as_at")
  }
  valued <- if (!is.null(valuation)) as_years(valuation, "`valuation`")
  if (is_wide && length(unique(valuation)) == 1) valuation <- valuation[1]
  id <- pick("claim")
  list(
    id = id, claim = if (is.null(id)) seq_len(size) else claim_ranks(id),
    date = date, year = as_years(date), valuation = valuation,
    valued = rep_len(valued %||% 0, size),
    open = rep_len(as_open(pick("open", TRUE) %||% TRUE), size),
    point = rep_len(pmax(finite_amounts(pick("truncation", TRUE) %||% 0, "`truncation`"), 0), size),
    censored = as_flags(pick("censored") %||% logical(size))
  )
}

refuse_unsaid <- function(role, meaning, example) {
  fail(
    "argument", paste0(ticked(role), " is needed, to say ", meaning, "."),
    paste0("Give it, as in `", example, "`.")
  )
}

# Numbers that order the claims alike, whether they came as numbers, text or a factor.
claim_ranks <- function(id) {
  if (!is.atomic(id) || !is.null(dim(id)) || is.complex(id) || is.raw(id)) {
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

complete_cells <- function(cells, fields, name, na_rm) {
  is_known <- !is.na(cells$amount)
  if (!na_rm && !all(is_known)) refuse_missing(sum(!is_known), name)
  roles <- c(
    claim = "claim", year = "date", valued = "valuation", open = "open", point = "truncation",
    censored = "censored"
  )
  for (field in names(roles)[vapply(fields[names(roles)], anyNA, NA)]) {
    unknown <- is.na(fields[[field]][cells$row])
    if (!na_rm && any(unknown)) refuse_unfilled(roles[[field]], unique(cells$row[unknown]))
    is_known <- is_known & !unknown
  }
  keep_cells(cells, is_known)
}

refuse_unfilled <- function(role, rows) {
  count <- length(rows)
  switch(role,
    date = refuse_dateless(count, min(rows)),
    truncation = refuse_missing_truncation(count),
    censored = refuse_unflagged(count),
    fail(
      "missing",
      paste0(
        ticked(role), " has ", counted(count, "missing value"), if (count > 1) ", the first",
        in_row(min(rows)), "."
      ),
      "Fill it in, or set `na.rm = TRUE` to leave those rows out."
    )
  )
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
  list(keys = groups$keys, code = replace(rep(NA_integer_, size), rows, groups$code))
}

date_rows <- function(cells, fields) {
  at <- if (length(fields$valuation) == 1) rep(1L, length(cells$row)) else cells$row
  cells <- with_calendar(cells, read_valuations(fields$valuation[at]))
  if (is.null(fields$id) && any(cells$day != cells$day[1])) {
    refuse_unsaid("claim", "which rows at different valuations are one claim", "claim = id")
  }
  cells
}

arrange_history <- function(cells, fields, groups) {
  group <- groups$code[cells$row]
  claim <- fields$claim[cells$row]
  sorted <- order(group, claim, cells$day, method = "radix")
  ending <- cells$last
  cells <- lapply(cells[c("row", "amount", "day", "year")], `[`, sorted)
  starts <- c(TRUE, diff(claim[sorted]) != 0 | diff(group[sorted]) != 0)
  check_claim_rows(cells, which(!starts), fields)
  cells$year <- valuation_years(cells, fields, ending$year)
  check_movements(cells$amount, starts)
  ends <- c(starts[-1], TRUE)
  latest <- cells$row[ends]
  # Rows are in no order of their own, so claims with no names go by amount.
  within_year <- if (is.null(fields$id)) list(cells$amount[ends], fields$open[latest])
  keys <- c(list(groups$code[latest], fields$year[latest]), within_year)
  ranked <- do.call(order, c(keys, method = "radix"))
  latest <- latest[ranked]
  claim <- order(ranked)[cumsum(starts)]
  kept <- which(ends | c(diff(cells$year) != 0, TRUE))
  kept <- kept[order(claim[kept], method = "radix")]
  list(
    keys = groups$keys,
    claims = list(
      id = unname((fields$id %||% fields$claim)[latest]), group = groups$code[latest],
      year = fields$year[latest], point = fields$point[latest], censored = fields$censored[latest]
    ),
    rows = list(
      claim = claim[kept], valuation = cells$year[kept], amount = cells$amount[kept],
      open = fields$open[cells$row[kept]]
    ),
    last_valuation = ending$year, part = ending$part
  )
}

claim_called <- function(fields, row) {
  if (is.null(fields$id)) {
    return(paste0("The claim", in_row(row)))
  }
  id <- fields$id[row]
  paste("Claim", if (rlang::is_bare_numeric(id)) {
    format(id, digits = 15, scientific = FALSE)
  } else {
    quoted(plain_text(as.character(id)))
  })
}

shown_day <- function(day) format(as.Date(floor(day), origin = "1970-01-01"))

# `later` are the cells that follow another of the same claim.
check_claim_rows <- function(cells, later, fields) {
  now <- cells$row[later]
  before <- cells$row[later - 1L]
  key <- date_key(fields$date)
  differ <- which(key[now] != key[before])
  if (length(differ) > 0) {
    # One date may be written in two ways.
    days <- matrix(certain_days(fields$date[c(now[differ], before[differ])]), ncol = 2)
    is_other_year <- fields$year[now[differ]] != fields$year[before[differ]]
    at <- differ[which(is_other_year | days[, 1] != days[, 2])[1]]
    if (!is.na(at)) {
      dates <- quoted(plain_text(as.character(fields$date[c(before[at], now[at])])))
      fail(
        "input", paste0(claim_called(fields, now[at]), " has two dates, ", listed(dates), "."),
        "Give all its rows the date when it occurred. If they are two claims, tell them apart."
      )
    }
  }
  at <- which(cells$day[later] == cells$day[later - 1L])[1]
  if (!is.na(at)) {
    fail(
      "input",
      paste0(
        claim_called(fields, now[at]), " is there twice at the valuation of ",
        shown_day(cells$day[later[at]]), ", in rows ", listed(typed(c(before[at], now[at]))), "."
      ),
      "Remove a copy, add up the parts of one claim, or give `valuation` as full dates."
    )
  }
}

# The year of each cell's valuation, which may not come before its claim.
valuation_years <- function(cells, fields, last_year) {
  occurred <- fields$year[cells$row]
  # A claim of 1 January may be valued that day, which otherwise ends the year before.
  years <- pmax(cells$year, occurred)
  is_early <- cells$day < new_years_day(occurred) | years > last_year
  near <- which(!is_early & cells$day < new_years_day(occurred + 1) - 1)
  if (length(near) > 0) {
    is_early[near] <- cells$day[near] < certain_days(fields$date[cells$row[near]])
  }
  # A spreadsheet has zeros before a claim occurs. The year's own valuation takes their place.
  at <- which(is_early & (cells$amount != 0 | years > last_year))[1]
  if (!is.na(at)) {
    row <- cells$row[at]
    fail(
      "input",
      paste0(
        claim_called(fields, row), " has a valuation, ", shown_day(cells$day[at]),
        ", before its date, ", quoted(plain_text(as.character(fields$date[row]))), "."
      ),
      paste(
        "Check that `date` is when it occurred, and that valuations are dates and not ages.",
        "Before a claim is listed, give it no row, or a blank in a triangle."
      )
    )
  }
  years
}

# Totals are seldom negative, and most do not halve in a step. Movements do one or the other.
check_movements <- function(amounts, starts) {
  later <- amounts[!starts]
  negative <- sum(later < 0)
  second <- which(!starts & c(FALSE, starts[-length(starts)]))
  second <- second[amounts[second - 1L] > 0]
  halved <- sum(amounts[second] < amounts[second - 1L] / 2)
  is_signed <- negative >= 5 && negative > 0.15 * sum(later != 0)
  if (is_signed || halved >= 8 && halved > 0.7 * length(second)) {
    caution(
      "movements",
      "The amounts look like movements, not totals: after a claim's first, they fall away.",
      paste(
        "If so, sort the rows by valuation and add them up with `cumsum()`,",
        "as in `ave(amount, id, FUN = cumsum)`."
      )
    )
  }
}
