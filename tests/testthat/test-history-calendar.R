history <- late_history()
whole <- late_price(develop_late(history))
recent <- history[history$valued >= 2021, ]

triangle <- function(rows, by) {
  data.frame(year = tapply(rows$year, rows$id, min), tapply(rows$x, list(rows$id, by), sum))
}
triangle_price <- function(cells, ...) {
  late_price(tail_develop(cells, 2:ncol(cells), date = "year", truncation = 1e5, ...))
}

test_that("few valuations, or a change of their month, do not shift the price", {
  shifts <- vapply(1:6, function(seed) {
    calendars <- list(
      paste0(2015:2024, "-12-31"), c("2020-12-31", "2024-12-31"),
      c(paste0(2015:2023, "-06-30"), "2024-12-31"), c("2017-05-20", "2021-11-03", "2024-12-31")
    )
    prices <- vapply(calendars, \(at) quietly(late_price(develop_late(late_history(at, seed)))), 0)
    log(prices[-1] / prices[1])
  }, double(3))
  expect_between(shifts, -0.12, 0.12)
  expect_between(rowMeans(shifts), -0.04, 0.04)
})

test_that("claims that creep end alike on any calendar", {
  withr::local_seed(1)
  quarterly <- pareto_history(habit(0.5, settle = 3.5, adequacy = 0.5), 150, 0.25)
  cost <- function(at) glance(developed(shown_at(quarterly, at)))$final_cost
  calendars <- list(seq(2002, 2012, 2), c(2000:2010 + 0.5, 2012), c(2005.75, 2008.5, 2012))
  expect_close(vapply(calendars, cost, 0), rep(cost(2001:2012), 3), 0.04)
})

test_that("records that begin late are read so, whatever a few rows or zeros say", {
  expected <- late_price(develop_late(recent))
  old <- which(history$valued < 2021)
  for (rows in list(old[1], old[c(1, 500, 900)], old[history$id[old] %in% 1:5])) {
    expect_close(late_price(develop_late(rbind(history[rows, ], recent))), expected, 1e-9)
  }
  cells <- triangle(recent, recent$valued - recent$year + 1)
  expect_equal(
    triangle_price(replace(cells, is.na(cells), 0), valuation = 2024),
    triangle_price(cells, valuation = 2024)
  )
})

test_that("records that begin late for some claims are refused, and either reading goes on", {
  for (every in c(2, 5)) {
    partial <- history[history$valued >= 2021 | history$id %% every > 0, ]
    expect_refusal(develop_late(partial), c("from 2021-12-31 on", "`calendar`"), "input")
    expect_close(late_price(develop_late(partial[partial$valued >= 2021, ])), whole, 0.02)
    expect_close(late_price(develop_late(partial, calendar = 2021:2024)), whole, 0.02)
    expect_gt(quietly(late_price(develop_late(partial, calendar = 2015:2024))), 1.1 * whole)
  }
})

test_that("a template's last column is no valuation", {
  cells <- triangle(history, history$valued)
  for (filler in list(0, NA, cells$X2024)) {
    expect_equal(triangle_price(cbind(cells, X2025 = filler)), triangle_price(cells))
  }
  zeros <- transform(history[history$valued == 2024, ], at = as.Date("2025-12-31"), x = 0)
  expect_equal(late_price(develop_late(rbind(history, zeros))), whole)
})

test_that("a row dated after the last valuation is named, and does not move it", {
  row <- which(history$valued == 2024 & history$live)[1]
  for (day in c("2025-01-31", "2025-12-31", "2042-12-31", "2420-12-31")) {
    history$at[row] <- as.Date(day)
    expect_message(claims <- develop_late(history), paste("row", row), class = "tailscore_message")
    expect_equal(late_price(claims), whole)
  }
})

