# Losses grow by 8% a year. `weights` are the years' shares of the claims.
dated_groups <- function(sizes, weights = rep(1, 10)) {
  withr::local_seed(1)
  year <- sample(2011:2020, sum(sizes), TRUE, weights)
  data.frame(g = rep(seq_along(sizes), sizes), year, x = rlnorm(sum(sizes)) * 1.08^(year - 2021))
}
pooled <- function(claims, ...) tail_fit(claims, x, by = g, date = year, pool = TRUE, ...)
next_rates <- function(fit) tail_probability(fit, 1e-9)$hits

test_that("small groups share the book's trends in size and in number", {
  sizes <- c(3000, 20, 1)
  fit <- expect_silent(pooled(dated_groups(sizes, 1.1^(1:10))))
  expect_between(glance(fit)$inflation, 0.06, 0.1)
  expect_close(next_rates(fit)[1:2], sizes[1:2] * 1.1^11 / sum(1.1^(1:10)), 0.2)
  expect_between(next_rates(fit)[3], 0.1, 0.4)
  expect_close(tail_quantile(fit, 0.99)$quantile, rep(qlnorm(0.99), 3), 0.3)
})

test_that("each group's rate follows its own exposure", {
  exposure <- data.frame(expand.grid(year = 2011:2021, g = 1:2), exposure = c(rep(1, 21), 3))
  fit <- expect_silent(pooled(dated_groups(c(1000, 20)), exposure = exposure))
  expect_close(next_rates(fit), c(100, 6), 0.2)
})

test_that("a thin year is judged in the small groups together", {
  claims <- rbind(dated_groups(rep(30, 12)), data.frame(g = 13, year = 2017:2019, x = 1:21 / 9))
  expect_message(pooled(claims), "g = 13: 2011 to 2016")
  expect_silent(pooled(dated_groups(rep(30, 12))))
  expect_message(fit <- pooled(dated_groups(rep(30, 12), c(rep(1, 9), 0.15))), "2020 has")
  expect_close(sum(next_rates(fit)), 360 / 9.15, 0.15)
})

test_that("the rates of tiny groups add up to the book's", {
  expect_close(sum(next_rates(pooled(dated_groups(rep(1, 60))))), 6, 0.35)
})
