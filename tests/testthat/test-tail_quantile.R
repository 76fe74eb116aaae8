# These tests price with poor candidates on purpose. test-tail_check.R tests the warning.
unchecked <- function(verb) {
  function(...) suppressWarnings(verb(...), classes = "tailscore_warning_misfit")
}
tail_quantile <- unchecked(tailscore::tail_quantile)
tail_probability <- unchecked(tailscore::tail_probability)
tail_premium <- unchecked(tailscore::tail_premium)

test_that("prices on usautoBI are those of ReIns", {
  index <- tail_index(claims_data("usautoBI")$LOSS, k = 100)
  expect_close(tail_quantile(index, 0.999)$quantile, 724.062728, 1e-8)
  expect_close(tail_probability(index, 500)$probability, 0.00145553066, 1e-8)
  expect_close(tail_premium(index, 100, 400)$premium, 1.18437378, 1e-8)
})

test_that("zeros count in n, missing losses do not, and k defaults to the middle", {
  index <- tail_index(c(0, 0, NA, 1, 2, 4, 8, 16), k = 2:4, na.rm = TRUE)
  chance <- tail_probability(index, c(2, 20))
  expect_named(chance, c("model", "k", "q", "probability", "lower", "upper"))
  expect_equal(chance$k, c(3, 3))
  expect_equal(chance$probability, 4 / 8 * c(1, 10^(-1 / log(4))))
  expect_equal(tail_probability(index, 20, k = 2:3)$probability[2], chance$probability[2])
})

test_that("a Pareto layer is the integral of its survival function, at any index", {
  x <- ppoints(200)^-0.5
  gammas <- c(0.2, 0.9, 1 - 1e-12, 1, 1.5, 40)
  ranking <- tail_rank(x, gammas = gammas, k = 50)
  order <- tidy(ranking)$gamma
  t <- sort(x)[150]
  plain <- sapply(order, function(g) area(function(y) 51 / 201 * (y / t)^(-1 / g), 5, 25))
  layer <- tail_premium(ranking, 5, 20)
  expect_named(
    layer, c("model", "k", "retention", "limit", "premium", "best", "hits", "burning_cost")
  )
  expect_close(layer$premium, plain, 1e-10)
  expect_equal(layer[c("model", "best")], tidy(ranking)[c("model", "best")], ignore_attr = TRUE)
  expect_equal(is.finite(tail_premium(ranking, 5)$premium), order < 1)
  expect_every(is.finite(tail_premium(ranking, 5, 1e300)$premium))
})

test_that("a Pareto given as a model has the same prices", {
  x <- ppoints(200)^-0.5
  for (gamma in c(0.3, 0.95, 1.2)) {
    unknown <- tail_model(survival = function(x) x^(-1 / gamma))
    models <- list(known = pareto_model(gamma), unknown = unknown)
    ranking <- quietly(tail_rank(x, gammas = gamma, models = models, score = "crps"))
    # expect_equal() on them all would let a large value hide an error in a small one.
    same <- function(values) {
      expect_length(values, 6)
      expect_every(values == values[1:2] | abs(values / values[1:2] - 1) < 1e-8)
    }
    same(tail_quantile(ranking, c(0.9, 1 - 1e-9))$quantile)
    same(tail_probability(ranking, c(5, 1e6))$probability)
    same(tail_premium(ranking, c(5, 50), c(Inf, 1e4))$premium)
  }
})

test_that("a model's prices are those of its own functions", {
  set.seed(1)
  x <- rlnorm(1000, 0.5, 1.5)
  ranking <- tail_rank(x, models = list(lognormal, burr_model()), k = 100)
  weight <- 101 / 1001 / plnorm(sort(x)[900], 0.5, 1.5, FALSE)
  own <- function(table) table[table$model == "lnorm", ]
  expect_close(
    own(tail_quantile(ranking, 0.999))$quantile, qlnorm(0.001 / weight, 0.5, 1.5, FALSE), 1e-11
  )
  limited <- actuar::levlnorm(c(50, 250, Inf), 0.5, 1.5)
  layers <- own(tail_premium(ranking, 50, c(200, Inf)))
  expect_close(layers$premium, weight * (limited[-1] - limited[1]), 1e-9)
  quantiles <- tail_quantile(ranking, 0.9999)
  back <- tail_probability(ranking, quantiles$quantile)
  expect_close(back$probability[c(1, 4)], c(1e-4, 1e-4), 1e-9)
})

