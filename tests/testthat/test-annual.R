# A model's total, against answers that were found in other ways.

lognormal <- tail_model("lnorm", meanlog = 0, sdlog = 1.5)
exponential <- tail_model("exp", rate = 1)
pareto_model <- function(index, from = 1) {
  skip_if_not_installed("actuar")
  tail_model("actuar::pareto1", shape = index, min = from)
}
quantiles_of <- function(total, probs) tail_quantile(total, probs)$quantile
chances_of <- function(total, amounts) tail_probability(total, amounts)$probability

# A sum of n unit exponential losses is gamma.
exact_chance <- function(amounts, counts, chances) {
  vapply(amounts, function(x) sum(chances * pgamma(x, counts, lower.tail = FALSE)), 0)
}

test_that("Sundt's 15 premiums are matched", {
  found <- tidy(tail_annual(
    pareto_model(1.2, 100), 100, 100,
    aggregate_retention = rep(c(0, 100, 200), each = 5), reinstatements = rep(c(0, 1, 1, 2, 2), 3),
    reinstatement_rate = rep(c(0, 0, 1, 0, 1), 3), frequency = 0.5
  ))
  expect_close(found$upfront, c(
    27.847625, 31.936044, 24.979771, 32.332346, 24.506075,
    4.088419, 4.484721, 4.308569, 4.513061, 4.319350,
    0.396302, 0.424642, 0.422966, 0.426238, 0.424436
  ), 1e-5)
  expect_close(found$p_hit[1], 1 - exp(-0.5), 1e-6)
})

test_that("a layer's total agrees with actuar's recursion, for both kinds of count", {
  skip_if_not_installed("actuar")
  step <- 0.01
  limited <- actuar::levlnorm(1 + seq(0, 5, step), 0, 1.5)
  severity <- -diff(c(1, diff(limited) / step, 0))
  counts <- list(
    list(model.freq = "poisson", lambda = 12),
    list(model.freq = "negative binomial", size = 6, prob = 1 / 3)
  )
  for (at in 1:2) {
    peer <- do.call(actuar::aggregateDist, c(
      list("recursive", model.sev = severity, x.scale = step, tol = 1e-10, maxit = 1e5),
      counts[[at]]
    ))
    amounts <- knots(peer)
    chances <- diff(c(0, peer(amounts)))
    moments <- function(paid) {
      mean <- sum(chances * paid)
      c(mean, sqrt(sum(chances * (paid - mean)^2)))
    }
    ratio <- c(1, 3)[at]
    total <- function(...) tail_annual(lognormal, 1, 5, ..., frequency = 12, dispersion = ratio)
    expect_close(unlist(tidy(total())[c("premium", "sd")]), moments(amounts), 1e-5)
    probs <- c(0.1, 0.5, 0.9, 0.995, 0.9999)
    expect_between(quantiles_of(total(), probs) - quantile(peer, probs), -step, step)

    found <- tidy(total(aggregate_retention = 8.005, aggregate_limit = 14))
    expect_close(c(found$premium, found$sd), moments(pmin(pmax(amounts - 8.005, 0), 14)), 1e-4)
    expect_close(c(found$p_hit, found$p_exhaust), 1 - peer(c(8.005, 22.005)), 1e-4)
  }
})

test_that("a total with no limit agrees with a simulation", {
  withr::local_seed(1)
  years <- 2e5
  ends <- cumsum(rnbinom(years, size = 5, mu = 5))
  totals <- diff(c(0, c(0, cumsum(rlnorm(ends[years], 0, 1.5)))[ends + 1]))
  total <- tail_annual(lognormal, frequency = 5, dispersion = 2)
  probs <- c(0.1, 0.5, 0.9, 0.99, 0.999)
  errors <- ecdf(totals)(quantiles_of(total, probs)) - probs
  expect_between(errors / sqrt(probs * (1 - probs) / years), -3.5, 3.5)
  expect_close(tidy(total)$premium, 5 * exp(1.125), 1e-5)
  expect_close(tidy(total)$sd, sqrt(5 * exp(4.5) + 5 * exp(2.25)), 1e-4)
})

