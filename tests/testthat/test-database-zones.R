# A timestamp in a database has the year that R shows for it, however the driver is set.

# Every hour around the starts of years. Sydney's summer time began on 1 October 2017.
starts <- ISOdatetime(rep(2016:2018, each = 2), c(1, 10), 1, 0, 30, 0, "UTC")
stamps <- rep(starts, each = 27) + 3600 * (-14:12)
claims <- data.frame(paid = seq_along(stamps), stamp = format(stamps, "%Y-%m-%d %H:%M:%S+00"))

expect_years_as_shown <- function(connection) {
  for (type in c("TIMESTAMP", "TIMESTAMPTZ")) {
    table <- lazy_table(connection, claims, c("DOUBLE PRECISION", type))
    rows <- dplyr::collect(table)
    shown <- as.POSIXlt(rows$stamp)
    for (start in c(1, 10)) {
      columns <- rlang::quos(loss = "paid", by = NULL, date = "stamp")
      years <- read_books(table, starting_in(columns, start), FALSE)$books[[1]]$losses
      expected <- table(1900 + shown$year - (shown$mon + 1 < start))
      expect_equal(years$year, as.double(names(expected)))
      expect_equal(vapply(years$books, `[[`, 0, "n"), as.vector(expected), ignore_attr = TRUE)
    }
  }
}

if ("DuckDB" %in% test_engines()) {
  test_that("DuckDB's `timezone_out` is followed, whether it converts or forces", {
    for (way in c("with", "force")) {
      zone <- "Australia/Sydney"
      connection <- local_database("DuckDB", timezone_out = zone, tz_out_convert = way)
      expect_years_as_shown(connection)
    }
  })
}

if ("PostgreSQL" %in% test_engines()) {
  test_that("RPostgreSQL shows timestamps in R's own zone", {
    withr::local_timezone("Australia/Sydney")
    expect_years_as_shown(local_database("PostgreSQL"))
  })

  # Neither Debian nor conda-forge has RPostgres, so its way with zones is put on the other driver.
  test_that("a driver may read in one zone and show in another, as RPostgres does", {
    withr::local_timezone("Europe/Berlin")
    connection <- local_database("PostgreSQL")
    fetch <- dbplyr::db_collect
    withr::defer(utils::assignInNamespace("db_collect", fetch, "dbplyr"))
    utils::assignInNamespace("db_collect", ns = "dbplyr", function(...) {
      rows <- fetch(...)
      is_time <- vapply(rows, inherits, NA, "POSIXct")
      rows[is_time] <- lapply(rows[is_time], structure, tzone = "America/New_York")
      rows
    })
    expect_years_as_shown(connection)
  })
}
