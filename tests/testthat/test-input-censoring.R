liability <- function() {
  claims <- suggested_data("lossalae", "evd")
  data.frame(loss = claims$Loss, capped = seq_len(nrow(claims)) %in% attr(claims, "capped"))
}

limits <- list(random = function(n) rpareto_tail(n, 1.5), fixed = function(n) rep(6, n))

capped_samples <- function(reps, n, limit, draw = function(n) rpareto_tail(n, 0.5)) {
  claims <- many_samples(reps, n, draw)
  cap <- limit(nrow(claims))
  data.frame(id = claims$id, x = pmin(claims$x, cap), capped = claims$x >= cap)
}

# The k scores by the definition.
censored_scores <- function(claims, k, log_density, log_survival) {
  top <- claims[order(-claims$loss, !claims$capped)[1:(k + 1)], ]
  t <- top$loss[k + 1]
  scores <- ifelse(top$capped, log_survival(top$loss), log_density(top$loss) + log(t))
  scores[1:k] - log_survival(t)
}

test_that("the index of the liability claims is that of ReIns", {
  claims <- liability()
  index <- tidy(tail_index(claims, loss, censored = capped, k = c(50, 100, 200)))
  expect_close(index$gamma, c(0.6354392901, 0.7826390303, 0.8564022309), 1e-9)
  shuffled <- claims[order(sin(seq_len(nrow(claims)))), ]
  expect_equal(tidy(tail_index(shuffled$loss, censored = +shuffled$capped, k = index$k)), index)
})

test_that("scores, differences and their errors are the definition's", {
  claims <- liability()
  k <- c(5, 13, 50, 300)
  model <- tail_model("lnorm", meanlog = 9.4, sdlog = 1.7)
  pareto <- lapply(k, censored_scores, claims = claims,
    function(x) log_density(x, 0.8), function(x) -log(x) / 0.8
  )
  fitted <- lapply(k, censored_scores, claims = claims,
    function(x) dlnorm(x, 9.4, 1.7, TRUE), function(x) plnorm(x, 9.4, 1.7, FALSE, TRUE)
  )
  error <- function(scores) sd(scores) / sqrt(length(scores))
  run <- function(f, ...) {
    tidy(f(claims, loss, gammas = 0.8, models = list(m = model), k = k, censored = capped, ...))
  }
  expect_close(run(tail_scores)$score, sapply(c(pareto, fitted), mean), 1e-10)
  expect_close(run(tail_scores)$se, sapply(c(pareto, fitted), error), 1e-9)
  gaps <- Map(`-`, pareto, fitted)
  expect_close(run(tail_compare, reference = "m")$diff[1:4], sapply(gaps, mean), 1e-9)
  expect_close(run(tail_compare, reference = "m")$se[1:4], sapply(gaps, error), 1e-9)
  means <- c(mean(sapply(pareto, mean)), mean(sapply(fitted, mean)))
  expect_close(run(tail_rank)$score, sort(means, decreasing = TRUE), 1e-10)
})

test_that("the index maximises the censored score, on a grid too", {
  claims <- liability()
  grid <- seq(0.3, 1.5, length.out = 25)
  best <- tidy(tail_rank(claims, loss, gammas = grid, k = 100, censored = capped))$gamma[1]
  found <- tail_index(claims, loss, k = 100, censored = capped, bounds = c(0.3, 1.5), grid = 25)
  expect_equal(tidy(found)$gamma, best)
})

test_that("censoring that is absent, or below the threshold, changes no score", {
  set.seed(1)
  x <- rpareto_tail(500, 0.5)
  plain <- tail_rank(x, gammas = paper_gammas)
  expect_identical(tail_rank(x, gammas = paper_gammas, censored = x < 0), plain)
  at_threshold <- x <= sort(x, decreasing = TRUE)[126]
  expect_equal(tidy(tail_rank(x, gammas = paper_gammas, censored = at_threshold)), tidy(plain))
})

for (kind in names(limits)) {
  test_that(paste("intervals cover under", kind, "limits"), {
    skip_on_cran()
    set.seed(1)
    claims <- capped_samples(2000, 1000, limits[[kind]])
    index <- tidy(quietly(tail_index(claims, x, by = id, censored = capped, k = 200)))
    expect_between(interval_coverage(index, 0.5), 0.93, 0.97)

    gammas <- c(a = 0.5, b = 0.65)
    ranking <- quietly(
      tail_rank(claims, x, by = id, censored = capped, gammas = gammas, k = 60:250)
    )
    observed <- if (kind == "random") 0.75 else mean(1 - (1001 / 36) / 60:250)
    expect_between(pair_coverage(ranking, observed * (-log(gammas) - 0.5 / gammas)), 0.93, 0.97)
    expect_gte(mean(subset(tidy(ranking), model == "a")$best), 0.95)
    expect_lte(mean(!glance(ranking)$stable), 0.07)
  })

  test_that(paste("the automatic range and the verdict allow for", kind, "limits"), {
    skip_on_cran()
    set.seed(2)
    limit <- function(n) 4 * limits[[kind]](n)
    claims <- capped_samples(60, 3e4, limit, function(n) abs(rt(n, 2)))
    rank <- function(k) {
      tail_rank(claims, x, by = id, censored = capped, gammas = c(0.4, 0.5, 0.6, 0.75), k = k)
    }
    expect_gte(mean(!glance(rank("paper"))$stable), 0.9)
    expect_gte(mean(glance(rank("auto"))$leader == "Pareto(0.5)"), 0.8)
  })
}

