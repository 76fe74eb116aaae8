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

test_that("a row of totals is left out", {
  x <- round(ppoints(100)^-0.5, 2)
  expect_message(tail_index(c(x, sum(x))), "totals.*row 101", class = "tailscore_message")
  expect_silent(tail_index(c(x, sum(x) + 1)))
})

test_that("other classes with one amount for each claim are read as they are", {
  money <- methods::setClass("money", contains = "numeric", where = environment())
  classes <- list(
    structure(x, class = "currency"), tapply(x, letters[1:5], sum), setNames(x, letters[1:5]),
    array(x, c(5, 1, 1)), money(x)
  )
  for (same in classes) expect_equal(hill(same), 2 * log(2))
})

test_that("counts and summaries are refused, with the way to convert them", {
  counts <- table(c(x, 2, 2))
  expect_refusal(hill(counts), "rep(as.numeric(names(x)), x)", "input")
  expect_refusal(hill(xtabs(~x)), "table of counts", "input")
  expect_refusal(hill(ftable(counts, row.vars = 1)), "Freq", "input")
  expect_refusal(hill(rle(x)), "inverse.rle", "input")
  for (made in list(summary(x), dist(x), density(x), ecdf(x), hist(x, plot = FALSE))) {
    expect_refusal(hill(made), c("not one amount for each claim", "Pass the losses"), "input")
  }
  expect_refusal(pareto_score(counts, 1), "table of counts", "input")
  skip_if_not_installed("actuar")
  bands <- actuar::grouped.data(band = c(0, x), claims = 5:1)
  expect_refusal(hill(bands, claims), "in bands", "input")
})

test_that("several numbers for each claim are refused", {
  claims <- data.frame(paid = x)
  claims$both <- cbind(x, x)
  claims$flags <- cbind(x > 8, x > 4)
  expect_refusal(hill(claims, both), "more than one column", "input")
  expect_refusal(hill(claims, paid, censored = flags), "one logical column", "argument")
  for (wide in list(ts(cbind(x, x)), array(x, c(5, 1, 2)))) {
    expect_refusal(hill(wide), "more than one column", "input")
  }
  expect_refusal(hill(as.difftime(x, units = "days")), "as.numeric(x)", "input")
  registerS3method("length", "tailscore_pairs", function(x) length(unclass(x)) %/% 2L)
  pairs <- structure(c(x, x), class = "tailscore_pairs")
  expect_refusal(hill(pairs), "one amount", "input")
  expect_refusal(tail_rank(x, gammas = pairs, k = 3), "`gammas`", "argument")
  skip_if_not_installed("tibble")
  vctrs <- asNamespace("vctrs")
  expect_refusal(hill(vctrs$new_rcrd(list(paid = x))), "vctrs::field()", "input")
  expect_refusal(hill(vctrs$new_vctr(x, class = "opaque")), "unclass(x)", "input")
})

test_that("a right-censored Surv brings its censoring", {
  skip_if_not_installed("survival")
  claims <- data.frame(paid = ppoints(200)^-0.5, open = 1:200 %% 3 == 0, line = 1:2)
  claims$loss <- survival::Surv(claims$paid, !claims$open)
  expected <- hill(claims, paid, censored = open, k = 50)
  expect_gt(expected, 1.2 * hill(claims, paid, k = 50))
  expect_identical(hill(claims$loss, k = 50), expected)
  expect_identical(hill(I(claims$loss), k = 50), expected)
  expect_identical(hill(claims, survival::Surv(paid, 2 - open), k = 50), expected)
  expect_identical(
    hill(claims, loss, by = line, k = 30), hill(claims, paid, censored = open, by = line, k = 30)
  )
  expect_refusal(hill(claims, loss, censored = open), "Leave `censored` out", "argument")
  expect_refusal(tail_rank(claims, loss, gammas = 0.5, score = "crps"), "censored", "score")
  unknown <- survival::Surv(c(claims$paid, 99), c(!claims$open, NA))
  expect_refusal(hill(unknown), "1 missing value", "missing")
  expect_identical(hill(unknown, k = 50, na.rm = TRUE), expected)
})

test_that("a Surv with no censored loss is its times", {
  skip_if_not_installed("survival")
  crps <- function(x) tidy(tail_rank(x, gammas = 0.5, k = 3, score = "crps"))
  expect_identical(quietly(crps(survival::Surv(x))), quietly(crps(x)))
  expect_identical(pareto_score(survival::Surv(x), 1), pareto_score(x, 1))
})

test_that("a Surv is refused wherever it would be misread", {
  skip_if_not_installed("survival")
  surv <- survival::Surv
  settled <- x < 16
  expect_refusal(hill(surv(x, settled, type = "left")), c("\"left\"", "x[, \"time\"]"), "input")
  expect_refusal(hill(surv(x, x + 1, type = "interval2")), "time1", "input")
  expect_refusal(hill(surv(x / 2, x, settled)), "stop", "input")
  expect_refusal(hill(surv(x, factor(c(0, 1, 2, 1, 2)))), "state", "input")
  right <- surv(x, settled)
  expect_refusal(pareto_score(right, 1), "1 censored loss", "input")
  expect_refusal(as_tail_model(surv(1:500, 1:500 < 500)), "Surv")
  expect_refusal(hill(x, censored = surv(rep(1, 5), settled)), "as the losses", "argument")
  expect_refusal(hill(x, by = right), "Cannot group", "column")
  expect_refusal(tail_rank(x, gammas = surv(x), k = 3), "Surv", "argument")
  expect_refusal(hill(x, k = surv(3)), "Surv", "argument")
})