test_that("100,000 losses a year give the exact sum", {
  total <- expect_silent(tail_annual(exponential, frequency = 1e5))
  counts <- 97000:103000
  chances <- c(0.99, 0.5, 0.005, 1e-4)
  found <- exact_chance(quantiles_of(total, 1 - chances), counts, dpois(counts, 1e5))
  # A chance that is 2% out is an amount that is 0.003% out.
  expect_close(found, chances, 0.02)
  expect_close(c(tidy(total)$premium, tidy(total)$sd), c(1e5, sqrt(2e5)), 1e-4)
})

test_that("chances, quantiles, shortfalls and stop-loss premiums agree with the exact law", {
  total <- tail_annual(exponential, frequency = 3)
  exact <- function(amounts) exact_chance(amounts, 1:60, dpois(1:60, 3))
  expect_close(chances_of(total, c(0.01, 1, 5, 20)), exact(c(0.01, 1, 5, 20)), 1e-4)
  probs <- c(0.2, 0.9, 0.995)
  amounts <- quantiles_of(total, probs)
  expect_close(chances_of(total, amounts), 1 - probs, 1e-8)
  expect_equal(tail_quantile(total, return_period = 1 / (1 - probs))$quantile, amounts)
  excess <- vapply(amounts, function(x) integrate(exact, x, 80, rel.tol = 1e-9)$value, 0)
  expect_close(tail_shortfall(total, probs)$shortfall, amounts + excess / (1 - probs), 1e-4)
  stop_loss <- tail_annual(exponential, aggregate_retention = amounts, frequency = 3)
  expect_close(tidy(stop_loss)$premium, excess, 1e-4)

  # One year in 20 has no loss.
  expect_identical(quantiles_of(total, 0.04), 0)
  expect_close(tail_shortfall(total, 0.04)$shortfall, 3 / 0.96, 1e-5)
})

test_that("a year never pays more than its cover", {
  total <- tail_annual(lognormal, 1, 2, reinstatements = 1, frequency = 8)
  expect_equal(quantiles_of(total, 0.99), 4)
  expect_close(tail_shortfall(total, 0.99)$shortfall, 4, 1e-4)
  expect_identical(chances_of(total, c(4, 5)), c(0, 0))
  expect_close(chances_of(total, 4 - 1e-6), tidy(total)$p_exhaust, 0.01)
})

test_that("a rare layer keeps its digits", {
  total <- tail_annual(pareto_model(2), 1e6, 1e6, reinstatements = 0, frequency = 1)
  found <- unlist(tidy(total)[c("premium", "p_hit", "p_exhaust")])
  expect_close(found, c(5e-7, 1e-12, 2.5e-13), 1e-3)
  expect_close(chances_of(total, 5e5), 1.5e6^-2, 1e-3)
  expect_identical(quantiles_of(total, 0.9999), 0)
})

test_that("an infinite mean leaves the quantiles finite", {
  # A sum of n Levy losses is n^2 times one.
  skip_if_not_installed("actuar")
  levy <- tail_model("actuar::invgamma", shape = 0.5, scale = 1)
  total <- quietly(tail_annual(levy, frequency = 4))
  expect_identical(c(tidy(total)$premium, tidy(total)$sd), c(Inf, Inf))
  exact <- function(x) sum(dpois(1:50, 4) * pgamma((1:50)^2 / x, 0.5))
  amounts <- 10^c(1, 2, 4, 8)
  expect_close(chances_of(total, amounts), vapply(amounts, exact, 0), 1e-3)
  expect_identical(tail_shortfall(total, 0.9)$shortfall, Inf)
  capped <- quietly(tail_annual(levy, aggregate_limit = 100, frequency = 4))
  expect_close(tidy(capped)$premium, integrate(Vectorize(exact), 0, 100)$value, 1e-4)
})

