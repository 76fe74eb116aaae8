claims <- busy_book()
whole <- busy_price(claims)
exposure_but <- function(years) stats::setNames(as.double(!2016:2026 %in% years), 2016:2026)
told_price <- function(...) suppressMessages(busy_price(...))

test_that("a claim dated years from the others is refused by its row", {
  for (typed in c("2032-01-01", "2027-05-05", "2006-07-01", "1916-03-01")) {
    stray <- transform(claims, day = replace(day, 7, as.Date(typed)))
    words <- c(paste("dated", substr(typed, 1, 4)), "in row 7")
    expect_refusal(busy_price(stray), words, "input")
    expect_refusal(busy_price(stray, by = "g", pool = TRUE), words, "input")
  }
  sparse <- transform(busy_book(size = 1500), year = replace(year, 3, 2042))
  expect_refusal(busy_price(sparse, date = "year"), "in row 3", "input")
  expect_lt(quietly(busy_price(sparse, date = "year", as_given = "years")), whole / 40)
})

test_that("a claim dated in the year to come leaves that as the year priced", {
  stray <- transform(
    claims, day = replace(day, 7, as.Date("2026-03-01")), year = replace(year, 7, 2026)
  )
  for (date in c("day", "year")) expect_close(told_price(stray, date = date), whole, 0.02)
})

test_that("a busy book's empty years were not observed, unless the user says that they were", {
  for (years in list(2023, 2018:2020, c(2017, 2024))) {
    holed <- claims[!claims$year %in% years, ]
    expect_message(found <- busy_price(holed), "no loss", class = "tailscore_message")
    expect_equal(found, busy_price(holed, exposure = exposure_but(years)))
    expect_close(told_price(holed, by = "g", pool = TRUE), found, 0.05)
    expect_refusal(busy_price(holed, exposure = exposure_but(0)), "`exposure` of 0", "input")
    expect_lt(busy_price(holed, as_given = "years", trend = FALSE), 0.95 * whole)
  }
  planned <- c(exposure_but(0), "2027" = 1)
  expect_message(found <- busy_price(claims, exposure = planned), "2026 has no loss")
  expect_equal(found, busy_price(claims, target_year = 2027), tolerance = 0.01)
  earlier <- stats::setNames(rep(1, 17), 2010:2026)
  expect_refusal(busy_price(claims, exposure = earlier), "2010 to 2015", "input")
})

test_that("a line that opens late counts from then", {
  late <- claims[claims$g == "a" | claims$year > 2021, ]
  own <- data.frame(g = rep(c("a", "b"), each = 11), year = 2016:2026)
  own$exposure <- as.double(own$g == "a" | own$year > 2021)
  for (pool in c(TRUE, FALSE)) {
    expect_message(found <- busy_price(late, by = "g", pool = pool), "g = b: 2016 to 2021")
    expect_equal(found, busy_price(late, by = "g", pool = pool, exposure = own))
    expect_equal(told_price(late, by = "g", pool = pool, exposure = exposure_but(0)), found)
    expect_close(found, 2.49e7, 0.12)
  }
})

test_that("a thin last year counts for what is there, by degrees", {
  in_last <- which(claims$year == 2025)
  kept <- round(length(in_last) * seq(0.1, 1, 0.05))
  prices <- vapply(kept, function(count) {
    quietly(
      told_price(claims[!seq_len(nrow(claims)) %in% in_last[-seq_len(count)], ], date = "year")
    )
  }, 0)
  expect_close(prices[kept <= 0.4 * length(in_last)], rep(whole, 7), 0.06)
  expect_lt(max(abs(diff(log(prices)))), 0.15)
  thin <- claims[-in_last[-(1:20)], ]
  expect_message(busy_price(thin, date = "year"), "tail_develop()", fixed = TRUE)
  expect_refusal(
    busy_price(thin, date = "year", exposure = exposure_but(0)), "2025 has 20", "input"
  )
})

test_that("a thin year that may be chance is weighed alike with an exposure and without", {
  withr::local_seed(1)
  losses <- runif(300)^-0.6
  rate <- function(counts, ...) {
    year <- rep(2011:2020, counts)
    # A trend that chance gives could make up for the thin year.
    fit <- tail_fit(
      losses[seq_along(year)],
      date = year, truncation = 1, families = "pareto", trend = FALSE, ...
    )
    glance(fit)$rate
  }
  told_rate <- function(...) quietly(suppressMessages(rate(...)))
  flat <- stats::setNames(rep(1, 11), 2011:2021)
  for (thin in c(1, 5, 10)) {
    counts <- replace(c(24, 36, 28, 38, 22, 33, 27, 35, 25, 32), thin, 7)
    found <- told_rate(counts, exposure = flat)
    expect_equal(found, told_rate(counts))
    expect_equal(told_rate(counts, income = 100 * flat), found)
    as_given <- expect_silent(rate(counts, exposure = flat, as_given = "years"))
    expect_lt(abs(log(found / 30)), abs(log(as_given / 30)) / 2)
  }
})

test_that("a higher reporting point, a lasting fall and a bad year are no gap", {
  point <- ifelse(claims$year == 2025, 1.5e6, 5e5)
  is_listed <- claims$x > point
  expect_close(
    expect_silent(busy_price(claims[is_listed, ], truncation = point[is_listed])), whole, 0.15
  )
  expect_silent(busy_price(claims[claims$year < 2022 | claims$g == "a", ]))
  more <- busy_book(2, 1.5e5)
  expect_silent(busy_price(rbind(claims, more[more$year == 2020, ]), exposure = exposure_but(0)))
})

