history_from <- function(x, loss = NULL, claim = NULL, date = NULL, valuation = NULL, open = NULL,
                         truncation = NULL, censored = NULL, by = NULL, paid = NULL,
                         na_rm = FALSE) {
  history <- read_history(x, na_rm = na_rm, rlang::enquos(
    loss = loss, claim = claim, date = date, valuation = valuation, open = open,
    truncation = truncation, censored = censored, by = by, paid = paid
  ))
  history[c("keys", "claims", "rows", "calendars")]
}

long <- data.frame(
  id = c(10, 10, 10, 2, 2, 7, 7, 1), year = c(2019, 2019, 2019, 2019, 2019, 2020, 2020, 2021),
  at = c(2019, 2020, 2021, 2020, 2021, 2020, 2021, 2021), paid = c(5, 8, 8, 6, 9, 7, 0, 4)
)
wide <- data.frame(
  id = c(10, 2, 7, 1), year = c(2019, 2019, 2020, 2021),
  X2019 = c(5, NA, NA, NA), X2020 = c(8, 6, 7, NA), X2021 = c(8, 9, 0, 4)
)
aged <- data.frame(wide[1:2], X1 = c(5, NA, 7, 4), X2 = c(8, 6, 0, NA), X3 = c(8, 9, NA, NA))

from_long <- function(x = long, ...) history_from(x, "paid", "id", "year", "at", ...)
from_wide <- function(x = wide, ...) history_from(x, 3:5, "id", "year", ...)
valued_at <- function(labels) from_long(replace(long, "at", list(labels[long$at - 2018])))
renamed <- function(x, labels) stats::setNames(x, c("id", "year", labels))
one_claim <- function(at) from_long(data.frame(id = 1, year = 2018, at, paid = seq_along(at)))

test_that("a history is sorted by year and claim, in whatever order it comes", {
  expect_identical(from_long(), list(
    keys = no_keys(),
    claims = list(
      id = c(2, 10, 7, 1), group = rep(1L, 4), year = c(2019, 2019, 2020, 2021),
      point = rep(0, 4), censored = logical(4)
    ),
    rows = list(
      claim = rep(1:4, c(2, 3, 2, 1)), valuation = c(2:3, 1:3, 2:3, 3L),
      amount = c(6, 9, 5, 8, 8, 7, 0, 4), open = rep(TRUE, 8)
    ),
    calendars = list(c(2020, 2021, 2022))
  ))
  expect_identical(from_long(long[c(8, 3, 5, 1, 7, 2, 4, 6), ]), from_long())
  for (ids in list(as.character(long$id), factor(long$id, c(7, 10, 1, 2)))) {
    found <- from_long(transform(long, id = ids))
    expect_identical(found$rows, from_long()$rows)
    expect_identical(found$claims$id, ids[c(4, 1, 6, 8)])
  }
})

test_that("valuations come in any form that dates do", {
  ends <- paste0(2019:2021, "-12-31")
  forms <- c(
    "%d", "31/12/%d", "12/31/%d", "Dec-%d", "31DEC%d", "December 31, %d", "%dQ4", "Q4 %d", "%d-12",
    "12/%d", "FY%d", "%d-12-31T23:59:59+01:00", "%d H2", "%d12", "%d1231"
  )
  for (labels in c(lapply(forms, sprintf, 2019:2021), list(
    ends, factor(ends), as.Date(ends), as.Date(ends) + 1, paste0("01/01/", 2020:2022),
    as.POSIXct(paste(ends, "23:00"), "America/Los_Angeles"), c("2019/20", "2020/21", "2021/22")
  ))) {
    expect_identical(valued_at(labels), from_long())
  }
  expect_identical(valued_at(100L * 2019:2021 + 12L), from_long())
  quarters <- structure(c(2019.75, 2020.25), class = "yearqtr")
  expect_equal(history_from(long[1:2, ], paid, id, year, quarters)$calendars[[1]], c(2020, 2020.5))
  expect_equal(history_from(long[1, ], paid, id, year, "2020-09")$calendars[[1]], 2020.75)
})

test_that("valuations about a year apart are used, back from the last, with a claim's latest row", {
  for (at in list(
    c("2019-06-30", "2019-03-31", "2020-06-30", "2020-03-31"),
    c("30/06/2019", "01/04/2019", "01/07/2020", "02/03/2020"),
    c("06/30/2019", "04/01/2019", "07/01/2020", "03/02/2020"),
    c("Jun 2019", "Mar 2019", "June 2020", "Jan 2020"), c("2019Q2", "2019Q1", "2Q2020", "Q1-2020")
  )) {
    expect_identical(one_claim(at)$rows$amount, c(2, 1, 3))
    expect_equal(one_claim(at)$calendars[[1]], c(2019.25, 2019.5, 2020.5))
  }
  at <- c("2019-12-31 1:00 PM", "2019-12-31 11:00 AM", "2020-06-30 17:00", "2020-06-30 9:00")
  expect_identical(one_claim(at)$rows$amount, c(1, 3))
  for (form in c("01/07/%d", "07/01/%d")) {
    expect_equal(one_claim(sprintf(form, 2019:2021))$calendars[[1]], 2019:2021 + 0.5)
  }
})

