# Models, and their scores by the definition.

burr_model <- function(shape1 = 1.5, shape2 = 1.2, rate = 0.3) {
  skip_if_not_installed("actuar")
  tail_model("actuar::burr", shape1 = shape1, shape2 = shape2, rate = rate)
}

lognormal <- tail_model("lnorm", meanlog = 0.5, sdlog = 1.5)

pareto_model <- function(gamma) {
  tail_model(
    density = function(x) x^(-1 / gamma - 1) / gamma,
    survival = function(x) x^(-1 / gamma), gamma = gamma
  )
}

area <- function(f, from, to, kinks = NULL) {
  cuts <- log(sort(c(from, kinks[kinks > from & kinks < to], min(to, 1e100))))
  sum(mapply(function(a, b) {
    integrate(function(u) f(exp(u)) * exp(u), a, b, rel.tol = 1e-12, abs.tol = 0)$value
  }, cuts[-length(cuts)], cuts[-1]))
}

plain_model_crps <- function(x, k, survival, kinks = NULL) {
  y <- sort(x, decreasing = TRUE)
  t <- y[k + 1]
  above <- function(x) survival(x) / survival(t)
  reached <- vapply(y[seq_len(k)], function(y) area(above, t, y, kinks), 0)
  -(mean(y[seq_len(k)] - t - 2 * reached) + area(function(x) above(x)^2, t, Inf, kinks)) / t
}

model_scores <- function(x, model, ...) {
  tidy(quietly(tail_scores(x, models = list(model), ...)))$score
}

# The log score at k of a law that is written out.
plain_model_log <- function(x, k, density, survival) {
  y <- sort(x, decreasing = TRUE)
  mean(log(density(y[1:k]) * y[k + 1] / survival(y[k + 1])))
}

expect_law <- function(fit, x, density, survival, k = c(10, 60), kinks = NULL) {
  log <- vapply(k, plain_model_log, 0, x = x, density = density, survival = survival)
  expect_close(model_scores(x, fit, k = k), log, 1e-7)
  crps <- plain_model_crps(x, k[1], survival, kinks)
  expect_close(model_scores(x, fit, k = k[1], score = "crps"), crps, 1e-7)
}

expect_gpd <- function(fit, x, loc, scale, shape) {
  w <- function(x) pmax(1 + shape * (x - loc) / scale, 0)
  survival <- function(x) w(x)^(-1 / shape)
  expect_law(fit, x, function(x) survival(x) / w(x) / scale, survival)
  expect_refusal(model_scores(x, fit, k = sum(x >= loc)), "holds only above", "sample")
}
