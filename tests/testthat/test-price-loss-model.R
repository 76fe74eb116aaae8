test_that("a model's premiums, quantiles and shortfalls are actuar's", {
  skip_if_not_installed("actuar")
  laws <- list(
    lnorm = list(meanlog = 9, sdlog = 1.5), gamma = list(shape = 0.4, rate = 3000),
    weibull = list(shape = 0.6, scale = 1e7), burr = list(shape1 = 1.5, shape2 = 1.2, scale = 50),
    pareto = list(shape = 2.5, scale = 1e5), pareto1 = list(shape = 1.8, min = 20)
  )
  probs <- c(0.01, 0.5, 0.995, 1 - 1e-6)
  for (name in names(laws)) {
    of <- function(prefix, x) {
      do.call(get(paste0(prefix, name), asNamespace("actuar")), c(list(x), laws[[name]]))
    }
    family <- if (name %in% c("lnorm", "gamma", "weibull")) name else paste0("actuar::", name)
    model <- do.call(tail_model, c(family, laws[[name]]))
    quantiles <- of("q", probs)
    expect_close(tail_quantile(model, probs)$quantile, quantiles, 1e-7)
    expect_close(tail_probability(model, quantiles)$probability, 1 - probs, 1e-7)
    layers <- tail_premium(model, c(0, quantiles[-4]), diff(c(0, quantiles)))
    expect_close(layers$premium, diff(c(0, of("lev", quantiles))), 1e-7)
    expect_named(layers, c("model", "retention", "limit", "premium", "hits"))
    excess <- of("m", 1) - of("lev", quantiles[1:3])
    expect_close(
      tail_shortfall(model, probs[1:3])$shortfall, quantiles[1:3] + excess / (1 - probs[1:3]), 1e-7
    )
  }
  expect_draws(layers)
})

test_that("a fitted GPD prices with its own rate, above its threshold only", {
  fit <- structure(class = "gpd", list(
    threshold = 10, par.ests = c(xi = 0.25, beta = 4), p.less.thresh = 0.9, n = 1000
  ))
  quantile <- 10 + 4 / 0.25 * (0.01^-0.25 - 1)
  expect_close(tail_quantile(fit, 0.999)$quantile, quantile, 1e-7)
  expect_close(tail_shortfall(fit, 0.999)$shortfall, (quantile + 4 - 0.25 * 10) / 0.75, 1e-7)
  expect_close(tail_premium(fit, 10)$premium, 0.1 * 4 / 0.75, 1e-7)
  expect_refusal(tail_premium(fit, 9), "the start of", "level")
  expect_refusal(tail_premium(fit, 20, years = 2), "left out for a model", "argument")
  expect_refusal(tail_premium(fit, 20, k = 2), "`k`", "argument")
})

test_that("simulated losses price as their own mean, nil ones included", {
  draws <- c(double(300), qexp(ppoints(700)))
  expect_close(tail_premium(draws, c(0, 1), 2)$premium[2], mean(pmin(pmax(draws - 1, 0), 2)), 1e-9)
  expect_refusal(tail_premium(tail_model("exp", rate = 1:3), 1), "a law for each claim", "model")
})

test_that("once the losses are looked over, a fit and a premium make three calls to the core", {
  calls <- 0
  home <- asNamespace("tailscore")
  others <- c("core_calling", "core_total_rows", "core_oddities")
  routines <- setdiff(ls(home, pattern = "^core_"), others)
  count <- function() calls <<- calls + 1
  suppressMessages(trace(routines, bquote(.(count)()), where = home, print = FALSE))
  withr::defer(suppressMessages(untrace(routines, where = home)))
  claims <- data.frame(x = ppoints(600)^-0.5, line = 1:3, from = c(0, 1))
  for (by in list(NULL, "line")) {
    calls <- 0
    fit <- tail_fit(claims, x, by = !!by, censored = x > 20, truncation = from)
    tail_premium(fit, 5, 5, years = 2)
    expect_equal(calls, 3)
  }
})
