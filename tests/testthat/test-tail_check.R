test_that("counts, intervals and tests are the definition's", {
  set.seed(1)
  x <- rlnorm(700, 0.5, 1.4)
  survival <- function(x) plnorm(x, 0.5, 1.5, lower.tail = FALSE)
  amounts <- c(0.001, 5, 20, 1e5)
  table <- tidy(tail_check(x, models = list(lognormal), thresholds = amounts))
  expect_equal(table$observed, colSums(outer(x, amounts, ">")))
  expect_equal(table$expected, 700 * survival(amounts))
  for (row in 2:4) {
    exact <- binom.test(table$observed[row], 700)$conf.int / survival(amounts[row])
    expect_equal(c(table$lower[row], table$upper[row]), as.vector(exact), tolerance = 1e-6)
  }

  table <- tidy(tail_check(x, gammas = 0.7, models = list(lognormal), k = "paper"))
  expect_equal(table$k, rep(c(175, 58, 19), 2))
  expect_equal(table$shape[1:3], rev(tidy(tail_index(x, k = table$k))$gamma) / 0.7)
  expect_true(all(is.na(table[1:3, c("expected", "ratio", "p_count")])))
  model <- table[4:6, ]
  two_sided <- function(p) 2 * pmin(p, 1 - p)
  hazard <- vapply(model$threshold, function(t) sum(log(survival(t) / survival(x[x > t]))), 0)
  expect_equal(model$p_shape, two_sided(pgamma(hazard, model$k)))
  below <- pbeta(survival(model$threshold), model$k + 1, 700 - model$k)
  expect_equal(model$p_count, two_sided(below))
})

test_that("zeros change nothing, and a ranking has the same verdicts", {
  set.seed(2)
  x <- rlnorm(900, 0.5, 1.5)
  models <- list(right = lognormal, thousands = tail_model("lnorm", meanlog = -6.4, sdlog = 1.5))
  check <- tail_check(x, gammas = 0.3, models = models)
  expect_equal(glance(check)$fits, c(FALSE, TRUE, FALSE))
  expect_equal(tidy(tail_check(c(x, double(5000)), gammas = 0.3, models = models)), tidy(check))
  ranking <- tidy(tail_rank(x, gammas = 0.3, models = models))
  expect_equal(last(names(ranking)), "fits")
  expect_equal(ranking$fits, ranking$model == "right")
  expect_match(printed(check), "thousands expects under 0.001 losses above [0-9.]+; there are")
  expect_match(printed(check), "passes more easily")
  expect_draws(check)
  expect_draws(tail_check(x, gammas = 1, by = rep(1:2, 450), k = 50))
})

test_that("the French claims reject a lognormal and an exponential", {
  x <- claims_data("freMTPL2sev")$ClaimAmount
  own <- list(meanlog = mean(log(x)), sdlog = sd(log(x)))
  models <- list(tail_model("lnorm", !!!own), tail_model("exp", rate = 1 / mean(x)))
  check <- quietly(tail_check(x, models = models))
  expect_equal(glance(check)$fits, c(FALSE, FALSE))
  table <- subset(tidy(check), model == "lnorm")
  expect_equal(table$observed, colSums(outer(x, table$threshold, ">")))
  expect_equal(table$expected, 26444 * plnorm(table$threshold, own$meanlog, own$sdlog, FALSE))
  words <- printed(tail_check(x, models = models, thresholds = 1e5))
  expect_match(words, "expects 0.[45][0-9]* losses above 100,000; there are 41")
})

test_that("a true model is seldom rejected, under limits and rounding too, and a wrong one is", {
  set.seed(3)
  claims <- many_samples(400, 1000, function(n) 3 * rpareto_tail(n, 0.5))
  truth <- list(tail_model(survival = function(x) pmin(1, 9 / x^2)))
  rejected <- function(...) mean(!glance(quietly(tail_check(claims, ..., by = id)))$fits)
  for (cap in list(Inf, 15, 3 * rpareto_tail(nrow(claims), 1.5))) {
    expect_between(rejected(pmin(x, cap), censored = x >= cap, models = truth), 0.015, 0.075)
  }
  expect_lte(rejected(round(x), models = truth), 0.05)
  expect_gte(rejected(x, gammas = 0.65), 0.88)
  expect_gte(rejected(x * 1.25, models = truth), 0.95)
})

test_that("a GPD is checked above its threshold, at its own rate", {
  skip_if_not_installed("evd")
  set.seed(4)
  x <- rpareto_tail(2000, 0.4)
  fit <- evd::fpot(x, 3)
  table <- tidy(tail_check(x, models = list(gpd = fit), gammas = 0.4))
  own <- table[table$model == "gpd", ]
  expect_equal(c(table$k[1], own$k[1]), c(500, sum(x >= 3) - 1))
  chance <- evd::pgpd(own$threshold, 3, fit$param[[1]], fit$param[[2]], lower.tail = FALSE)
  expect_equal(own$expected, sum(x > 3) * chance)
  expect_refusal(tail_check(x, models = list(fit), k = 500), "holds only above")
  expect_refusal(tail_check(x, models = list(fit), thresholds = 2), "at least 3")
  expect_refusal(tail_check(x, gammas = 1, k = 9, thresholds = 2), "left out")
})

test_that("simulated losses are not failed by one loss past their largest", {
  x <- ppoints(500)^-0.5
  expect_true(glance(tail_check(x, models = list(ppoints(400)^-0.5)))$fits)
})

test_that("a price warns of a leader or an index that does not fit", {
  x <- qlnorm(ppoints(5000))
  ranking <- tail_rank(x, gammas = c(0.1, 2))
  expect_match(printed(ranking), "No candidate fits")
  expect_warning(tail_quantile(ranking, 0.999), "tail_fit", class = "tailscore_warning_misfit")
  index <- tail_index(x, k = "paper")
  expect_warning(tail_premium(index, 9), "lighter", class = "tailscore_warning_misfit")
  expect_silent(tail_premium(tail_index(ppoints(5000)^-0.5), 9))
})

test_that("a small heap at the last k does not excuse an absurd model", {
  x <- sort(ppoints(4000)^-0.7, decreasing = TRUE)
  x[990:1010] <- x[1000]
  expect_equal(glance(tail_check(x, gammas = c(0.3, 0.7, 2), k = 1000))$fits, c(FALSE, TRUE, FALSE))
  expect_refusal(tail_check(x, gammas = 1, truncation = 1, thresholds = 0.5), "lowest truncation")
})

test_that("bounds of 0 do not thin the count that a true law expects", {
  withr::local_seed(1)
  x <- rlnorm(5000)
  is_bound <- runif(5000) < 0.3
  law <- list(tail_model("lnorm"))
  check <- tail_check(x * !is_bound, censored = is_bound, models = law, thresholds = c(2, 5))
  expected <- sum(!is_bound) * plnorm(c(2, 5), lower.tail = FALSE)
  expect_close(as.data.frame(check)$expected, expected, 1e-3)
})
