set.seed(1)
claims <- data.frame(year = rep(2011:2020, rpois(10, 200)))
claims$paid <- rlnorm(nrow(claims)) * 1.08^(claims$year - 2011)
fit <- tail_fit(claims, paid, date = year, inflation = 0.03)

test_that("a dated fit names its years, and says what they show", {
  text <- printed(fit)
  expect_match(text, "Observed 2011 to 2020; priced for 2021")
  expect_match(text, "after the inflation given, is rising: \\+")
  expect_match(text, "beyond that given is estimated at \\+[3-6]")
  expect_match(text, "large losses in 2021 (than|as) in the average past year")
  expect_false(grepl("Observed|a year", printed(tail_fit(claims, paid))))
})

test_that("a Pareto tail claims no split, and wild years are named", {
  set.seed(2)
  large <- data.frame(year = rep(2011:2020, rep(c(20, 90), 5)), paid = runif(550)^-0.5)
  wild <- tail_fit(large, paid, truncation = 1, date = year)
  expect_match(printed(wild), "cannot tell a trend in size from one in number")
  expect_match(printed(wild), "Years vary more than chance")
  expect_identical(glance(wild)$inflation, NA_real_)
})

test_that("glance() ends with the year, its rate, the trend and all the inflation", {
  row <- glance(fit)
  expect_named(row, c(
    names(glance(tail_fit(claims, paid))), "year", "rate", "trend", "trend_lower", "trend_upper",
    "inflation", "inflation_lower", "inflation_upper"
  ))
  expect_equal(row$year, 2021)
  expect_close(row$rate, 200, 0.15)
  expect_between(0.08, row$inflation_lower, row$inflation_upper)
  expect_close(row$inflation, 0.08, 0.25)
})

test_that("the figure of the years shows each count and cost, and next year's range", {
  drawn <- ggplot2::autoplot(fit, type = "years")
  costs <- tapply(claims$paid * 1.03^(2021 - claims$year), claims$year, sum)
  expect_close(drawn$data$value, unname(c(table(claims$year), costs)), 1e-6)
  coming <- ggplot2::layer_data(drawn, 3)
  truth <- 200 * c(1, exp(0.5) * 1.08^10)
  expect_every(coming$ymin < truth & truth < coming$ymax & coming$ymax < 2 * truth)
  expect_draws(fit, type = "years")
  expect_draws(tail_fit(claims, paid, date = year, by = c(odd = seq_along(paid) %% 2)), "years")
  expect_refusal(plot(tail_fit(claims, paid), type = "years"), "no dates", "argument")
})

test_that("next year's cost in the figure is the total of tail_annual(), capped at the largest", {
  coming <- expect_silent(ggplot2::layer_data(ggplot2::autoplot(fit, "years"), 3))[2, ]
  year <- tail_annual(fit, 0, glance(fit)$largest)
  expect_close(coming$y, tidy(year)$premium, 1e-4)
  expect_close(c(coming$ymin, coming$ymax), tail_quantile(year, c(0.025, 0.975))$quantile, 1e-3)
})

test_that("next year's cost leaves out the losses that its reporting point will hide", {
  set.seed(5)
  listed <- data.frame(year = rep(2011:2020, 1000), paid = 100 * runif(1e4)^-0.3)
  listed$point <- ifelse(listed$year > 2015, 200, 100)
  listed <- listed[listed$paid > listed$point, ]
  drawn <- ggplot2::autoplot(tail_fit(listed, paid, date = year, truncation = point), "years")
  coming <- ggplot2::layer_data(drawn, 3)
  expect_close(coming$y[2] / coming$y[1], 200 / 0.7, 0.05)
})
