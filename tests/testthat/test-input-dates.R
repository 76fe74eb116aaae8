claims <- dated_claims()
year <- as.double(claims$year)

test_that("every form of date gives the same years", {
  days <- claims$occurred
  formats <- c(
    "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%e %b %Y", "%B %d, %Y", "%d.%m.%Y", "%Y/%m/%d", " %Y ",
    "%d%b%Y", "%d%b%Y:08:15:00", "%Y-%m", "%YQ1", "%a %b %d 20:19:00 %Y", "%m/%d/%Y 1:05 PM",
    "%Y-%m-%dT23:59:59.2019-1000", "%Y-%m-%d 00:00:00 +10:00", "%d M\u00e4rz %Y", "%Y.0"
  )
  forms <- c(lapply(formats, function(form) format(days, form)), list(
    days, days + 0.9, claims$year, year, factor(year), factor(days), I(days), as.POSIXlt(days),
    structure(as.integer(days), class = c("IDate", "Date")), paste("1 M\xe4rz", year),
    structure(year + 11 / 12, class = "yearmon"), matrix(year)
  ))
  for (form in forms) expect_identical(as_years(form), year)
  expect_identical(as_years(rep(days, 5)), rep(year, 5))
  expect_identical(as_years(c("2019", "", " ", NA)), c(2019, NA, NA, NA))
  expect_identical(as_years(as.Date(NA)), NA_real_)
})

test_that("a date-time's year is that of its own time zone", {
  for (zone in c("UTC", "Pacific/Kiritimati", "Pacific/Pago_Pago", "Asia/Kolkata", "")) {
    times <- as.POSIXct("2020-01-01", zone) + c(-1, 0, 3600 * (-60:60), NA)
    expect_identical(as_years(times), as.double(format(times, "%Y")))
  }
})

test_that("a date with no clear year is refused, with its value, its row and a conversion", {
  expect_refusal(as_years(c("2019", "01/03/19")), c("\"01/03/19\" in row 2", "%d/%m/%y"), "input")
  expect_refusal(as_years(c(2019, NA, 19)), c("19 in row 3", "2000 + x"), "input")
  expect_refusal(as_years(43525), c("43525", "1899-12-30"), "input")
  expect_refusal(as_years(factor(43525)), c("43525", "as.numeric(as.character(x))"), "input")
  expect_refusal(as_years(20190301L), c("20190301", "%Y%m%d"), "input")
  expect_refusal(as_years(201903), c("201903", "x %% 100"), "input")
  expect_refusal(as_years(2019.5), "floor(x)", "input")
  expect_refusal(as_years(as.Date("01/03/2019")), "too far from today", "input")
  odd <- list(
    "2019/2021", "01/03/19 2030", "12:00:00.2019", "%s {1 + 1}", "\xff", Inf, TRUE, list(2019), 1i,
    as.Date("9999-12-31"), .Date(Inf), .Date(1e300), .POSIXct(-Inf), matrix(2019, 2, 2),
    as.difftime(2019, units = "days")
  )
  for (value in odd) expect_refusal(as_years(value), "`date`", "input")
})

test_that("a group has a book for each year with a claim, and their totals", {
  data <- rbind(claims, data.frame(
    line = c("fire", "fire", "small"), occurred = NA, year = c(2012, 2013, 2022), paid = c(0, 5, 5)
  ))
  input <- quietly(dated_books(data, paid, by = line, date = year, truncation = (paid > 0) * 1))
  expect_identical(input$years, c(2012, 2022))
  expect_null(input$books[[3]])
  fire <- input$books[[1]]
  own <- data[data$line == "fire", ]
  expect_identical(fire$losses$year, c(2012, 2013, 2015:2020))
  expect_identical(lapply(fire$losses$books, \(x) x$losses$loss), unname(split(own$paid, own$year)))
  undated <- dated_books(own, paid, truncation = (paid > 0) * 1)$books[[1]]
  expect_identical(fire[names(fire) != "losses"], undated[names(fire) != "losses"])
  expect_identical(dated_books(data, paid, by = line, date = year, fewest = 0)$books[[3]]$n, 1)
  expect_refusal(dated_books(claims, paid, date = year, maximum = 1e4), "exceeds", "input")
  expect_refusal(dated_books(claims[1:19, ], paid, date = year), "at least 20", "sample")
})

test_that("a missing date is refused by its row, or dropped; a span of centuries is refused", {
  claims$occurred[c(7, 9)] <- NA
  expect_refusal(dated_books(claims, paid, date = occurred), c("2 missing", "row 7"), "missing")
  expect_identical(
    dated_books(claims, paid, date = occurred, na_rm = TRUE),
    dated_books(claims[-c(7, 9), ], paid, date = occurred)
  )
  expect_refusal(dated_books(claims, paid, date = NA * paid, na_rm = TRUE), "0 positive", "sample")
  claims$year[1] <- 1019
  expect_refusal(dated_books(claims, paid, date = year), "1019 to 2020", "size")
})

test_that("a claims file gives the same books however its dates were saved", {
  skip_if_not_installed("data.table")
  path <- withr::local_tempfile(fileext = ".csv")
  expected <- dated_books(claims, paid, date = year)
  read_as <- function(form, write = write.csv, read = read.csv, ...) {
    saved <- data.frame(occurred = format(claims$occurred, form), paid = claims$paid)
    write(saved, path, row.names = FALSE, ...)
    list(read(path), read(path, stringsAsFactors = TRUE), data.table::fread(
      path,
      dec = if (identical(read, read.csv2)) "," else "."
    ))
  }
  files <- c(
    unlist(lapply(c(
      "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y 0:00", "%e %b %Y", "%b %d, %Y", "%d-%b-%Y", "%Y",
      "%Y-%m-%d 23:59:59", "%Y-%m-%dT00:00:00Z"
    ), read_as), recursive = FALSE),
    read_as(" %Y-%m-%d ", quote = FALSE, eol = "\r\n"), read_as("%d.%m.%Y", write.csv2, read.csv2)
  )
  for (file in files) {
    expect_equal(dated_books(file, paid, date = occurred)[names(expected)], expected)
  }
  for (form in c("%d/%m/%y", "%y-%m-%d", "%d-%m-%y", "%d-%b-%y", "%Y%m%d", "%Y%m", "%y")) {
    for (file in read_as(form, quote = FALSE)) {
      expect_refusal(dated_books(file, paid, date = occurred), "in row 1", "input")
    }
  }
})

test_that("every form of date and of exposure gives the same fit", {
  fit <- function(date, exposure) tail_fit(claims$paid, date = date, exposure = exposure)
  years <- rep(2015:2020, 10 + 0:5)
  expected <- fit(year, c(table(years)))
  days <- claims$occurred
  for (date in list(days, as.POSIXct(days), format(days, "%d/%m/%Y"), factor(year))) {
    expect_identical(without_source(fit(date, rev(table(years)))), without_source(expected))
  }
  price <- function(fit) as.data.frame(tail_premium(fit, 5e4, 1e5))
  in_cents <- data.frame(year = 2015:2020, exposure = 1e8 * (10 + 0:5))
  expect_equal(price(fit(year, in_cents)), price(expected), tolerance = 1e-6)
  expect_refusal(tail_fit(claims$paid, inflation = 0.04), "without `date`", "argument")
})
