fit_numbers <- function(fit, scale = 1) {
  prices <- tail_quantile(fit, c(0.3, 0.95, 0.999, 0.99999), each = TRUE)
  c(
    unlist(prices[c("quantile", "lower", "upper")]) / scale, unlist(tidy(fit)[c("score", "weight")])
  )
}

test_that("the order, the unit, the threads and the seed do not matter", {
  for (seed in 1:6) {
    set.seed(seed)
    x <- tail_sample(sample(c(40, 700, 30000), 1), sample(families, 1), runif(1, 0.2, 1))
    if (seed > 3) x <- signif(x, 2)
    before <- .Random.seed
    fit <- quietly(tail_fit(x))
    expect_identical(.Random.seed, before)
    shuffled <- withr::with_options(list(tailscore.threads = 1), quietly(tail_fit(sample(x))))
    expect_identical(without_source(shuffled), without_source(fit))
    expect_close(fit_numbers(quietly(tail_fit(x * 7e8)), 7e8), fit_numbers(fit), 1e-6, floor = 1e-3)
  }
})

test_that("the blend is one law", {
  set.seed(1)
  fit <- tail_fit(c(rlnorm(800, 3, 1.3), double(200)))
  probs <- c(0.25, 0.6, 0.9, 0.99, 1 - 1e-9)
  quantiles <- tail_quantile(fit, probs)
  expect_close(tail_probability(fit, quantiles$quantile)$probability, 1 - probs, 1e-6)
  expect_every(quantiles$lower < quantiles$quantile & quantiles$quantile < quantiles$upper)
  expect_equal(tail_quantile(fit, 0.1)$quantile, 0)
  layers <- tail_premium(fit, c(0, 50, 900, 0), c(50, 850, 1e5, 100900))
  expect_equal(sum(layers$premium[1:3]), layers$premium[4])
  survival <- function(x) tail_probability(fit, x)$probability
  expect_close(layers$premium[3], integrate(survival, 900, 100900, subdivisions = 999)$value, 1e-3)
  expect_equal(layers$hits, c(0.8, survival(c(50, 900)), 0.8))
  beyond <- quietly(tail_premium(fit, quantiles$quantile[4]))$premium
  expect_equal(quietly(tail_shortfall(fit, 0.99))$shortfall, quantiles$quantile[4] + beyond / 0.01)
  draws <- simulate(fit, 1e5, seed = 2)
  expect_close(ecdf(draws)(quantiles$quantile[1:4]), probs[1:4], 0.02)
  expect_identical(simulate(fit, 1e5, seed = 2), draws)
})

test_that("each family finds its own law, and the right one scores well", {
  laws <- list(
    pareto = function(p) p^-0.7, gpd = function(p) 1 - p^0.3, weibull = function(p) log(p)^2,
    lognormal = function(p) qlnorm(p, 0, 1.2, FALSE), drift = function(p) (-log1p(-p))^-0.5
  )
  for (family in names(laws)) {
    x <- laws[[family]](ppoints(2e4))
    alone <- tail_fit(x, families = family)
    expect_close(tail_quantile(alone, 1 - 1e-5)$quantile, laws[[family]](1e-5), 0.08)
    table <- tidy(tail_fit(x))
    expect_gt(table$diff[table$model == family], -0.01)
    expect_true(table$fits[table$model == family])
    expect_equal(sum(table$weight), 1)
  }
  table <- tidy(tail_fit(ppoints(2e4)^-0.7))
  expect_named(table, c("model", "gamma", "score", "diff", "se", "weight", "fits"))
  expect_close(table$gamma[table$model == "pareto"], 0.7, 0.01)
  expect_close(table$score[table$model == "pareto"], expected_score(0.7, 0.7)$mean, 0.02)
  expect_false(with(tidy(tail_fit(qexp(ppoints(2e4)))), fits[model == "pareto"]))
})

test_that("intervals cover and are not too wide, with a limit too", {
  set.seed(2)
  claims <- many_samples(150, 600, function(n) rpareto_tail(n, 0.5) - 1)
  for (cap in c(Inf, 6)) {
    coverage <- function(level) {
      fit <- quietly(tail_fit(claims, pmin(x, cap), by = id, censored = x >= cap, level = level))
      interval_coverage(tail_quantile(fit, 0.999), sqrt(1000) - 1)
    }
    # Under a limit the band is wide, and so few books show how wide only at a lower level.
    expect_between(coverage(0.95), 0.9, if (cap == Inf) 0.99 else 1)
    expect_between(coverage(0.5), 0.4, if (cap == Inf) 0.65 else 0.78)
  }
})

test_that("the body is the data's own, and only a summary of it is kept", {
  set.seed(3)
  for (n in c(100, 2e5)) {
    x <- c(rlnorm(n, 7, 1.4), rep(1204, n / 5))
    fit <- quietly(tail_fit(x))
    limits <- quantile(x, c(0.05, 0.4, 0.7), names = FALSE)
    layers <- tail_premium(fit, 0, limits)
    own <- colMeans(outer(x, limits, pmin))
    expect_close(layers$premium, own, 0.01)
    expect_close(layers$burning_cost, own, 1e-3)
    expect_lt(object.size(without_source(fit)), 3e5)
    # 21,000 rows of a life table, against 240,000 claims.
    expect_lt(object.size(fit$made_from), 7e5)
  }
  steps <- diff(log(tail_quantile(fit, seq(0.7, 0.995, by = 1e-4))$quantile))
  expect_between(steps, 0, 0.02)
})

