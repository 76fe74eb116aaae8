# Real fits by extRemes, against its own functions for a fit's parameters and return levels.

set.seed(1)
x <- 2 * rpareto_tail(1500, 0.4)
# extRemes looks up its own functions on the search path.
withr::local_package("extRemes", .local_envir = teardown_env())

test_that("a GPD keeps its law and its rate, however it was fitted", {
  fits <- list(
    fevd(x, threshold = 4, type = "GP"), fevd(x, threshold = 4, type = "GP", use.phi = TRUE),
    fevd(x, threshold = 4, type = "GP", method = "GMLE")
  )
  for (fit in fits) {
    own <- findpars(fit)
    expect_gpd(fit, x, 4, own$scale[[1]], own$shape[[1]])
    expect_equal(as_tail_model(fit)$rate, mean(x > 4))
  }
  moments <- fevd(x, threshold = 4, type = "GP", method = "Lmoments")
  own <- distill(moments)
  expect_gpd(moments, x, 4, own[["scale"]], own[["shape"]])
})

test_that("a point process gives the GPD that is fitted directly", {
  direct <- model_scores(x, fevd(x, threshold = 4, type = "GP"), k = c(10, 100))
  process <- model_scores(x, fevd(x, threshold = 4, type = "PP"), k = c(10, 100))
  expect_close(process, direct, 1e-3)
})

test_that("an exponential, a GEV and a Gumbel keep their laws", {
  flat <- fevd(x, threshold = 4, type = "Exponential")
  rate <- 1 / findpars(flat)$scale[[1]]
  expect_law(flat, x, \(x) dexp(x, rate), \(x) pexp(x, rate, FALSE))
  maxima <- apply(matrix(x, 10), 2, max)
  for (type in c("GEV", "Gumbel")) {
    fit <- fevd(maxima, type = type)
    own <- as.list(distill(fit))
    shape <- if (type == "GEV") own$shape else 0
    expected <- plain_model_log(
      maxima, 60, \(x) devd(x, own$location, own$scale, shape),
      \(x) pevd(x, own$location, own$scale, shape, lower.tail = FALSE)
    )
    expect_close(model_scores(maxima, fit, k = 60), expected, 1e-7)
  }
})

test_that("a fit's own quantiles are its return levels", {
  fit <- fevd(x, threshold = 4, type = "GP", time.units = "100/year")
  ranking <- tail_rank(x, models = list(fit), k = 100)
  found <- tail_quantile(ranking, 1 - 1 / (100 * c(10, 200)), anchor = FALSE)
  expect_close(found$quantile, as.double(return.level(fit, c(10, 200))), 1e-7)
})

test_that("covariates and posterior draws are refused", {
  claims <- data.frame(paid = x, age = seq(0, 1, length.out = length(x)))
  varying <- fevd(paid, claims, threshold = 4, scale.fun = ~age, type = "GP")
  expect_refusal(as_tail_model(varying), "varies", "model")
  draws <- fevd(x, threshold = 4, type = "GP", method = "Bayesian", iter = 20)
  expect_refusal(as_tail_model(draws), "posterior", "model")
})

test_that("an exponential's scale is its mean excess, with `use.phi` too", {
  fit <- fevd(x, threshold = 4, type = "Exponential", use.phi = TRUE)
  expect_close(as_tail_model(fit)$parameters$scale, mean(x[x > 4] - 4), 1e-4)
})

test_that("the GP family is scored without its logarithms, which are of the other tail", {
  model <- tail_model("extRemes::evd", scale = 2, shape = 0.4, threshold = 0, type = "GP")
  expected <- plain_model_log(x, 60, \(x) (1 + x / 5)^-3.5 / 2, \(x) (1 + x / 5)^-2.5)
  expect_close(model_scores(x, model, k = 60), expected, 1e-7)
})
