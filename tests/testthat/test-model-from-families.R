# fitdistrplus looks for a family on the search path.
local_family <- function(..., frame = parent.frame()) {
  withr::local_environment(
    list2env(list(...)),
    name = basename(tempfile("family")), warn.conflicts = FALSE, .local_envir = frame
  )
}

test_that("a masked family gives the fitted law: censored, weighted or without its data", {
  skip_if_not_installed("fitdistrplus")
  local_heavy <- function(d, p, factor, frame = parent.frame()) {
    local_family(
      dheavy = function(x, a, b) d(x, a, factor * b),
      pheavy = function(q, a, b) p(q, a, factor * b), frame = frame
    )
  }
  local_heavy(dlnorm, plnorm, 1)
  set.seed(1)
  x <- rlnorm(400, 2, 1)
  bounds <- data.frame(left = ifelse(x < 2, NA, pmin(floor(x), 40)), right = ifelse(x > 40, NA, x))
  bounds$left[x > 9 & x < 40] <- x[x > 9 & x < 40]
  start <- list(a = 2, b = 1)
  fits <- suppressWarnings(list(
    fitdistrplus::fitdist(x, "heavy", start = start),
    fitdistrplus::fitdist(x, "heavy", start = start, weights = rep(1:2, 200)),
    fitdistrplus::fitdist(x, "heavy", "mge", start = start, gof = "CvM"),
    fitdistrplus::fitdist(x, "heavy", start = start, keepdata = FALSE),
    fitdistrplus::fitdistcens(bounds, "heavy", start = start),
    fitdistrplus::fitdistcens(bounds, "heavy", start = start, weights = rep(1:2, 200)),
    fitdistrplus::fitdistcens(bounds, "heavy", start = start, keepdata = FALSE)
  ))
  local_heavy(dgamma, pgamma, 3)
  for (fit in fits) {
    own <- unname(fit$estimate)
    expect_law(
      fit, x, function(x) dlnorm(x, own[1], own[2]), function(x) plnorm(x, own[1], own[2], FALSE)
    )
  }
  local_heavy(dlnorm, plnorm, 1.1)
  expect_refusal(as_tail_model(fits[[4]]), c("Several laws", "family ="), "model")
})

test_that("a fit is refused if its family now means only another law", {
  fit <- fitdistrplus::fitdist(suggested_data("danishuni", "fitdistrplus")$Loss, "exp")
  dexp <- function(x, rate) stats::dexp(x, 1 / rate)
  expect_identical(as_tail_model(fit)$package, "stats")
  fit$distname <- "gone"
  expect_refusal(as_tail_model(fit), "`dgone()`", "model")
  local_family(dgone = dexp, pgone = pexp)
  expect_refusal(as_tail_model(fit), "not the one that was fitted", "model")
  expect_identical(as_tail_model(fit, family = "stats::exp")$parameters, as.list(fit$estimate))
})

test_that("a fitted or fixed parameter named gamma is a parameter", {
  skip_if_not_installed("fitdistrplus")
  local_family(
    dshift = function(x, s, gamma = 0) dlnorm(x, gamma, s),
    pshift = function(q, s, gamma = 0) plnorm(q, gamma, s)
  )
  x <- qlnorm(ppoints(300), 2, 1)
  free <- suppressWarnings(fitdistrplus::fitdist(x, "shift", start = list(s = 1, gamma = 1)))
  held <- suppressWarnings(
    fitdistrplus::fitdist(x, "shift", start = list(s = 1), fix.arg = list(gamma = 1.8))
  )
  for (fit in list(free, held)) {
    own <- c(as.list(fit$estimate), fit$fix.arg)
    same <- model_scores(x, tail_model("lnorm", meanlog = own$gamma, sdlog = own$s))
    for (gamma in list(NULL, own$gamma, 0.5)) {
      expect_close(model_scores(x, as_tail_model(fit, gamma = gamma)), same, 1e-8)
    }
    expect_identical(as_tail_model(fit, gamma = own$gamma)$gamma, NA_real_)
  }
})

test_that("a fit by MASS needs its family, unless its names and likelihood settle it", {
  skip_if_not_installed("MASS")
  x <- qgamma(ppoints(300), 2, 0.5)
  fit <- function(...) suppressWarnings(MASS::fitdistr(x, ...))
  same <- function(model, family, own) {
    expect_identical(model_scores(x, model), model_scores(x, tail_model(family, !!!own)))
  }
  known <- c(lognormal = "lnorm", normal = "norm", exponential = "exp", gamma = "gamma")
  for (name in names(known)) {
    same(fit(name), known[[name]], fit(name)$estimate)
    same(as_tail_model(fit(name), family = name), known[[name]], fit(name)$estimate)
  }
  weibull <- fit("weibull")
  expect_refusal(as_tail_model(weibull), "family =", "model")
  same(as_tail_model(weibull, family = "weibull"), "weibull", weibull$estimate)
  own <- as.list(fit("t", df = 3)$estimate)
  expect_law(
    as_tail_model(fit("t", df = 3), df = 3), x,
    function(x) dt((x - own$m) / own$s, 3) / own$s, function(x) pt((own$m - x) / own$s, 3)
  )
  held <- fit("gamma", rate = 0.4, lower = 0.1)
  expect_refusal(as_tail_model(held, family = "gamma"), "`rate`", "model")
  same(as_tail_model(held, family = "gamma", rate = 0.4), "gamma", c(held$estimate, rate = 0.4))
  expect_refusal(as_tail_model(fit(dgamma, list(rate = 1), shape = 2)), "family =", "model")
  inverse <- function(x, shape, rate) dgamma(1 / x, shape, rate) / x^2
  expect_refusal(as_tail_model(fit(inverse, list(shape = 1, rate = 1))), "family =", "model")
})

test_that("a distribution scores as its law, mixtures and truncated ones too", {
  skip_if_not_installed("distributional")
  x <- qlnorm(ppoints(100), 0.5, 1)
  one <- distributional::dist_lognormal(0.5, 1.5)
  expect_law(one, x, function(x) dlnorm(x, 0.5, 1.5), function(x) plnorm(x, 0.5, 1.5, FALSE))
  mixed <- distributional::dist_mixture(
    one, distributional::dist_exponential(1),
    weights = c(0.25, 0.75)
  )
  expect_close(model_scores(x, mixed, k = 20), plain_model_log(
    x, 20, function(x) dlnorm(x, 0.5, 1.5) + 3 * dexp(x),
    function(x) plnorm(x, 0.5, 1.5, FALSE) + 3 * exp(-x)
  ), 1e-9)
  expect_law(
    distributional::dist_truncated(one, 0, 50), x, function(x) dlnorm(x, 0.5, 1.5),
    function(x) pmax(plnorm(50, 0.5, 1.5) - plnorm(x, 0.5, 1.5), 0),
    kinks = 50
  )
  expect_match(printed(as_tail_model(c(one, one))), "a law for each claim")
  counts <- distributional::dist_poisson(3)
  expect_refusal(quietly(tail_rank(ceiling(x), models = counts)), "jumps", "density")
})
