withr::local_seed(1)
years <- 2011:2020
exposure <- stats::setNames(c(seq(50, 140, 10), 160), 2011:2021)
claims <- data.frame(year = rep(years, rpois(10, exposure[1:10] / 4)))
claims$loss <- runif(nrow(claims))^-0.55
claims$line <- sample(c("a", "b", "c"), nrow(claims), TRUE, c(10, 5, 1))
dated <- function(x = claims, ..., inflation = 0.04) {
  quietly(tail_fit(x, "loss", ...,
    date = "year", truncation = 1, exposure = exposure, inflation = inflation
  ))
}
premiums <- function(fit, ...) tail_premium(fit, c(2, 5), c(3, 10), ...)$premium
explained <- function(fit, ...) tail_explain(fit, c(2, 5), c(3, 10), ...)
case_of <- function(why, case) why$what_if$premium[grepl(case, why$what_if$case)]
fit <- dated()
why <- explained(fit)

test_that("the years are those of plain R, and the steps run from their mean to the premium", {
  paid <- function(loss) as.vector(rowsum(pmin(pmax(loss - 5, 0), 10), claims$year))
  upper <- subset(why$years, retention == 5)
  expect_equal(upper$year, years)
  expect_equal(upper$hits, as.vector(rowsum(+(claims$loss > 5), claims$year)))
  expect_equal(upper$reported, paid(claims$loss))
  as_if <- paid(claims$loss * 1.04^(2021 - claims$year)) * 160 / unname(exposure[1:10])
  expect_equal(upper$as_if, as_if)

  steps <- subset(why$steps, retention == 5)
  expect_identical(toString(steps$step), "reported, index, exposure, weighting, trend, fitted tail")
  price <- tail_premium(fit, 5, 10)
  known <- c(mean(upper$reported), mean(as_if), price$burning_cost, price$premium)
  expect_equal(steps$cost[-c(2, 5)], known)
  expect_equal(steps$change, c(NA, diff(steps$cost)))
  expect_equal(as.vector(rowsum(why$error$share, why$error$retention)), c(1, 1))
  expect_identical(as.data.frame(why), why$steps)
})

test_that("each case is the price of a fresh fit", {
  largest <- which.max(claims$loss * 1.04^-claims$year)
  expect_equal(case_of(why, "largest"), premiums(dated(claims[-largest, ])))
  expect_equal(case_of(why, "point higher"), premiums(dated(inflation = 0.05)))
  expect_equal(case_of(why, "lower"), premiums(dated(inflation = 0.03)))
  rates <- rep(c(0, 0.08), 5)
  index <- function(more) stats::setNames(cumprod(c(1, 1 + rates + more)), 2011:2021)
  expect_equal(
    case_of(explained(dated(inflation = index(0))), "higher"),
    premiums(dated(inflation = index(0.01)))
  )
  pooled <- explained(dated(by = line, pool = TRUE))
  without <- dated(claims[-largest, ], by = line, pool = TRUE)
  expect_equal(case_of(pooled, "largest"), premiums(without))
})

test_that("a large book is kept in bounded space, and still gives the same fit", {
  x <- runif(1e5)^-0.5
  large <- tail_fit(x, truncation = 1)
  expect_lt(length(large$made_from$input$books[[1]]$losses$loss), 21000)
  fresh <- tail_fit(x, truncation = 1, families = "gpd")
  expect_equal(premiums(update(large, families = "gpd")), premiums(fresh))
  without <- premiums(tail_fit(x[-which.max(x)], truncation = 1), years = 5)
  expect_close(case_of(explained(large, years = 5), "largest"), without, 1e-4)
})

test_that("every kind of fit is explained, with only the steps that apply", {
  history <- developed(pareto_history(habit(delay = 1, adequacy = 0.7), count = 10))
  plain <- function(x, ...) quietly(tail_fit(x, loss, truncation = 1, ...))
  fits <- list(
    "fitted tail" = plain(claims),
    "fitted tail, market view" = plain(claims[1:3, ], alpha = c(1.5, 2.4)),
    "index, exposure, weighting, fitted tail" = dated(trend = FALSE, maximum = 1e3),
    "fitted tail, pooling, market view" = plain(claims, by = line, pool = TRUE, alpha = c(1, 2)),
    "development, weighting, trend, fitted tail" = quietly(tail_fit(history))
  )
  for (steps in names(fits)) {
    found <- explained(fits[[steps]])
    expect_identical(toString(unique(found$steps$step)[-1]), steps)
    is_last <- c(found$steps$step[-1] == "reported", TRUE)
    expect_equal(found$steps$cost[is_last], premiums(fits[[steps]]))
    expect_equal(sum(found$error$share), sum(is_last))
    expect_match(printed(found), "the largest step is .* the largest source of error is")
    expect_draws(found)
    expect_match(printed(summary(fits[[steps]])), "alpha past the data")
  }
  expect_identical(unique(found$error$source), c("size", "number", "trend", "development"))
})