test_that("simulated losses price as their own sample, and say where they run out", {
  set.seed(2)
  x <- rlnorm(500)
  draws <- rlnorm(1e4)
  ranking <- quietly(tail_rank(x, models = list(draws), score = "crps", k = 50))
  above <- draws[draws > sort(x)[450]]
  expect_equal(
    expect_silent(tail_premium(ranking, 6, c(4, Inf)))$premium,
    51 / 501 * c(mean(pmin(pmax(above - 6, 0), 4)), mean(pmax(above - 6, 0)))
  )
  expect_equal(
    tail_quantile(ranking, 0.99)$quantile,
    unname(quantile(above, 1 - 0.01 * 501 / 51, type = 1))
  )
  expect_warning(past <- tail_quantile(ranking, 1 - 1e-7), class = "tailscore_warning_draws")
  expect_true(anyNA(past$quantile))
  expect_warning(tail_premium(ranking, 1e4), class = "tailscore_warning_draws")
})

test_that("a model that ends below the threshold has no price", {
  models <- list(tail_model("unif", max = 2))
  ranking <- quietly(tail_rank(1:100, gammas = 1, models = models))
  expect_equal(is.na(tail_premium(ranking, 100, 10)$premium), c(FALSE, TRUE))
  expect_equal(is.na(tail_quantile(ranking, 0.99)$quantile), c(FALSE, TRUE))
  expect_draws(ranking, type = "tail")
})

test_that("an index's intervals cover the true prices, with and without limits", {
  skip_on_cran()
  set.seed(3)
  claims <- many_samples(1500, 1000, function(n) rpareto_tail(n, 0.5))
  for (cap in list(Inf, 8, rpareto_tail(nrow(claims), 1.5))) {
    index <- quietly(tail_index(claims, pmin(x, cap), by = id, censored = x >= cap, k = 150))
    covers <- function(table, truth) {
      expect_between(interval_coverage(table, truth), 0.93, 0.97)
    }
    covers(tail_quantile(index, 0.999), sqrt(1000))
    covers(tail_probability(index, 4), 1 / 16)
    covers(tail_premium(index, 10, 40), 1 / 10 - 1 / 50)
    covers(tail_premium(index, 10), 1 / 10)
  }
})

test_that("an interval that reaches an infinite mean says so", {
  price <- function(gamma) tail_premium(tail_index(ppoints(400)^-gamma, k = 100), 100)
  expect_true(is.finite(price(0.9)$premium) && price(0.9)$upper == Inf)
  expect_true(is.finite(price(1.1)$lower) && price(1.1)$premium == Inf)
})

test_that("a level below the threshold is refused with the lowest that works", {
  claims <- data.frame(x = c(1, 10) * pi * ppoints(400)^-0.5, g = c("a", "b"))
  index <- tail_index(claims$x, k = 100)
  lowest <- function(call) {
    error <- expect_error(call, class = "tailscore_error_level")
    as.numeric(sub(".* is (.*)[.]$", "\\1", error$problem))
  }
  threshold <- tidy(index)$threshold
  expect_equal(tail_quantile(index, lowest(tail_quantile(index, 0.5)))$quantile, threshold,
    tolerance = 1e-6
  )
  expect_between(lowest(tail_probability(index, 1)) / threshold, 1, 1 + 1e-6)
  expect_between(lowest(tail_premium(index, c(1e3, 1), 5)) / threshold, 1, 1 + 1e-6)
  grouped <- tail_rank(claims, x, by = g, gammas = 1:2)
  expect_match(with_cautions(tail_premium(grouped, 20, 5))$texts[["level"]], "In g = b")
  expect_refusal(tail_premium(grouped, 0.5, 5), "In g = a", "level")
  expect_equal(tail_premium(grouped, 200, 5)$g, c("a", "a", "b", "b"))
  expect_draws(grouped, type = "tail")
})

test_that("bad arguments are refused", {
  index <- tail_index(1:100, k = "paper")
  expect_refusal(tail_quantile(tail_range(1:100), 0.9), "`r`", "argument")
  expect_refusal(tail_quantile(index), "`probs`", "argument")
  expect_refusal(tail_quantile(index, 99.9), "0.999", "argument")
  expect_refusal(tail_quantile(index, 0.99, k = 26), "usable `k` is 25", "argument")
  expect_refusal(tail_quantile(index, 0.99, k = "auto"), "Make the result", "argument")
  expect_refusal(tail_premium(index, 100, limits = 5), "`limits`", "argument")
  expect_refusal(tail_probability(index, NA), "`q`", "argument")
  expect_refusal(tail_premium(index, 100, 0), "`limit`", "argument")
  expect_refusal(tail_premium(index, 101:103, 1:2), "`limit`", "argument")
  auto <- tail_index(ppoints(500)^-0.5, k = "auto")
  expect_identical(tail_quantile(auto, 0.999, k = "auto"), tail_quantile(auto, 0.999))
})
