claims <- busy_book()
told_price <- function(...) suppressMessages(busy_price(..., truncation = NULL))

test_that("a listing's floor is its reporting point, whether it stays or steps", {
  expect_message(found <- busy_price(claims, truncation = NULL), "just above 500,000")
  expect_close(found, busy_price(claims), 0.01)
  expect_null(
    expect_silent(tail_fit(claims, x, date = day, truncation = 0))$samples[[1]]$book$lowest
  )
  for (points in list(c(5e5, 1e6), c(1e6, 5e5), c(5e5, 6.5e5))) {
    point <- points[1 + (claims$year > 2020)]
    listed <- claims[claims$x > point, ]
    expect_close(told_price(listed), busy_price(listed, truncation = point[claims$x > point]), 0.04)
  }
})

test_that("groups, nil claims and lazy tables have floors too", {
  claims$small <- seq_len(nrow(claims)) %% 50
  for (by in c("g", "small")) {
    found <- quietly(told_price(claims, by = by, pool = TRUE))
    expect_close(found, quietly(busy_price(claims, by = by, pool = TRUE)), 0.02)
  }
  expect_equal(told_price(rbind(claims, transform(claims[1:9, ], x = 0))), told_price(claims))
  lazy <- lazy_table(local_database("SQLite"), claims[c("year", "x")], c("INTEGER", "REAL"))
  expect_close(told_price(lazy, date = "year"), told_price(claims, date = "year"), 0.001)
})

test_that("a floor that belies the user's point, or the index, is refused", {
  stepped <- claims[claims$x > 5e5 * (1 + (claims$year > 2020)), ]
  expect_refusal(busy_price(stepped), c("lowest loss moves", "ave(", "\"truncation\""), "input")
  by_year <- busy_price(stepped, truncation = ave(stepped$x, stepped$year, FUN = min))
  expect_close(by_year, busy_price(stepped, truncation = 5e5 * (1 + (stepped$year > 2020))), 0.05)
  expect_no_error(quietly(suppressMessages(busy_price(stepped, as_given = "truncation"))))

  rising <- transform(claims, x = x * 1.08^(year - 2016))
  expect_silent(busy_price(rising, truncation = NULL, inflation = 0.08))
  expect_refusal(busy_price(rising, truncation = NULL, inflation = 0), "lowest loss moves", "input")
})

test_that("ground-up claims have no floor", {
  withr::local_seed(1)
  has_floor <- replicate(150, {
    year <- rep(2011:2020, each = sample(c(3, 10, 30, 300), 1))
    n <- length(year)
    loss <- if (runif(1) < 0.5) rlnorm(n, 0, runif(1, 0.3, 2)) else rgamma(n, runif(1, 0.3, 5))
    dated_books(loss, date = !!year)$books[[1]]$n_truncated > 0
  })
  expect_false(any(has_floor))
})

test_that("a step in the floor shows among 20 losses a year", {
  for (seed in 1:4) {
    few <- busy_book(seed, 5000)
    few$point <- ifelse(few$year > 2020, 1e6, 5e5)
    few <- few[few$x > few$point, ]
    expect_close(quietly(told_price(few)), quietly(busy_price(few, truncation = few$point)), 0.12)
  }
})

test_that("a settlement that rises above the reporting point is no floor, at any index", {
  case <- numbered_portfolio(3)
  heaped <- case$claims[case$claims$group == "g02", ]
  for (inflation in c(0, 0.03, 0.06)) {
    expect_no_error(quietly(suppressMessages(
      tail_fit(heaped, loss, truncation = point, date = year, inflation = inflation)
    )))
  }
})
