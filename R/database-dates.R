# Makes the year of each row one more key of a lazy table's summaries.

#' `claims` with the year as its last key
#' @param claims As returned by `claims_query()`.
#' @param name Function that quotes a column's name.
#' @noRd
with_year <- function(claims, name) {
  date <- name("tailscore_date")
  example <- first_value(claims, date, paste(date, "IS NOT NULL"))
  year <- if (inherits(example, c("Date", "POSIXt"))) {
    calendar_year(claims, date, inherits(example, "Date"))
  } else if (is.character(example) || is.factor(example)) {
    text_year(claims, date)
  } else {
    stored_years(example %||% NA, claims)
    date
  }
  columns <- c("claims.*", rlang::set_names(year, name("tailscore_year")))
  claims$from <- nested(select(columns, claims$from), "claims")
  claims$key_names <- c(claims$key_names, "tailscore_year")
  claims$keys <- c(claims$keys, name("tailscore_year"))
  claims
}

# SQLite has no dates. RSQLite makes them from numbers of days or seconds, or from ISO text.
calendar_year <- function(claims, date, is_day) {
  if (!inherits(claims$con, "SQLiteConnection")) {
    return(paste0("EXTRACT(YEAR FROM ", date, ")"))
  }
  seconds <- paste(date, "*", if (is_day) 86400 else 1)
  counted <- paste0("COALESCE(CAST(STRFTIME('%Y', ", seconds, ", 'unixepoch') AS INTEGER), 0)")
  is_number <- paste0("TYPEOF(", date, ") IN ('integer', 'real')")
  texts <- claims
  texts$from <- nested(select("*", claims$from, paste("NOT", is_number)), "claims")
  when(is_number, counted, text_year(texts, date))
}

# Engines share no regular expressions. But dates have few shapes, such as 99/99/9999, so R can
# find the year in one date of each shape.
text_year <- function(claims, date) {
  text <- paste0("CAST(", date, " AS VARCHAR(200))")
  rows <- select(c(shape = shape_of(text), written = text), claims$from, paste(date, "IS NOT NULL"))
  query <- select(c(example = "MIN(written)"), nested(rows), by = "shape")
  examples <- as.character(collect_rows(claims$con, query, most = most_shapes + 1)$example)
  as_years(examples, place = nowhere)
  examples <- plain_text(examples)
  at <- year_position(examples)
  starts <- sort(unique(at))
  if (length(starts) == 0) {
    return("CAST(NULL AS INTEGER)")
  }
  first_match <- vapply(examples, function(example) {
    starts[grepl("^[0-9]{4}$", substring(example, starts, starts + 3))][1]
  }, 0)
  if (length(examples) > most_shapes || any(first_match != at, na.rm = TRUE)) {
    fail(
      "input", "`date` holds text in too many forms for the database to find each year.",
      "Give a column of dates or of whole years, or use `dplyr::collect(x)`."
    )
  }
  # Nested calls, as in shape_of(), would overflow SQLite's parser inside the later queries.
  digits <- toString(paste0("'", 0:9, "'"))
  is_year <- vapply(starts, function(start) {
    paste(sprintf("SUBSTR(%s, %d, 1) IN (%s)", text, start + 0:3, digits), collapse = " AND ")
  }, "")
  when(is_year, sprintf("CAST(SUBSTR(%s, %d, 4) AS INTEGER)", text, starts), "NULL")
}

most_shapes <- 5000

shape_of <- function(text) Reduce(\(x, from) sprintf("REPLACE(%s, '%d', '9')", x, from), 0:8, text)

# The years in a reply. Where they are wrong, the remedy must be one that the database can follow.
stored_years <- function(values, claims) {
  tryCatch(as_years(values, place = nowhere), tailscore_error_input = function(e) {
    remedy <- if (!grepl("count of days", e$problem, fixed = TRUE)) {
      "Give a column of dates, or an expression for the whole year, such as `floor(x / 10000)`."
    } else {
      "Convert it to dates or whole years in the database."
    }
    if (inherits(claims$con, "SQLiteConnection")) {
      remedy <- c(remedy, paste(
        "RSQLite stores a `Date` as days: use `date = strftime(\"%Y\", x * 86400, \"unixepoch\")`,",
        "without `* 86400` for a date-time. Or connect with `extended_types = TRUE` before writing."
      ))
    }
    fail("input", e$problem, remedy)
  })
}

# The rows of the first scan that have a year and a usable loss. A year is then a plain integer.
dated_counts <- function(counts, claims, na_rm) {
  year <- stored_years(counts$tailscore_year, claims)
  if (anyNA(year) && !na_rm) refuse_dateless(sum(counts$rows[is.na(year)]))
  counts$tailscore_year <- as.integer(year)
  counts[!is.na(year) & counts$positive + counts$nonpositive > 0, , drop = FALSE]
}
