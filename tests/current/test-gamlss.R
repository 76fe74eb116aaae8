test_that("families of gamlss.dist score as their laws written out", {
  x <- qlnorm(ppoints(300), 0.5, 1.2)
  gamma <- tail_model("gamlss.dist::GA", mu = 3, sigma = 1.25)
  expect_law(
    gamma, x, \(x) dgamma(x, 0.64, 0.64 / 3), \(x) pgamma(x, 0.64, 0.64 / 3, lower.tail = FALSE)
  )
  weibull <- tail_model("gamlss.dist::WEI", mu = 2, sigma = 0.7)
  expect_law(weibull, x, \(x) dweibull(x, 0.7, 2), \(x) pweibull(x, 0.7, 2, FALSE))
})

test_that("a family whose log survival is wrong is scored without it", {
  # In gamlss.dist 6.1, pPARETO2() ignores `log.p`, and gives 0 at 0 for either tail.
  x <- qlnorm(ppoints(300), 0.5, 1.2)
  lomax <- tail_model("gamlss.dist::PARETO2", mu = 4, sigma = 0.4)
  expect_law(lomax, x, \(x) 0.625 * (1 + x / 4)^-3.5, \(x) (1 + x / 4)^-2.5)
  check <- tail_check(c(x, 0), models = list(lomax), thresholds = 4)
  expect_equal(tidy(check)$expected, 300 / 2^2.5)
})

test_that("a family of gamlss.dist gives each claim its own law", {
  set.seed(1)
  centre <- rnorm(400)
  x <- rlnorm(400, centre, 0.8)
  score <- function(...) model_scores(x, tail_model(...), k = c(10, 80), occurrence = TRUE)
  expected <- score("lnorm", meanlog = centre, sdlog = 0.8)
  expect_close(score("gamlss.dist::LOGNO", mu = centre, sigma = 0.8), expected, 1e-7)
})
