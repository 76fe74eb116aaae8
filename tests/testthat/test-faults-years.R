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
  expect_refusal(years_fit(claims, exposure = exposure), "2024's exposure of 0.25", "input")
  leaping <- c(exposure, "2025" = 1000)
  expect_refusal(years_fit(claims, exposure = leaping), c("another unit", "as_given"), "input")
  expect_close(
    years_price(claims, exposure = leaping, as_given = "years"),
    1000 * years_price(claims, exposure = c(exposure, "2025" = 1)), 1e-6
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
    # One of 300 losses exceeds this. From 270, its log has an error of 0.25.
    rare <- quietly(tail_quantile(fit, return_period = 10))$quantile[1]
    expect_between(log(rare / (1e5 * 300^0.6)), -0.6, 0.6)
    total <- tail_annual(fit, 5e5, 5e5, reinstatements = 1)
    expect_identical(as.data.frame(total)$premium[2], 0)
    expect_identical(tail_quantile(total, 0.99)$quantile[2], 0)
    expect_output(print(total), "shut")
    withr::local_pdf(NULL)
    for (x in list(fit, prices, total)) expect_no_error(print(plot(x)))
    expect_no_error(ggplot2::ggplot_build(years_figure(open_result(fit))))
  }
  for (given in list(past, exposure)) {
    ended <- given[given$exposure > 0, ]
    expect_message(found <- years_price(claims, by = "line", exposure = ended), "shut.*closed")
    expect_equal(found, c(years_price(open), 0))
  }
  expect_refusal(
    years_fit(claims, by = "line"), c("line = shut", "2021 to 2024", "closed"), "input"
  )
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
  claims$year <- as.Date(paste0(claims$year, "-01-01")) + sample(0:364, nrow(claims), TRUE)
  expect_refusal(years_fit(claims, exposure = forms[[5]]), "year_start = 7", "argument")
  expect_close(years_price(claims, exposure = forms[[5]], year_start = 1), plain, 0.01)
})

test_that("a far year and too many pooled groups are refused", {
  withr::local_seed(8)
  claims <- years_listing(2019:2024, 15)
  expect_error(years_fit(claims, target_year = 2200), "176 years from the nearest claim")
  expect_caution(years_fit(claims, target_year = 2074), "far_target", "50 years")
  mistyped <- setNames(rep(1, 7), c(2019:2024, 2052))
  expect_refusal(years_fit(claims, exposure = mistyped), c("2052", "`target_year`"), "input")
  expect_error(check_pool_size(1e5), "100,000 groups", class = "tailscore_error_size")
})