test_that("valuations that cannot be placed are refused", {
  expect_refusal(one_claim(c("01/06/2019", "02/03/2019")), c("day or month", "as.Date"), "input")
  expect_refusal(one_claim(c("31/12/2019", "12/31/2020")), "cannot be placed", "input")
  expect_refusal(one_claim(c("Dez 2019", "Juni 2020")), "Dez 2019", "input")
  expect_refusal(one_claim(c("2019-12-31", "2020-02-30")), "2020-02-30", "input")
  expect_refusal(one_claim(c("Juni 2019", "Juni 2020")), "Juni 2019", "input")
  expect_refusal(one_claim("01/07/2019"), "day or month", "input")
})

test_that("one valuation needs no claim", {
  found <- history_from(wide, X2021, date = year, valuation = "2022-06-30")
  expect_identical(found$claims$id, c(1L, 2L, 4L))
  expect_identical(found$calendars, list(2022.5))
})

test_that("gaps, reopenings, falls and old claims are taken as they come", {
  x <- data.frame(id = 1, year = 2001, at = c(2015, 2018, 2019, 2021), paid = c(9, 0, 2, -1))
  found <- from_long(x, open = paid != 0, truncation = at - 2014, censored = paid < 0)
  expect_identical(found$rows, list(
    claim = rep(1L, 4), valuation = 1:4, amount = x$paid, open = c(TRUE, FALSE, TRUE, TRUE)
  ))
  expect_identical(found$claims[3:5], list(year = 2001, point = 7, censored = TRUE))
})

test_that("one id in two groups is two claims", {
  x <- rbind(cbind(long, line = "motor"), cbind(long, line = "fire"), cbind(long[1, ], line = NA))
  expect_message(found <- from_long(x, by = line), "Left out 1 row")
  expect_identical(found$keys, data.frame(line = c("fire", "motor")))
  expect_identical(found$claims$group, rep(1:2, each = 4))
  expect_identical(found$rows$amount, rep(from_long()$rows$amount, 2))
})

test_that("a wide triangle gives what the long table does", {
  for (form in c("%d", "X%d", "Dec-%d", "Dec.%d", "31/12/%d", "X31.12.%d", "X%d12", "paid_%d")) {
    expect_identical(from_wide(renamed(wide, sprintf(form, 2019:2021))), from_long())
  }
  for (loss in rlang::exprs(
    c(X2021, X2019, X2020), X2019:X2021, c(X2019:X2020, X2021), names(wide)[3:5], 2019:2021
  )) {
    expect_identical(history_from(wide, !!loss, id, year), from_long())
  }
  padded <- rbind(cbind(wide, X2018 = NA, X2022 = NA), NA)
  expect_identical(history_from(padded, 3:7, id, year), from_long())
  expect_identical(from_wide(open = id == 1)$rows$open, 1:8 %in% c(1, 3, 6, 8))
  expect_refusal(from_wide(valuation = 2021), "Leave `valuation` out", "argument")
  expect_refusal(from_wide(renamed(wide, letters[1:3])), "paid + reserve", "column")
})

test_that("a triangle by age gives the same, or asks for its last valuation", {
  for (labels in list(1:3, 0:2, c(12, 24, 36), c("X12", "X24", "X36"))) {
    expect_identical(from_wide(renamed(aged, labels)), from_long())
  }
  filled <- transform(aged, X2 = c(8, 6, 0, 4), X3 = c(8, 9, 0, 0))
  expect_refusal(from_wide(filled), "`valuation = 2023`", "input")
  expect_identical(from_wide(filled, valuation = 2021), from_long())
  in_months <- from_wide(renamed(aged, c(12, 24, 36)), valuation = "2021-06-30")
  expect_identical(in_months$calendars, list(c(2020, 2021, 2021.5)))
  expect_identical(from_wide(renamed(aged, c(6, 18, 30)))$calendars, list(2019:2021 + 0.5))
  expect_refusal(from_wide(aged, valuation = 2020), "after its last valuation", "input")
  expect_refusal(from_wide(renamed(aged, 2:4)), "12, 24, 36", "column")
})

test_that("a triangle saved from a spreadsheet is read", {
  lines <- c(
    "\ufeffid,year,31/12/2018,31/12/2019,31/12/2020,31/12/2021", "10,03/02/2019,,5,8,8",
    "2,25/11/2019,,,6,9", "7,01/01/2020,,,7,0", "1,14/07/2021,,,,4", ",,,,,"
  )
  file <- withr::local_tempfile(fileext = ".csv")
  writeBin(charToRaw(paste0(lines, "\r\n", collapse = "")), file)
  read <- function(x) history_from(x, 3:6, x[[1]], year)
  expect_equal(read(read.csv(file)), from_long())
  skip_if_not_installed("data.table")
  expect_equal(read(data.table::fread(file)), from_long())
})

