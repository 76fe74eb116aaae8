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

test_that("a fit is refused if its family now means another law", {
  fit <- fitdistrplus::fitdist(suggested_data("danishuni", "fitdistrplus")$Loss, "exp")
  dexp <- function(x, rate) stats::dexp(x, 1 / rate)
  expect_refusal(as_tail_model(fit), "not the one that was fitted", "model")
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
