x <- qweibull(ppoints(400), 0.7, 3)

# The Weibull, with what it gives when asked for the logarithm of its upper tail.
weibull_with <- function(logs, density_logs = log) {
  family <- list2env(list(
    dodd = function(x, scale, log = FALSE) {
      if (log) density_logs(dweibull(x, 0.7, scale)) else dweibull(x, 0.7, scale)
    },
    podd = function(q, scale, lower.tail = TRUE, log.p = FALSE) {
      p <- pweibull(q, 0.7, scale, lower.tail) * (q > 0)
      if (log.p) logs(p) else p
    }
  ))
  function(scale) eval(bquote(tail_model("odd", scale = .(scale))), family)
}

test_that("functions that are wrong only in logs are used without them", {
  faults <- list(
    identity, function(p) log1p(-p), function(p) 1 - log1p(-p), log10, function(p) p * NaN,
    function(p) stop("no logs")
  )
  for (make in c(lapply(faults, weibull_with), weibull_with(log, identity))) {
    for (scale in list(3, rep(c(2, 4), 200))) {
      right <- tail_model("weibull", shape = 0.7, scale = scale)
      score <- function(model) model_scores(x, model, k = c(10, 90), occurrence = TRUE)
      expect_close(score(make(scale)), score(right), 1e-9)
    }
  }
})

test_that("right logs are kept where plain values underflow", {
  p <- function(q, lower.tail = TRUE, log.p = FALSE) pexp(q, 1, lower.tail, log.p)
  survival <- log_call(upper_tail(p), list())
  for (at in c(2000, 1, 2000)) expect_equal(survival(at)$values, -at)
})

test_that("a `p` that gives 0 at 0 for either tail does not spoil the count beside nil claims", {
  check <- tail_check(c(x, 0), models = list(weibull_with(log)(3)), thresholds = 9)
  expect_equal(tidy(check)$expected, 400 * pweibull(9, 0.7, 3, FALSE))
})
