claims <- dated_claims()
claims$paid[5:6] <- c(0, -1)
claims$year[5:6] <- 2013:2014
claims$occurred <- paste0(claims$year, c("-01-01", "-12-31", "-06-15"))
claims$stamp <- paste(claims$occurred, c("00:00:00", "23:59:59"))
claims$text <- sprintf(c("1/3/%d", "15 March %d", "%d-03-01T10:00:00+1000"), claims$year)
claims$real <- as.double(claims$year)
types <- c("TEXT", "DATE", "INTEGER", "DOUBLE PRECISION", "TIMESTAMP", "TEXT", "NUMERIC")

for (engine in test_engines()) {
  test_that(paste("every form of date gives the data frame's years on", engine), {
    table <- lazy_table(local_database(engine), claims, types)
    totals <- function(x, ...) yearly_totals(dated_books(x, paid, ...))
    expected <- totals(claims, date = year)
    for (date in c("year", "occurred", "stamp", "text", "real")) {
      expect_equal(totals(table, date = !!date), expected)
    }
    limited <- function(x) {
      totals(x, by = line, date = text, censored = paid > 1e5, truncation = ifelse(paid > 9, 9, 0))
    }
    expect_equal(limited(table), limited(claims))
  })

  test_that(paste("a dated fit has the data frame's prices on", engine), {
    table <- lazy_table(local_database(engine), claims, types)
    expect_close(dated_prices(table), dated_prices(claims), 0.01)
  })

  test_that(paste("missing and unclear dates are dropped or refused on", engine), {
    claims$text[1:2] <- c(NA, "")
    claims$stamp[300] <- "01/03/19"
    claims$real[300] <- 20190301
    table <- lazy_table(local_database(engine), claims, replace(types, 5, "TEXT"))
    expect_refusal(dated_books(table, paid, date = text), "2 missing", "missing")
    expect_equal(
      yearly_totals(dated_books(table, paid, date = text, na_rm = TRUE)),
      yearly_totals(dated_books(claims[-(1:2), ], paid, date = year))
    )
    expect_refusal(dated_books(table, paid, date = stamp), "01/03/19", "input")
    expect_refusal(dated_books(table, paid, date = real), "20190301", "input")
    none <- dplyr::filter(table, paid < -5)
    expect_refusal(dated_books(none, paid, date = year), "0 positive", "sample")
  })
}

test_that("RSQLite's day numbers are refused with a remedy that works, or read as dates", {
  data <- dated_claims()
  data$stamp <- as.POSIXct(paste(data$occurred, "23:59:59"), "UTC")
  totals <- function(x, ...) yearly_totals(dated_books(x, paid, ...))
  expected <- totals(data, date = year)
  table <- dplyr::copy_to(local_database("SQLite"), data)
  expect_refusal(totals(table, date = occurred), c("count of days", "strftime"), "input")
  expect_equal(totals(table, date = strftime("%Y", occurred * 86400, "unixepoch")), expected)
  expect_equal(totals(table, date = strftime("%Y", stamp, "unixepoch")), expected)
  typed <- withr::local_db_connection(DBI::dbConnect(RSQLite::SQLite(), extended_types = TRUE))
  table <- dplyr::copy_to(typed, data)
  for (date in c("occurred", "stamp")) expect_equal(totals(table, date = !!date), expected)
})

test_that("years too large to fetch whole give the data frame's prices from a summary", {
  set.seed(1)
  data <- data.frame(line = "fire", occurred = rep(2018:2020, c(5e4, 5.2e4, 5.5e4)))
  data$paid <- rlnorm(nrow(data), 9 + 0.05 * (data$occurred - 2018), 1.2)
  table <- dplyr::copy_to(local_database("SQLite"), data)
  expect_lte(sum(rows_fetched(found <- dated_prices(table))), 3 * 21000)
  expect_close(found, dated_prices(data), 0.01)
})
