plain_power <- function(y, density, beta, end = Inf) {
  (1 + 1 / beta) * density(y)^beta - area(function(y) density(y)^(1 + beta), 1, end) - 1 / beta
}

test_that("a Pareto law scores as the definition does, and as the log score when beta is small", {
  y <- c(1, 1.01, 2, 50, 1e9)
  for (gamma in c(0.1, 0.5, 1, 3)) {
    for (beta in c(0.05, 0.25, 1)) {
      expected <- plain_power(y, function(y) exp(log_density(y, gamma)), beta)
      expect_close(pareto_score(y, gamma, "power", beta), expected, 1e-9)
    }
    expect_close(pareto_score(y, gamma, "power", 1e-12), pareto_score(y, gamma), 1e-9, floor = 1)
  }
  expect_equal(pareto_score(2, 0.5, "power"), -1.329343996)
  for (beta in list(0, 1.1, NA, "a")) expect_refusal(pareto_score(2, 1, "power", beta), "`beta`")
})

test_that("a model scores as the definition does, also where it rules out a loss", {
  set.seed(1)
  x <- rlnorm(400, 0.5, 1.2)
  y <- sort(x, decreasing = TRUE)
  laws <- list(
    list("lnorm", 0.5, 1.5), list("weibull", 0.7, 2), list("unif", 0, y[1]), list("unif", 0, y[4])
  )
  for (law in laws) {
    own <- function(prefix, x, ...) do.call(paste0(prefix, law[[1]]), c(list(x), law[-1], ...))
    parameters <- setNames(law[-1], names(formals(paste0("d", law[[1]])))[2:3])
    model <- tail_model(law[[1]], !!!parameters)
    for (k in c(10, 100)) {
      t <- y[k + 1]
      density <- function(y) t * own("d", pmin(t * y, 1e100) * (1 - 1e-15)) / (1 - own("p", t))
      end <- if (law[[1]] == "unif") law[[3]] / t else Inf
      expected <- mean(plain_power(y[1:k] / t, density, 0.25, end))
      expect_close(model_scores(x, model, k = k, score = "power"), expected, 1e-7)
    }
  }
  small <- model_scores(x, lognormal, score = "power", beta = 1e-9)
  expect_close(small, model_scores(x, lognormal), 1e-7)
})

test_that("its moments are those of the score under the true law", {
  score <- function(y) pareto_score(y, 0.7, "power", 0.4)
  moment <- function(f) area(function(y) f(score(y)) * exp(log_density(y, 0.5)), 1, Inf)
  found <- expected_score(0.7, 0.5, "power", 0.4)
  expect_close(found$mean, moment(identity), 1e-9)
  expect_close(found$variance, moment(function(s) (s - found$mean)^2), 1e-9)
})

test_that("two wild entries barely move the index, and the warning points here", {
  set.seed(1)
  x <- round(900 * runif(400)^-0.7, 2)
  found <- with_cautions(tail_index(c(x, 9999999, 9999999), k = 52, score = "power"))
  expect_close(tidy(found$value)$gamma, tidy(tail_index(x, k = 50, score = "power"))$gamma, 0.03)
  expect_match(found$texts[["wild"]], "score = \"power\"")
})

test_that("the index is the maximiser, and its intervals cover", {
  set.seed(1)
  samples <- many_samples(1000, 300, function(n) rpareto_tail(n, 2.5))
  index <- tidy(quietly(tail_index(samples, x, by = id, k = 100, score = "power")))
  expect_between(interval_coverage(index, 2.5), 0.93, 0.97)
  y <- ratios(samples$x[1:300], 100)
  best <- optimize(function(g) -mean(pareto_score(y, g, "power")), c(1, 5), tol = 1e-9)
  expect_close(index$gamma[1], best$minimum, 1e-6)
})

test_that("the studies take it", {
  set.seed(1)
  wins <- tail_study_rank(2000, "pareto", k = 500, reps = 40, score = "power")
  expect_gt(tidy(wins)$proportion, 0.85)
  errors <- tidy(tail_study_index(1000, "pareto", 0.5, k = 400, reps = 400, score = "power"))
  expect_equal(errors$estimator, c("hill", "power"))
  expect_between(errors$variance[2] / errors$variance[1], 1.1, 1.7)
})
