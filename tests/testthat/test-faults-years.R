years_listing <- function(years, n, ...) {
  year <- rep(years, n + 0 * years)
  data.frame(year = year, paid = 1e5 * runif(length(year))^-0.6, ...)
}
years_fit <- function(x, ...) tail_fit(x, "paid", truncation = 1e5, date = "year", ...)
years_price <- function(x, ...) tail_premium(years_fit(x, ...), 5e5, 5e5)$premium
expect_caution <- function(code, kind, pattern) {
  expect_warning(code, pattern, class = paste0("tailscore_warning_", kind))
}

test_that("next year's exposure is never taken from a part year in silence", {
  withr::local_seed(1)
  claims <- years_listing(2018:2024, c(rep(40, 6), 10))
  exposure <- setNames(c(rep(1, 6), 0.25), 2018:2024)
  expect_caution(
    years_fit(claims, exposure = exposure), "target_exposure", "2024's exposure of 0.25"
  )
  expect_caution(
    years_fit(claims, exposure = c(exposure, "2025" = 1000)), "target_exposure", "another unit"
  )
  fit <- years_fit(claims, exposure = c(exposure, "2025" = 1.5))
  expect_output(print(tail_premium(fit, 5e5, 5e5)), "an exposure of 1.5")
  expect_false(is_part_year(100 * 0.8^(1:6)))
})

test_that("a closed line costs nothing, and the others are priced", {
  withr::local_seed(2)
  open <- years_listing(2016:2024, 30, line = "open")
  claims <- rbind(open, years_listing(2016:2020, 30, line = "shut"))
  exposure <- expand.grid(line = c("open", "shut"), year = 2016:2025)
  exposure$exposure <- 1 - (exposure$line == "shut" & exposure$year > 2020)
  past <- exposure[exposure$year < 2025, ]
  expect_equal(years_price(claims, by = "line", exposure = past), c(years_price(open), 0))
  for (pool in c(FALSE, TRUE)) {
    fit <- years_fit(claims, by = "line", exposure = exposure, pool = pool)
    expect_output(print(fit), "1 \\(open\\) and 0 \\(shut\\)")
    expect_identical(glance(fit)$rate[2], 0)
    prices <- tail_premium(fit, 5e5, 5e5)
    shut <- as.data.frame(prices)[2, c("premium", "lower", "upper", "hits", "burning_cost")]
    expect_equal(unlist(shut, use.names = FALSE), double(5))
    expect_identical(quietly(tail_premium(fit, 5e5))$upper[2], 0)
    expect_identical(tail_probability(fit, 5e5)$annual[2], 0)
    expect_gt(quietly(tail_quantile(fit, return_period = 10))$quantile[1], 0)
    total <- tail_annual(fit, 5e5, 5e5, reinstatements = 1)
    expect_identical(as.data.frame(total)$premium[2], 0)
    expect_identical(tail_quantile(total, 0.99)$quantile[2], 0)
    expect_output(print(total), "shut")
    withr::local_pdf(NULL)
    for (x in list(fit, prices, total)) expect_no_error(print(plot(x)))
    expect_no_error(ggplot2::ggplot_build(years_figure(open_result(fit))))
  }
  expect_caution(
    years_fit(claims, by = "line", exposure = past[past$exposure > 0, ]),
    "target_exposure", "ends in 2020"
  )
})

test_that("holes and years out of line are named", {
  withr::local_seed(1)
  claims <- years_listing(2015:2024, 20)
  exposure <- setNames(rep(1, 11), 2015:2025)
  for (unit in c(0.001, 1000)) {
    wrong <- replace(exposure, "2019", unit)
    expect_caution(years_fit(claims, exposure = wrong), "out_of_line", "^2019 has 20 losses")
  }
  holed <- claims[!claims$year %in% 2018:2020, ]
  expect_caution(years_fit(holed), "hole", "2018, 2019 and 2020")
  expect_no_warning(years_fit(holed, exposure = replace(exposure, 4:6, 0)))
})

