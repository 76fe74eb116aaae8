regression_claims <- function(n = 400) {
  claims <- data.frame(age = runif(n), kind = c("a", "b"), size = runif(n, 1, 2))
  claims$paid <- rlnorm(n, claims$age + (claims$kind == "b"), 0.7)
  claims
}

test_that("each regression scores new claims as its law written out does", {
  for (package in c("survival", "mgcv", "MASS", "actuar", "distributional")) {
    skip_if_not_installed(package)
  }
  set.seed(1)
  old <- regression_claims()
  new <- regression_claims()
  same <- function(fit, family, ...) {
    score <- function(model) model_scores(new, model, loss = paid, k = c(10, 80), occurrence = TRUE)
    expect_close(score(fit), score(tail_model(family, ...)), 1e-6)
  }
  mean_of <- function(fit) unname(predict(fit, new, type = "response"))
  fit <- lm(log(paid) ~ poly(age, 2) + kind + offset(log(size)), old)
  same(fit, "lnorm", meanlog = mean_of(fit), sdlog = sigma(fit))
  same(update(fit, log10(paid) ~ age), "lnorm",
    meanlog = mean_of(lm(log(paid) ~ age, old)), sdlog = sigma(lm(log(paid) ~ age, old))
  )
  fit <- glm(paid ~ age + kind, Gamma("log"), old)
  shape <- MASS::gamma.shape(fit, it.lim = 50, eps.max = 1e-10)$alpha
  same(fit, "gamma", shape = shape, scale = mean_of(fit) / shape)
  fit <- glm(paid ~ age, inverse.gaussian("log"), old)
  same(fit, "actuar::invgauss", mean = mean_of(fit), dispersion = deviance(fit) / 400)
  survreg <- function(dist) {
    survival::survreg(survival::Surv(paid, paid < 20) ~ age, old, dist = dist)
  }
  fit <- survreg("weibull")
  same(fit, "weibull", shape = 1 / fit$scale, scale = mean_of(fit))
  fit <- survreg("lognormal")
  same(fit, "lnorm", meanlog = log(mean_of(fit)), sdlog = fit$scale)
  fit <- survreg("loglogistic")
  same(fit, "actuar::llogis", shape = 1 / fit$scale, scale = mean_of(fit))
  fit <- mgcv::gam(log(paid) ~ s(age), data = old)
  same(fit, "lnorm", meanlog = c(mean_of(fit)), sdlog = sqrt(fit$sig2))
  fit <- mgcv::gam(list(log(paid) ~ s(age), ~kind), family = mgcv::gaulss(), data = old)
  same(fit, "lnorm", meanlog = mean_of(fit)[, 1], sdlog = 1 / mean_of(fit)[, 2])
  same(distributional::dist_gamma(2, 1 / new$size), "gamma", shape = 2, scale = new$size)
  same(distributional::dist_logistic(new$size, 3), "logis", location = new$size, scale = 3)
})

test_that("a regression that cannot be read is an error, never a guess", {
  set.seed(2)
  claims <- regression_claims()
  rank <- function(fit, x = claims) tail_rank(x, paid, models = list(m = fit), occurrence = TRUE)
  expect_refusal(rank(lm(paid ~ age, claims)), "log(loss)", "model")
  expect_refusal(rank(lm(log(paid + 1) ~ age, claims)), "not a column", "model")
  expect_refusal(rank(lm(log(paid) ~ age, claims, weights = size)), "weights", "model")
  expect_refusal(rank(glm(paid ~ age, quasipoisson, claims)), "quasipoisson", "model")
  if (requireNamespace("mgcv", quietly = TRUE)) {
    offset <- mgcv::gam(log(paid) ~ age, data = claims, offset = size)
    expect_refusal(rank(offset), "offset", "model")
  }
  age <- claims$age
  expect_refusal(rank(lm(log(paid) ~ age, claims), claims["paid"]), "`age`", "column")
  fit <- lm(log(paid) ~ age + kind, claims)
  expect_refusal(rank(fit, transform(claims, kind = "c")), "cannot predict", "model")
  expect_refusal(rank(fit, transform(claims, age = c(NA, age[-1]))), "row 1", "missing")
  expect_warning(tail_rank(claims, paid, models = fit), class = "tailscore_warning_occurrence")
})

test_that("out of sample, noise columns lose to the lean model that they beat in sample", {
  set.seed(3)
  claims <- cbind(regression_claims(600), noise = matrix(rnorm(600 * 80), 600))
  models <- list(lean = \(d) lm(log(paid) ~ age + kind, d), noisy = \(d) lm(log(paid) ~ ., d))
  leader <- function(models) {
    glance(tail_rank(claims, paid, models = models, occurrence = TRUE, k = "paper"))$leader
  }
  expect_equal(leader(lapply(models, \(f) f(claims))), "noisy")
  expect_equal(leader(models), "lean")
})

test_that("each claim is scored by the fit that did not see it", {
  x <- qlnorm(ppoints(300))
  centre <- double(300)
  refit <- function(seen) {
    centre[!x %in% seen] <<- mean(log(seen))
    tail_model("lnorm", meanlog = mean(log(seen)))
  }
  run <- function(...) {
    set.seed(4)
    tidy(tail_scores(x, models = list(...), k = 40, occurrence = TRUE, folds = 3))$score
  }
  scores <- run(a = refit, b = refit)
  expect_length(unique(centre), 3)
  expect_equal(scores, rep(run(tail_model("lnorm", meanlog = centre)), 2))
  expect_refusal(run(bad = function(seen) stop("100%s")), c("\"bad\" in fold 1", "100%s"), "model")
  expect_refusal(run(bad = function(seen) "a"), "\"bad\" in fold 1", "model")

  claims <- data.frame(paid = pmin(ppoints(2000)^-0.5, 15))
  models <- list(tail_fit, exp = function(seen) tail_model("exp", rate = 1 / mean(seen$paid)))
  ranking <- tail_rank(claims, paid, censored = paid == 15, models = models, occurrence = TRUE)
  expect_equal(tidy(ranking)$model[tidy(ranking)$fits], "tail_fit")
})

test_that("a function sees only positive losses, and a fit's kinks cost no accuracy", {
  set.seed(5)
  claims <- data.frame(paid = c(rlnorm(3000), double(500)))
  fit <- function(seen) lm(log(paid) ~ 1, seen)
  expect_true(tidy(tail_rank(claims, paid, models = fit, occurrence = TRUE))$fits)
  fit <- tail_fit(rlnorm(3000))
  k <- 10:700
  chance <- exp(law_of(as_tail_model(fit), "")$log_survival(sort(claims$paid, TRUE)[k + 1]))
  gain <- model_scores(
    claims$paid, fit, k = k, occurrence = TRUE
  ) - model_scores(claims$paid, fit, k = k)
  expect_close(gain, log(chance) + (3000 / k - 1) * log1p(-chance), 1e-9)
})
