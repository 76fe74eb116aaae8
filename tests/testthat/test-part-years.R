# Claims from 2016 to 2025, `rate` a year, on the days of the year that `season` draws.
part_listing <- function(rate, seed = 1, season = function(n) sample(0:364, n, TRUE)) {
  withr::local_seed(seed)
  year <- rep(2016:2025, rpois(10, rate))
  day <- as.Date(paste0(year, "-01-01")) + season(length(year))
  data.frame(year, day, paid = 1e5 * runif(length(year))^-0.6)
}
busy <- part_listing(200)
busy$line <- rep_len(c("a", "b"), nrow(busy))
to_september <- subset(busy, day < "2025-10-01")
by_year <- function(...) stats::setNames(c(...), 2015 + seq_along(c(...)))
quarterly <- stats::setNames(rep(1, 44), paste0(rep(2016:2026, each = 4), "Q", 1:4))
hail <- function(n) round(pmin(pmax(rnorm(n, 180, 30), 0), 364))

part_fit <- function(x, date = "day", ...) {
  suppressMessages(tail_fit(x, "paid", truncation = 1e5, date = !!date, ...))
}
part_price <- function(...) tail_premium(part_fit(...), 3e5, 7e5)$premium
part_calendars <- function(x, exposure = NULL, start = NULL, by = NULL) {
  columns <- starting_in(rlang::quos(loss = "paid", by = !!by, date = "day"), start)
  input <- suppressMessages(quietly(read_books(x, columns, FALSE)))
  # The counts are left unjudged, so that only the dates speak.
  as_given <- c("years", "rows")
  suppressMessages(quietly(read_calendars(input, exposure, NULL, NULL, as_given = as_given)))
}
# Each year's exposure as a share of that of the year priced.
shares <- function(...) with(part_calendars(...)[[1]], exposure / target_exposure)
expect_near <- function(actual, expected, gap = 0.02) {
  expect_length(actual, length(expected))
  expect_lt(max(abs(actual - expected)), gap)
}
september <- c(rep(1, 9), 0.75)

test_that("claims that end in September are priced as if that had been said", {
  said <- part_price(to_september, "year", exposure = by_year(september, 1))
  expect_message(
    fit <- tail_fit(to_september, paid, truncation = 1e5, date = day),
    "7[456]% of 2025.*whole of 2026", class = "tailscore_message"
  )
  expect_close(tail_premium(fit, 3e5, 7e5)$premium, said, 0.01)
  expect_match(printed(fit), "Observed 2016 to 2025 \\(only 7[456]% of 2025\\); priced")
  expect_no_match(printed(fit), "exposure")
  expect_equal(suppressMessages(update(fit, level = 0.95))$samples, fit$samples)
  changed <- suppressMessages(update(fit, exposure = quarterly[1:39]))
  expect_close(tail_premium(changed, 3e5, 7e5)$premium, said, 0.001)
  layer <- with(to_september, tapply(pmin(pmax(paid - 3e5, 0), 7e5), year, sum))
  expect_close(tail_premium(fit, 3e5, 7e5)$burning_cost, sum(layer) / 9.75, 0.005)
  expect_close(tail_explain(fit, 3e5, 7e5)$years$as_if, as.vector(layer) / september, 0.02)
})

test_that("either end may be in any month, however the dates are written", {
  cut <- subset(busy, day >= "2016-05-01" & day < "2025-03-01")
  forms <- c("%Y-%m-%d", "%d/%m/%Y", "%b %Y", "%Y-%m-01", "01/%m/%Y", "%m/01/%Y", "%Y-%m-15")
  for (form in forms) {
    expect_near(shares(transform(cut, day = format(day, form))), c(8, rep(12, 8), 2) / 12, 0.025)
  }
  expect_near(shares(transform(to_september, day = paste(year, quarters(day)))), september)
  expect_near(shares(transform(to_september, day = as.Date(cut(day, "quarter")))), september)
  expect_near(shares(subset(to_september, year == 2025 & day >= "2025-04-01")), 0.5, 0.06)
  expect_near(shares(subset(busy, day >= "2024-07-01" & day < "2025-07-01")), c(0.5, 0.5), 0.03)
  stray <- transform(to_september, day = replace(day, 1, as.Date("2025-12-20")))
  expect_near(shares(stray), september)
  german <- transform(to_september, day = paste("Mai", year))
  expect_message(tail_fit(german, paid, truncation = 1e5, date = day), "\"Mai 2016\"")
})

