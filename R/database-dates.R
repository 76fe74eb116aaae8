# Makes the year of each row one more key of a lazy table's summaries.

#' `claims` with the year as its last key
#' @param claims As returned by `claims_query()`.
#' @param name Function that quotes a column's name.
#' @param start Number: the month in which a year starts.
#' @noRd
with_year <- function(claims, name, start) {
  date <- name("tailscore_date")
  example <- first_value(claims, date, paste(date, "IS NOT NULL"))
  found <- if (inherits(example, c("Date", "POSIXt"))) {
    calendar_year(claims, date, example, start)
  } else if (is.character(example) || is.factor(example)) {
    text_year(claims, date, start)
  } else {
    # One number cannot show what a whole column of them is, so those wait for the counts.
    if (!is.numeric(example)) stored_years(example %||% NA, claims)
    list(year = date)
  }
  year <- found$year
  claims$days <- if (!is.null(found[["day"]])) c(found[c("day", "written")], start = start)
  columns <- c("claims.*", rlang::set_names(year, name("tailscore_year")))
  claims$from <- nested(select(columns, claims$from), "claims")
  claims$key_names <- c(claims$key_names, "tailscore_year")
  claims$keys <- c(claims$keys, name("tailscore_year"))
  claims$date <- if (year != date) date
  claims
}

# SQL for each row's `year`; and for a `day` that it shares with few others, and its date as
# `written` in a form that R reads.
calendar_year <- function(claims, date, example, start) {
  shifted <- function(year, month) {
    if (start == 1) year else paste0("(", year, " - ", when(paste(month, "<", start), 1), ")")
  }
  if (!inherits(claims$con, "SQLiteConnection")) {
    clock <- if (inherits(example, "Date")) date else local_clock(claims, date, start)
    extract <- function(unit) paste0("EXTRACT(", unit, " FROM ", clock, ")")
    year <- shifted(extract("YEAR"), extract("MONTH"))
    # DuckDB gives an infinite date no year, which would pass for a missing one.
    is_duckdb <- inherits(claims$con, "duckdb_connection")
    if (is_duckdb) year <- when(paste0("NOT ISFINITE(", date, ")"), 0, year)
    day <- paste0("CAST(CAST(", clock, " AS DATE) AS VARCHAR(200))")
    return(list(year = year, day = day, written = day))
  }
  # SQLite has no dates. RSQLite makes them from numbers of days or seconds, or from ISO text.
  seconds <- paste(date, "*", if (inherits(example, "Date")) 86400 else 1)
  part <- function(code) paste0("CAST(STRFTIME('", code, "', ", seconds, ", 'unixepoch') AS INT)")
  counted <- paste0("COALESCE(", shifted(part("%Y"), part("%m")), ", 0)")
  is_number <- paste0("TYPEOF(", date, ") IN ('integer', 'real')")
  texts <- claims
  texts$from <- nested(select("*", claims$from, paste("NOT", is_number)), "claims")
  text <- text_year(texts, date, start)
  day <- paste0("DATE(", seconds, ", 'unixepoch')")
  list(
    year = when(is_number, counted, text$year), day = when(is_number, day, text$day %||% date),
    written = when(is_number, day, date)
  )
}

# A timestamp as R would show it. The driver chooses that zone, and the engine may not know it.
local_clock <- function(claims, date, start) {
  is_duckdb <- inherits(claims$con, "duckdb_connection")
  if (!is_duckdb && !inherits(claims$con, c("PostgreSQLConnection", "PqConnection"))) {
    return(date)
  }
  is_zoned <- has_zone(claims, date)
  stored <- if (is_duckdb) {
    paste0("MAKE_TIMESTAMP(EPOCH_US(", date, "))")
  } else if (is_zoned) {
    paste0("(", date, " AT TIME ZONE 'UTC')")
  } else {
    date
  }
  # Only the offset as each year starts can move a date to another year. The first pass finds that
  # moment, which summer time may begin or end within hours of.
  starts <- ISOdatetime(1900:2100, start, 1, 0, 0, 0, "UTC")
  offsets <- 0
  for (pass in 1:2) offsets <- shown_offsets(claims$con, starts - offsets, is_zoned)
  runs <- rle(offsets)
  is_before <- paste(stored, "<", timestamp_literal(starts[cumsum(runs$lengths)] + 180 * 86400))
  offset <- when(is_before, typed(runs$values), typed(last(runs$values)))
  paste0("(", stored, " + (", offset, ") * INTERVAL '1 second')")
}

clock_text <- function(times) format(times, "%Y-%m-%d %H:%M:%S")

timestamp_literal <- function(times) paste0("TIMESTAMP '", clock_text(times), "'")

