even_pareto <- function(n, alpha = 2) stats::ppoints(n)^(-1 / alpha)
viewed <- function(x, alpha, ...) quietly(tail_fit(x, truncation = 1, alpha = alpha, ...))
high_layer <- function(fit) unlist(tail_premium(fit, 5, 10)[c("premium", "lower", "upper")])
span_alpha <- function(fit) log(100) / diff(log(unname(quantile(fit, 1 - 1 / c(3, 300)))))

test_that("a sure view sets the alpha that the help names, and says how much it decided", {
  fit <- viewed(even_pareto(8), c(2.49, 2.51))
  expect_close(span_alpha(fit), 2.5, 0.01)
  expect_gt(glance(fit)$view_weight, 0.99)

  x <- even_pareto(100)
  fit <- viewed(x, c(2, 3))
  alone <- span_alpha(viewed(x, NULL))
  expect_close(glance(fit)$claims_alpha, alone, 1e-3)
  gone <- log(span_alpha(fit) / alone) / log(sqrt(6) / alone)
  expect_close(glance(fit)$view_weight, gone, 0.2)
  expect_match(printed(fit), "The market's view, alpha 2 to 3, decides \\d+% of the tail")
  expect_draws(fit)
})

test_that("a higher alpha lowers a high layer, and a very wide view changes nothing", {
  withr::local_seed(1)
  for (n in c(3, 8, 19, 20, 60, 400)) {
    x <- exp(rexp(n, 1.8))
    prices <- vapply(0.5 * 1.3^(0:10), \(alpha) high_layer(viewed(x, alpha * 1:2))[1], 0)
    expect_every(diff(prices) <= 1e-9 * prices[-1])
    if (n >= 20) expect_close(high_layer(viewed(x, c(0.2, 20))), high_layer(viewed(x, NULL)), 1e-6)
  }
})

test_that("nothing jumps between 19 and 20 losses", {
  prices <- vapply(15:24, function(n) high_layer(viewed(even_pareto(n), c(1.5, 2.6))), double(3))
  expect_between(abs(diff(log(prices[1, ]))), 0, 0.03)
  expect_between(abs(diff(log(prices[3, ]))), 0, 0.1)
})

test_that("a view that the claims contradict warns with both alphas, and gives way", {
  found <- with_cautions(tail_fit(even_pareto(200), truncation = 1, alpha = c(4, 6)))
  expect_match(found$texts[["view"]], "an alpha of 2.* the view is 4 to 6")
  misses <- vapply(c(10, 100, 1000), \(n) span_alpha(viewed(even_pareto(n), c(4, 6))) - 2, 0)
  expect_every(diff(misses) < 0)
  expect_lt(misses[3], 0.3)
  expect_no_warning(tail_fit(even_pareto(200), truncation = 1, alpha = c(1.5, 2.6)))
})

test_that("three losses above a reporting point are enough, and refusals say so", {
  for (x in list(c(1.2, 1.9, 4), c(1, 2, 2), c(1.5, 1.5, 1.5))) {
    prices <- high_layer(viewed(x, c(1.5, 2.4)))
    expect_every(prices[2] <= prices[1] & prices[1] > 0 & prices[1] < prices[3])
  }
  expect_refusal(tail_fit(even_pareto(8), truncation = 1), "`alpha`", "sample")
  expect_refusal(tail_fit(even_pareto(8), alpha = c(1, 2)), "`truncation`", "sample")
  expect_refusal(viewed(c(2, 3), c(1, 2)), "at least 3", "sample")
  for (bad in list(2, c(2, 1), c(2, 2), c(0, 1), c(1, Inf), c(1, NA), 1:3, "2", list(1:2))) {
    expect_refusal(viewed(even_pareto(30), bad), "`alpha`", "argument")
  }
})

test_that("a view may be named by group, and a group without one is as before", {
  claims <- data.frame(line = rep(c("a", "b", "c"), c(8, 40, 8)))
  claims$loss <- c(even_pareto(8), even_pareto(40), even_pareto(8))
  by_line <- function(alpha, ...) {
    tail_fit(claims, loss, by = line, truncation = 1, alpha = alpha, ...)
  }
  found <- with_cautions(by_line(list(a = c(1, 2))))
  expect_match(found$texts[["group"]], "Left out 1 group: (line = c)", fixed = TRUE)
  apart <- list(viewed(even_pareto(8), c(1, 2)), viewed(even_pareto(40), NULL))
  expect_equal(tail_premium(found$value, 5, 10)$premium, unname(sapply(apart, high_layer)[1, ]))
  expect_identical(is.na(glance(found$value)$view_weight), c(FALSE, TRUE))
  expect_match(printed(found$value), "how much of the tail the market's view decides")
  expect_draws(found$value)

  pooled <- tail_premium(by_line(list(a = c(1.2, 2), c = c(2.5, 3)), pool = TRUE), 5, 10)$premium
  expect_every(diff(pooled) < 0)
  expect_refusal(by_line(list(d = c(1, 2))), c("\"d\"", "\"a\""), "argument")
  expect_refusal(by_line(c(a = 1, b = 2)), "list", "argument")
})

test_that("a view works with development, limits, deductibles and a maximum", {
  withr::local_seed(2)
  claims <- developed(pareto_history(habit(), count = 1))
  prices <- function(fit_with) vapply(list(c(1, 1.5), c(2, 3)), \(a) high_layer(fit_with(a))[1], 0)
  expect_lt(diff(prices(function(alpha) quietly(tail_fit(claims, alpha = alpha)))), 0)
  point <- rep(c(1, 1.5), 6)
  x <- point * even_pareto(12)
  expect_lt(diff(prices(function(alpha) {
    quietly(tail_fit(pmin(x, 3), censored = x > 3, truncation = point, alpha = alpha))
  })), 0)
  bounded <- viewed(pmin(even_pareto(50), 12), c(0.8, 1.2), maximum = 12)
  expect_lte(quantile(bounded, 0.9999), 12)
  expect_close(glance(bounded)$claims_alpha, 2, 0.15)
  expect_gt(glance(bounded)$view_weight, 0.2)
})
