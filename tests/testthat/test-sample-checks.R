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

test_that("a warning about the data leaves the sample as it was", {
  wild <- c(ppoints(200)^-0.5, 9999999)
  sample <- list(n = 201, n_positive = 201, k = 50L, auto = FALSE, top = sort(wild, TRUE)[1:51])
  found <- with_cautions(check_sample(sample, false_alarm_levels(1, as_is = TRUE)))
  expect_equal(found$kinds, "wild")
  expect_identical(found$value, sample)
})