test_that("a part year is counted short once, whatever exposure is given", {
  forms <- list(
    by_year(rep(7, 10)), by_year(rep(7, 11)), by_year(7 * september), by_year(september, 1),
    quarterly, quarterly[-40], quarterly[1:39], quarterly[1:40], replace(quarterly, 40, 0),
    replace(quarterly[1:40], 40, 0)
  )
  for (exposure in forms) expect_near(shares(to_september, exposure), september)
  growing <- 1.1^(-9:0)
  for (given in list(growing, growing * september)) {
    expect_near(shares(to_september, by_year(given)), growing * september)
  }
  expect_no_warning(part_fit(to_september, exposure = by_year(september)))
  # A whole year whose exposure fell, and a year priced that is smaller, stay as they are.
  expect_equal(shares(busy, by_year(rep(1, 9), 0.8)), c(rep(1.25, 9), 1))
  expect_near(shares(to_september, by_year(rep(1, 10), 0.5)), 2 * september, 0.03)
})

test_that("exposure by quarter or month shows a part year, and the year priced is whole", {
  to_june <- transform(subset(busy, day < "2025-07-01"), day = year)
  expect_equal(shares(to_june, quarterly[1:38]), c(rep(1, 9), 0.5))
  expect_equal(shares(busy, quarterly[1:41]), rep(1, 10))
  expect_equal(shares(busy, c(by_year(rep(4, 10)), "2026Q1" = 1)), rep(1, 10))
  expect_equal(shares(to_june, quarterly[1:38] * c(4, 3, 2, 1)[0:37 %% 4 + 1]), c(rep(1, 9), 0.7))
  expect_near(shares(busy, quarterly[1:38]), rep(1, 10))
  months <- seq(as.Date("2016-01-01"), by = "month", length.out = 114)
  labels <- list(
    months, months + 14, format(months, "%d/%m/%Y"), as.integer(format(months, "%Y%m")),
    months[seq(1, 114, 3)], months[seq(3, 114, 3)]
  )
  for (year in labels) {
    expect_equal(shares(to_june, data.frame(year, exposure = 1)), c(rep(1, 9), 0.5))
  }
  weeks <- data.frame(year = seq(months[1], as.Date("2025-06-28"), 7), exposure = 1)
  expect_near(shares(to_june, weeks), c(rep(1, 9), 0.5))
  expect_equal(shares(busy, data.frame(year = months[1] + 366 * 0:9, exposure = 1)), rep(1, 10))
  expect_refusal(shares(busy, c("Jan 2016" = 1, "Mai 2016" = 1)), "\"Mai 2016\"", "input")
  expect_refusal(shares(busy, c(by_year(rep(4, 10)), "2025Q1" = 1)), "for 2025", "argument")
})

test_that("years from another month are cut from the dates and from the exposure", {
  expect_near(shares(busy, start = 7), c(0.5, rep(1, 9), 0.5), 0.025)
  expect_equal(shares(busy, quarterly[1:40], start = 2), c(1, rep(12, 9), 11) / 12)
  fiscal <- subset(busy, day >= "2016-07-01" & day < "2025-07-01")
  months <- seq(as.Date("2016-07-01"), by = "month", length.out = 120)
  parts <- as.POSIXlt(months)
  split <- paste0(rep(2016:2025, each = 12), "/", rep(17:26, each = 12))
  forms <- list(
    stats::setNames(rep(1, 120), format(months, "%Y-%m")),
    data.frame(year = parts$year + 1900, month = parts$mon + 1, exposure = 1),
    data.frame(year = split, month = month.abb[parts$mon + 1], exposure = 1),
    data.frame(year = split[seq(1, 120, 3)], quarter = 1:4, exposure = 3)
  )
  expected <- part_calendars(fiscal, by_year(rep(12, 10)), 7)
  for (exposure in forms) expect_equal(part_calendars(fiscal, exposure, 7), expected)
})

test_that("dates that stand for years, and seasons, are not taken for part years", {
  for (stamp in c("-01-01", "-07-01", "-12-31")) {
    stamped <- transform(busy, day = as.Date(paste0(year, stamp)))
    expect_identical(shares(stamped), rep(1, 10))
    expect_identical(shares(subset(stamped, year > 2023)), rep(1, 2))
    mixed <- rbind(subset(stamped, year == 2016), subset(busy, year > 2016))
    expect_identical(shares(mixed), rep(1, 10))
  }
  summers <- part_listing(200, season = hail)
  expect_identical(shares(summers), rep(1, 10))
  expect_identical(shares(subset(summers, year > 2023)), rep(1, 2))
  expect_identical(shares(subset(summers, year == 2025)), 1)
  expect_near(shares(subset(summers, day < "2025-10-01")), rep(1, 10))
  expect_near(last(shares(subset(summers, day < "2025-06-01"))), pnorm(150.5, 180, 30), 0.04)
  storms <- function(seed) do.call(rbind, rep(list(part_listing(6, seed)), 15))
  expect_true(all(vapply(1:10, function(seed) min(shares(storms(seed))), 0) > 0.97))
})

