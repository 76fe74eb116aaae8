# Lognormal claims from 2011 on, whose median is 1,000 in the year after the last.
yearly_claims <- function(counts = rep(60, 8), inflation = 0) {
  withr::local_seed(1)
  year <- rep(2010 + seq_along(counts), counts)
  money <- (1 + inflation)^(year - 2011 - length(counts))
  data.frame(year, loss = money * rlnorm(length(year), log(1000), 1))
}

dated <- function(claims, ...) quietly(tail_fit(claims, "loss", date = "year", ...))
outlook_of <- function(fit) fit$samples[[1]]$outlook
by_year <- function(values) stats::setNames(values, 2010 + seq_along(values))
layer_prices <- function(fit, unit = 1) {
  prices <- quietly(tail_premium(fit, unit * c(2000, 5000), unit * 5000))
  unlist(prices[c("lower", "premium", "upper")], use.names = FALSE) / unit
}

# `count` such claims a year cost this in the layer 5,000 xs 2,000.
expect_true_price <- function(fit, count, tolerance = 0.25) {
  truth <- count * integrate(plnorm, 2000, 7000, log(1000), lower.tail = FALSE)$value
  found <- layer_prices(fit)
  expect_close(found[3], truth, tolerance)
  expect_between(truth, found[1], found[5])
}

expect_sound <- function(fit, label = "sound") {
  outlook <- outlook_of(fit)
  level <- quietly(tail_quantile(fit, 0.9))
  price <- quietly(tail_premium(fit, level$quantile / 2, level$quantile))
  intervals <- c(
    outlook[c("rate", "size_trend", "large_trend")],
    list(level[c("lower", "quantile", "upper")], price[c("lower", "premium", "upper")])
  )
  for (ends in lapply(intervals, unlist)) {
    expect_every(is.finite(ends) & !is.unsorted(ends), label)
  }
  expect_every(is.finite(unlist(outlook[c("draws", "expected", "forecast", "next_range")])))
  expect_close(mean(outlook$draws$rate), outlook$rate$estimate, 1e-9)
}

test_that("order, units, seed and threads do not move a dated fit", {
  claims <- yearly_claims(rep(150, 8), 0.05)
  for (point in c(0, 700)) {
    listed <- claims[claims$loss > point, ]
    prices <- function(rows = TRUE, unit = 1, exposure = 1) {
      claims <- transform(listed[rows, ], loss = loss * unit)
      fit <- dated(claims, truncation = point * unit, exposure = by_year(exposure * 11:19))
      layer_prices(fit, unit)
    }
    expected <- prices()
    set.seed(2)
    expect_identical(prices(sample(nrow(listed))), expected)
    expect_identical(withr::with_options(list(tailscore.threads = 1), prices()), expected)
    expect_close(prices(unit = 7e5), expected, 1e-5)
    expect_close(prices(exposure = 3e-7), expected, 1e-6)
  }
})

test_that("twice the exposure costs twice as much, and a known index is undone", {
  claims <- yearly_claims()
  expected <- layer_prices(dated(claims))
  expect_close(layer_prices(dated(claims, exposure = by_year(c(rep(1, 8), 2)))), 2 * expected, 1e-6)
  index <- by_year(c(60, 61, 70, 72, 71, 85, 90, 97, 100))
  claims$loss <- claims$loss * index[claims$year - 2010] / 100
  expect_close(layer_prices(dated(claims, inflation = index)), expected, 1e-5)
})

test_that("the burning cost is the past's, at the user's index and next year's exposure", {
  claims <- yearly_claims(inflation = 0.1)
  fit <- dated(claims, inflation = 0.03, exposure = by_year(11:19))
  indexed <- claims$loss * 1.03^(2019 - claims$year)
  expected <- sum(pmin(pmax(indexed - 2000, 0), 5000)) * 19 / sum(11:18)
  expect_close(tail_premium(fit, 2000, 5000)$burning_cost, expected, 1e-9)
  expect_close(outlook_of(fit)$cost, c(tapply(indexed, claims$year, sum)), 1e-9)
})

test_that("a year with no claim counts, unless it had no exposure", {
  claims <- yearly_claims(c(4, 0, 5, 3, 0, 4, 5, 0, 4, 5))
  outlook <- outlook_of(dated(claims))
  expect_equal(outlook$count, c(4, 0, 5, 3, 0, 4, 5, 0, 4, 5))
  expect_close(outlook$rate$estimate, 3, 0.15)
  exposed <- dated(claims, exposure = by_year(as.double(outlook$count > 0)))
  expect_close(outlook_of(exposed)$rate$estimate, 30 / 7, 0.1)
})

