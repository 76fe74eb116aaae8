# Groups, dates, deductibles, limits and heaps in combination.

total_premium <- function(fit, ...) sum(quietly(tail_premium(quietly(fit), ...))$premium)

test_that("a line that grows while another shrinks is not taken for inflation", {
  withr::local_seed(1)
  counts <- c(40, 35, 30, 25, 20, 15, 10, 10, 5, 5)
  claims <- data.frame(
    line = rep(c("small", "large"), each = 195),
    year = c(rep(2015:2024, counts), rep(2015:2024, rev(counts))),
    loss = rlnorm(390, rep(c(0, 2), each = 195))
  )
  exposure <- data.frame(
    line = rep(c("small", "large"), each = 11), year = 2015:2025,
    exposure = c(counts, 5, rev(counts), 40)
  )
  fit <- quietly(tail_fit(claims, loss, by = line, date = year, exposure = exposure, pool = TRUE))
  # In logs, 195 lognormal claims leave an error of 0.24 and their trend 0.2: 0.31 in all.
  expect_between(log(total_premium(fit, 30, 30) / 48), -0.63, 0.63)
})

test_that("100 like groups with dates and three deductibles add up to the truth", {
  withr::local_seed(3)
  claims <- data.frame(
    year = sample(2015:2024, 2500, TRUE), group = sample(100, 2500, TRUE),
    loss = 1e4 * runif(2500)^-0.5, point = sample(c(1e4, 2e4, 4e4), 2500, TRUE)
  )
  claims <- claims[claims$loss > claims$point, ]
  fit <- quietly(tail_fit(claims, loss, by = group, pool = TRUE, truncation = point, date = year))
  # In logs, 156 hits leave an error of 0.09 and the trend 0.06: 0.11 in all.
  expect_between(log(total_premium(fit, 4e4, 4e4) / 312500), -0.22, 0.22)
})

test_that("ten such claims get a price that is right on the whole, and an interval that holds it", {
  withr::local_seed(1)
  # The deductibles let 7 in 16 losses through, and each loss costs the layer 2,500.
  truth <- 10 / 2 * 16 / 7 * 2500
  ratios <- replicate(30, {
    claims <- data.frame(
      year = 2023:2024, group = sample(8, 10, TRUE),
      point = sample(c(1e4, 2e4, 4e4), 10, TRUE, c(16, 4, 1))
    )
    claims$loss <- claims$point * runif(10)^-0.5
    fit <- quietly(tail_fit(claims, loss, by = group, pool = TRUE, date = year, truncation = point))
    total <- tidy(quietly(tail_annual(fit, 2e4, 2e4, combine = TRUE)))
    unlist(total[c("lower", "premium", "upper")]) / truth
  })
  # One book's price has an sd of 0.55 times the truth, so the mean of 30 has one of 0.1.
  expect_between(mean(ratios["premium", ]), 0.7, 1.3)
  expect_gte(sum(ratios["lower", ] < 1 & ratios["upper", ] > 1), 26)
  expect_between(apply(ratios[c("lower", "upper"), ], 1, median), 0.1, 10)
})

test_that("dropping one group's small claim hardly moves another's price", {
  claims <- data.frame(
    loss = c(
      3581, 5701, 5222, 8285, 5549, 11221, 6657, 3276, 9642, 11371, 16870, 13140, 6612, 6359, 5469,
      2525, 13443, 15226, 5822, 5177, 16870, 12672, 11371, 3634, 16834, 2756, 2484, 22049, 10307,
      11054
    ),
    group = strsplit("abdeaahbcadbbgehbbabcaahabgcga", "")[[1]],
    point = 1e3 * c(
      2, 2, 5, 5, 5, 10, 5, 2, 5, 10, 2, 2, 5, 5, 5, 2, 10, 5, 2, 2, 2, 5, 5, 2, 2, 2, 2, 10, 5, 5
    ),
    capped = 1:30 %in% c(11, 21)
  )
  price <- function(claims) {
    prices <- quietly(tail_premium(
      tail_fit(claims, loss, by = group, pool = TRUE, truncation = point, censored = capped),
      2e4, 2e4
    ))
    prices$premium[prices$group == "h"]
  }
  most <- price_rules[["one ordinary claim fewer"]]$worst
  expect_between(log(price(claims[-26, ]) / price(claims)), -most, most)
})