test_that("an exposure in two units is refused", {
  for (unit in c(0.001, 1000)) {
    for (years in list("2019", c("2016", "2017"), as.character(2023:2026))) {
      wrong <- replace(exposure_but(0), years, unit)
      expect_refusal(busy_price(claims, exposure = wrong), "one unit", "input")
    }
  }
})

test_that("clean years are left alone", {
  withr::local_seed(1)
  changes <- replicate(200, {
    luck <- rlnorm(10, sample(c(0, 0.05), 1) * 1:10, sample(c(0, 0.3), 1))
    rate <- sample(c(4, 30, 300), 1) * luck
    year <- rep(2011:2020, rpois(10, rate))
    input <- dated_books(runif(length(year))^-0.6, date = !!year, truncation = 1, fewest = 1)
    calendar <- quietly(suppressMessages(read_calendars(input, NULL, NULL, NULL)))[[1]]
    1 - sum(calendar$exposure) / diff(input$years + 0:1)
  })
  expect_lte(sum(changes > 0.01), 3)
})

test_that("rows that come twice are refused, and rounding is not", {
  twice <- rbind(claims, claims[claims$year > 2023, ])
  expect_refusal(busy_price(twice), c("In 2024 and 2025", "unique(x)", "\"rows\""), "input")
  expect_refusal(busy_price(twice, by = "g"), c("g = a", "In 2024 and 2025"), "input")
  expect_refusal(busy_price(rbind(claims, claims)), "come twice", "input")
  expect_equal(busy_price(unique(twice)), whole)
  expect_gt(busy_price(twice, as_given = "rows"), 1.2 * whole)
  for (step in c(1e3, 1e4, 1e5)) {
    rounded <- transform(claims, x = pmax(step * round(x / step), 5e5))
    expect_close(quietly(busy_price(rounded)), whole, 0.1)
  }
  lazy <- lazy_table(local_database("SQLite"), twice[c("year", "x")], c("INTEGER", "REAL"))
  expect_refusal(busy_price(lazy, date = "year"), "In 2024 and 2025", "input")
})

test_that("an index that is not one is refused, and the user may insist", {
  falling <- stats::setNames(1.04^-(0:10), 2016:2026)
  expect_refusal(
    busy_price(claims, inflation = falling), c("1 / index", "\"inflation\""), "argument"
  )
  expect_equal(busy_price(claims, inflation = 1 / falling), whole, tolerance = 1e-6)
  expect_lt(
    busy_price(claims, inflation = falling, trend = FALSE, as_given = "inflation"), whole / 1.5
  )
  expect_refusal(busy_price(claims, as_given = "all"), "\"years\"", "argument")
  named <- function(values) stats::setNames(values, 2017 + seq_along(values))
  factors <- c(1.06, 1.05, 1.06, 1.07, 1.06, 1.06, 1.06, 1.06)
  per_cents <- c(2, 2, 2.5, 3, 5, 7, 8, 8)
  for (wrong in list(factors, 100 * factors, rep(1.04, 8), per_cents, rep(3, 8))) {
    expect_refusal(check_index(named(wrong)), "cumprod", "argument")
  }
  flat <- c(100.2, 99.5, 99.3, 100.1, 99.2, 99.8, 100.4)
  for (index in list(cumprod(factors), rep(100, 8), 1.5^(0:7), c(100, 99, 101, 103, 108), flat)) {
    expect_no_error(check_index(named(index)))
  }
})

test_that("one year that may be a season is refused, and either reading goes on", {
  summer <- claims[claims$day >= "2025-04-01" & claims$day < "2025-10-01", ]
  expect_refusal(told_price(summer), "a season", "input")
  half <- told_price(summer, exposure = c("2025Q2" = 1, "2025Q3" = 1))
  expect_close(half, 2 * busy_price(summer, date = "year"), 0.03)
})

test_that("a stray date is found in a sparse book, and in a line that has closed", {
  for (seed in 1:5) {
    sparse <- transform(busy_book(seed, 1000), year = replace(year, 2, 2029))
    expect_refusal(busy_price(sparse, date = "year"), "in row 2", "input")
  }
  is_stray <- seq_len(nrow(claims)) == which(claims$g == "b" & claims$year == 2025)[1]
  closed <- claims[claims$g == "a" | claims$year < 2021 | is_stray, ]
  expect_refusal(busy_price(closed, by = "g"), c("g = b", "dated 2025"), "input")
})

test_that("months with no claim were not observed, if other years have many in them", {
  months <- seq(as.Date("2016-01-01"), by = "month", length.out = 120)
  for (gap in list(91:102, 40:43)) {
    holed <- claims[!format(claims$day, "%Y-%m") %in% format(months[gap], "%Y-%m"), ]
    by_month <- stats::setNames(as.double(!1:120 %in% gap), format(months, "%Y-%m"))
    expected <- told_price(holed, exposure = by_month)
    expect_message(found <- busy_price(holed), "no claim from (July 2023|April 2019)")
    expect_close(found, expected, 0.01)
    expect_refusal(busy_price(holed, exposure = exposure_but(0)), "by month", "input")
  }
  expect_silent(busy_price(claims[!format(claims$day, "%m") %in% c("05", "06", "07"), ]))
})

test_that("rows that come three times are refused too", {
  late <- claims[claims$year > 2023, ]
  expect_refusal(busy_price(rbind(claims, late, late)), "In 2024 and 2025", "input")
})