test_that("a finite mean may have an infinite sd", {
  found <- tidy(quietly(tail_annual(pareto_model(1.5), frequency = 2)))
  expect_close(found$premium, 6, 1e-4)
  expect_identical(found$sd, Inf)
})

test_that("a layer that every loss exhausts has the count's own steps", {
  total <- tail_annual(pareto_model(2, 100), 10, 7, frequency = 3)
  probs <- c(0.1, 0.5, 0.9, 0.999)
  expect_close(quantiles_of(total, probs), 7 * qpois(probs, 3), 1e-4)
  expect_close(chances_of(total, 7 * 1:6), ppois(1:6, 3, lower.tail = FALSE), 1e-4)
})

test_that("bad terms and counts are refused", {
  refused <- function(words, ..., kind = "argument") {
    expect_refusal(tail_annual(exponential, ...), words, kind)
  }
  refused("needs `frequency`")
  refused("`years`", frequency = 1, years = 3)
  for (bad in list(0, NA, Inf, 1:2, "1")) refused("`frequency`", frequency = bad)
  for (bad in list(0.5, NA, Inf, 1:2)) refused("`dispersion`", frequency = 1, dispersion = bad)
  terms <- c(
    "retention", "limit", "aggregate_retention", "aggregate_limit", "reinstatements",
    "reinstatement_rate"
  )
  for (term in terms) {
    for (bad in list(-1, NA, "1", numeric())) {
      given <- utils::modifyList(list(limit = 1, frequency = 1), stats::setNames(list(bad), term))
      do.call(refused, c(paste0("`", term, "`"), given))
    }
  }
  refused("1 for 100%", 1, 1, reinstatement_rate = 100, frequency = 1)
  refused("nothing to reinstate", reinstatements = 1, frequency = 1)
  refused("nothing to reinstate", reinstatement_rate = 1, frequency = 1)
  refused("reinstatements", 1:2, 1, reinstatements = 1:3, frequency = 1)
  refused("deductible", deductible = 1, frequency = 1)
  refused("10,000", 1:10001, frequency = 1, kind = "size")
  refused("10 million", frequency = 2e7, kind = "size")
})

test_that("what a total cannot answer is refused", {
  total <- tail_annual(exponential, frequency = 1)
  expect_refusal(tail_premium(total, 1), "its own premiums", "argument")
  expect_refusal(tail_quantile(total, 0.9, k = 10), "`k`", "argument")
  expect_refusal(tail_probability(total, 1, years = 10), "`years`", "argument")
  expect_refusal(tail_shortfall(total, return_period = 0.5), "`return_period`", "argument")
  heavy <- quietly(tail_annual(pareto_model(1.5), frequency = 1))
  expect_refusal(tail_quantile(heavy, 1 - 1e-14), "not computed", "level")
})

test_that("the chance that a year exceeds 0 is that of any hit", {
  total <- tail_annual(tail_model("exp", rate = 1), 1, 2, frequency = 3)
  expect_equal(tail_probability(total, 0)$probability, 1 - exp(-3 * exp(-1)), tolerance = 1e-6)
})

test_that("a total that is too narrow for the grid gives only what the grid does not spoil", {
  busy <- function(...) tail_annual(exponential, 0, 0.01, frequency = 9e6, ...)
  total <- expect_silent(busy())
  expect_close(tidy(total)$premium, 9e6 * pexp(0.01), 1e-6)
  expect_refusal(tail_probability(total, 9e4), "its chances", "accuracy")
  expect_refusal(busy(aggregate_retention = 89500), "its aggregate terms", "accuracy")
  found <- with_cautions(tail_quantile(total, c(0.001, 0.995)))
  expect_identical(found$kinds, "accuracy")
  normal <- qnorm(c(0.001, 0.995), tidy(total)$premium, tidy(total)$sd)
  expect_close(found$value$quantile, normal, 0.005)
})