test_that("contradictions name the claim, whose label stays text", {
  for (label in c("%s", "{1 + 1}", "O'Neil")) {
    x <- transform(long, id = replace(id, id == 7, label))
    expect_refusal(from_long(x[c(1:8, 6), ]), c(label, "twice", "rows 6 and 9"), "input")
    expect_refusal(from_long(within(x, year[6] <- 2019)), c(label, "two dates", "6 and 7"), "input")
    expect_refusal(from_long(within(x, at[6] <- 2019)), c(label, "before its date"), "input")
    expect_identical(from_long(cbind(x, line = label), by = line)$keys$line, label)
  }
  x <- data.frame(id = 1e6, year = "2019-08-01", at = c("2019-06-30", "2020-06-30"), paid = 1)
  expect_refusal(from_long(x), c("Claim 1000000", "before its date"), "input")
  x$year <- c("2018-11-01", "2019-03-01")
  expect_refusal(from_long(x), "two dates", "input")
  for (first in c("1 Feb 2019", "2018-12-31")) {
    expect_identical(from_long(transform(x, year = c(first, "2019-01-02")))$claims$year, 2019)
  }
})

test_that("`open` must be logical", {
  x <- cbind(long, status = c("Open", "Closed"))
  expect_refusal(from_long(x, open = status), "status != \"Closed\"", "argument")
  expect_refusal(from_long(open = paid), "reserve > 0", "argument")
  expect_identical(from_long(open = sign(paid)), from_long(open = paid > 0))
})

test_that("movements are refused with both readings, and totals are not", {
  x <- data.frame(id = rep(1:20, each = 3), year = 2019, at = 2019:2021, paid = c(10, 2, 1))
  expect_refusal(from_long(x), c("cumsum()", "I(paid)"), "entry")
  expect_refusal(from_long(within(x, paid <- c(5, 9, -2))), "movements", "entry")
  given <- quietly(tail_develop(x, I(paid), claim = id, date = year, valuation = at))
  expect_equal(tidy(given)$latest, rep(1, 20))
  expect_silent(from_long(transform(x, paid = ave(paid, id, FUN = cumsum) * (at == 2019 | id > 9))))
})

test_that("missing values follow `na.rm`", {
  x <- cbind(long, live = TRUE, point = 1, capped = FALSE)
  read <- function(x, ...) from_long(x, "live", "point", "capped", ...)
  for (column in names(x)) {
    holed <- x
    holed[8, column] <- NA
    expect_refusal(read(holed), "1 missing value in row 8", "missing")
    expect_identical(read(holed, na_rm = TRUE), read(x[-8, ]))
  }
  expect_refusal(from_long(within(long, id[2] <- "")), "`claim`", "missing")
  expect_refusal(from_long(transform(long, paid = NA_real_), na_rm = TRUE), "No row", "input")
})

test_that("what is no history is refused", {
  expect_refusal(from_long(1:3), "must be a table", "input")
  expect_refusal(from_long(long[0, ]), "no rows", "input")
  expect_refusal(from_long(within(long, paid[3] <- Inf)), "Inf in row 3", "input")
  expect_refusal(from_wide(transform(wide, X2020 = -Inf)), "`X2020` is -Inf", "input")
  expect_refusal(from_long(within(long, year[8] <- 1021)), "200 years", "size")
  expect_refusal(history_from(long), "`loss`", "column")
  expect_refusal(history_from(long, paid, id, valuation = at), "`date` is needed", "argument")
  expect_refusal(history_from(long, paid, id, year), "`valuation` is needed", "argument")
  expect_refusal(history_from(long, paid, NULL, year, at), "`claim` is needed", "argument")
})

test_that("a lazy table is collected, up to a size", {
  connection <- local_database("SQLite")
  lazy <- dplyr::copy_to(connection, long)
  expect_identical(from_long(lazy), from_long())
  expect_identical(nrow(history_table(lazy, most = 8)), 8L)
  expect_refusal(history_table(lazy, most = 7), "over 7 rows", "size")
})

test_that("a triangle may have zeros for blanks", {
  long <- transform(made_submission$history, incurred = paid + reserve, at = format(as_at, "%Y"))
  wide <- tapply(long$incurred, long[c("id", "at")], sum)
  occurred <- long$occurred[match(rownames(wide), long$id)]
  read <- function(cells) {
    tidy(tail_develop(data.frame(cells), X2014:X2025, date = occurred, truncation = 5e5))
  }
  expect_equal(read(replace(wide, is.na(wide), 0)), read(wide))
})
