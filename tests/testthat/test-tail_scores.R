test_that("usautoBI gives the reference curves", {
  x <- claims_data("usautoBI")$LOSS
  expected <- reference("usautobi-curves")
  expected <- expected[order(expected$gamma, expected$k), ]
  scores <- tidy(tail_scores(x, gammas = paper_gammas, k = expected$k))
  expect_close(scores$score, expected$score, 1e-9)
  expect_equal(scores$threshold, expected$threshold)
  gaps <- tidy(tail_compare(x, gammas = paper_gammas, k = expected$k, reference = 1))
  expect_close(gaps$diff, expected$diff, 1e-9)
  expect_close(gaps$se, expected$diff_se, 1e-9)
  hill <- tidy(tail_index(x, k = expected$k))$gamma
  expect_close(hill, expected$hill[expected$gamma == 1], 1e-9)
})

test_that("standard errors are the spread of the k scores, at any scale", {
  set.seed(1)
  x <- round(rpareto_tail(300, 0.8), 1)
  k <- c(2, 30, 299)
  expected <- sapply(k, function(k) sd(log_density(ratios(x, k), 0.6)) / sqrt(k))
  for (scale in c(1, 1e9, 1e-6)) {
    expect_close(tidy(tail_scores(x * scale, gammas = 0.6, k = k))$se, expected, 1e-11)
  }
  expect_equal(tidy(tail_scores(x, gammas = 0.6, k = 1))$se, NA_real_)
})

test_that("the reference is a gamma, a label, or the leader", {
  x <- ppoints(400)^-0.5
  compare <- function(...) tidy(tail_compare(x, gammas = c(a = 0.3, b = 0.5), k = 50, ...))
  expect_equal(compare()$reference, c("b", "b"))
  expect_identical(compare(reference = "a"), compare(reference = 0.1 + 0.2))
  table <- compare(level = 0.9)
  expect_close(table$upper - table$diff, qnorm(0.95) * table$se, 1e-8)
  expect_refusal(compare(reference = 0.4), c("`reference`", "\"a\""))
})

test_that("the quantile plot holds the top k log ratios", {
  table <- tidy(tail_qq(c(1, 2, 4, 8, 16), k = 3))
  expect_equal(table$empirical, log(c(2, 4, 8)))
  expect_equal(table$theoretical, qexp(1:3 / 4))
})
