test_that("an interval per year joins the error per loss and Poisson's, in logs and squares", {
  x <- ppoints(50)^-0.6
  margin <- qnorm(0.975) / sqrt(50)
  for (r in list(tail_fit(x), tail_index(x, k = 30))) {
    each <- tail_premium(r, c(2, 10), 5)
    yearly <- tail_premium(r, c(2, 10), 5, years = 5)
    for (end in c("lower", "upper")) {
      joint <- sqrt(log(each[[end]] / each$premium)^2 + margin^2)
      expect_close(abs(log(yearly[[end]] / yearly$premium)), joint, 1e-9)
    }
    for (verb in c(tail_quantile, tail_shortfall)) {
      level <- quietly(verb(r, return_period = 10, years = 5))
      known <- quietly(verb(r, 0.99))
      expect_equal(level[[ncol(level) - 3]], known[[ncol(known) - 2]])
      expect_true(level$lower < known$lower && level$upper >= known$upper)
    }
  }
})

test_that("intervals per year cover when the count is Poisson", {
  set.seed(1)
  claims <- data.frame(id = rep(1:300, rpois(300, 40)))
  claims$x <- runif(nrow(claims))^-0.5
  fit <- quietly(tail_fit(claims, x, by = id, truncation = 1))
  thin <- tail_premium(fit, 1, 0.01, years = 4)
  expect_between(interval_coverage(thin, 10 * (1 - 1 / 1.01)), 0.92, 0.98)
  often <- tail_quantile(fit, return_period = 0.25, years = 4)
  expect_between(interval_coverage(often, sqrt(2.5)), 0.92, 0.99)
})

test_that("`years` may be named by group, in any order", {
  claims <- data.frame(peril = rep(c("fire", "flood"), c(900, 30)), zone = 1:2)
  claims$x <- c(ppoints(900), ppoints(30))^-0.5
  fit <- tail_fit(claims, x, by = peril)
  named <- tail_premium(fit, 3, 2, years = c(hail = 1, flood = 30, fire = 10))
  alike <- tail_premium(fit, 3, 2, years = 1)
  columns <- c("premium", "lower", "upper", "hits", "burning_cost")
  expect_equal(tidy(named)[columns], tidy(alike)[columns] / c(10, 30))
  expect_refusal(tail_premium(fit, 3, years = c(fire = 10)), "peril = flood", "argument")
  expect_refusal(tail_premium(fit, 3, years = c(10, 30)), "named for each group", "argument")
  both <- tail_index(claims, x, by = c(peril, zone), k = 10)
  years <- with(claims, tapply(zone, interaction(peril, zone), mean))
  hits <- function(years) tail_probability(both, 12, years = years)$hits
  expect_equal(hits(years), hits(1) / c(1, 2, 1, 2))
})

test_that("a probability per year gives the hits and the chance of at least one", {
  fit <- tail_fit(c(ppoints(400)^-0.5, double(100)))
  found <- tail_probability(fit, c(5, 50), years = 10)
  expect_equal(found$hits, 50 * tail_probability(fit, c(5, 50))$probability)
  expect_equal(found$annual, ppois(0, found$hits, lower.tail = FALSE))
  expect_match(printed(found), "per year")
  for (verb in c(tail_quantile, tail_shortfall)) {
    expect_match(with_cautions(verb(fit, 0.99, years = 10))$texts[["years"]], "return_period")
  }
})

test_that("quantile() gives a fit's own quantiles", {
  fit <- tail_fit(ppoints(400)^-0.5)
  expected <- tail_quantile(fit, c(0.5, 0.995))$quantile
  expect_equal(quantile(fit, c(0.5, 0.995)), c("50%" = expected[1], "99.5%" = expected[2]))
  expect_equal(unname(quantile(tail_fit(ppoints(400), maximum = 1), 1)), 1)
  expect_refusal(quantile(fit, 2), "`probs`", "argument")
})
