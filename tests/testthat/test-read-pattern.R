applied <- function(year, factors, valuation = 2024, ...) {
  claims <- tail_develop(data.frame(year, x = 1), "x", ...,
    date = "year", valuation = !!valuation, factors = factors, reported = 1, spread = 0
  )
  tidy(claims)$final
}

test_that("the claims that exact factors leave unlisted are the small ones", {
  withr::local_seed(1)
  factors <- c(1.8, 1.5, 1.3, 1.15, 1.05, rep(1, 5))
  for (on_time in list(1, c(0.5, 0.8, rep(1, 8)))) {
    claims <- data.frame(year = rep(2015:2024, each = 500), final = 1e5 * runif(5000)^-0.6)
    age <- 2025 - claims$year
    claims$x <- claims$final / factors[age] * (runif(5000) < rep_len(on_time, 10)[age])
    developed <- tail_develop(claims[claims$x >= 1e5, ], x,
      date = year, valuation = 2024, truncation = 1e5, factors = factors,
      reported = on_time * factors^(-1 / 0.6), spread = 0
    )
    expect_close(
      late_price(developed), late_price(claims, "final", date = "year", truncation = 1e5), 0.06
    )
    expect_close(glance(developed)$final_claims, 5000, 0.03)
  }
})

test_that("a pattern is read by its names, in any order", {
  factors <- c(1.1, 1.5, 2)
  forms <- list(2022:2024, paste0("AY", 2022:2024), 3:1, 2:0, 12 * 3:1, paste0(3:1, "-Ult"))
  for (labels in forms) {
    named <- stats::setNames(factors, labels)
    for (order in list(1:3, c(2, 3, 1))) {
      expect_close(applied(2022:2024, named[order]), factors, 1e-6)
    }
  }
  for (labels in list(2022:2024, c(30, 18, 6))) {
    expect_close(applied(2022:2024, stats::setNames(factors, labels), "Jun 2024"), factors, 1e-6)
  }
  expect_close(applied(2023:2024, c(2, 1.4, 1), "Jun 2024"), c(1.7, 2), 1e-6)
  expect_close(applied(2021:2024, tapply(factors, 2022:2024, sum)), c(1.1, factors), 1e-6)
  by_year <- function(reported) {
    claims <- tail_develop(data.frame(year = 2022:2024, x = 1), x,
      date = year, valuation = 2024, factors = 1, reported = reported
    )
    developed_years(claims)$listed
  }
  expect_equal(by_year(c("2022" = 0.9, "2023" = 0.6, "2024" = 0.2)), c(0.9, 0.6, 0.2))
})

test_that("names that leave a year out, or are not ages, are refused", {
  expect_refusal(applied(2022:2024, c("2022" = 1.1, "2023" = 1.5)), "claims of 2024", "argument")
  expect_refusal(applied(2022:2024, c("24" = 1.5, "36" = 1.1)), "claims of 2024", "argument")
  expect_refusal(applied(2024, c("2024" = 1.5, "2025" = 2)), "2025", "argument")
  expect_refusal(applied(2024, c(a1 = 1.5, "%s 2" = 2)), "%s 2", "argument")
  f <- c("12-24" = 1.5, "24-36" = 1.2, "36-Inf" = 1)
  expect_refusal(applied(2022:2024, f), "rev(cumprod(rev(unname(f))))", "argument")
  expect_close(applied(2022:2024, rev(cumprod(rev(unname(f))))), c(1, 1.2, 1.8), 1e-6)
})

test_that("a claim's age is never guessed from a treaty year or a month that cannot be read", {
  years <- c("2021/22", "2022/23", "2023/24")
  factors <- c(2, 1.4, 1.1, 1)
  expect_refusal(applied(years, factors, "2024-06-30"), "year_start = 7", "argument")
  expect_close(applied(years, factors, "2024-06-30", year_start = 7), c(1.1, 1.4, 2), 1e-6)
  expect_close(applied(years, factors, "2023/24"), c(1.1, 1.4, 2), 1e-6)
  expect_refusal(applied(years, factors, 2024, year_start = 7), "Give its date", "argument")
  expect_refusal(applied(2023:2024, factors, "Juni 2024"), "Juni 2024", "input")
})
