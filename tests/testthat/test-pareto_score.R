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
