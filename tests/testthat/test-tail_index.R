test_that("the higher of two peaks is found, and flagged as a bound", {
  x <- ((1:2000) / 2001)^-0.5
  x[1:3] <- x[1:3] * 1000
  found <- with_cautions(tidy(tail_index(I(x), k = 100, score = "crps", bounds = c(0.1, 0.99))))
  expect_identical(found$value$gamma, 0.99)
  expect_true(found$value$boundary)
  expect_true("boundary" %in% found$kinds)
})

test_that("the estimate and its sandwich follow their definitions", {
  set.seed(1)
  x <- rpareto_tail(2000, 0.4)
  for (k in c(15, 400)) {
    scores <- function(gamma) pareto_score(ratios(x, k), gamma, "energy", 0.7)
    objective <- function(gamma) mean(scores(gamma))
    found <- tidy(tail_index(x, k = 10:500, score = "energy", beta = 0.7))[k - 9, ]
    best <- optimize(objective, c(0.1, 1), maximum = TRUE, tol = 1e-10)$maximum
    expect_close(found$gamma, best, 1e-6)
    moment <- function(weights, power) {
      integrate(function(s) {
        near <- sapply(best + c(-1e-4, 0, 1e-4), pareto_score, y = exp(s), "energy", 0.7)
        drop(near %*% weights)^power * dexp(s, 1 / best)
      }, 0, 12, rel.tol = 1e-6)$value
    }
    sandwich <- moment(c(-1, 0, 1) / 2e-4, 2) / moment(c(1, -2, 1) / 1e-8, 1)^2
    expect_close(found$se, sqrt(sandwich / k), 1e-4)
    grid <- seq(0.1, 1.2, length.out = 150)
    on_grid <- tail_index(x, k = k, score = "energy", beta = 0.7, bounds = c(0.1, 1.2), grid = 150)
    expect_equal(tidy(on_grid)$gamma, grid[which.max(sapply(grid, objective))])
  }
})

test_that("the log score gives Hill, projected onto the bounds or the grid", {
  x <- c(1, 2, 4, 8, 16)
  table <- quietly(tidy(tail_index(x, k = 1:4, bounds = c(0.8, 1.5))))
  expect_equal(table$gamma, c(0.8, 1.5 * log(2), 2 * log(2), 1.5))
  expect_equal(table$boundary, c(TRUE, FALSE, FALSE, TRUE))
  expect_equal(is.na(table$se), table$boundary)
  grid <- seq(0.5, 3, length.out = 6)
  best <- grid[which.max(plain_ranking(x, 3, grid))]
  expect_equal(tidy(tail_index(x, k = 3, bounds = c(0.5, 3), grid = 6))$gamma, best)
})

test_that("intervals cover the true index", {
  skip_on_cran()
  set.seed(3)
  samples <- many_samples(1000, 400, function(n) rpareto_tail(n, 0.3))
  for (rule in list(list("log", NULL), list("crps", NULL), list("energy", 0.5))) {
    table <- tidy(quietly(tail_index(
      samples, x,
      by = id, k = 200, score = rule[[1]], beta = rule[[2]], bounds = c(0.18, 0.5)
    )))
    expect_between(interval_coverage(table, 0.3), 0.93, 0.97)
  }
})

test_that("bad bounds and grids are refused", {
  x <- ppoints(100)^-0.3
  for (bounds in list(1, c(2, 1), c(0, 1), c(1, Inf))) {
    expect_refusal(tail_index(x, bounds = bounds), "`bounds`")
  }
  expect_refusal(tail_index(x, score = "energy", beta = 1.5, bounds = c(0.1, 1)), "`bounds`")
  expect_refusal(tail_index(x, grid = 1), "`grid`")
})

test_that("estimators are drawn side by side", {
  x <- ppoints(400)^-0.3
  hill <- tail_index(x)
  drawn <- ggplot2::autoplot(hill, tail_index(x, score = "crps"), again = hill)
  expect_equal(unique(drawn$data$estimator), c("Hill", "CRPS", "again"))
  expect_draws(hill, hill)
  expect_refusal(plot(hill, colour = "red"), "tail_index()")
})