test_that("a fixed reporting point moves with the index", {
  claims <- yearly_claims(rep(300, 8), 0.12)
  fit <- dated(claims[claims$loss > 1000, ], truncation = 1000, inflation = 0.12)
  expect_true_price(fit, 300, 0.15)
  passing <- 300 * plnorm(1.12^(8:1), lower.tail = FALSE)
  expect_close(outlook_of(fit)$expected, passing, 0.15)
})

test_that("the pricing verbs answer for one year, and refuse `years`", {
  fit <- dated(yearly_claims())
  level <- tail_quantile(fit, return_period = 0.5)$quantile
  expect_close(level, qlnorm(2 / 60, log(1000), lower.tail = FALSE), 0.2)
  expect_close(tail_probability(fit, level)$hits, 2, 1e-6)
  excess <- tail_shortfall(fit, return_period = 0.5)$shortfall - level
  expect_close(tail_premium(fit, level)$premium, 2 * excess, 1e-6)
  for (verb in c(tail_premium, tail_probability)) {
    expect_refusal(verb(fit, 2000, years = 8), "dated fit", "argument")
  }
  for (verb in c(tail_quantile, tail_shortfall)) {
    expect_refusal(verb(fit, return_period = 10, years = 8), "dated fit", "argument")
  }
})

test_that("each group is fitted as it would be alone", {
  lines <- list(a = yearly_claims(), b = yearly_claims(rep(30, 8), 0.1))
  both <- dated(rbind(cbind(lines$b, line = "b"), cbind(lines$a, line = "a")), by = "line")
  prices <- tail_premium(both, 2000, 5000)
  for (line in names(lines)) {
    expect_close(prices$premium[prices$line == line], layer_prices(dated(lines[[line]]))[3], 1e-9)
  }
})

test_that("limits, deductibles, nil and open claims leave the true price", {
  claims <- yearly_claims(rep(200, 8), 0.06)
  set.seed(2)
  limit <- sample(c(3000, 1e4, Inf), 1600, TRUE)
  limited <- transform(claims, loss = pmin(loss, limit), capped = loss >= limit)
  expect_true_price(dated(limited, censored = "capped"), 200)
  claims$point <- sample(c(0, 500, 1500), 1600, TRUE)
  expect_true_price(dated(claims[claims$loss > claims$point, ], truncation = "point"), 200)
  nil <- rbind(claims[1:2], data.frame(year = rep(2011:2018, 50), loss = 0))
  expect_close(layer_prices(dated(nil))[3:4], layer_prices(dated(claims))[3:4], 1e-6)
  open <- runif(1600) < 0.2
  expect_true_price(dated(transform(claims, loss = loss * !open), censored = open), 200)
})

test_that("an amount that is indexed stays one heap", {
  claims <- yearly_claims(rep(100, 8), 0.05)
  fixed <- seq(1, 800, by = 4)
  claims$loss[fixed] <- 3000 * 1.05^(claims$year[fixed] - 2019)
  fit <- dated(claims, inflation = 0.05)
  expect_close(-diff(quietly(tail_probability(fit, c(2700, 3300)))$probability), 0.28, 0.15)
})

test_that("no loss passes `maximum`, and total losses stay total", {
  claims <- transform(yearly_claims(), loss = pmin(loss / 5000, 1))
  fit <- dated(claims, maximum = 1)
  expect_lte(max(quietly(tail_quantile(fit, c(0.9, 0.9999)))$upper), 1)
  expect_close(quietly(tail_premium(fit, 0, 1))$premium, sum(claims$loss) / 8, 0.05)
})

test_that("few years, far targets and steep inflation are priced", {
  expect_true_price(dated(yearly_claims(500)), 500)
  expect_true_price(dated(yearly_claims(c(300, 300))), 300, 0.35)
  steep <- dated(yearly_claims(rep(150, 8), 0.3))
  expect_close(outlook_of(steep)$size_trend$estimate, log(1.3), 0.1)
  expect_true_price(steep, 150)
  claims <- yearly_claims(rep(150, 8), 0.05)
  fits <- lapply(c(2014, 2019, 2040), \(year) dated(claims, inflation = 0.05, target_year = year))
  medians <- do.call(rbind, lapply(fits, \(fit) as.data.frame(tail_quantile(fit, 0.5))))
  truth <- 1000 * 1.05^c(-5, 0, 21)
  expect_every(medians$lower < truth & truth < medians$upper)
  expect_every(diff(medians$upper / medians$lower) > 0)
})