#' How many seconds ahead of some stored timestamps the driver shows them
#'
#' Each driver has its own settings for this, which change between versions. So it is asked.
#' @param times Date-times in UTC.
#' @param is_zoned Logical: whether they are stored with a time zone.
#' @noRd
shown_offsets <- function(con, times, is_zoned) {
  values <- if (is_zoned) paste0("TO_TIMESTAMP(", typed(times), ")") else timestamp_literal(times)
  rows <- paste0("(", seq_along(times), ", ", values, ")", collapse = ", ")
  query <- paste0("SELECT shown FROM (VALUES ", rows, ") AS times (place, shown) ORDER BY place")
  shown <- as.POSIXct(clock_text(collect_rows(con, query)$shown), "UTC")
  offsets <- as.double(shown) - as.double(times)
  # A driver that keeps the stored clock has no time for an hour that its zone skips.
  replace(offsets, is.na(offsets), 0)
}

has_zone <- function(claims, date) {
  type <- first_value(claims, paste0("CAST(PG_TYPEOF(", date, ") AS TEXT)"), NULL)
  identical(type, "timestamp with time zone")
}

# Engines share no regular expressions. But dates have few shapes, such as 99/99/9999, so R can
# find the year in one date of each shape.
text_year <- function(claims, date, start) {
  text <- paste0("CAST(", date, " AS VARCHAR(200))")
  rows <- select(c(shape = shape_of(text), written = text), claims$from, paste(date, "IS NOT NULL"))
  query <- select(c(example = "MIN(written)"), nested(rows), by = "shape")
  examples <- as.character(collect_rows(claims$con, query, most = most_shapes + 1)$example)
  as_years(examples, place = nowhere)
  examples <- plain_text(examples)
  at <- year_position(examples)
  starts <- sort(unique(at))
  if (length(starts) == 0) {
    return(list(year = "CAST(NULL AS INTEGER)"))
  }
  first_match <- vapply(examples, function(example) {
    starts[grepl("^[0-9]{4}$", substring(example, starts, starts + 3))][1]
  }, 0)
  if (length(examples) > most_shapes || any(first_match != at, na.rm = TRUE)) refuse_forms()
  # Nested calls, as in shape_of(), would overflow SQLite's parser inside the later queries.
  digits <- toString(paste0("'", 0:9, "'"))
  is_year <- vapply(starts, function(start) {
    paste(sprintf("SUBSTR(%s, %d, 1) IN (%s)", text, start + 0:3, digits), collapse = " AND ")
  }, "")
  year <- when(is_year, sprintf("CAST(SUBSTR(%s, %d, 4) AS INTEGER)", text, starts), "NULL")
  examples <- examples[!is.na(at)]
  day <- sprintf("SUBSTR(%s, 1, %d)", text, max(nchar(without_time(examples))))
  if (start > 1 || any(grepl(two_years_pattern, examples, perl = TRUE))) {
    year <- year_by_day(claims, text, year, day, start)
  }
  list(year = year, day = day, written = text)
}

# A shape cannot show which number is the month, or that two years follow each other. So R reads
# one date of each `day`, which is the text less its time.
year_by_day <- function(claims, text, year, day, start) {
  rows <- select(c(stem = day, written = text), claims$from, paste(text, "IS NOT NULL"))
  query <- select(c("stem", example = "MIN(written)"), nested(rows), by = "stem")
  days <- collect_rows(claims$con, query, most = most_days + 1)
  if (nrow(days) > most_days) refuse_forms()
  examples <- as.character(days$example)
  early <- days$stem[which(as_years(examples, place = nowhere) > claim_years(examples, start))]
  if (length(early) == 0) {
    return(year)
  }
  # Engines differ on how to escape text, so only dates that need none are written into a query.
  if (!all(grepl("^[A-Za-z0-9 _.,:/+-]*$", early, perl = TRUE))) refuse_forms()
  is_early <- paste0(day, " IN (", toString(paste0("'", early, "'")), ")")
  paste0("(", year, " - ", when(is_early, 1), ")")
}

# As `tally_dates()` gives for the same rows in memory.
fetch_tally <- function(claims, keys) {
  days <- claims$days
  if (length(days) == 0) {
    return(NULL)
  }
  by <- claims$keys[seq_along(keys)]
  rows <- select(c(by, stem = days$day, written = days$written), claims$from, is_usable(claims))
  columns <- c(by, example = "MIN(written)", size = "COUNT(*)")
  query <- select(columns, nested(rows), by = c(by, "stem"))
  reply <- collect_rows(claims$con, query, most = most_tallied + 1)
  if (nrow(reply) > most_tallied) {
    fail(
      "size", paste("The groups have claims on over", whole(most_tallied), "dates in all."),
      "Give each claim's month as `date`, as in 2019-06, or use fewer groups."
    )
  }
  rows <- rows_of_groups(reply, rlang::set_names(keys, claims$key_names[seq_along(keys)]))
  group <- replace(rep(NA, nrow(reply)), unlist(rows), rep(seq_along(rows), lengths(rows)))
  dates <- attr(claim_years(as.character(reply$example), days$start), "dates")
  listing_tally(dates, group, plain_doubles(reply$size))
}

