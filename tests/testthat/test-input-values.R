x <- c(1, 2, 4, 8, 16)
hill <- function(..., k = 3) tidy(tail_index(..., k = k))$gamma

test_that("the threshold is the (k+1)-th largest, at any scale and in any order", {
  for (same in list(x, x * 1e9, x * 1e-6, x[c(3, 5, 1, 4, 2)], c(-1, 0, x))) {
    expect_equal(hill(same), 2 * log(2))
  }
})

test_that("numeric classes are read by their values", {
  for (package in c("bit64", "haven", "units")) skip_if_not_installed(package)
  classes <- list(
    as.integer(x), bit64::as.integer64(x), haven::labelled(x, c(low = 1)),
    units::as_units(x, "m"), matrix(x), ts(x), I(x)
  )
  for (same in classes) expect_equal(hill(same), 2 * log(2))
  coded <- haven::labelled_spss(c(x, 99999), na_values = 99999)
  expect_refusal(hill(coded), "1 missing value")
  expect_refusal(hill(cbind(x, x)), "more than one column")
})

test_that("missing and infinite losses are refused", {
  expect_refusal(hill(c(x, NA, NaN)), c("2 missing values", "na.rm = TRUE"), "missing")
  expect_identical(
    glance(tail_rank(c(x, NA), gammas = 1, k = 3, na.rm = TRUE)),
    glance(tail_rank(x, gammas = 1, k = 3))
  )
  expect_refusal(hill(c(x, Inf)), "position 6")
  expect_refusal(hill(c(-Inf, x)), "position 1")
})

test_that("what is not a number is shown, with the way to convert it", {
  expect_refusal(hill(c("12", "1,234.50")), c("\"1,234.50\"", "as.numeric(x)"), "input")
  expect_refusal(hill("$12"), "\"$12\"")
  expect_refusal(hill(factor(x * 10)), c("\"10\"", "as.character"))
  expect_refusal(hill(as.Date("2020-01-01") + x), "2020-01-02")
  expect_refusal(hill(x > 2), "FALSE")
  expect_refusal(hill(as.list(x)), "numeric")
  expect_refusal(hill("%s %n {1 + 1}"), "%s %n {1 + 1}")
})

test_that("a compact sequence is read without being expanded", {
  skip_on_cran()
  expect_equal(hill(as.double(1:2e7)), mean(log((2e7 - 0:2) / (2e7 - 3))))
})

test_that("a row of totals is pointed out", {
  x <- round(ppoints(100)^-0.5, 2)
  expect_warning(tail_index(c(x, sum(x))), "sum of all", class = "tailscore_warning_total")
  expect_silent(tail_index(c(x, sum(x) + 1)))
})
