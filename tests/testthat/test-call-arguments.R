x <- ppoints(100)^-1

test_that("a bad argument is named, with what it may be", {
  for (k in list(2.5, 0, -1, NA, Inf, "10", double(), 1e300)) {
    expect_refusal(tail_index(x, k = k), c("`k`", "whole numbers"), "argument")
  }
  for (gammas in list(0, -1, NA_real_, Inf, "1")) {
    expect_refusal(tail_rank(x, gammas = gammas), c("`gammas`", "positive"), "argument")
  }
  expect_refusal(tail_rank(x), "no candidates")
  expect_refusal(tail_rank(x, gammas = 1, level = 95), "`level`")
  expect_refusal(tail_rank(x, gammas = 1, score = "brier"), c("`score`", "\"log\""))
  expect_refusal(tail_rank(x, gammas = 1, beta = 1), "`beta`")
  expect_refusal(tail_rank(x, gammas = 1, na.rm = NA), "`na.rm`")
  expect_refusal(tail_rank(x, gamas = 1), c("`gamas`", "`gammas`"))
  expect_refusal(tail_rank(x, c(0.5, 1)), "gammas = ")
  expect_refusal(tail_rank(x, gammas = c(a = 1, a = 2)), "\"a\"")
})

test_that("a request past the size limit is refused", {
  expect_refusal(tail_index(x, k = 1:1e9), "100,000,000")
  expect_refusal(tail_rank(x, gammas = 1:1e5), "10,000")
  expect_refusal(tail_scores(1:1e5, gammas = 1:1e4, k = "paper"), "limit", "size")
})
