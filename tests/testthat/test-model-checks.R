test_that("a package's functions that disagree are refused, in scores and in prices", {
  # R's non-central t loses its digits in the tail, and a negative `ncp` has no sound series.
  model <- list(tail_model("t", df = 2, ncp = -1))
  x <- ppoints(200)^-0.5
  ranking <- expect_silent(tail_rank(x, models = model))
  expect_refusal(tail_rank(2e4 * x, models = model), "loses digits", "density")
  above <- function(loss) pt(loss, 2, -1, lower.tail = FALSE)
  found <- quietly(tail_probability(ranking, 20, k = 30))
  expect_close(found$probability, 31 / 201 * above(20) / above(x[31]), 1e-6)
  expect_refusal(quietly(tail_probability(ranking, 3e5)), "loses digits", "density")
})

test_that("a censored loss scores the mass at its limit", {
  set.seed(1)
  x <- rpareto_tail(2000, 0.5)
  limit <- c(6, 12)
  # Half of the policies have each limit.
  share <- function(x) 1 - (x >= 6) / 2 - (x >= 12) / 2
  mixed <- tail_model(
    density = function(x) 2 * x^-3 * share(x), survival = function(x) x^-2 * share(x)
  )
  y <- pmin(x, limit)
  scores <- expect_silent(tail_scores(y, models = list(mixed), censored = x >= limit, k = 200))
  top <- sort(y, decreasing = TRUE)[1:201]
  own <- ifelse(top %in% limit, top^-2 * share(top - 1), 2 * top^-3 * share(top) * top[201])
  expect_close(tidy(scores)$score, mean(log(own[1:200] * top[201]^2)), 1e-9)

  capped <- tail_model(
    density = function(x) 2 * x^-3 * (x <= 6), survival = function(x) x^-2 * (x < 6)
  )
  ranking <- tail_rank(pmin(x, 6), models = list(capped), gammas = 0.5, censored = x >= 6)
  expect_equal(tidy(ranking)$rank, c(1, 1))
  ends_there <- list(tail_model("unif", max = 6))
  found <- with_cautions(tail_rank(pmin(x, 6), models = ends_there, censored = x >= 6))
  expect_equal(found$kinds, "impossible")
})

test_that("a bounded tail prices up to its end point, whatever its formula gives beyond", {
  for (power in c(10 / 3, 3, 0.5)) {
    x <- 10 * (1 - ppoints(200)^(1 / power))
    w <- function(x) 1 - x / 10
    density <- function(x) power / 10 * w(x)^(power - 1)
    for (survival in c(function(x) w(x)^power, function(x) pmax(w(x), 0)^power)) {
      model <- tail_model(density = density, survival = survival)
      ranking <- tail_rank(x, models = list(model), k = 100)
      weight <- 101 / 201 / w(x[101])^power
      expect_close(
        tail_quantile(ranking, 0.999)$quantile, 10 * (1 - (0.001 / weight)^(1 / power)), 1e-9
      )
      expect_close(
        tail_premium(ranking, 9, c(5, Inf))$premium,
        rep(weight * 10 / (power + 1) * 0.1^(power + 1), 2), 1e-7
      )
      expect_equal(tail_probability(ranking, 11)$probability, 0)
      past <- tryCatch(
        with_cautions(tail_rank(c(x, 11), models = list(model), k = 100))$kinds,
        tailscore_error_density = function(e) "density"
      )
      expect_true(any(c("impossible", "density") %in% past))
    }
  }
})

test_that("a formula that rises again past its end, or fails before it, is refused", {
  x <- 10 * (1 - ppoints(200)^0.25)
  even <- tail_model(
    density = function(x) 0.4 * (1 - x / 10)^3, survival = function(x) (1 - x / 10)^4
  )
  expect_refusal(tail_probability(tail_rank(x, models = list(even)), 11), "end point", "model")
  broken <- tail_model(density = dexp, survival = function(x) ifelse(x > 12, NaN, exp(-x)))
  expect_refusal(quietly(tail_probability(tail_rank(x, models = list(broken)), 13)), "NaN", "model")
})
