test_that("the moments are those of the pointwise score", {
  for (rule in list(list("log", NULL), list("crps", NULL), list("energy", 0.4))) {
    for (gamma in c(0.2, 1, 1.5)) {
      moment <- function(power) {
        weighted <- function(s) pareto_score(exp(s), gamma, rule[[1]], rule[[2]])^power
        integrate(function(s) weighted(s) * dexp(s, 1 / 0.3), 0, 60, rel.tol = 1e-12)$value
      }
      found <- tidy(expected_score(gamma, 0.3, rule[[1]], rule[[2]]))
      expect_close(c(found$mean, found$variance), c(moment(1), moment(2) - moment(1)^2), 1e-9)
    }
  }
})

test_that("quadrature agrees with Corollary 1, up to the edge of its condition", {
  for (truth in c(0.1, 0.499)) {
    a <- 2 * 0.6 / (0.6 - 1)
    p <- 1 - 1 / 0.6
    paper <- 1 / (1 - 2 * truth) - 2 * a / (1 - (1 + p) * truth) + a^2 / (1 - 2 * p * truth) -
      (1 / (1 - truth) - a / (1 - p * truth))^2
    expect_close(expected_score(0.6, truth, "crps")$variance, paper, 1e-10)
    expect_close(expected_score(0.6, truth, "energy", 1 + 1e-13)$variance, paper, 1e-9)
  }
})

test_that("the truth has the highest mean, and infinite moments are infinite", {
  gammas <- seq(0.1, 0.6, by = 0.01)
  expect_equal(gammas[which.max(expected_score(gammas, 0.35, "energy", 1.5)$mean)], 0.35)
  found <- expected_score(0.5, c(0.5, 1), "crps")
  expect_equal(found$variance, c(Inf, Inf))
  expect_equal(is.finite(found$mean), c(TRUE, FALSE))
  expect_equal(expected_score(0.5, 2, "energy", 0.5)$mean, -Inf)
  expect_refusal(expected_score(1:3, 1:2), "one for each")
})

test_that("simulated scores have the limit variance", {
  skip_on_cran()
  set.seed(1)
  samples <- many_samples(2000, 300, function(n) rpareto_tail(n, 0.15))
  for (score in c("log", "crps")) {
    found <- quietly(tail_scores(samples, x, by = id, k = 200, gammas = 0.3, score = score))
    scores <- tidy(found)$score
    expect_close(200 * var(scores), expected_score(0.3, 0.15, score)$variance, 0.1)
  }
})