test_that("marking one of 1,000 pooled claims as capped raises the total a little", {
  withr::local_seed(5)
  claims <- data.frame(group = rep(1:40, each = 25))
  claims$loss <- exp(rnorm(40, 0, 0.6)[claims$group]) * runif(1000)^-0.6
  price <- function(...) {
    total_premium(tail_fit(claims, loss, by = group, pool = TRUE, ...), 100, 400)
  }
  expect_between(price(censored = rank(-loss) == 100) / price(), 1, 1.05)
})

test_that("pooled damage ratios with total losses keep a group's own body", {
  withr::local_seed(2)
  claims <- data.frame(group = rep(c("a", "b", "c"), c(300, 100, 30)))
  claims$ratio <- pmin(1, rlnorm(430, c(a = -3, b = -2, c = -0.5)[claims$group], 1.8))
  fit <- quietly(tail_fit(claims, ratio, by = group, pool = TRUE, maximum = 1))
  found <- as.data.frame(quietly(tail_probability(fit, 0.1)))[2, ]
  # The truth is 0.57 and its 100 claims show 0.67, with an error of 0.05.
  expect_between(found$probability, 0.57 - 0.05, 0.67 + 0.05)
  expect_between(c(found$probability, 0.67), found$lower, found$upper)
  # They alone give a width of 0.19, and all 430 would give 0.09.
  expect_between(found$upper - found$lower, 0.09, 0.35)
})

test_that("a real book with heaps, in 60 random groups, adds up to the whole", {
  claims <- claims_data("freMTPL2sev")
  withr::local_seed(1)
  claims$group <- sample(60, nrow(claims), TRUE)
  price <- function(...) total_premium(tail_fit(claims, ClaimAmount, ...), 6e4, 5e5, years = 1)
  expect_between(price(by = group, pool = TRUE) / price(), 0.9, 1.1)
})

test_that("more inflation raises a high layer of a real listing", {
  claims <- claims_data("besecura")
  claims <- claims[claims$Year < 2001, ]
  prices <- vapply(c(0, 0.04, 0.08), function(rate) {
    fit <- quietly(tail_fit(claims, Loss, date = Year, truncation = 1.2e6, inflation = rate))
    total_premium(fit, 5e6, 5e6)
  }, 0)
  expect_gt(prices[2], prices[1])
  expect_gt(prices[3], prices[2])
})

test_that("a layer that starts at the reporting point has a finite interval, and no warning", {
  withr::local_seed(1)
  for (book in 1:8) {
    claims <- data.frame(year = rep(2015:2024, each = 60), paid = 1e5 * runif(600)^-0.6)
    found <- with_cautions(
      tail_premium(tail_fit(claims, paid, truncation = 1e5, date = year), 1e5, 1e5)
    )
    expect_null(found$kinds)
    expect_every(is.finite(found$value$upper) & found$value$upper > found$value$premium)
  }
})

test_that("a real book's cells add up to it, cut at random or by its own columns", {
  french <- claims_data("freMTPL2sev")
  australian <- claims_data("ausautoBI8999")
  withr::local_seed(1)
  expect_between(cells_over_book(french$ClaimAmount, sample(100, nrow(french), TRUE)), 0.8, 1.2)
  injury <- paste(australian$InjType1, australian$Legal, australian$InjNb > 1)
  expect_between(cells_over_book(australian$AggClaim, injury), 0.8, 1.2)
})

test_that("severe injuries in crossed cells get most of their cost", {
  claims <- claims_data("ausautoBI8999")
  fit <- quietly(tail_fit(claims, AggClaim, by = c(InjType1, Legal, InjNb), pool = TRUE))
  prices <- quietly(tail_premium(fit, 1e5))
  priced <- (glance(fit)$n * prices$premium)[prices$InjType1 == "severe injury"]
  paid <- pmax(claims$AggClaim[claims$InjType1 == "severe injury"] - 1e5, 0)
  expect_between(sum(priced) / sum(paid), 0.8, 1.2)
})