test_that("a year priced that is over ten years away is named", {
  kinds <- function(year) {
    with_cautions(tail_fit(yearly_claims(), "loss", date = "year", target_year = year))$kinds
  }
  for (year in c(2000, 2029)) expect_identical(kinds(year), "far_target")
  expect_length(kinds(2028), 0)
})

test_that("the widened band's curves rise and stay in order", {
  claims <- yearly_claims(rep(100, 8), 0.05)
  for (point in c(0, 1000)) {
    fit <- dated(claims[claims$loss > point, ], truncation = point, target_year = 2030)
    severity <- fit$samples[[1]]$severity
    for (band in c(severity[c("body", "blend")], severity$families)) {
      for (curve in band) expect_false(is.unsorted(curve$log_losses))
    }
    levels <- quietly(tail_quantile(fit, 1 - 10^-seq(0.05, 5, by = 0.05)))
    expect_every(levels$lower <= levels$quantile & levels$quantile <= levels$upper)
    for (end in c("lower", "upper")) expect_false(is.unsorted(levels[[end]]))
    expect_sound(fit)
  }
})

test_that("odd books that the user vouches for give sound answers, if any can be given", {
  claims <- yearly_claims(rep(10, 6))
  with_loss <- function(values) replace(claims, "loss", list(values))
  odd <- list(
    "a claim a year" = list(yearly_claims(rep(1, 25))),
    "one busy year" = list(yearly_claims(c(1, 0, 0, 2000, 0, 1))),
    "long silence" = list(claims, exposure = by_year(rep(1, 40))),
    "equal losses" = list(with_loss(5)),
    "an amount a year" = list(with_loss(claims$year - 2000)),
    "years apart" = list(with_loss(claims$loss * 1000^(claims$year - 2011))),
    "huge" = list(with_loss(claims$loss * 1e250)),
    "tiny" = list(with_loss(claims$loss * 1e-250)),
    "one wild loss" = list(with_loss(replace(claims$loss, 60, 1e30))),
    "a nil year" = list(with_loss(claims$loss * (claims$year < 2016))),
    "all censored" = list(claims, censored = rep(TRUE, 60)),
    "an open year" = list(with_loss(claims$loss * (claims$year < 2016)), censored = 1:60 > 50),
    "points at the losses" = list(claims, truncation = claims$loss),
    "wild exposure" = list(claims, exposure = by_year(10^c(-9, 9, 0, 5, -5, 0))),
    "far ahead" = list(claims, target_year = 2060, inflation = 0.9),
    "far back" = list(claims, target_year = 1970),
    "indexed past the maximum" = list(claims, inflation = 0.9, maximum = max(claims$loss))
  )
  refusals <- c(
    "equal losses" = "capped", "one wild loss" = "far above", "all censored" = "Too few",
    "points at the losses" = "Too few"
  )
  for (name in names(odd)) {
    arguments <- c(odd[[name]], list(as_given = c("years", "inflation", "truncation")))
    fit <- function() suppressMessages(do.call(dated, arguments))
    if (is.na(refusals[name])) expect_sound(fit(), name) else expect_refusal(fit(), refusals[name])
  }
  gaps <- with_cautions(tail_fit(claims, "loss", date = "year", truncation = 0.99 * claims$loss))
  expect_true("gap" %in% gaps$kinds)
})

test_that("a floor that falls among few losses a year is not taken for deflation in silence", {
  withr::local_seed(1)
  year <- sample(1971:2020, 400, TRUE)
  loss <- rlnorm(400, 4, 1.5)
  is_listed <- loss > 100 * 0.92^(year - 1971)
  found <- with_cautions(tail_fit(loss[is_listed], date = year[is_listed]))$texts
  expect_match(found[["shrinking"]], "shrink by [0-9.]+% a year.*`truncation`")
  expect_silent(tail_fit(loss, date = year))
  # An index that is too steep is corrected, and the losses themselves do not shrink.
  expect_silent(tail_fit(loss * 1.01^(year - 1971), date = year, inflation = 0.06))
  # With no trend, a fall is the user's own.
  expect_silent(tail_fit(loss, date = year, inflation = -0.02, trend = FALSE))
})
