test_that("five fitted laws match the reference", {
  x <- claims_data("usautoBI")$LOSS
  skip_if_not_installed("actuar")
  expected <- reference("usautobi-models")
  for (row in split(expected, expected$family)) {
    family <- paste0(if (!row$family[1] %in% c("lnorm", "weibull")) "actuar::", row$family[1])
    parameters <- eval(str2lang(paste0("list(", gsub(" ", ",", row$parameters[1]), ")")))
    model <- tail_model(family, !!!parameters)
    expect_close(model_scores(x, model, k = row$k), row$log, 1e-9)
    expect_close(model_scores(x, model, k = row$k, score = "crps"), row$crps, 1e-9)
  }
})

test_that("a Pareto model equals its index in `gammas`", {
  skip_if_not_installed("actuar")
  set.seed(1)
  x <- round(rpareto_tail(1000, 0.4), 2)
  gammas <- c(a = 0.3, b = 0.45, c = 1, d = 1.95)
  as_family <- lapply(gammas, function(g) tail_model("actuar::pareto1", shape = 1 / g, min = 1))
  for (models in list(as_family, lapply(gammas, pareto_model))) {
    for (score in c("log", "crps")) {
      for (verb in c(tail_rank, tail_scores, tail_compare)) {
        expected <- tidy(verb(x, gammas = gammas, score = score))
        for (tail in c("finite", "limit")) {
          found <- verb(x, models = models, tail = tail, score = score)
          expect_equal(without_fits(tidy(found)), without_fits(expected), tolerance = 1e-9)
        }
      }
    }
  }
  mixed <- tidy(tail_rank(x, gammas = c(same = 0.45), models = as_family))
  expect_identical(mixed$rank[1:2], c(1L, 1L))
})

test_that("a spliced model with a kink has the CRPS of the definition", {
  survival <- function(x) ifelse(x < 6, exp(-x / 3), exp(-2) * (x / 6)^-2.5)
  set.seed(1)
  x <- rlnorm(100, 1)
  k <- c(1, 10, 60)
  expected <- vapply(k, plain_model_crps, 0, x = x, survival = survival, kinks = 6)
  found <- model_scores(x, tail_model(survival = survival), k = k, score = "crps")
  expect_close(found, expected, 1e-9)
})

test_that("simulated losses have the CRPS of their empirical law", {
  set.seed(1)
  x <- round(rlnorm(200, 1), 1)
  draws <- c(0, -1, round(rlnorm(1500, 1), 1))
  y <- sort(x, decreasing = TRUE)
  expected <- vapply(c(5, 20, 150), function(k) {
    above <- draws[draws > y[k + 1]]
    spread <- mean(abs(outer(above, above, `-`))) / 2
    (spread - mean(abs(outer(above, y[1:k], `-`)))) / y[k + 1]
  }, 0)
  expect_close(model_scores(x, draws, k = c(5, 20, 150), score = "crps"), expected, 1e-12)
  expect_refusal(tail_rank(x, models = list(sim = draws)), c("simulated", "crps"), "score")
  short <- list(sim = draws[draws < y[30]])
  expect_refusal(
    quietly(tail_rank(x, models = short, score = "crps")), c("\"sim\" end at", "start `k` at")
  )
})

test_that("a survival function that underflows or cancels keeps its digits", {
  skip_if_not_installed("actuar")
  skip_if_not_installed("evd")
  x <- 1e12 * ppoints(200)^-0.3
  for (model in list(
    tail_model("actuar::llogis", shape = 2, scale = 1),
    tail_model("evd::gpd", scale = 1, shape = 0.5),
    tail_model(density = function(x) 2 * x^-3, survival = function(x) 1 - (1 - x^-2))
  )) {
    for (score in c("log", "crps")) {
      expected <- tidy(tail_scores(x, gammas = 0.5, score = score))$score
      expect_close(model_scores(x, model, score = score), expected, 1e-8, floor = 1)
    }
  }
  # An exponential law forgets its threshold, which gives both scores exactly.
  y <- sort(x, decreasing = TRUE) / 1e8
  excess <- y[1:20] - y[21]
  own <- tail_model(density = dexp, survival = function(x) exp(-x))
  for (model in list(tail_model("exp"), own)) {
    expect_close(model_scores(y, model, k = 20), mean(log(y[21]) - excess), 1e-10)
    crps <- -mean(excess + 2 * exp(-excess) - 1.5) / y[21]
    expect_close(model_scores(y, model, k = 20, score = "crps"), crps, 1e-10)
  }
  steep <- model_scores(x, tail_model("norm"), k = 20, score = "crps")
  expect_close(steep, -mean(ratios(x, 20) - 1), 1e-10)
})

