# Each row's `density(x, rows)` and `survival(x, rows)`, by the definition.
plain_forecast <- function(x, k, density, survival, occurrence, capped = FALSE, d = 0) {
  capped <- rep_len(capped, length(x))
  d <- rep_len(d, length(x))
  ranked <- order(x, capped, d, decreasing = TRUE)
  vapply(k, function(k) {
    top <- ranked[1:k]
    rest <- ranked[-(1:k)]
    t <- x[rest[1]]
    seen <- ifelse(capped[top], survival(x[top], top), t * density(x[top], top))
    if (!occurrence) {
      return(mean(log(seen / survival(pmax(t, d[top]), top))))
    }
    (sum(log(seen / survival(d[top], top))) +
      sum(log1p(-survival(t, rest) / survival(d[rest], rest)))) / k
  }, 0)
}

forecast_scores <- function(x, model, ...) suppressMessages(model_scores(x, model, ...))

test_that("both scores are the definition's at every k, with kinks, limits and deductibles", {
  set.seed(1)
  centre <- rnorm(1200, 0, 0.7)
  start <- exp(centre)
  x <- start * rpareto_tail(1200, 0.5)
  laws <- list(
    list(\(x, i) dlnorm(x, centre[i], 1), \(x, i) plnorm(x, centre[i], 1, FALSE)),
    list(\(x, i) 2 * start[i]^2 / x^3, \(x, i) pmin(1, (start[i] / x)^2))
  )
  models <- list(
    tail_model("lnorm", meanlog = centre),
    tail_model(
      density = function(x, m) ifelse(x < m, 0, 2 * m^2 / x^3),
      survival = function(x, m) pmin(1, (m / x)^2), m = start
    )
  )
  d <- ifelse(seq_along(x) %% 3 == 0, signif(x / 2, 1), 0)
  for (occurrence in c(FALSE, TRUE)) {
    for (at in 1:2) {
      expected <- function(...) {
        plain_forecast(..., 1:400, laws[[at]][[1]], laws[[at]][[2]], occurrence)
      }
      found <- function(x, ...) {
        forecast_scores(x, models[[at]], k = 1:400, occurrence = occurrence, ...)
      }
      expect_close(found(x), expected(x = x), 1e-6, floor = 1)
      limited <- pmin(x, pmax(40, 2 * d))
      expect_close(
        found(limited, censored = x > limited, truncation = d)[-(1:10)],
        expected(x = limited, capped = x > limited, d = d)[-(1:10)], 1e-6,
        floor = 1
      )
    }
  }
})

test_that("equal forecasts give the paper's scores, pointwise errors and check", {
  set.seed(2)
  x <- rlnorm(900, 0.5, 1.5)
  each <- list(m = tail_model("lnorm", meanlog = rep(0.5, 900), sdlog = 1.5))
  for (verb in c(tail_rank, tail_scores, tail_compare, tail_check)) {
    run <- function(models) {
      table <- tidy(verb(x, gammas = 0.6, models = models))
      # A forecast's error over a range of k is held to simulation, below.
      if (identical(verb, tail_rank)) table$se <- NULL
      table
    }
    expect_equal(run(each), run(list(m = lognormal)), tolerance = 1e-6)
  }
  k <- c(20, 200)
  t <- sort(x, decreasing = TRUE)[k + 1]
  weight <- function(p) log(p) + (900 / k - 1) * log1p(-p)
  gain <- function(...) {
    suppressMessages(tidy(tail_scores(x, k = k, occurrence = TRUE, ...)))$score -
      tidy(tail_scores(x, k = k, ...))$score
  }
  expect_equal(gain(models = lognormal), weight(plnorm(t, 0.5, 1.5, FALSE)))
  expect_equal(gain(gammas = 0.7), weight(k / 900))
  expect_message(tail_rank(x, gammas = 1, occurrence = TRUE), "favours")
})

test_that("rows stay aligned through groups, zeros and missing losses", {
  set.seed(3)
  claims <- data.frame(line = c("a", "b"), centre = rnorm(600))
  claims$paid <- replace(rlnorm(600, claims$centre), 1:60, c(0, NA, -1))
  run <- function(claims, ...) {
    model <- list(m = tail_model("lnorm", meanlog = claims$centre))
    tidy(tail_scores(claims, paid, models = model, k = 30, occurrence = TRUE, ...))$score
  }
  clean <- claims[-(1:60), ]
  expect_equal(run(claims, by = line, na.rm = TRUE), unname(sapply(split(clean, clean$line), run)))
  short <- list(tail_model("lnorm", meanlog = claims$centre[1:300]))
  expect_refusal(tail_rank(clean$paid, models = short), c("300", "540"), "model")
  expect_refusal(tail_model("lnorm", meanlog = 1:4, sdlog = 1:2), "`sdlog`", "argument")
})

