x <- c(1, 2, 4, 8, 16)

test_that("a k without a threshold gives the largest usable one", {
  expect_refusal(tail_index(c(-1, 0, x), k = 5), "largest usable `k` is 4", "sample")
  expect_refusal(tail_rank(x, gammas = 1), "Give `k`", "sample")
  expect_refusal(tail_index(double()), "At least 2")
})

test_that("ties at the threshold score finitely", {
  tied <- c(1, 2, 2, 2, 4)
  expect_equal(tidy(tail_index(tied, k = 2))$gamma, log(2) / 2)
  expect_equal(tidy(tail_scores(tied, gammas = 1, k = 2))$score, -log(2))
})

test_that("equal top losses never give a silent zero", {
  capped <- c(1, 2, 9, 9, 9, 9)
  expect_refusal(tail_index(capped, k = 1:3), "all equal", "sample")
  expect_refusal(tail_rank(capped, gammas = 1, k = 3), "all equal", "sample")
  found <- with_cautions(tidy(tail_index(capped, k = 3:4)))
  expect_setequal(found$kinds, c("ties", "capped"))
  expect_equal(found$value$gamma, c(NA, log(4.5)))
  gaps <- quietly(tidy(tail_compare(capped, gammas = 1:2, k = 3:5, reference = 1)))
  expect_equal(is.na(gaps$se[4:6]), c(TRUE, TRUE, FALSE))
})

test_that("three equal largest losses look capped, and two do not", {
  expect_warning(tail_index(c(x, 16, 16), k = 5), "capped", class = "tailscore_warning")
  expect_silent(tail_index(c(x, 16), k = 5))
})

test_that("a threshold deep in a heap of equal claims is pointed out", {
  x <- claims_data("freMTPL2sev")$ClaimAmount
  expect_warning(tail_index(x, k = 11000), "1204", class = "tailscore_warning_heap")
  index <- quietly(tail_index(x, k = c(1000, 11000)))
  expect_silent(tail_premium(index, 1e4, 9e4))
  expect_warning(tail_premium(index, 1e4, 9e4, k = 11000), class = "tailscore_warning_heap")
})