test_that("a model that rules out a loss ranks last and spoils no other row", {
  set.seed(1)
  x <- rlnorm(500, 0.5, 1.5)
  bounded <- tail_model("unif", min = 0, max = max(x) * 0.99)
  found <- with_cautions(tail_rank(x, gammas = 1, models = list(u = bounded, l = lognormal)))
  expect_match(found$texts[["impossible"]], "\"u\"")
  table <- tidy(found$value)
  expect_identical(as.list(table[3, c("model", "score", "best", "lead_share")]), list(
    model = "u", score = -Inf, best = FALSE, lead_share = 0
  ))
  expect_equal(table[1:2, ], tidy(tail_rank(x, gammas = 1, models = list(l = lognormal))))
  expect_draws(found$value)
  expect_draws(found$value, type = "qq")
  expect_draws(quietly(tail_compare(x, gammas = 1, models = list(u = bounded))))
  expect_refusal(
    quietly(tail_compare(x, gammas = 1, models = list(u = bounded), reference = "u")), "-Inf"
  )
  alone <- quietly(tail_rank(x, models = list(tail_model("unif")), score = "crps"))
  expect_match(printed(alone), "No candidate is best")
  expect_draws(alone)
  survival <- function(q) punif(q, 0, max(x) * 0.99, lower.tail = FALSE)
  expected <- plain_model_crps(x, 10, survival, max(x) * 0.99)
  expect_close(model_scores(x, bounded, k = 10, score = "crps"), expected, 1e-9)
})

test_that("faulty functions are named", {
  x <- ppoints(200)^-0.3
  rank_with <- function(survival = function(x) x^-2, density = function(x) 2 * x^-3, ...) {
    model <- tail_model(density = density, survival = survival)
    tail_rank(x, models = list(`a %s {b}` = model), ...)
  }
  for (score in c("log", "crps")) {
    expect_refusal(rank_with(function(x) x * NaN, score = score), c("a %s {b}", "NaN"), "model")
    expect_refusal(rank_with(function(x) 0.5, score = score), "for 51 points", "model")
    expect_refusal(rank_with(function(x) stop("100% {"), score = score), "100% {", "model")
    expect_refusal(rank_with(function(x) 1 - x^-2, score = score), "rises", "model")
    expect_refusal(rank_with(function(x) 9 / x, score = score), "from 0 to 1", "model")
  }
  expect_refusal(rank_with(density = function(x) -x), "The density", "model")
  expect_refusal(rank_with(function(x) x^-0.4, score = "crps"), "not finite", "score")
  noisy <- function(q) if (identical(q, x[1:51])) q^-2 else q^-2 * runif(length(q))
  expect_refusal(rank_with(noisy, score = "crps"), "noisy")
  expect_refusal(rank_with(density = function(x) 3 * x^-3), "does not match", "density")
  expect_refusal(rank_with(score = "energy", beta = 0.5), "limit", "score")
})

# bench-coverage.R holds the same to 93 to 97% on 2,000 samples.
test_that("on Burr samples the truth is best, and intervals cover", {
  skip_on_cran()
  truth <- burr_model()
  rivals <- list(
    lnorm = lognormal, burr = burr_model(2, 1.1, 0.2),
    weibull = tail_model("weibull", shape = 0.75, scale = 3.4)
  )
  draw <- function(n) actuar::rburr(n, 1.5, 1.2, 0.3)
  set.seed(1)
  samples <- many_samples(300, 1e4, draw)
  against <- function(rivals) {
    models <- c(list(truth = truth), rivals)
    quietly(tail_rank(samples, "x", by = "id", models = models, k = "paper"))
  }
  ranking <- tidy(against(rivals))
  expect_gte(mean(ranking$best[ranking$model == "truth"]), 0.95)
  # The mean over the samples stands for the true mean score.
  means <- tapply(ranking$score, ranking$model, mean)
  for (rival in names(rivals)) {
    pair <- against(rivals[rival])
    expect_between(pair_coverage(pair, means[c("truth", rival)]), 0.92, 0.98)
  }
})

test_that("a model that fails on the largest losses cannot hide in its own standard error", {
  x <- suggested_data("danishuni", "fitdistrplus")$Loss - 1
  models <- list(tail_model("weibull", shape = 0.666, scale = 1.606), burr_model(1.23, 1.13, 1))
  ranking <- tail_rank(x, models = models, gammas = c(0.6, 0.7, 0.8), k = "paper")
  weibull <- subset(tidy(summary(ranking)), model == "weibull")
  expect_gt(weibull$diff / weibull$se, qnorm(0.025 / 4))
  expect_false(weibull$best)
  expect_lt(weibull$upper, weibull$diff + 1.96 * weibull$se)
})
