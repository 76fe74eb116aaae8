rated_claims <- function(n = 300) {
  claims <- data.frame(age = runif(n), kind = c("a", "a", "b"), size = runif(n, 1, 5))
  claims$paid <- claims$size * rlnorm(n, claims$age + (claims$kind == "b"), 0.7)
  claims
}

rated <- function(x, model, ...) {
  with_cautions(tidy( # nolint: object_usage_linter.
    tail_scores(x, "paid", models = list(m = model), k = 40, occurrence = TRUE, ...)
  )$score)
}

written_out <- function(x, meanlog, sdlog) {
  rated(x, tail_model("lnorm", meanlog = unname(meanlog), sdlog = sdlog))$value
}

test_that("a forecast is known at any scale, and a law's own vectors stay whole", {
  for (start in c(1e-9, 1, 1e7, 1e25)) {
    own <- function(x, index) ifelse(x < start, 1, (x / start)^-index)
    expect_equal(tail_model(survival = own, index = rep(2:3, each = 500))$rows, 1000)
  }
  for (start in c(0, 1e7)) {
    mixture <- function(x, weight, mean) {
      vapply(pmax(x - start, 0), function(one) sum(weight * exp(-one / mean)), 0)
    }
    expect_false(is_forecast(tail_model(survival = mixture, weight = c(0.3, 0.7), mean = 1:2)))
  }
  expect_false(is_forecast(tail_model(survival = \(x, p) (1 + x / p[1])^-p[2], p = c(4, 2))))
  kernel <- function(x, at) vapply(x, function(one) mean(plnorm(one, at, 1, FALSE)), 0)
  expect_false(is_forecast(tail_model(survival = kernel, at = qnorm(ppoints(300)))))
  skip_if_not_installed("actuar")
  expect_false(is_forecast(tail_model("actuar::phtype", prob = c(0.5, 0.5), rates = -diag(1:2))))
})

test_that("a response that is not the scored loss is refused, and one that may not be is named", {
  set.seed(1)
  claims <- transform(rated_claims(), cents = 100 * paid, copy = paid)
  expect_refusal(rated(claims, glm(cents ~ age, Gamma("log"), claims)), "row 1 ", "model")
  expect_refusal(rated(claims, \(d) lm(log(cents) ~ age, d)), "`cents`", "model")
  expect_equal(rated(claims[1:4], lm(log(cents) ~ age, claims))$kinds, "response")
  expect_null(rated(claims[1:4], lm(log10(copy) ~ age, claims))$kinds)
  limited <- transform(claims, paid = pmin(paid, 30))
  expect_null(rated(limited, lm(log(copy) ~ age, claims), censored = copy > 30)$kinds)
})

test_that("Surv() is read by name, and an aliased coefficient counts as 0", {
  skip_if_not_installed("survival")
  set.seed(2)
  claims <- transform(rated_claims(), shut = TRUE, months = 12 * age)
  fit <- function(formula) survival::survreg(formula, claims, dist = "lognormal")
  plain <- fit(survival::Surv(paid) ~ age)
  expected <- written_out(claims, plain$linear.predictors, plain$scale)
  for (formula in c(
    survival::Surv(event = shut, time = paid, origin = 0) ~ age,
    survival::Surv(paid, paid, type = "interval2") ~ age, survival::Surv(paid) ~ age + months
  )) {
    found <- rated(claims, fit(formula))
    expect_close(found$value, expected, 1e-6)
    expect_null(found$kinds)
  }
  expect_refusal(rated(claims, fit(survival::Surv(event = shut, paid / 2) ~ age)), "paid/2")
  expect_refusal(rated(claims, fit(survival::Surv(paid, origin = -1) ~ age)), "`origin`")
  odd <- transform(claims, months = replace(months, 9, 50))
  for (model in list(fit(formula), lm(log(paid) ~ age + months, claims))) {
    expect_match(rated(odd, model)$texts[["aliased"]], "in row 9.", fixed = TRUE)
  }
})

test_that("stored offsets and covariates hold only on the fitted rows", {
  set.seed(3)
  old <- rated_claims()
  kept <- list(size = old$size)
  for (fit in list(
    do.call(lm, list(log(paid) ~ age, old, offset = log(old$size))),
    lm(log(paid) ~ log(kept$size), old), lm(log(paid) ~ kept[["size"]], old)
  )) {
    expect_close(rated(old, fit)$value, written_out(old, fitted(fit), sigma(fit)), 1e-9)
    for (new in list(rated_claims(), rated_claims(600), old[300:1, ])) {
      expect_refusal(rated(new, fit), "other rows", "model")
    }
  }
  old$paid[5] <- NA
  fit <- do.call(lm, list(log(paid) ~ age, old, offset = log(old$size)))
  expect_refusal(rated(old, fit, na.rm = TRUE), "other rows", "model")
})

test_that("a rare level is forecast as the commonest, and named", {
  set.seed(4)
  claims <- rated_claims()
  fit <- lm(log(paid) ~ age + factor(kind), claims)
  rare <- transform(claims, kind = replace(kind, 201, "z"))
  found <- rated(rare, fit)
  common <- predict(fit, transform(claims, kind = replace(kind, 201, "a")))
  expect_close(found$value, written_out(claims, common, sigma(fit)), 1e-9)
  expect_match(found$texts[["level"]], "row 201")
  expect_null(rated(transform(rare, paid = replace(paid, 201, 0)), fit)$kinds)
  refit <- function(seen) lm(log(paid) ~ kind, seen)
  expect_match(rated(rare, refit)$texts[["level"]], "row 201")
  expect_match(rated(transform(rare, kind = sub("b", "a", kind)), refit)$texts[["lent"]], "row 201")
})

test_that("messages name the user's row and the real cause", {
  set.seed(5)
  claims <- rated_claims()
  with_age <- function(value) transform(claims, age = replace(age, 250, value))
  expect_refusal(rated(with_age(NA), \(d) lm(log(paid) ~ age, d)), "row 250")
  expect_refusal(rated(with_age(0), lm(log(paid) ~ log(age), claims)), c("finite", "row 250"))
  for (family in list(Gamma(), inverse.gaussian())) {
    fit <- suppressWarnings(glm(paid ~ age, family, claims, start = c(0.01, 0)))
    expect_refusal(rated(with_age(50), fit), c("negative", "row 250", "link = \"log\""), "model")
  }
  handed <- tail_model("gamma", shape = 2, scale = with_age(-1)$age)
  expect_refusal(rated(claims, handed), c("row 250", "`scale` is -1"), "model")
})

test_that("a regression saved without its `fit` field scores the same", {
  set.seed(6)
  claims <- rated_claims()
  for (fit in list(lm(log(paid) ~ age, claims), glm(paid ~ age, Gamma("log"), claims))) {
    saved <- as_tail_model(fit)
    saved$regression$fit <- NULL
    expect_equal(rated(claims, saved), rated(claims, fit))
  }
})
