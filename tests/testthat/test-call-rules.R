rules <- list(list("crps", NULL), list("energy", 0.3), list("energy", 1.6), list("power", 0.25))

test_that("curves equal the direct sums, with ties and with ratios of 1e9", {
  set.seed(1)
  x <- rpareto_tail(3000, 0.4)
  k <- c(2:12, 100, 777, 2000, 2999)
  for (data in list(x, round(x, 1), c(x[1:3] * 1e9, x), c(x, rep(2, 2000)))) {
    for (rule in rules) {
      pointwise <- function(y, gamma = 0.6) pareto_score(y, gamma, rule[[1]], rule[[2]])
      run <- function(f, ...) {
        table <- tidy(quietly(f(I(data), k = 1:2999, score = rule[[1]], beta = rule[[2]], ...)))
        table[table$gamma == 0.6, ][k, ]
      }
      scores <- run(tail_scores, gammas = c(1:7 / 20, 0.6))
      expect_close(scores$score, plain_curve(data, k, pointwise), 1e-9)
      error <- function(f) sapply(k, function(k) sd(f(ratios(data, k))) / sqrt(k))
      expect_close(scores$se, error(pointwise), 1e-7)
      if (max(data) > 1e9) next
      gaps <- run(tail_compare, gammas = c(0.2, 0.6), reference = 0.2)
      gap <- function(y) pointwise(y) - pointwise(y, 0.2)
      expect_close(gaps$diff, plain_curve(data, k, gap), 1e-9, floor = 1e-3)
      expect_close(gaps$se, error(gap), 1e-7)
    }
  }
})

test_that("the true index scores highest, and intervals for differences cover", {
  skip_on_cran()
  set.seed(2)
  samples <- many_samples(1500, 600, function(n) rpareto_tail(n, 0.2))
  pair <- c(a = 0.2, b = 0.3)
  for (rule in rules) {
    run <- function(...) quietly(tail_rank(samples, x, score = rule[[1]], beta = rule[[2]], ...))
    expect_equal(tidy(run(gammas = c(0.19, 0.2, 0.21)))$gamma[1], 0.2)
    truth <- setNames(expected_score(pair, 0.2, rule[[1]], rule[[2]])$mean, names(pair))
    expect_between(pair_coverage(run(gammas = pair, by = id), truth), 0.93, 0.97)
  }
})

test_that("a candidate without a finite score is named, with a beta that works", {
  x <- ppoints(200)^-0.2
  expect_refusal(
    tail_rank(x, gammas = c(0.5, heavy = 2.5), score = "crps"),
    c("heavy", "`beta = 0.18`"), "score"
  )
  expect_silent(tail_rank(x, gammas = c(0.5, 2.5), score = "energy", beta = 0.18))
  expect_refusal(tail_rank(x, gammas = 1, score = "energy", beta = 1), "Pareto(1)", "score")
  for (beta in list(NULL, 0, 2, NA, c(0.5, 1))) {
    expect_refusal(pareto_score(2, 0.1, "energy", beta), c("`beta`", "between 0 and 2"))
  }
})

test_that("the warning names the condition that fails", {
  warned <- function(gamma) {
    with_cautions(tail_rank(ppoints(400)^-gamma, gammas = 1, score = "crps"))
  }
  expect_null(warned(0.4)$kinds)
  expect_match(warned(0.7)$texts[["normality"]], "beta < 1/(2 gamma)", fixed = TRUE)
  expect_match(warned(1.2)$texts[["consistency"]], "beta < 1/gamma", fixed = TRUE)
})