test_that("whole years seldom move, and a sparse book's gap counts by degrees", {
  lowest <- vapply(1:100, function(seed) min(shares(part_listing(5 + seed %% 20, seed))), 0)
  expect_gte(sum(lowest == 1), 92)
  expect_gte(sum(lowest > 0.9), 98)
  sparse <- subset(part_listing(12), day < "2025-03-01")
  ends <- as.Date("2025-03-01") + seq(0, 300, 4)
  path <- vapply(ends, function(end) {
    last(shares(rbind(sparse, transform(sparse[1, ], day = .Date(end)))))
  }, 0)
  expect_lt(path[1], 0.4)
  # One claim in December may be a stray, beside so few.
  expect_gt(last(path), 0.65)
  expect_lt(max(abs(diff(path))), 0.06)
  doubtful <- rbind(sparse, transform(sparse[1, ], day = ends[match(TRUE, path > 0.6)]))
  expect_match(with_cautions(part_fit(doubtful))$texts[["part_year"]], "too few")
})

test_that("groups share a cut-off, unless their own dates show another", {
  last_shares <- function(x) {
    vapply(part_calendars(x, by = "line"), function(own) last(own$exposure), 0)
  }
  to_september$line[seq(1, nrow(to_september), 60)] <- "sparse"
  expect_near(last_shares(to_september), rep(0.75, 3), 0.04)
  expect_near(last_shares(subset(busy, line == "a" | day < "2025-07-01")), c(1, 0.5), 0.03)
  pooled <- function(...) part_price(to_september, ..., by = "line", pool = TRUE)
  expect_close(pooled(), pooled("year", exposure = by_year(september, 1)), 0.02)
})

test_that("a back-test expects the claims of the time that it covers", {
  expected <- function(x, from, to, ...) {
    fit <- part_fit(subset(x, year < 2025))
    check <- suppressMessages(tail_check(
      subset(x, day >= from & day < to), paid,
      models = list(fit), truncation = 1e5, date = day, thresholds = 2e5, ...
    ))
    tidy(check)$expected
  }
  whole <- expected(busy, "2025-01-01", "2026-01-01")
  for (exposure in list(NULL, c("2025" = 1), c("2025" = 0.5), quarterly[37:38] / 4)) {
    expect_close(expected(busy, "2025-01-01", "2025-07-01", exposure = exposure), whole / 2, 0.05)
  }
  summers <- part_listing(200, season = hail)
  in_season <- expected(summers, "2025-01-01", "2026-01-01")
  expect_close(in_season / (200 * 2^(-1 / 0.6)), 1, 0.15)
})

test_that("developed claims take a whole year's exposure for the year of their valuation", {
  developed <- list(listings = list(list(shares = c(0.2, 0.8, 1))), valuation = 2025, elapsed = 0.5)
  input <- list(keys = no_keys())
  forms <- list(quarterly[1:38], quarterly, by_year(rep(4, 10)), by_year(rep(4, 9), 2))
  for (exposure in forms) {
    own <- listed_years(read_exposures(exposure, input)[[1]], developed)
    expect_near(own$exposure, rep(4, 10))
  }
  own <- listed_years(read_exposures(quarterly[3:38], input)[[1]], developed)
  expect_equal(own$exposure, c(2, rep(4, 9)))
})

test_that("a lazy table shows the same part years as a data frame", {
  skip_if_not_installed("RSQLite")
  skip_if_not_installed("dbplyr")
  con <- withr::local_db_connection(DBI::dbConnect(RSQLite::SQLite(), extended_types = TRUE))
  cut <- subset(to_september, line == "a" | day >= "2016-06-01")
  days <- cut$day
  texts <- lapply(c("%d/%m/%Y 10:%m", "%Y-%m"), function(form) format(days, form))
  for (day in c(list(days, as.POSIXct(days) + 3600), texts)) {
    cut$day <- day
    DBI::dbWriteTable(con, "claims", cut, overwrite = TRUE)
    for (start in list(NULL, 4)) {
      expected <- part_calendars(cut, start = start, by = "line")
      expect_lt(last(expected[[1]]$observed), 0.8)
      expect_equal(part_calendars(dplyr::tbl(con, "claims"), start = start, by = "line"), expected)
    }
  }
})

test_that("whole years stay whole when the exposure grows or shrinks", {
  withr::local_seed(7)
  for (growth in rep(c(-0.15, -0.03, 0.03, 0.15), 10)) {
    exposure <- stats::setNames(round(50 * exp(growth * 1:8 + rnorm(8, 0, 0.03)), 1), 2018:2025)
    year <- rep(2018:2025, rpois(8, sample(c(15, 100), 1) * exposure / mean(exposure)))
    day <- as.Date(paste0(year, "-01-01")) + sample(0:364, length(year), TRUE)
    input <- dated_books(runif(length(day))^-0.5, date = !!day, truncation = 1)
    calendar <- read_calendars(input, exposure, NULL, NULL, as_given = "years")[[1]]
    expect_gt(min(calendar$observed, 1), 0.9)
    expect_close(calendar$target_exposure, exposure[[8]], 0.02)
  }
})