test_that("pooled lines that open and close are warned of", {
  withr::local_seed(1)
  claims <- rbind(
    years_listing(2015:2024, 30, g = "all"), years_listing(2021:2024, 30, g = "new"),
    years_listing(2015:2018, 30, g = "old")
  )
  kinds <- with_cautions(years_fit(claims, by = "g", pool = TRUE))$kinds
  expect_true(all(c("thin_first", "thin_last") %in% kinds))
})

test_that("overlapping extracts are named, and rounding is not", {
  withr::local_seed(5)
  claims <- years_listing(2016:2024, 30)
  twice <- rbind(claims, claims[claims$year > 2022, ])
  expect_caution(years_fit(twice), "repeated", "In 2023 and 2024, 60 of 60")
  expect_caution(years_fit(rbind(claims, claims)), "repeated", "270 of 270")
  for (step in c(1e3, 1e4, 1e5)) {
    rounded <- transform(claims, paid = step * ceiling(paid / step))
    expect_false("repeated" %in% with_cautions(years_fit(rounded))$kinds)
  }
  skip_if_not_installed("RSQLite")
  skip_if_not_installed("dbplyr")
  con <- withr::local_db_connection(DBI::dbConnect(RSQLite::SQLite()))
  DBI::dbWriteTable(con, "claims", twice)
  expect_caution(years_fit(dplyr::tbl(con, "claims")), "repeated", "In 2023 and 2024, 60 of 60")
})

test_that("an index that is not one is warned of", {
  named <- function(values) setNames(values, 2017 + seq_along(values))
  expect_caution(warn_of_index(named(1.06^(7:0))), "index", "upside down")
  factors <- c(1.06, 1.05, 1.06, 1.07, 1.06, 1.06, 1.06, 1.06)
  per_cents <- c(2, 2, 2.5, 3, 5, 7, 8, 8)
  for (wrong in list(factors, 100 * factors, rep(1.04, 8), per_cents, rep(3, 8))) {
    expect_caution(warn_of_index(named(wrong)), "index", "cumprod")
  }
  for (index in list(cumprod(factors), rep(100, 8), 1.5^(0:7), c(100, 99, 101, 103, 104, 108))) {
    expect_no_warning(warn_of_index(named(index)))
  }
})

test_that("exposure may be named by quarter, by month or by two years", {
  withr::local_seed(8)
  claims <- years_listing(2019:2024, 15)
  plain <- years_price(claims)
  quarters <- setNames(rep(25, 24), paste0(rep(2019:2024, each = 4), "Q", 1:4))
  months <- seq(as.Date("2019-01-01"), by = "month", length.out = 72)
  forms <- list(
    quarters, setNames(rep(1, 72), format(months, "%Y-%m")),
    data.frame(year = months, exposure = 1),
    data.frame(year = rep(2019:2024, each = 4), quarter = 1:4, exposure = 2),
    setNames(rep(9, 6), paste0(2019:2024, "/", 2020:2025)),
    data.frame(year = paste0(2019:2024, "/", 20:25), exposure = 3)
  )
  for (form in forms) expect_equal(years_price(claims, exposure = form), plain)
  expect_error(years_fit(claims, exposure = c(quarters, quarters[1])), "more than one number")
  expect_caution(warn_if_split_years(forms[[5]], NULL), "year_start", "year_start = 7")
  expect_no_warning(warn_if_split_years(forms[[2]], NULL))
})

test_that("a far year and too many pooled groups are refused", {
  withr::local_seed(8)
  claims <- years_listing(2019:2024, 15)
  expect_error(years_fit(claims, target_year = 2200), "176 years from the nearest claim")
  expect_caution(years_fit(claims, target_year = 2074), "far_target", "50 years")
  expect_error(check_pool_size(1e5), "100,000 groups", class = "tailscore_error_size")
})
