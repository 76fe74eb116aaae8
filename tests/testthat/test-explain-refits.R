withr::local_seed(1)
claims <- data.frame(day = as.Date("2015-01-01") + sample(0:3652, 400, TRUE))
claims$loss <- runif(400)^-0.6
claims$year <- as.numeric(format(claims$day, "%Y"))
claims$line <- sample(c("a", "b", "c"), 400, TRUE, c(5, 3, 2))
income <- stats::setNames(100 * 1.05^(0:10), 2015:2025)
hushed <- function(call) suppressMessages(quietly(call))
price <- function(fit, ...) tail_premium(hushed(fit), 4, 6, ...)$premium
cases_of <- function(fit, ...) {
  what_if <- expect_silent(tail_explain(fit, 4, 6, ...))$what_if
  split(what_if$premium, factor(what_if$case, unique(what_if$case)))
}

# `fitter` takes the claims, a reporting point, and any of `tail_fit()`'s settings.
expect_as_by_hand <- function(fitter, rows, is_largest, above = rows[rows$loss >= 2, ],
                              first = 2020, volume = income) {
  fitted <- function(x = rows, point = 1, inflation = 0.03, income = volume, ...) {
    hushed(fitter(x, point, inflation = inflation, income = income, ...))
  }
  by_hand <- list(
    fitted(rows[!is_largest, ]), fitted(inflation = 0.04), fitted(inflation = 0.02),
    fitted(trend = FALSE), fitted(above, 2),
    fitted(rows[rows$year >= first, ], income = volume[names(volume) >= first])
  )
  fit <- fitted()
  expect_equal(unname(cases_of(fit)), lapply(by_hand, price), tolerance = 1e-6)
  expect_equal(price(update(fit, truncation = 2)), price(by_hand[[5]]), tolerance = 1e-6)
}
is_largest <- seq_len(400) == which.max(claims$loss * 1.03^-claims$year)

test_that("each case of a dated or pooled fit is what a user gets by hand", {
  expect_as_by_hand(function(x, point, ...) {
    tail_fit(x, loss, date = day, truncation = point, ...)
  }, claims, is_largest)
  expect_as_by_hand(function(x, point, ...) {
    tail_fit(x, loss, date = year, truncation = point, by = line, pool = TRUE, ...)
  }, claims, is_largest)
})

test_that("each case of a lazy fit is what a user gets by hand", {
  connection <- local_database("SQLite")
  lazy <- dplyr::copy_to(connection, claims[c("loss", "year")], "claims")
  fitted <- function(x) tail_fit(x, loss, date = year, truncation = 1, inflation = 0.03)
  expect_equal(cases_of(fitted(lazy)), cases_of(fitted(claims)), tolerance = 1e-6)
  mixed <- tail_fit(lazy, loss, truncation = ifelse(year > 2020, 1, 0.5))
  expect_match(tail_explain(mixed, 4, 6, years = 10)$what_if$why_na[2], "only a summary")
})

test_that("each case of a developed fit is developed again", {
  withr::local_seed(1)
  history <- pareto_history(habit(delay = 1, adequacy = 0.7), count = 15)
  # A case keeps the valuations, which a part of the claims might not show.
  develop <- function(x, point = 1) developed(x, truncation = point, calendar = 2001:2012)
  ends <- tidy(develop(history))
  largest <- ends$claim[which.max(ends$final * 1.03^-ends$year)]
  years <- min(history$year):max(history$valuation)
  expect_as_by_hand(
    function(x, point, ...) tail_fit(develop(x, point), ...),
    history, history$claim == largest, history, years[length(years) %/% 2 + 1],
    stats::setNames(1.03^seq(0, length(years)), c(years, max(years) + 1))
  )
})

test_that("each case of a plain fit is what a user gets by hand, with a point for each claim", {
  own <- transform(claims, point = ifelse(line == "a", 1, 0.7))
  fitted <- function(x) hushed(tail_fit(x, loss, truncation = point))
  doubled <- subset(transform(own, point = 2 * point), loss >= point)
  by_hand <- list(fitted(own[-which.max(own$loss), ]), fitted(doubled))
  expect_equal(unname(cases_of(fitted(own), years = 10)), lapply(by_hand, price, years = 10))
})

test_that("a flat index may be taken a point lower", {
  fitted <- function(inflation) {
    tail_fit(claims, loss, date = year, truncation = 1, inflation = inflation, families = "gpd")
  }
  expect_equal(cases_of(fitted(income / income))[[3]], price(fitted(-0.01)))
})

