# Where Debian lacks a package, its fit is built in the layout that its source shows.

x <- 2 * ppoints(400)^-0.4
layout <- function(class, ...) structure(list(...), class = class)

test_that("each package's GPD scores as the law written out, and keeps its rate", {
  estimate <- c(scale = 1.3, shape = 0.35)
  extremes <- function(par, ...) {
    layout("fevd", results = list(par = par), threshold = 3, rate = 0.36, ...)
  }
  fits <- list(
    layout("gpd", par.ests = c(xi = 0.35, beta = 1.3), threshold = 3, p.less.thresh = 0.64),
    layout("gpd.fit", mle = c(1.3, 0.35), threshold = 3, rate = 0.36, trans = FALSE),
    layout("gpd.fit", mle = c(log(1.3), 0.35), vals = cbind(c(1.3, 1.3), 0.35, 3), rate = 0.36),
    layout("mev_gpd", estimate = estimate, threshold = 3, pat = 0.36),
    layout("mev_gpd", estimate = estimate[1], param = estimate, threshold = 3, pat = 0.36),
    layout(c("uvpot", "pot"), param = estimate, threshold = rep(3, 144), pat = 0.36),
    extremes(estimate, type = "GP", par.models = list(log.scale = FALSE)),
    extremes(c(log.scale = log(1.3), shape = 0.35), type = "GP"),
    extremes(c(scale = log(1.3), shape = 0.35), type = "GP", par.models = list(log.scale = TRUE)),
    extremes(c(location = 5, scale = 2, shape = 0.35), type = "PP"),
    layout("fevd", results = estimate, threshold = 3, rate = 0.36, type = "GP")
  )
  for (fit in fits) {
    expect_gpd(fit, x, 3, 1.3, 0.35)
    expect_equal(as_tail_model(fit)[c("gamma", "rate")], list(gamma = 0.35, rate = 0.36))
  }
  flat <- extremes(c(scale = 2), type = "Exponential")
  expect_law(flat, x, function(x) dexp(x, 0.5), function(x) exp(-x / 2))
  maxima <- extremes(c(location = 2, scale = 1, shape = 0.5), type = "GEV")
  expect_law(maxima, x, function(x) 8 / x^3 * exp(-4 / x^2), function(x) -expm1(-4 / x^2))
})

test_that("a fit with covariates, or of another kind, is refused", {
  fits <- list(
    layout("gpd.fit", mle = c(1, 0.1, 0.35), threshold = 3, trans = TRUE),
    layout("gpd.fit", mle = c(1, 0.35), vals = cbind(1, 0.35, 3:4), trans = TRUE),
    layout("fevd", results = list(par = c(sigma0 = 1, sigma1 = 2, shape = 1)), type = "GP"),
    layout(c("uvpot", "pot"), param = c(scale = 1, shape = 1), threshold = 3:4)
  )
  for (fit in fits) expect_refusal(as_tail_model(fit), "varies", "model")
  expect_refusal(as_tail_model(layout("fevd", results = diag(2))), "posterior", "model")
  pair <- layout(c("bvpot", "pot"), param = c(scale = 1, shape = 1), threshold = 3)
  expect_refusal(as_tail_model(pair), "bvpot", "model")
})

test_that("evd's fits keep their law, however they were made", {
  skip_if_not_installed("evd")
  fit <- evd::fpot(x, 3)
  expect_gpd(fit, x, 3, fit$estimate[["scale"]], fit$estimate[["shape"]])
  held <- suppressWarnings(evd::fpot(x, 3, scale = c(a = 1.3), std.err = FALSE))
  expect_gpd(held, x, 3, 1.3, held$estimate[[1]])
  expect_gpd(evd::fpot(x, 3, shape = c(xi = 0.4)), x, 3, evd::fpot(x, 3, shape = 0.4)$scale, 0.4)
  process <- suppressWarnings(evd::fpot(x, 3, model = "pp", npp = 10))
  for (other in list(process, suppressWarnings(evd::fpot(x, 3, mper = 50)))) {
    expect_gpd(other, x, 3, unname(other$scale), other$param[["shape"]])
  }
})

test_that("fits by fExtremes and poweRlaw score as their laws", {
  skip_if_not_installed("fExtremes")
  skip_if_not_installed("poweRlaw")
  for (type in c("mle", "pwm")) {
    fit <- fExtremes::gpdFit(x, 3, type)
    expect_gpd(fit, x, 3, fit@fit$par.ests[["beta"]], fit@fit$par.ests[["xi"]])
    expect_equal(as_tail_model(fit)$rate, mean(x > 3))
  }
  fit <- poweRlaw::conpl$new(x)
  expect_refusal(as_tail_model(fit), "lacks the estimates", "model")
  fit$setXmin(3)
  fit$setPars(3.5)
  expect_gpd(fit, x, 3, 1.2, 0.4)
  expect_equal(model_scores(x, fit), tidy(tail_scores(x, gammas = 0.4))$score)
})