# About 200 MB of reply.
most_tallied <- 5e6

refuse_forms <- function() {
  fail(
    "input", "`date` holds text in too many forms for the database to find each year.",
    "Give a column of dates or of whole years, or use `dplyr::collect(x)`."
  )
}

most_days <- 50000

most_shapes <- 5000

shape_of <- function(text) Reduce(\(x, from) sprintf("REPLACE(%s, '%d', '9')", x, from), 0:8, text)

# The years in a reply. Where they are wrong, the remedy must be one that the database can follow.
stored_years <- function(values, claims) {
  tryCatch(as_years(values, place = nowhere), tailscore_error_input = function(e) {
    if (grepl("year-loss table|too far from today", e$problem)) stop(e)
    remedy <- if (!grepl("count of days", e$problem, fixed = TRUE)) {
      paste(
        "Give a column of dates, or text such as 2019-06-30. If every year is whole,",
        "an expression for the year will do, such as `floor(x / 10000)`."
      )
    } else {
      "Convert it to dates or whole years in the database."
    }
    if (inherits(claims$con, "SQLiteConnection")) {
      remedy <- c(remedy, paste(
        sqlite_dates, "Or connect with `extended_types = TRUE` before writing."
      ))
    }
    fail("input", e$problem, remedy)
  })
}

sqlite_dates <- paste(
  "RSQLite stores a `Date` as days: use `date = strftime(\"%Y-%m-%d\", x * 86400, \"unixepoch\")`,",
  "without `* 86400` for a date-time. For a spreadsheet's days, which count from 1899-12-30, put",
  "`(x - 25569)` for `x`."
)

# SQLite's date functions give NULL for what they cannot read, which is not a missing date.
check_date_function <- function(x, term) {
  expr <- rlang::quo_squash(term)
  readers <- c("year", "strftime", "date", "datetime")
  if (!inherits(dbplyr::remote_con(x), "SQLiteConnection") || !any(all.names(expr) %in% readers)) {
    return(invisible())
  }
  column <- intersect(all.vars(expr), dplyr::tbl_vars(x))
  inner <- setdiff(all.names(expr), all.vars(expr))
  # Any other function may mean to make a date missing.
  arithmetic <- c("(", "+", "-", "*", "/", "::", "lubridate", "as.integer", "as.numeric")
  if (length(column) != 1 || length(inner) == 0 || !all(inner %in% c(readers, arithmetic))) {
    return(invisible())
  }
  given <- rlang::sym(column)
  unread <- from_database(dplyr::pull(utils::head(
    dplyr::filter(dplyr::ungroup(x), is.na(!!term), !(!!given %in% !!blank_dates)), 1
  ), !!given))
  if (length(unread) > 0) {
    fail(
      "input",
      paste0(
        "SQLite cannot work out `date` where ", ticked(column), " is ", described(unread),
        ": it does not read that as a date."
      ),
      if (is.numeric(unread)) sqlite_dates else "Give the column itself as `date`."
    )
  }
}

# A wrong year is refused by the date that it came from, as in a data frame.
check_stored_dates <- function(years, claims) {
  if (!is.null(claims$date) && !all(is_sound_year(plain_doubles(years)), na.rm = TRUE)) {
    where <- paste(last(claims$keys), "NOT BETWEEN", year_range[1], "AND", year_range[2])
    value <- first_value(claims, claims$date, where)
    as_years(value %||% NA, place = nowhere)
    # A driver may turn an infinite date into NA.
    fail(
      "input", "`date` has a value that is too far from today.",
      "If it stands for an unknown date, make it `NA`."
    )
  }
}

# The rows of the first scan that have a year and a usable loss. A year is then a plain integer.
dated_counts <- function(counts, claims, na_rm) {
  check_stored_dates(counts$tailscore_year, claims)
  year <- stored_years(counts$tailscore_year, claims)
  if (anyNA(year) && !na_rm) refuse_dateless(sum(counts$rows[is.na(year)]))
  counts$tailscore_year <- as.integer(year)
  counts[!is.na(year) & counts$positive + counts$nonpositive > 0, , drop = FALSE]
}