test_that("a fit is a candidate, passes the check on new claims, and can be saved", {
  set.seed(4)
  fit <- tail_fit(rpareto_tail(3000, 0.5))
  later <- rpareto_tail(1000, 0.5)
  for (score in c("log", "crps", "power")) {
    table <- tidy(quietly(tail_rank(later, models = list(fit), gammas = 0.5, score = score)))
    expect_between(table$diff, -0.02, 0)
  }
  expect_true(glance(tail_check(later, models = fit))$fits)
  expect_identical(unserialize(serialize(fit, NULL)), fit)
  expect_match(printed(fit), "alpha is [12].* \\(gamma 0.[45].*The data reach")
  expect_draws(fit)
  groups <- tail_fit(later, by = rep(1:2, 500))
  expect_close(tidy(groups)$weight[7:12], tidy(tail_fit(later[c(FALSE, TRUE)]))$weight, 1e-8)
  expect_refusal(tail_rank(later, models = list(groups)), "2 groups")
  expect_draws(groups)
})

test_that("an unlimited layer says when it may have no price", {
  heavy <- with_cautions(tail_premium(tail_fit(ppoints(2000)^-1.3), 100))
  expect_equal(c(heavy$value$premium, heavy$kinds), c(Inf, "infinite"))
  expect_true(is.finite(expect_silent(tail_premium(tail_fit(qexp(ppoints(2000))), 5))$upper))
})

test_that("odd books give finite answers in order, or a classed error", {
  set.seed(5)
  books <- list(
    rlnorm(30), runif(500), rpareto_tail(200, 8), 1e-300 * rexp(50), 1e9 + rnorm(300), 1:40,
    ceiling(rpareto_tail(3000, 0.5)), c(rlnorm(99), 1e30), pmin(rlnorm(900), 2), exp(-300:300)
  )
  for (x in books) {
    prices <- tail_quantile(quietly(tail_fit(I(x))), c(0.01, 0.5, 0.9, 0.99), each = TRUE)
    expect_every(is.finite(prices$quantile) & prices$lower <= prices$quantile)
    expect_every(prices$quantile <= prices$upper)
    for (own in split(prices, prices$model)) {
      expect_equal(own$prob, c(0.01, 0.5, 0.9, 0.99))
      expect_every(diff(own$quantile) >= 0)
    }
  }
  expect_refusal(tail_fit(1:19), "at least 20", "sample")
  expect_refusal(quietly(tail_fit(rep(1:2, 50))), "Too few", "sample")
  expect_refusal(tail_fit(1:50, censored = rep(TRUE, 50)), "Too few", "sample")
  expect_refusal(tail_fit(1:50, families = "cauchy"), "weibull", "argument")
})

test_that("a bounded tail is fitted at any size, and ends near its end", {
  set.seed(6)
  for (n in c(500, 2000, 2000, 2e4)) {
    expect_between(tail_quantile(quietly(tail_fit(runif(n))), 0.9999)$quantile, 0.99, 1.1)
  }
})

test_that("a loss that equals a heap does not exceed it, in any unit", {
  x <- c(rep(1:5 * 1000, c(400, 200, 100, 80, 60)), 5000 * (1:160 / 161)^-0.5)
  for (unit in c(1, 1e-3, 7, 1e11)) {
    chances <- tail_probability(tail_fit(x * unit), 1:5 * 1000 * unit)$probability
    expect_close(chances, colMeans(outer(x, 1:5 * 1000, ">")), 0.01)
  }
})

test_that("as a candidate, a fit holds from its truncation point, and follows the body", {
  x <- qlnorm(ppoints(3000), 8, 1.5)
  expect_true(glance(tail_check(x, models = tail_fit(x), thresholds = 100))$fits)
  above <- tail_fit(x[x > 2000], truncation = 2000)
  expect_true(glance(tail_check(x[x > 500], models = above, truncation = 500))$fits)
  expect_refusal(tail_rank(x, models = above, k = 2500), "holds only above")
})

test_that("a heap in the body keeps its chance and a binomial interval, however deep it lies", {
  for (n in c(3000, 1e5)) {
    x <- c(qlnorm(ppoints(n), 7, 1.5), rep(c(2000, 2100), n / 4))
    q <- c(1999, 2000, 2099, 2100, 2110)
    found <- tail_probability(tail_fit(x), q)
    chance <- colMeans(outer(x, q, ">"))
    margin <- 1.96 * sqrt(chance * (1 - chance) / length(x))
    expect_close(found$probability, chance, 0.01)
    expect_close(found$upper - found$probability, margin, 0.15)
    expect_close(found$probability - found$lower, margin, 0.15)
  }
})
