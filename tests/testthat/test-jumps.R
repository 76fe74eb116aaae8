layer_prices <- function(fit, ...) {
  unlist(as.data.frame(tail_premium(fit, ...))[c("premium", "lower", "upper")])
}

expect_no_jump <- function(after, before) {
  expect_close(after[["premium"]], before[["premium"]], most_moves[["premium"]])
  expect_close(after[c("lower", "upper")], before[c("lower", "upper")], most_moves[["end"]])
}

test_that("thousands of small claims do not decide a layer that two claims reach", {
  x <- claims_data("wisconsin")$claims$Claim
  prices <- function(...) quietly(layer_prices(tail_fit(...), 5e6, 15e6, years = 5))
  whole <- prices(x)
  large <- prices(x[x > 25e3], truncation = 25e3)
  expect_close(whole[["premium"]], large[["premium"]], 0.25)
  expect_between(log(whole[-1] / large[-1]), -log(2), log(2))
})

test_that("small claims do not narrow the interval of a layer among the largest", {
  expect_gte(width_beside_top(claims_data("wisconsin")$claims$Claim), 0.6)
  expect_gte(width_beside_top(claims_data("norfire")$Loss), 0.6)
})

test_that("the smallest claims of an indexed listing do not move a high layer", {
  book <- claims_data("besecura")
  prices <- function(point, claims = book) {
    claims <- claims[claims$Loss > point, ]
    fit <- quietly(tail_fit(claims, Loss, date = Year, truncation = point, inflation = 0.03))
    layer_prices(fit, 7e6, 5e6)
  }
  expect_equal(sum(book$Loss > 1923281 & book$Loss <= 1923301), 1)
  expect_no_jump(prices(1923301), prices(1923281))
  moved <- function(to) transform(book, Loss = replace(Loss, Loss == 1923299, to))
  expect_close(prices(1923281, moved(1964861)), prices(1923281, moved(1964859)), 0.01)
})

test_that("a little more inflation barely moves the interval of 60 claims", {
  withr::local_seed(2)
  claims <- data.frame(
    year = sample(2016:2025, 60, TRUE), line = sample(rep(1, 60)), x = 5e5 * runif(60)^(-1 / 1.7)
  )
  prices <- function(inflation) {
    fit <- tail_fit(claims, x, date = year, truncation = 5e5, inflation = inflation)
    layer_prices(fit, 1e6, 1e6)
  }
  expect_no_jump(prices(0.04), prices(0.0385))
})

test_that("a lower point for one claim leaves another group's rate alone", {
  withr::local_seed(3)
  claims <- data.frame(
    year = rep(2015:2024, 200), line = rep(c("a", "b"), each = 1000), x = 2e5 * runif(2000)^-0.6
  )
  claims$from <- ifelse(claims$year < 2020, 3e5, 5e5)
  claims <- claims[claims$x > claims$from, ]
  rate_of_b <- function(claims) {
    fit <- quietly(
      tail_fit(claims, x, by = line, pool = TRUE, date = year, truncation = from, inflation = 0.04)
    )
    glance(fit)$rate[2]
  }
  lowered <- transform(claims, from = replace(from, which(year == 2024)[1], 2.1e5))
  expect_close(rate_of_b(lowered), rate_of_b(claims), 0.02)
})

test_that("distinct losses far from zero are fitted", {
  withr::local_seed(20)
  found <- tail_quantile(quietly(tail_fit(3000 + 1 / runif(500))), 0.99)
  expect_between(3100, found$lower, found$upper)
})

test_that("no shifted heavy tail or mixture is refused", {
  laws <- portfolio_laws[c("Pareto", "Burr", "log-gamma", "mixture")]
  laws$"Pareto with no mean" <- function(p) 1 / p
  withr::local_seed(1)
  for (law in laws) for (shift in c(3, 30, 3000) * law(0.1)) for (n in c(100, 500, 500)) {
    x <- law(runif(n))
    found <- quietly(tail_quantile(tail_fit(shift + x), 0.9))
    expect_between(mean(shift + x > found$quantile), 0.05, 0.15)
  }
})

test_that("a small step in inflation, the reporting point or one claim moves no price far", {
  # One listing for each of `heap_kinds`.
  for (number in 1:6) for (name in names(sweeps)) {
    moves <- largest_moves(numbered_listing(number), sweeps[[name]], 4)
    for (part in names(most_moves)) {
      label <- paste0("listing ", number, ", ", name, ": the move of a ", part)
      expect_lte(moves[[part]], most_moves[[part]], label = label)
    }
  }
})

test_that("a price does not jump as inflation takes a settlement's oldest claims to its top", {
  moves <- largest_moves(numbered_listing(70), sweeps$inflation, 8)
  expect_lte(moves[["premium"]], most_moves[["premium"]])
})

test_that("a tie at a short listing's median does not decide which of its losses are large", {
  case <- numbered_portfolio(129)
  case$claims <- case$claims[case$claims$group == case$groups[25], ]
  premium <- function(blur) {
    case$claims$loss <- case$claims$loss * (1 + blur * seq_along(case$claims$loss))
    fit <- quietly(tail_fit(
      case$claims, loss,
      truncation = point, date = year, inflation = case$inflation
    ))
    tail_premium(fit, case$retention[25], case$limit[25])$premium
  }
  expect_equal(c(premium(-1e-5), premium(1e-5)), rep(premium(0), 2), tolerance = 0.02)
})

test_that("an index neither shows a heap nor hides one", {
  withr::local_seed(1)
  year <- rep(2016:2025, 30)
  smooth <- 1e5 * runif(300)^-0.6
  has_heap <- function(loss, inflation) {
    fit <- quietly(tail_fit(loss, date = year, truncation = 1e5, inflation = inflation))
    grepl("heap", printed(fit))
  }
  settled <- function(amount) replace(smooth, 1:60, amount)
  # Only an index of 25% would bring these to one amount, and each year has too few for a heap.
  scattered <- replace(smooth, 1:30, 1.1e5 * 1.25^(year[1:30] - 2016))
  for (inflation in c(0, 0.05, 0.12, 0.25)) {
    expect_true(has_heap(settled(2e5), inflation))
    expect_true(has_heap(settled(2e5 * 1.05^(year[1:60] - 2016)), inflation))
    expect_false(has_heap(smooth, inflation))
    expect_false(has_heap(scattered, inflation))
  }
})

test_that("without a trend, more inflation lowers no price of a portfolio with heaps", {
  cases <- Filter(function(case) case$traits[["heaps"]], lapply(1:16, numbered_portfolio))
  expect_gte(length(cases), 3)
  for (case in cases) for (pool in c(TRUE, FALSE)) {
    fall <- wrong_moves(case, price_rules["3 points more inflation"], pool = pool, trend = FALSE)
    expect_equal(fall[[1]], 0)
  }
})