test_that("the fitted tail of a pooled group is that of its own fit", {
  steps <- explained(quietly(tail_fit(claims, loss, truncation = 1, by = line, pool = TRUE)))$steps
  apart <- quietly(tail_fit(claims, loss, truncation = 1, by = line))
  expect_equal(steps$cost[steps$step == "fitted tail"], premiums(apart))
})

test_that("number decides a thin low layer's error, and size a high one's", {
  steady <- data.frame(year = rep(years, 30), loss = sample(stats::ppoints(300))^-0.5)
  steady <- tail_fit(steady, loss, date = year, truncation = 1, trend = FALSE)
  error <- tail_explain(steady, c(1, 100), c(0.05, 100))$error
  expect_gt(error$share[error$retention == 1 & error$source == "number"], 0.8)
  expect_gt(error$share[error$retention == 100 & error$source == "size"], 0.7)
})

test_that("update() gives the fresh fit, with or without the data at hand", {
  saved <- unserialize(serialize(local(dated(claims[-1, ], alpha = c(1, 2))), NULL))
  expect_equal(
    premiums(quietly(update(saved, inflation = 0.06, alpha = NULL))),
    premiums(dated(claims[-1, ], inflation = 0.06))
  )
  expect_refusal(update(saved, truncation = 0.9), "`x`", "argument")

  first <- quietly(tail_fit(claims, loss, by = line, truncation = 1))
  expect_equal(
    premiums(update(first, pool = TRUE)),
    premiums(tail_fit(claims, loss, by = line, truncation = 1, pool = TRUE))
  )
  later <- quietly(update(update(first, by = NULL, date = year), x = subset(claims, year > 2013)))
  expect_equal(
    premiums(quietly(update(later, truncation = 0.99))),
    premiums(quietly(tail_fit(subset(claims, year > 2013), loss, truncation = 0.99, date = year)))
  )
  expect_refusal(update(fit, inflaton = 0.1), "`inflaton`", "argument")
  expect_refusal(update(fit, 0.1), "no name", "argument")
})

test_that("update() does not take other data or values that have the same names", {
  point <- 1
  own <- claims
  first <- tail_fit(own, loss, truncation = point)
  point <- 0.5
  expect_equal(premiums(update(first, na.rm = TRUE), years = 1), premiums(first, years = 1))
  passed_on <- function(...) update(first, ...)
  lower <- local({
    point <- 0.9
    passed_on(truncation = point)
  })
  expect_equal(premiums(lower), premiums(tail_fit(own, loss, truncation = 0.9)))
  own$loss <- 2 * own$loss
  expect_refusal(update(first, na.rm = TRUE), "Pass `x`", "argument")
  expect_equal(premiums(update(first, x = own)), premiums(tail_fit(own, loss, truncation = 1)))
})

test_that("a small pooled group's price follows a little inflation smoothly", {
  withr::local_seed(1)
  book <- data.frame(year = sample(2015:2024, 200, TRUE), loss = runif(200)^-0.6)
  book$line <- sample(c("a", "b", "c"), 200, TRUE, c(5, 3, 2))
  pooled <- tail_fit(book, loss, truncation = 1, date = year, by = line, pool = TRUE, trend = FALSE)
  prices <- vapply(-3:3 / 1000, function(rate) {
    tail_premium(expect_silent(update(pooled, inflation = rate)), 4, 6)$premium
  }, double(3))
  expect_between(diff(log(t(prices))), 0, 0.025)
})

test_that("a fit that lacks its claims says to fit it again", {
  old <- readRDS(test_path("fixtures", "format-3.rds"))$results$dated
  expect_refusal(tail_explain(old, 1, 1), "Fit it again", "format")
  expect_refusal(update(old, level = 0.9), "Fit it again", "format")
  expect_refusal(tail_explain(tail_index(claims$loss), 1, 1), "`tail_fit()`", "argument")
})