test_that("each group has its own calendar, which print() shows", {
  earlier <- transform(late_history(paste0(2015:2023, "-12-31"), 2), id = -id, line = "b")
  june <- transform(late_history(paste0(2018:2024, "-06-30"), 3), line = "c")
  claims <- develop_late(rbind(cbind(history, line = "a"), earlier, june), by = line)
  alone <- vapply(list(history, earlier, june), function(rows) {
    late_price(develop_late(rows), target_year = 2025)
  }, 0)
  expect_close(late_price(claims), alone, 0.07)
  expect_identical(glance(claims)$valuation, c(2024, 2023, 2024))
  expect_match(printed(claims), "(line = b): each 31 December from 2015 to 2023.", fixed = TRUE)
  expect_match(printed(claims), "(line = c): each 30 June from 2018 to 2024.", fixed = TRUE)
  expect_false(grepl("NaN|NA", printed(claims)))
  expect_draws(claims)
  expect_draws(tail_check(claims))
})

test_that("a small group with no news is valued with the book", {
  changes <- history[!duplicated(history[c("id", "live")]), ]
  claims <- develop_late(transform(changes, line = id <= 12), by = line)
  expect_identical(glance(claims)$valuation, c(2024, 2024))
  expect_equal(late_price(develop_late(changes)), whole)
})

test_that("transactions on any day give the price of their year ends", {
  claims <- history[!duplicated(history$id), ]
  opened <- transform(claims, at = day + ceiling(wait), live = TRUE)
  moves <- rbind(opened, transform(opened, at = at + 800, live = FALSE))
  moves <- moves[moves$at <= "2024-12-31", ]
  expect_close(late_price(develop_late(moves)), whole, 0.02)
  balance <- history[history$valued == 2024, ]
  expect_close(
    late_price(develop_late(rbind(moves[moves$at < "2024-12-31", ], balance))), whole, 0.02
  )
})

test_that("a triangle by age may be valued in mid-year", {
  june <- late_history(paste0(2015:2024, "-06-30"))
  expected <- late_price(develop_late(june))
  age <- june$valued - june$year + 1
  expect_close(
    triangle_price(triangle(june, 12 * age - 6), valuation = "2024-06-30"), expected, 0.01
  )
  expect_message(
    found <- triangle_price(triangle(june, age), valuation = "2024-06-30"), "a year apart"
  )
  expect_close(found, expected, 0.01)

  june <- late_history(c(paste0(2015:2023, "-12-31"), "2024-06-30"))
  cells <- triangle(june, june$valued - june$year + 1)
  expect_message(found <- triangle_price(cells, valuation = "2024-06-30"), "year ends")
  expect_close(found, late_price(develop_late(june)), 0.01)
})

test_that("valuations may be written as 202403, and ages are refused with a remedy that works", {
  march <- late_history(c(paste0(2015:2023, "-12-31"), "2024-03-31"))
  expected <- late_price(develop_late(march))
  expect_equal(
    late_price(develop_late(transform(march, at = as.integer(format(at, "%Y%m"))))), expected
  )
  age <- 12 * (march$valued - march$year) + as.integer(format(march$at, "%m"))
  remedy <- "100 * (year + (age - 1) %/% 12) + (age - 1) %% 12 + 1"
  expect_refusal(develop_late(transform(march, at = age)), c("like ages", remedy), "input")
  march$at <- eval(str2lang(remedy), list(year = march$year, age = age))
  expect_equal(late_price(develop_late(march)), expected)
})

test_that("years may start in July, and the fit follows", {
  claims <- develop_late(history, year_start = 7)
  expect_match(printed(claims), "from 2014 to 2024.*Years start in July")
  expect_message(fit <- expect_no_warning(tail_fit(claims)), "% of 2014")
  expect_close(tail_premium(fit, 3e5, 7e5)$premium, whole, 0.1)
  months <- format(seq(as.Date("2015-01-01"), by = "month", length = 120), "%Y-%m")
  by_month <- suppressMessages(late_price(claims, exposure = stats::setNames(rep(1, 120), months)))
  expect_close(by_month, tail_premium(fit, 3e5, 7e5)$premium, 0.03)
  expect_refusal(tail_fit(claims, year_start = 4), "tail_develop()", "argument")
})

