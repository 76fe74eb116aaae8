test_that("the log score is the log density", {
  y <- c(1, 1.5, 1e12)
  expect_close(pareto_score(y, 0.4), dexp(log(y), 2.5, log = TRUE) - log(y), 1e-14)
  expect_equal(pareto_score(2, c(0.5, 2)), log_density(2, c(0.5, 2)))
  expect_equal(pareto_score(c(NA, 1), 1), c(NA, 0))
  expect_equal(pareto_score(double(), 1), double())
})

test_that("what is not a ratio or an index is refused", {
  expect_refusal(pareto_score(0.5, 1), "at least 1")
  expect_refusal(pareto_score(2, 0), "`gamma`")
  expect_refusal(pareto_score(1:3, 1:2), "one for each")
})

test_that("the Energy score and CRPS match the 60-digit reference", {
  rows <- reference("energy")
  found <- mapply(pareto_score, rows$y, rows$gamma, rows$score, rows$beta)
  expect_close(found, rows$value, 1e-10)
})

test_that("the Energy score matches quadrature anywhere, near whole 1/gamma too", {
  set.seed(1)
  near_whole <- 1 / (sample(20, 150, TRUE) + c(0, 1e-12, -1e-9, 1e-6, -1e-3))
  gamma <- c(exp(runif(150, log(0.05), log(5))), near_whole, 1e-3, 1e-2)
  beta <- pmin(2, 1 / gamma) * sample(c(runif(50), 0.01, 0.99), length(gamma), TRUE)
  y <- exp(log(1e12) * runif(length(gamma))^4)
  found <- mapply(pareto_score, y, gamma, "energy", beta)
  expect_close(found, mapply(plain_energy, y, gamma, beta), 1e-10)
})

test_that("the Energy score at and beside beta = 1 is the CRPS", {
  y <- c(1, 1.3, 2, 7, 1e12)
  for (gamma in c(0.05, 0.5, 0.99)) {
    crps <- pareto_score(y, gamma, "crps")
    expect_equal(pareto_score(y, gamma, "energy", 1), crps)
    expect_close(pareto_score(y, gamma, "energy", 1 + 1e-13), crps, 1e-10)
  }
})
