history <- late_history()
whole <- late_price(develop_late(history))
some_nil <- transform(history, x = x * (live | id %% 3 > 0))

test_that("a claim that changes group is counted once, in its latest", {
  history$kind <- history$id %% 3 == 0 | history$id %% 3 == 1 & history$valued > history$year + 1
  expect_message(claims <- develop_late(history, by = kind), "changed group")
  expect_equal(glance(claims)$n, as.vector(table(history$kind[history$valued == 2024])))
})

test_that("a date that is corrected by a day changes nothing", {
  corrected <- transform(history, day = day + (id %in% 1:20 & valued > 2020))
  expect_equal(late_price(develop_late(corrected)), whole)
})

test_that("a file with empty rows gives the clean file's result", {
  skip_if_not_installed("data.table")
  file <- withr::local_tempfile(fileext = ".csv")
  write.csv(cbind(history[c("id", "x", "day", "at", "live")], line = "a"), file, row.names = FALSE)
  lines <- readLines(file)
  readers <- list(read.csv, \(file) read.csv(file, stringsAsFactors = TRUE), data.table::fread)
  results <- function() {
    lapply(readers, function(read) tidy(expect_silent(develop_late(read(file), by = line))))
  }
  expected <- results()
  writeLines(c(lines[1], ",,,,,", lines[2:99], ",,,,,", lines[-(1:99)], ",,,,,", ",,,,,"), file)
  expect_equal(lapply(results(), `[`, -1), lapply(expected, `[`, -1))
  expect_equal(late_price(develop_late(rbind(history, NA))), whole)
})

test_that("open claims that vanish from full listings are named, and each reading goes on", {
  stacked <- some_nil[some_nil$x >= 1e5, ]
  expect_refusal(
    develop_late(stacked), c("226 open claims", "Claim 513", "vanished = \"nil\""), "input"
  )
  expect_equal(
    late_price(develop_late(stacked, vanished = "nil")), late_price(develop_late(some_nil))
  )
  for (reading in c("closed", "open")) {
    expect_close(late_price(develop_late(stacked, vanished = reading)), whole, 0.01)
  }
  expect_refusal(develop_late(stacked, vanished = "gone"), "\"nil\"", "argument")
  expect_refusal(develop_late(transform(stacked, live = TRUE)), "vanish", "input")
})

test_that("a last valuation of only some claims is refused, and `calendar` leaves it out", {
  some <- transform(history[history$valued == 2024 & history$id %% 2 == 0, ], live = FALSE)
  rows <- rbind(history, transform(some, at = as.Date("2025-12-31")))
  expect_refusal(develop_late(rows), "`calendar`", "input")
  expect_equal(late_price(develop_late(rows, calendar = 2015:2024)), whole)
  expect_refusal(develop_late(rows, calendar = 2001), "`calendar`", "argument")
  expect_refusal(develop_late(rows, calendar = c(2020, NA)), "`calendar`", "argument")
})

test_that("a blank reserve is to be made 0, and leaving its row out gives no wrong price", {
  rows <- transform(some_nil, paid = x * !live, reserve = ifelse(live, x, NA))
  develop <- function(x, ...) {
    tail_develop(x, paid + reserve, claim = id, date = day, valuation = at, truncation = 1e5, ...)
  }
  error <- expect_error(develop(rows), "put 0 there", class = "tailscore_error_missing")
  expect_false(grepl("na.rm", conditionMessage(error), fixed = TRUE))
  expect_refusal(develop(rows, na.rm = TRUE), "vanish", "input")
  rows$reserve[is.na(rows$reserve)] <- 0
  expect_close(late_price(develop(rows)), late_price(develop_late(some_nil)), 0.05)
})

test_that("a group that is renamed keeps its claims", {
  history$line <- ifelse(history$id %% 2 == 0, "a", ifelse(history$valued < 2021, "old", "b"))
  expect_message(claims <- develop_late(history, by = line), "changed group")
  expect_equal(glance(claims)$n, as.vector(table(history$line[history$valued == 2024])))
})

test_that("a date on a claim's first row serves for its others", {
  history$day[duplicated(history$id)] <- NA
  expect_equal(late_price(develop_late(history)), whole)
})

test_that("a history's floor is its reporting point", {
  history$point <- ifelse(history$year > 2019, 2e5, 1e5)
  history <- history[history$x >= history$point, ]
  develop <- function(...) {
    tail_develop(history, x, claim = id, date = day, valuation = at, open = live, ...)
  }
  expect_message(claims <- develop(), "just above 100,000 to")
  expect_close(late_price(claims), late_price(develop(truncation = point)), 0.05)
})
