test_that("fits by fitdistrplus keep their parameters, fixed ones too", {
  x <- suggested_data("danishuni", "fitdistrplus")$Loss
  fit <- fitdistrplus::fitdist(x, "lnorm", fix.arg = list(meanlog = 0.5))
  same <- tail_model("lnorm", meanlog = 0.5, sdlog = fit$estimate[["sdlog"]])
  expect_identical(model_scores(x, fit), model_scores(x, same))
  expect_identical(tidy(tail_rank(x, models = fit))$model, "lnorm")
  capped <- data.frame(left = pmin(x, 20), right = ifelse(x > 20, NA, x))
  fit <- fitdistrplus::fitdistcens(capped, "lnorm")
  expect_identical(model_scores(x, fit), model_scores(x, tail_model("lnorm", !!!fit$estimate)))
})

test_that("a class with a user's own method scores as its law written out", {
  x <- qlnorm(ppoints(300), 0.5, 1.5)
  mine <- structure(list(centre = 0.5), class = "my_fit")
  expect_refusal(tail_rank(x, models = list(a = mine)), c("\"a\"", "my_fit", "not a model"))
  as_tail_model.my_fit <- function(fit, ...) { # nolint: object_name_linter.
    switch(class(fit$centre),
      numeric = tail_model("lnorm", meanlog = fit$centre, sdlog = 1.5),
      character = stop("no %s {centre}"),
      fit
    )
  }
  expect_identical(tail_rank(x, models = mine), tail_rank(x, models = lognormal))
  mine$centre <- "a"
  expect_refusal(tail_rank(x, models = list(mine)), c("Model 1", "no %s {centre}"), "model")
  mine$centre <- NA
  expect_refusal(tail_rank(x, models = list(mine)), "must return", "model")
})

test_that("named parameters are not simulated losses", {
  for (parameters in list(c(gamma = 0.4, sigma = 3), c(a = 1, 2, 3), quantile(1:99))) {
    expect_refusal(as_tail_model(parameters), "look like parameters", "model")
  }
  expect_equal(as_tail_model(setNames(1:5, 1:5))$draws, 5:1)
  expect_length(as_tail_model(setNames(1:26, letters))$draws, 26)
})

test_that("an object that only has a fit's class is refused", {
  classes <- sub("as_tail_model.", "", as.character(methods("as_tail_model")), fixed = TRUE)
  expect_every(c("fitdist", "fevd", "lm") %in% classes)
  for (class in setdiff(classes, "default")) {
    for (fields in list(list(), 1, list(estimate = NA, param = "a", threshold = 1, type = "GP"))) {
      expect_error(as_tail_model(structure(fields, class = class)), class = "tailscore_error")
    }
  }
})

test_that("a GPD is scored above its own threshold only", {
  skip_if_not_installed("evd")
  x <- c(10, 10, suggested_data("danishuni", "fitdistrplus")$Loss)
  fit <- evd::fpot(x, 10)
  k <- sum(x >= 10) - 1
  excess <- sort(x, decreasing = TRUE)[1:k] - 10
  shape <- fit$estimate[["shape"]]
  scale <- fit$estimate[["scale"]]
  expected <- log(10 / scale) - (1 + 1 / shape) * mean(log1p(shape * excess / scale))
  expect_close(model_scores(x, fit, k = k), expected, 1e-12)
  expect_refusal(tail_rank(x, models = list(gpd = fit)), paste("largest usable `k` is", k))
  expect_identical(tidy(tail_rank(x, models = list(fit), tail = "limit"))$gamma, shape)
})

test_that("a saved ranking opens where its model's package is not attached", {
  skip_if_not_installed("callr")
  ranking <- tail_rank(ppoints(300)^-0.5, models = list(burr = burr_model()), gammas = 0.5)
  file <- withr::local_tempfile()
  saveRDS(ranking, file)
  found <- callr::r(function(file) {
    library(tailscore)
    ranking <- readRDS(file)
    text <- utils::capture.output(print(ranking))
    loaded <- isNamespaceLoaded("actuar")
    list(text, loaded, ggplot2::layer_data(ggplot2::autoplot(ranking, type = "qq"), 2))
  }, list(file))
  curves <- ggplot2::layer_data(ggplot2::autoplot(ranking, type = "qq"), 2)
  expect_identical(found, list(capture.output(print(ranking)), FALSE, curves))
})
