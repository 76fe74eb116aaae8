# One treaty over groups, and how groups depend on each other in simulated years.

withr::local_seed(1)
few <- data.frame(
  year = sample(2016:2025, 200, TRUE), g = c(rep("big", 110), rep(letters[1:6], 15)),
  x = 5e5 * runif(200)^(-1 / 1.7)
)
fit_of <- function(data = few, ...) {
  suppressMessages(quietly(tail_fit(data, "x", date = "year", truncation = 5e5, ...)))
}
together <- function(fit, combine = TRUE, ...) {
  force(fit)
  tail_annual(fit, 2e6, 3e6, combine = combine, ...)
}

test_that("groups too small to fit stop a combined treaty, and each way on works", {
  fit <- fit_of(by = g)
  advice <- c("6 groups (g = a; g = b; g = c; ...)", "pool = TRUE", "combine = \"fitted\"")
  expect_refusal(together(fit), advice, "group")
  expect_refusal(together(unserialize(serialize(fit, NULL))), advice, "group")
  expect_refusal(together(quietly(update(fit, inflation = 0.01))), advice, "group")
  whole <- tidy(together(fit_of()))$premium
  pooled <- quietly(update(fit, x = few, pool = TRUE))
  expect_close(tidy(together(pooled))$premium, whole, 0.05)
  partial <- expect_silent(together(fit, "fitted"))
  expect_equal(tidy(partial)$premium, tail_premium(fit, 2e6, 3e6)$premium)
  for (treaty in list(partial, together(fit, FALSE))) {
    expect_match(printed(treaty), "Not covered, as the fit left them out: 6 groups")
  }
  expect_refusal(together(fit, "all"), "`combine`", "argument")
})

test_that("so does a group that could not be fitted, but not one that has no loss", {
  flat <- rbind(few[1:110, ], data.frame(year = 2016:2025, g = "flat", x = rep(3e6, 30)))
  fit <- quietly(tail_fit(flat, I(x), by = g))
  expect_refusal(together(fit, years = 10), "g = flat", "group")
  nil <- rbind(few, data.frame(year = 2020, g = "nil", x = 0))
  pooled <- function(data) quietly(tail_fit(data, x, by = g, pool = TRUE))
  expect_equal(tidy(together(pooled(nil), years = 10)), tidy(together(pooled(few), years = 10)))
})

test_that("so do losses that have no group, wherever they were read from", {
  few$g[1:40] <- NA
  words <- "40 amounts with a missing value in `by`"
  expect_refusal(together(fit_of(few, by = g, pool = TRUE)), words, "group")
  claims <- suppressMessages(tail_develop(
    few, x,
    date = year, by = g, valuation = 2025, truncation = 5e5, factors = 1, reported = 1
  ))
  developed <- quietly(tail_fit(claims, pool = TRUE))
  expect_refusal(together(developed), words, "group")
  raised <- suppressMessages(quietly(update(developed, truncation = 6e5)))
  expect_refusal(together(raised), words, "group")
  table <- dplyr::copy_to(local_database("SQLite"), few)
  expect_refusal(together(fit_of(table, by = g, pool = TRUE)), words, "group")
})

test_that("a fit that does not say which groups it left out is not taken for the whole book", {
  old <- fit_of(by = g)
  old$made_from <- NULL
  expect_refusal(together(old), c("before version 0.4.0", "\"fitted\""), "group")
  expect_equal(tidy(together(old, "fitted"))$premium, tail_premium(old, 2e6, 3e6)$premium)
})

test_that("the years of pooled, undated groups add up to their combined treaty", {
  data <- data.frame(g = 1:6, x = runif(120)^-0.5)
  fit <- quietly(tail_fit(data, x, by = g, pool = TRUE))
  years <- simulate(tail_annual(fit, 1, 1, years = 1), 2e4, seed = 1)
  total <- tidy(tail_annual(fit, 1, 1, years = 1, combine = TRUE))
  expect_close(sd(rowsum(years$paid, years$year)), total$sd, 0.02)
})

test_that("groups that were fitted apart have uncorrelated years", {
  data <- data.frame(g = 1:6, year = rep(2021:2024, each = 36), x = 5e5 * runif(144)^-0.5)
  # A large exposure leaves little but each fit's own error.
  dated <- fit_of(data, by = g, exposure = setNames(c(1, 1, 1, 1, 10), 2021:2025))
  undated <- quietly(tail_fit(data, x, by = g))
  for (treaty in list(tail_annual(dated, 6e5, 1e6), tail_annual(undated, 6e5, 1e6, years = 0.5))) {
    years <- simulate(treaty, 1e4, seed = 1)
    correlations <- cor(matrix(years$paid, ncol = 6, byrow = TRUE))
    expect_between(correlations[upper.tri(correlations)], -0.04, 0.04)
  }
})

test_that("many unlike groups combine as plain R adds them", {
  data <- data.frame(g = rep(1:40, each = 25), x = runif(1000)^-0.5)
  data$x <- data$x * c(seq(1, 3, length.out = 39), 200)[data$g]
  fit <- quietly(tail_fit(data, x, by = g))
  # Over a long period, counts are as good as Poisson, and one loss decides a year.
  retention <- c(2, 300)
  treaty <- tail_annual(fit, retention, 2 * retention, years = 1e6, combine = TRUE)
  for (at in 1:2) {
    amounts <- retention[at] * c(0.1, 0.5, 1, 1.9)
    each <- quietly(tail_probability(fit, retention[at] + amounts))
    hits <- rowSums(matrix(each$probability, 4)) * 25 / 1e6
    found <- tail_probability(treaty, amounts)
    expect_close(found$probability[found$retention == retention[at]], hits, 0.005)
  }
})