test_that("a point among a large book's bins gives nearly the fresh fit", {
  x <- runif(2e5)^-0.5
  expect_close(
    price(update(tail_fit(x, truncation = 1), truncation = 2), years = 1),
    price(tail_fit(x[x >= 2], truncation = 2), years = 1), 1e-3
  )
})

test_that("a case with no meaning is NA, and says why", {
  why_na <- function(fit, ...) {
    what_if <- tail_explain(hushed(fit), ...)$what_if
    expect_identical(is.na(what_if$premium), !is.na(what_if$why_na))
    what_if$why_na[!is.na(what_if$why_na)]
  }
  dated <- tail_fit(claims, loss, date = year, truncation = 1)
  expect_identical(why_na(dated, c(1.5, 2), 1), "The layer starts below the reporting point.")
  expect_match(printed(tail_explain(dated, 1.5, 1)), "NA: The layer starts below")
  expect_match(why_na(tail_fit(claims$loss), 4, 6), "no reporting point")
  expect_match(why_na(tail_fit(claims$loss, truncation = 1), 4, 6), "give `years`")
  expect_match(why_na(tail_fit(claims$loss[1:25], truncation = 1), 4, years = 1, 6), "at least 20")
  one_year <- tail_fit(claims$loss, date = rep(2020, 400), truncation = 1)
  expect_match(why_na(one_year, 4, 6), "one year")
  sized <- transform(claims, line = seq_len(400) <= 25)
  expect_match(why_na(tail_fit(sized, loss, by = line, truncation = 1), 4, 6, years = 1), "Too few")
})

test_that("claims saved with no history give only the cases that need none", {
  old <- readRDS(test_path("fixtures", "format-4.rds"))$results
  for (fit in list(old$developed_fit, hushed(tail_fit(old$developed)))) {
    what_if <- tail_explain(fit, 4, 6)$what_if
    expect_every(is.na(what_if$premium[c(1, 5, 6)]))
    expect_match(what_if$why_na[c(1, 6)], "lack their history|fit again")
  }
  expect_equal(what_if$premium[4], price(update(fit, trend = FALSE)))
})

test_that("update() raises the reporting point, keeps it, and can lower it again", {
  fit <- tail_fit(claims, loss, date = year, truncation = 1, trend = FALSE)
  fresh <- function(point, ...) {
    price(tail_fit(subset(claims, loss >= point), loss, date = year, truncation = point, ...))
  }
  expect_message(raised <- update(fit, truncation = 2), "reach the reporting point, 2,")
  expect_equal(price(update(raised, trend = NULL)), fresh(2))
  expect_equal(
    price(update(raised, by = line, pool = TRUE)), fresh(2, by = line, pool = TRUE, trend = FALSE)
  )
  expect_equal(price(update(raised, truncation = 1.5)), fresh(1.5, trend = FALSE))
  expect_equal(price(update(raised, truncation = 0.9)), fresh(0.9, trend = FALSE))
  expect_refusal(update(fit, truncation = ifelse(year > 2020, 2, 1)), "keep only", "input")
  expect_refusal(update(fit, truncation = 1e9), "No loss is left", "sample")
})

test_that("a year with no loss above the raised point was still observed", {
  early <- subset(claims, year < 2024 | loss < 6)
  fitted <- function(x, ...) hushed(tail_fit(x, loss, date = year, alpha = c(1, 2), ...))
  raised <- hushed(update(fitted(early, truncation = 1), truncation = 6))
  fresh <- fitted(subset(early, loss >= 6), truncation = 6, exposure = income / income)
  expect_equal(tail_premium(raised, 6, 6)$premium, tail_premium(fresh, 6, 6)$premium)
})

test_that("NULL gives every argument its default again", {
  fit <- hushed(tail_fit(claims, loss,
    by = line, censored = loss > 30, truncation = 1, families = "gpd", level = 0.8, na.rm = TRUE,
    maximum = 1e4, date = day, income = income, inflation = 0.03, target_year = 2025, pool = TRUE,
    trend = FALSE, year_start = 1, alpha = c(1, 2)
  ))
  nulls <- lapply(formals(tail_fit)[-(1:3)], function(default) NULL)
  reset <- do.call(update, c(list(fit), nulls))
  expect_equal(without_source(reset), without_source(tail_fit(claims, loss)))
})
