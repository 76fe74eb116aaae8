deductible_claims <- function(n = 1500, digits = Inf) {
  x <- round(10 * rpareto_tail(n, 0.6), digits)
  limit <- 50 * rpareto_tail(n, 1)
  claims <- data.frame(x = pmin(x, limit), d = c(10, 20, 45.5), capped = x >= limit)
  claims[claims$x > claims$d, ]
}

plain_scores <- function(claims, k, density, survival) {
  top <- claims[order(claims$x, claims$capped, claims$d, decreasing = TRUE), ]
  t <- top$x[k + 1]
  top <- top[1:k, ]
  log(ifelse(top$capped, survival(top$x), density(top$x) * t) / survival(pmax(t, top$d)))
}

test_that("the index, scores and their errors are the definition's", {
  set.seed(1)
  claims <- deductible_claims()
  run <- function(f, ...) quietly(f(claims, x, censored = capped, truncation = d, ...))
  model <- list(tail_model("lnorm", meanlog = 1, sdlog = 1.6))
  own <- function(k) plain_scores(claims, k, \(x) dlnorm(x, 1, 1.6), \(x) plnorm(x, 1, 1.6, FALSE))
  bare <- function(k) plain_scores(claims, k, \(x) 2 * x^-3, \(x) x^-2)
  k <- c(20, 150, 300, 600)
  scores <- tidy(run(tail_scores, gammas = 0.5, models = model, k = k))
  pointwise <- c(lapply(k, bare), lapply(k, own))
  expect_close(scores$score, sapply(pointwise, mean), 1e-9)
  expect_close(scores$se, sapply(pointwise, sd) / sqrt(k), 1e-7)
  gaps <- tidy(run(tail_compare, gammas = 0.5, models = model, k = k, reference = 0.5))[5:8, ]
  expect_close(gaps$se, sapply(k, \(k) sd(own(k) - bare(k)) / sqrt(k)), 1e-7)
  ranking <- tidy(run(tail_rank, gammas = 0.5, models = model, k = 300))
  expect_close(ranking$se[2], gaps$se[3], 1e-7)

  top <- claims[order(-claims$x), ]
  hill <- \(k) with(top[1:k, ], sum(log(x / pmax(top$x[k + 1], d))) / sum(!capped))
  expect_close(tidy(run(tail_index, k = k))$gamma, sapply(k, hill), 1e-9)
  expect_close(tidy(run(tail_check, gammas = 1, k = k))$shape, rev(sapply(k, hill)), 1e-9)
})

test_that("chances are survfit()'s, and yearly hits are the observed ones", {
  skip_if_not_installed("survival")
  set.seed(2)
  for (digits in c(Inf, 0)) {
    claims <- deductible_claims(digits = digits)
    curve <- survival::survfit(survival::Surv(d, x, !capped) ~ 1, claims, timefix = FALSE)
    for (t in sapply(c(15, 20, 70), \(t) max(claims$x[claims$x <= t]))) {
      k <- sum(claims$x > t)
      index <- quietly(tail_index(claims, x, censored = capped, truncation = d, k = k))
      expected <- summary(curve, times = t)
      expect_close(quietly(tail_probability(index, t))$probability, expected$surv, 1e-9)
      expect_close(exceedance(index$samples[[1]])$se, expected$std.err / expected$surv, 1e-9)
    }
    index <- quietly(tail_index(claims, x, truncation = d, k = k))
    expect_equal(quietly(tail_premium(index, t, 1, years = 4))$hits, k / 4)
  }
})

