test_that("each family follows its own distribution function", {
  laws <- list(
    pareto = function(x) 1 - x^(-1 / 0.4),
    frechet = function(x) exp(-x^(-1 / 0.4)),
    burr = function(x) 1 - (1 + x^(0.5 / 0.4))^(-1 / 0.5),
    student = function(x) 2 * pt(x, 1 / 0.4) - 1,
    loggamma = function(x) pgamma(log(x), 2, scale = 0.4)
  )
  set.seed(1)
  for (family in names(laws)) {
    expect_gt(ks.test(tail_sample(1e5, family, 0.4, rho = -0.5), laws[[family]])$p.value, 0.01)
  }
  expect_gt(ks.test(tail_sample(1e4, "burr"), function(x) x / (1 + x))$p.value, 0.01)
})

test_that("scaling multiplies the same draws, and R's seed fixes them", {
  draw <- function(scaling) withr::with_seed(1, tail_sample(50, scaling = scaling))
  place <- 1:50 / 50
  expect_equal(draw("linear") / draw("none"), 1 + place)
  expect_equal(draw("sine") / draw("none"), 1.5 + 0.5 * sin(6 * pi * place))
  expect_equal(draw(place) / draw("none"), place)
  expect_false(identical(tail_sample(5), tail_sample(5)))
  expect_identical(tail_sample(0), double())
})

test_that("bad designs are refused", {
  expect_refusal(tail_sample(1e12), "`n`")
  expect_refusal(tail_sample(10, "normal"), "\"frechet\"")
  expect_refusal(tail_sample(10, scaling = 1:3), "`scaling`")
  expect_refusal(tail_sample(10, "burr", rho = 1), "`rho`")
  expect_refusal(tail_sample(1000, gamma = 1000), "too large")
})
