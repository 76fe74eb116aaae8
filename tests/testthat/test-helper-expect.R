test_that("no expectation holds of nothing", {
  for (nothing in list(NULL, double(), NA_real_, "1", list())) {
    expect_failure(expect_between(nothing, 0, 2), "is empty")
    expect_failure(expect_close(nothing, nothing, 0.1), "is empty")
    expect_failure(expect_every(nothing))
  }
  expect_failure(expect_every(logical()))
  expect_error(expect_refusal(tail_index("a"), character()), "length")
  expect_error(interval_coverage(data.frame(lower = 0), 1), "undefined columns")
  expect_error(interval_coverage(data.frame(lower = 0, upper = 2), NULL), "truth")
})