test_that("the check finds the known ratio for a misscaled forecast", {
  set.seed(4)
  rate <- rgamma(2e5, 4, 4)
  models <- list(true = tail_model("exp", rate = rate), off = tail_model("exp", rate = rate / 1.4))
  check <- tail_check(rexp(2e5, rate), models = models, thresholds = c(1, 4, 8))
  t <- c(1, 4, 8)
  expect_close(tidy(check)$ratio, c(1, 1, 1, ((1 + t / 5.6) / (1 + t / 4))^4), 0.04)
  expect_equal(glance(check)$fits, c(TRUE, FALSE))
})

test_that("a difference in shape has the standard error that simulation shows, on a small book", {
  set.seed(6)
  claims <- many_samples(400, 300, rnorm)
  claims$paid <- rlnorm(nrow(claims), claims$x)
  models <- lapply(c(true = 0, high = 0.2), \(by) tail_model("lnorm", meanlog = claims$x + by))
  table <- tidy(quietly(tail_rank(claims, paid, by = id, models = models)))
  gaps <- with(table, score[model == "high"] - score[model == "true"])
  expect_close(sqrt(mean(table$se[table$rank == 2]^2)), sd(gaps), 0.15)
})

test_that("intervals cover, and random limits do not favour a wrong level", {
  set.seed(5)
  claims <- many_samples(300, 1000, rnorm)
  claims$paid <- rlnorm(nrow(claims), claims$x)
  models <- list(
    true = tail_model("lnorm", meanlog = claims$x), flat = tail_model("lnorm", sdlog = 1.3)
  )
  ranking <- quietly(
    tail_rank(claims, paid, by = id, models = models, occurrence = TRUE, k = "paper")
  )
  truth <- with(tidy(ranking), tapply(score, model, mean))
  expect_between(pair_coverage(ranking, truth), 0.92, 0.98)

  shifted <- lapply(
    c(low = -0.1, true = 0, high = 0.1), \(by) tail_model("lnorm", meanlog = claims$x + by)
  )
  limit <- rlnorm(nrow(claims), 1.5)
  ranking <- tail_rank(
    claims, pmin(paid, limit),
    censored = paid > limit, models = shifted, k = 2e4, occurrence = TRUE
  )
  expect_equal(tidy(ranking)$best, c(TRUE, FALSE, FALSE))
  expect_equal(tidy(ranking)$model[1], "true")
})

test_that("what cannot take a forecast says what can", {
  x <- ppoints(100)^-0.5
  model <- list(m = tail_model("lnorm", meanlog = log(x)))
  ranking <- tail_rank(x, models = model)
  expect_between(as.double(object.size(ranking$candidates)), 1, 2000)
  expect_draws(ranking)
  for (call in expression(
    tail_qq(x, models = model), tail_rank(x, models = model, score = "crps"),
    tail_quantile(ranking, 0.99), plot(ranking, "qq"), tail_rank(x, models = model, tail = "limit")
  )) {
    expect_refusal(eval(call), "`tail_check()` take it", "model")
  }
  expect_refusal(tail_rank(x, gammas = 1, occurrence = TRUE, score = "power"), "log score", "score")
  narrow <- list(tail_model("unif", min = 0, max = x - 0.01 * (x > 14)), lognormal)
  expect_equal(with_cautions(tail_rank(x, models = narrow))$kinds, "impossible")
})

test_that("the check allows for limits that differ with the covariates", {
  set.seed(6)
  centre <- rep(c(7, 9), 1e4)
  limit <- rep(c(3000, 1e5), 1e4)
  x <- rlnorm(2e4, centre)
  model <- tail_model("lnorm", meanlog = centre)
  check <- tail_check(pmin(x, limit), censored = x > limit, models = model, thresholds = 2e4)
  expect_close(tidy(check)$expected, 1e4 * plnorm(2e4, 9, lower.tail = FALSE), 0.01)
  expect_true(glance(check)$fits)
})
