bounds <- function(...) unlist(as_periods(...)[c("from", "to")], use.names = FALSE)

test_that("every form of a day, a month, a quarter and a year has its own start and end", {
  days <- list(
    "2024-06-30", "30/06/2024", "6/30/2024", "X30.06.2024", "30JUN2024", "June 30th, 2024",
    "30JUN2024:08:15:00", "2024-06-30T23:59:59.5+01:00", "Sun Jun 30 20:19:00 2024",
    "30.06.2024 10.00", "paid_2024_06_30", "2024\u5e746\u670830\u65e5", factor("2024-06-30"),
    as.Date("2024-06-30"), as.POSIXct("2024-06-30 23:30", "America/Los_Angeles"),
    as.POSIXlt("2024-06-30 00:30", "Asia/Tokyo")
  )
  for (day in days) expect_equal(bounds(day), c(2024.5 - 1 / 360, 2024.5), tolerance = 1e-12)
  months <- list(
    "2019-12", "12/2019", "Dec-2019", "Dec.2019", "december 2019", "2019M12", "X2019.12",
    "paid_2019_12", structure(2019 + 11 / 12, class = "yearmon")
  )
  for (month in months) expect_identical(bounds(month), c(2019 + 11 / 12, 2020))
  quarters <- list("2020Q2", "Q2 2020", "2Q2020", structure(2020.25, class = "yearqtr"))
  for (quarter in quarters) expect_identical(bounds(quarter, year_start = 7), c(2020.25, 2020.5))
  expect_identical(bounds("2019 H2"), c(2019.5, 2020))
  for (year in list(2021, 2021L, "2021.0", "FY2021", "X2021", "2021/22", "2021\u20132022")) {
    expect_identical(bounds(year), c(2021, 2022))
    expect_identical(bounds(year, year_start = 7), c(2021.5, 2022.5))
    expect_true(as_periods(year)$is_year)
  }
})

test_that("days follow each other with no gap, as dates, as text and as times in any zone", {
  days <- seq(as.Date("1999-12-01"), as.Date("2001-03-01"), by = "day")
  expected <- as_periods(days)
  expect_identical(expected$from[-1], expected$to[-length(days)])
  expect_identical(floor(expected$from), as.double(format(days, "%Y")))
  for (form in c("%d/%m/%Y", "%m/%d/%Y", "%Y-%m-%d")) {
    expect_identical(as_periods(format(days, form)), expected)
  }
  for (zone in c("UTC", "Europe/London", "Australia/Lord_Howe", "America/Sao_Paulo")) {
    times <- as.POSIXct("2015-01-01", zone) + 3500 * (0:9000)
    expect_equal(as_periods(times), as_periods(format(times, "%Y-%m-%d %H:%M:%S")))
  }
  times <- paste("2019-12-31", c("1:30 PM", "13:30", "13.30", "13h30", "1330", "133000"))
  expect_equal(as_periods(times)$clock, rep(13.5 / 24, 6))
})

test_that("what is missing or blank has no period", {
  for (values in list(c("2019", NA, " "), c(2019, NA, NA), as.Date(c("2019-01-01", NA, NA)))) {
    for (field in as_periods(values)) expect_identical(is.na(field), c(FALSE, TRUE, TRUE))
  }
  for (values in list(NA, NA_character_, as.Date(NA), .POSIXct(NA_real_))) {
    expect_identical(bounds(values), c(NA_real_, NA_real_))
  }
  expect_identical(bounds(character()), double())
})

test_that("text that shows only its year is never placed within it", {
  unread <- c(
    "Juni 2020", "3 M\u00e4rz 2020", "1 M\xe4rz 2020", "incurred_2020", "2020-02-30", "2020-13",
    "2020Q5", "2020-W07", "Jan-Mar 2020", "\u0438\u044e\u043d\u044c 2020", "2020/21 Q1"
  )
  for (text in unread) {
    expect_false(as_periods(text)$is_placed)
    expect_identical(bounds(text, year_start = 7), c(2020, 2021))
  }
  expect_refusal(refuse_unplaced_period("Juni %s", "`valuation`"), "\"Juni %s\"", "input")
  expect_refusal(as_periods(c("2019", "2019", "soon"), "`at`"), "\"soon\" in row 3", "input")
  expect_refusal(as_periods(as.Date(c("2019-01-01", "9999-12-31"))), "in row 2", "input")
})

test_that("the whole column says whether the day comes first, and whether 2011-12 is a year", {
  either <- as_periods(c("01/04/2019", "01/07/2019"))
  expect_identical(either$from, c(2019.25, 2019.5))
  expect_equal(either$other$from, 2019 + c(3, 6) / 372)
  expect_null(as_periods(c("01/01/2019", "02/02/2019"))$other)
  expect_identical(as_periods(c("04/01/2019", "12/31/2019"))$from[1], 2019.25)
  expect_false(all(as_periods(c("31/12/2019", "12/31/2019"))$is_placed))
  expect_identical(as_periods(c("2010-11", "2011-12"))$is_split, c(TRUE, TRUE))
  expect_identical(as_periods(c("2011-11", "2011-12"))$is_split, c(FALSE, FALSE))
})

test_that("digits that run together are read only on request, and the remedy keeps the month", {
  for (x in list(c(202403, 20240331, NA), c("X202403", "20240331", ""))) {
    expect_identical(as_periods(x, compact = TRUE)$to, c(2024.25, 2024.25, NA))
  }
  expect_identical(bounds(c(2023, 201112), compact = TRUE), c(2023, 2011 + 11 / 12, 2024, 2012))
  expect_refusal(as_periods(202413, compact = TRUE), "202413", "input")
  for (x in c(202403, 20240331)) {
    remedy <- tryCatch(as_periods(x), tailscore_error_input = function(e) e$remedy)
    expect_identical(as_periods(eval(str2lang(gsub(".*use `|`.$", "", remedy))))$to, 2024.25)
  }
})