test_that("a last part year's exposure may be that of the part, or of the whole", {
  claims <- develop_late(late_history(c(paste0(2015:2023, "-12-31"), "2024-06-30")))
  quarters <- stats::setNames(rep(1, 38), paste0(rep(2015:2024, each = 4), "Q", 1:4)[1:38])
  for (exposure in list(quarters, stats::setNames(c(rep(4, 9), 2, 4), 2015:2025))) {
    expect_close(late_price(claims, exposure = exposure), late_price(claims), 0.02)
  }
})

test_that("on any calendar, one row dropped, added or misdated moves the price little", {
  withr::local_seed(5)
  price <- function(rows) {
    fit <- quietly(tail_fit(suppressMessages(developed(rows)), target_year = 2013))
    tail_premium(fit, 2, 3)$premium
  }
  for (book in 1:5) {
    quarterly <- pareto_history(habit(0.6, settle = 3, adequacy = 0.7), 40, 0.25)
    at <- c(sample(seq(2001, 2011, 0.25), sample(2:10, 1)), sample(2011 + 1:4 / 4, 1))
    rows <- shown_at(quarterly, at)
    rownames(rows) <- NULL
    expected <- price(rows)
    for (change in rep(c("drop", "add", "misdate"), 3)) {
      row <- sample(nrow(rows), 1)
      odd <- transform(rows[row, ], valuation = as.Date("2001-01-01") + sample(7000, 1))
      changed <- switch(change,
        drop = rows[-row, ], add = rbind(rows, odd), misdate = rbind(rows[-row, ], odd)
      )
      found <- tryCatch(price(changed), tailscore_error_input = conditionMessage)
      if (is.character(found)) {
        expect_match(found, paste0("Claim ", odd$claim, " .*rows? "))
      } else {
        expect_close(found, expected, 0.05)
      }
    }
  }
})

test_that("zeros and copies that fill a last column are no news", {
  cells <- triangle(history, history$valued)
  expected <- triangle_price(cells)
  row <- which.max(cells$X2024)
  one_entry <- replace(0 * cells$X2024, row, cells$X2024[row])
  for (filler in list(one_entry, replace(cells$X2024, 1, 2e5))) {
    expect_equal(suppressMessages(triangle_price(cbind(cells, X2025 = filler))), expected)
  }
  cells$X2024[cells$year < 2024 & seq_len(nrow(cells)) %% 2 == 0] <- 0
  expect_refusal(triangle_price(cells), "vanish", "input")
  was_live <- as.double(history$at - history$day) < history$wait + 800 + 366
  expect_close(late_price(develop_late(transform(history, x = x * was_live))), whole, 1e-6)
})

test_that("a triangle may stop at some age", {
  cells <- triangle(history, history$valued - history$year + 1)
  expect_close(triangle_price(cells[1:9]), triangle_price(cells), 0.01)
})

test_that("dates that may not be valuations are refused, and either reading goes on", {
  changes <- history[!duplicated(history[c("id", "live")]), ]
  latest <- changes[!duplicated(changes$id, fromLast = TRUE), ]
  expect_refusal(develop_late(latest), c("valuation = \"2024-12-31\"", "`calendar`"), "input")
  first <- history[!duplicated(history$id), ]
  expect_close(late_price(develop_late(first, calendar = 2015:2024)), whole, 1e-6)
  history$at[history$valued == 2024] <- as.Date("2042-12-31")
  expect_refusal(develop_late(history), c("2042-12-31", "in row"), "input")
})

test_that("claims that stop occurring before the last valuation end in a part year", {
  cut <- function(day) develop_late(history[history$day < day, ])
  expect_message(found <- late_price(cut("2022-04-01"), target_year = 2025), "% of 2022")
  expect_close(found, late_price(cut("2022-01-01"), target_year = 2025), 0.06)
})