test_that("the true model wins under a limit, and a censored loss needs no density", {
  set.seed(3)
  x <- rlnorm(2e4, 0.5, 1.5)
  models <- list(true = lognormal, light = tail_model("lnorm", meanlog = 0.5, sdlog = 1.1))
  ranking <- tidy(tail_rank(pmin(x, 30), models = models, censored = x >= 30))
  expect_equal(ranking$model[ranking$best], "true")
  expect_equal(sum(ranking$lead_share), 1)
  gap <- tail_model(
    density = function(x) ifelse(x < 8, 1 / x^2, ifelse(x > 32, 4 / x^2, 0)),
    survival = function(x) ifelse(x < 8, 1 / x, pmin(1 / 8, 4 / x))
  )
  scored <- tail_rank(c(1, 2, 4, 16), models = list(gap), k = 3, censored = c(0, 0, 0, 1))
  expect_equal(tidy(scored)$score, mean(log(c(1 / 4, 1 / 16, 1 / 8))))
})

test_that("the QQ plot and the chance of exceeding are Kaplan and Meier's", {
  skip_if_not_installed("survival")
  set.seed(4)
  claims <- capped_samples(1, 400, limits$random)
  fit <- function(x, capped) survival::survfit(survival::Surv(x, !capped) ~ 1)
  index <- tail_index(claims, x, censored = capped, k = 80)
  t <- tidy(index)$threshold
  whole <- summary(fit(claims$x, claims$capped), times = t)
  chance <- tail_probability(index, t)
  expect_equal(chance$probability, whole$surv)
  expect_equal(log(chance$upper / whole$surv), qnorm(0.975) * whole$std.err / whole$surv)

  above <- claims[claims$x > t, ]
  top <- summary(fit(c(above$x, 2 * max(above$x)), c(above$capped, TRUE)))
  qq <- tail_qq(claims, x, censored = capped, k = 80)
  expect_equal(tidy(qq)[c("loss", "theoretical")], data.frame(top$time, -log(top$surv)),
    ignore_attr = TRUE
  )
  expect_draws(qq)
})

test_that("a cap is pointed out until it is declared", {
  set.seed(5)
  x <- pmin(rpareto_tail(1e4, 0.5), 10)
  expect_refusal(tail_index(x, k = 500), "`censored = paid >= 10`", "entry")
  ranking <- expect_silent(tail_rank(x, gammas = c(0.4, 0.5), censored = x == 10))
  expect_match(printed(ranking), paste(sum(x == 10), "of the scored losses censored"))
  for (type in c("scores", "lead", "qq", "tail")) expect_draws(ranking, type = type)
  expect_draws(ranking, type = "tail", k = 10)
  expect_draws(tail_range(x, censored = x == 10))
  index <- with_cautions(tail_index(x, censored = x == 10))
  expect_equal(index$kinds, "censored")
  expect_equal(is.na(tidy(index$value)$gamma), 10:2500 <= sum(x == 10))
  expect_draws(index$value)
  expect_refusal(tail_quantile(index$value, 0.9999, k = 20), "no index", "level")
})

test_that("the default threshold for a price lies below the cap", {
  x <- pmin(ppoints(4000)^-0.7, 4)
  ranking <- tail_rank(x, gammas = 0.7, censored = x == 4)
  expect_equal(tail_premium(ranking, 4, 10)$k, floor((sum(x == 4) + 1 + 1000) / 2))
})

test_that("what censoring cannot do is refused", {
  x <- c(1, 2, 4, 8, 16)
  top <- x > 3
  expect_refusal(tail_index(x, k = 3, censored = top), "Every loss is censored", "sample")
  expect_refusal(tail_range(1:100, censored = 1:100 > 30), "Every loss is censored", "sample")
  expect_refusal(tail_index(x, k = 4, censored = top, score = "crps"), "CRPS cannot", "score")
  expect_refusal(tail_index(x, k = 4, censored = TRUE), "5 values", "argument")
  expect_refusal(tail_index(x, k = 4, censored = x), "it has 2", "argument")
  expect_refusal(tail_index(x, k = 4, censored = letters[1:5]), "\"a\"", "argument")
  expect_refusal(tail_index(c(x, 3), k = 4, censored = c(top, NA)), "means no limit", "missing")
  expect_identical(
    tail_index(c(x, 3), k = 4, censored = c(top, NA), na.rm = TRUE),
    tail_index(x, k = 4, censored = top)
  )
})