test_that("every verb allows for deductibles, and intervals cover", {
  set.seed(3)
  claims <- deductible_claims(6e4)
  run <- function(f, ...) quietly(f(claims, x, censored = capped, truncation = d, ...))
  expect_close(median(tidy(run(tail_index, k = "auto"))$gamma), 0.6, 0.05)
  expect_close(coef(lm(empirical ~ theoretical, tidy(run(tail_qq))))[[2]], 0.6, 0.05)
  truth <- tail_model(survival = function(x) pmin(1, (x / 4)^(-1 / 0.6)))
  expect_true(glance(run(tail_check, models = list(truth)))$fits)
  layer <- tail_premium(run(tail_fit), c(15, 100), 1e-6, years = 6e4)
  expect_close(layer$hits, c(1.5, 10)^(-1 / 0.6), 0.05)

  claims <- deductible_claims(9e5)
  claims$id <- sample(600, nrow(claims), TRUE)
  layer <- quietly(tail_premium(run(tail_index, by = id, k = 300), 100, 400))
  expect_between(interval_coverage(layer, 15 * (10^(-2 / 3) - 50^(-2 / 3))), 0.925, 0.975)
})

test_that("one reporting point changes nothing, and a loss may equal it", {
  x <- pmax(round(500 * ppoints(400)^-0.3), 505)
  for (score in c("log", "crps")) {
    plain <- tail_index(x, score = score)
    truncated <- tail_index(x, score = score, truncation = 505)
    expect_equal(tail_premium(truncated, 2000, years = 3), tail_premium(plain, 2000, years = 3))
  }
  expect_equal(tidy(tail_fit(x, truncation = 505)), tidy(tail_fit(x)))
})

test_that("what truncation cannot do is refused", {
  x <- ppoints(100)^-0.5
  expect_refusal(tail_index(x, truncation = 2), c("row 26", "net of the deductible"), "input")
  expect_refusal(tail_index(x, truncation = x / 2, score = "crps"), "truncation", "score")
  expect_refusal(tail_index(x, truncation = c(NA, rep(0, 99))), "1 missing", "missing")
  expect_refusal(tail_index(x, truncation = 1:2), "one for each loss", "argument")
  expect_refusal(tail_index(x, truncation = rep("1", 100)), "text", "input")
  alone <- tail_index(c(x, 0.5), truncation = c(rep(1, 100), 0.1))
  expect_refusal(tail_quantile(alone, 0.99), "collapses", "level")
  few <- tail_index(c(x, 0.5, 1.1), truncation = c(rep(1, 100), 0.1, 0.1))
  expect_warning(tail_quantile(few, 0.99), class = "tailscore_warning_risk")
})

test_that("a lazy table gives the data frame's results", {
  set.seed(4)
  claims <- deductible_claims(digits = 0)
  claims <- rbind(
    claims, data.frame(x = rep(c(20, 0, 62, 30), 2), d = c(20, 0, 0, NA), capped = FALSE)
  )
  claims <- rbind(claims, data.frame(x = 70:75, d = 0, capped = FALSE))
  claims$line <- rep_len(c("a", "b'"), nrow(claims))
  for (engine in test_engines()) {
    types <- c("DOUBLE PRECISION", "DOUBLE PRECISION", "BOOLEAN", "TEXT")
    lazy <- lazy_table(local_database(engine), claims, types)
    same <- function(f, tolerance, ...) {
      price <- function(x) {
        found <- quietly(f(x, "x", censored = capped, truncation = d, by = line, na.rm = TRUE, ...))
        quietly(tail_premium(found, 100, 500, years = 2))
      }
      expect_equal(price(lazy), price(claims), tolerance = tolerance)
    }
    same(tail_index, 1e-10)
    same(tail_rank, 1e-10, gammas = c(0.5, 1), k = 10:50)
    same(tail_fit, 1e-6)
    expect_refusal(tail_index(lazy, x, truncation = 15), "net of the deductible", "input")
  }
})

test_that("a loss that misses its point in the last digit is at it", {
  price <- function(first) tail_premium(tail_fit(c(first, ppoints(50)^-1), truncation = 1), 2, 2)
  expect_close(price(1 - 1e-15)$premium, price(1)$premium, 1e-6)
})