test_that("a spliced fit by ReIns scores as its law, in the body too", {
  splice <- function(type, ...) {
    layout("SpliceFit",
      const = c(0.7, 0.95), pi = c(0.7, 0.25, 0.05), trunclower = 1, t = c(3.2, 7),
      type = c("ME", type), MEfit = list(p = c(0.4, 0.6), shape = c(2, 5), theta = 0.6),
      EVTfit = list(gamma = c(0.3, 0.5), ...)
    )
  }
  erlang <- function(f, x) 0.4 * f(x, 2, scale = 0.6) + 0.6 * f(x, 5, scale = 0.6)
  written <- function(scales, end) {
    rest <- function(x, i) (1 + c(0.3, 0.5)[i] * (x - c(3.2, 7)[i]) / scales[i])^-c(1 / 0.3, 2)[i]
    part <- function(s, x, from, to) (s(pmin(pmax(x, from), to)) - s(to)) / (s(from) - s(to))
    function(x) {
      0.7 * part(function(x) -erlang(pgamma, x), x, 1, 3.2) +
        0.25 * part(function(x) rest(x, 1), x, 3.2, 7) +
        0.05 * part(function(x) rest(x, 2), x, 7, end)
    }
  }
  cases <- list(
    list(splice(c("Pa", "Pa"), endpoint = c(Inf, Inf)), written(c(0.96, 3.5), Inf), 0.5),
    list(splice(c("Pa", "TPa"), endpoint = c(Inf, 90)), written(c(0.96, 3.5), 90), NA_real_),
    list(splice(c("GPD", "GPD"), sigma = 1:2, endpoint = c(Inf, Inf)), written(1:2, Inf), 0.5)
  )
  for (case in cases) {
    survival <- case[[2]]
    slope <- function(x) (survival(x * (1 - 1e-5)) - survival(x * (1 + 1e-5))) / (2e-5 * x)
    expect_law(case[[1]], x, slope, survival, k = c(60, 300), kinks = c(3.2, 7, 90))
    expect_identical(as_tail_model(case[[1]])$gamma, case[[3]])
  }
})

test_that("a GPD expects as many losses whether or not zeros are in its fit or in the book", {
  skip_if_not_installed("evd")
  skip_if_not_installed("fExtremes")
  x <- ppoints(1000)^-0.5
  books <- list(x, c(x, double(1000)))
  expected <- function(fit, book) {
    tidy(tail_check(book, models = list(gpd = fit), thresholds = 5))$expected
  }
  for (fitter in list(evd::fpot, fExtremes::gpdFit)) {
    for (fitted in books) {
      for (book in books) expect_close(expected(fitter(fitted, 3), book), 40, 0.02)
    }
  }
  bare <- structure(
    list(threshold = 3, par.ests = c(xi = 0.5, beta = 1.5), p.less.thresh = 8 / 9, data = x[x > 3]),
    class = "gpd"
  )
  expect_equal(expected(bare, x), 40)
  found <- with_cautions(expected(bare, books[[2]]))
  expect_true("rate" %in% found$kinds)
  expect_identical(found$value, NA_real_)
})

test_that("a GEV by evd or evir keeps its law", {
  skip_if_not_installed("evd")
  maxima <- evd::qgev(ppoints(200), 100, 30, 0.2)
  fits <- list(evd::fgev(maxima), evd::fgev(maxima, shape = 0), evd::fgev(maxima, prob = 0.1))
  for (fit in fits) {
    own <- as_tail_model(fit)$parameters
    expect_equal(-2 * sum(evd::dgev(maxima, own$loc, own$scale, own$shape, TRUE)), fit$deviance)
  }
  trend <- evd::fgev(maxima, nsloc = cos(1:200), std.err = FALSE)
  expect_refusal(as_tail_model(trend), "varies", "model")
  by_evir <- layout("gev", par.ests = c(xi = 0.5, sigma = 1, mu = 2))
  expect_law(by_evir, x, function(x) 8 / x^3 * exp(-4 / x^2), function(x) -expm1(-4 / x^2))
})

test_that("an exponential's scale is never taken for a logarithm", {
  fit <- layout("fevd",
    results = list(par = c(scale = 2)), threshold = 3, rate = 0.36, type = "Exponential",
    par.models = list(log.scale = TRUE)
  )
  expect_law(fit, x, function(x) dexp(x, 0.5), function(x) exp(-x / 2))
})

test_that("a fit that keeps only its exceedances counts nil and missing claims once", {
  x <- ppoints(900)^-0.5
  own <- c(scale = 1.5, shape = 0.5)
  above <- x[x > 3]
  fits_to <- function(n) {
    shared <- list(param = own, threshold = 3, nat = 100, pat = 100 / n)
    list(
      evir = layout("gpd",
        par.ests = c(xi = 0.5, beta = 1.5), threshold = 3, n = n, p.less.thresh = 1 - 100 / n,
        data = above
      ),
      mev = structure(c(shared, list(exceedances = above - 3)), class = "mev_gpd"),
      bayes = structure(c(shared, list(exceedances = above - 3)), class = "mev_gpdbayes"),
      pot = structure(c(shared, list(exceed = above)), class = c("uvpot", "pot"))
    )
  }
  for (n in c(900, 1800, 2000)) {
    for (book in list(x, c(x, double(900)))) {
      check <- expect_silent(tail_check(book, models = fits_to(n), thresholds = 5))
      expect_equal(tidy(check)$expected, rep(900 / 25, 4))
    }
  }
  later <- c(1.1 * x, double(100))
  found <- with_cautions(tail_check(later, models = fits_to(2000)[1], thresholds = 5))
  expect_true("rate" %in% found$kinds)
})

test_that("missing values are taken out of a rate that counted them", {
  for (missing in c(1, 400)) {
    for (size in c(400, 400 + missing)) {
      fit <- layout(c("uvpot", "pot"),
        param = c(scale = 1, shape = 0.4), threshold = 3, pat = sum(x > 3) / size,
        data = c(x, rep(NA, missing))
      )
      expect_equal(as_tail_model(fit)$rate, mean(x > 3))
    }
  }
})
