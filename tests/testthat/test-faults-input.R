claims <- dated_claims()
year <- as.double(claims$year)
treaty_year <- year - (as.POSIXlt(claims$occurred)$mon < 6)

books_from <- function(x, date, start = NULL, ...) {
  columns <- rlang::quos(loss = "paid", by = NULL, date = {{ date }})
  read_books(x, starting_in(columns, start), FALSE, ...)
}

test_that("dates before `year_start` belong to the year before, and plain years stay", {
  days <- claims$occurred
  formats <- c(
    "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y 1:05 PM", "%d%b%Y:08:15:00", "%B %d, %Y", "%Y-%m", "%m/%Y",
    "%d.%m.%Y 10.00", "%Y-%m-%dT23:59:59+1000", "%a %b %d 20:19:00 %Y"
  )
  forms <- c(lapply(formats, \(form) format(days, form)), list(
    days, factor(days), as.POSIXct(paste(days), "Pacific/Kiritimati"), paste0(year, quarters(days))
  ))
  for (form in forms) expect_equal(c(claim_years(form, 7)), treaty_year)
  plain <- list(
    year, paste(year), paste0("FY", year), paste0(year, "/", year + 1),
    paste0(year, "/", year - 1999)
  )
  for (form in plain) expect_equal(c(claim_years(form, 7)), year)
  expect_refusal(claim_years(c("01/09/2019", "02/03/2019"), 7), "day or month first", "input")
  for (unclear in list("2019Q1", "1 Mai 2019", c("13/01/2019", "01/13/2019"))) {
    expect_refusal(claim_years(unclear, 2), "`year_start` needs each month", "input")
  }
  expect_true(attr(books_from(claims, occurred), "calendar_dates"))
  expect_null(attr(books_from(claims, occurred, 1), "calendar_dates"))
  expect_null(attr(books_from(claims, year), "calendar_dates"))
})

test_that("a fit and its back-test share `year_start`", {
  claims$treaty <- treaty_year
  early <- subset(claims, treaty %in% 2015:2018)
  late <- subset(claims, treaty == 2019)
  fit <- quietly(tail_fit(early, paid, date = occurred, year_start = 7))
  expect_equal(fit$samples, quietly(tail_fit(early, paid, date = treaty))$samples)
  check <- function(...) quietly(tail_check(late, paid, models = list(fit), ...))
  expect_equal(check(date = occurred), check(date = treaty))
  expect_refusal(check(date = occurred, year_start = 4), "April and July", "argument")
  expect_refusal(tail_fit(early, paid, year_start = 7), "`date`", "argument")
  expect_refusal(tail_fit(early, paid, date = year, year_start = 13), "1 to 12", "argument")
})

test_that("double years, times and missing codes are read, and short years and periods refused", {
  forms <- c(
    "Mar  1 %d 10:00:00:000AM", "%d-03-01-10.00.00.000000", "1.3.%d 10.00", "01MAR%d 2015",
    "1/3/%d 10h30", "%d-03-01T103000Z", "1 March %d at 9.30 pm"
  )
  for (form in forms) expect_identical(as_years(sprintf(form, year)), year)
  expect_identical(as_years(c("2019/2020", "FY 2020-2021", "2021 to 2022")), 2019 + 0:2)
  for (text in c("01MAR19 2015", "01-Mar-19 2015", "Mar 1, 19 2015", "2019/2021")) {
    expect_refusal(as_years(text), "%y", "input")
  }
  coded <- structure(c("1900", "2019"), na_values = "1900", class = "haven_labelled")
  expect_identical(as_years(coded), c(NA, 2019))
  expect_refusal(as_years(seq(3, 1e4, 37)), "`years`", "input")
  expect_refusal(as_years(c(0, 43000:43100)), "0 in row 1", "input")
})

for (engine in test_engines()) {
  test_that(paste("dates give the data frame's years or message on", engine), {
    data <- with(claims, data.frame(
      paid, day = paste(occurred), text = format(occurred, "%d/%m/%Y 10.00"),
      both = paste0(year, "/", year + 1), period = 7L * seq_along(paid),
      stamp = paste(occurred, "23:59:59")
    ))
    data$far <- replace(data$day, 7, "9999-12-31")
    data$gap <- replace(data$both, 7, "2018/2020")
    data$unclear <- paste0("01/09/", year)
    types <- c("DOUBLE PRECISION", "DATE", "TEXT", "TEXT", "INTEGER", "TIMESTAMP", "DATE")
    table <- lazy_table(local_database(engine), data, c(types, "TEXT", "TEXT"))
    for (date in c("day", "text", "both", "stamp")) {
      totals <- function(x) yearly_totals(books_from(x, !!date, 7))
      expect_equal(totals(table), totals(data))
    }
    expect_true(attr(books_from(table, day), "calendar_dates"))
    expect_null(attr(books_from(table, both), "calendar_dates"))
    expect_refusal(books_from(table, far), c("9999-12-31", "too far"), "input")
    expect_refusal(books_from(table, gap), "2018/2020", "input")
    expect_refusal(books_from(table, period), "`years`", "input")
    expect_refusal(books_from(table, unclear, 7), "day or month first", "input")
  })

  test_that(paste("empty rows are left out on", engine), {
    data <- claims[c("paid", "year")]
    table <- lazy_table(local_database(engine), rbind(data, NA), c("DOUBLE PRECISION", "INTEGER"))
    expect_equal(yearly_totals(books_from(table, year)), yearly_totals(books_from(data, year)))
  })
}

test_that("SQLite's numbers are refused with remedies that work", {
  claims$serial <- as.double(claims$occurred) + 25569
  claims$stamp <- as.POSIXct(claims$occurred)
  table <- dplyr::copy_to(local_database("SQLite"), claims)
  expect_refusal(books_from(table, serial), c("1899-12-30", "25569"), "input")
  expect_equal(
    yearly_totals(
      books_from(table, strftime("%Y-%m-%d", (serial - 25569) * 86400, "unixepoch"), 7)
    ),
    yearly_totals(books_from(claims, occurred, 7))
  )
  expect_refusal(books_from(table, year(stamp)), c("`stamp`", "unixepoch"), "input")
})

test_that("negative payments and recoveries get a message about the sign", {
  expect_refusal(tail_fit(-claims$paid), "change their sign", "sample")
  expect_refusal(dated_books(c(-claims$paid, 1:30)), "change their sign", "sample")
  expect_refusal(tail_fit(c(claims$paid, -5), truncation = 1), c("negative", "recovery"), "input")
})

test_that("empty rows are left out, but other missing values are still refused", {
  padded <- rbind(claims, NA, NA)
  padded$line[601] <- ""
  totals <- function(x) yearly_totals(dated_books(x, paid, by = line, date = occurred))
  expect_identical(expect_silent(totals(padded)), totals(claims))
  expect_equal(tail_index(padded, paid, k = 50), tail_index(claims, paid, k = 50))
  padded$occurred[3] <- NA
  expect_refusal(totals(padded), c("1 missing", "row 3"), "missing")
  padded$paid[4] <- NA
  expect_refusal(totals(padded), "`paid` has 1 missing", "missing")
})

test_that("a column as `maximum` is refused with the way to use it", {
  claims$insured <- 1e7
  expect_refusal(tail_fit(claims, paid, maximum = insured), "as `cap`", "argument")
  expect_refusal(tail_fit(claims, paid, maximum = claims$insured), "as `cap`", "argument")
  expect_identical(read_maximum(rlang::quo(max(claims$insured)), names(claims)), 1e7)
})
