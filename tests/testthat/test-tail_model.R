test_that("each known index is the slope of its family's own density", {
  skip_if_not_installed("actuar")
  skip_if_not_installed("evd")
  values <- list(
    shape = 1.3, shape1 = 1.7, shape2 = 1.1, shape3 = 2.3, min = 0.5, scale = 2,
    shapelog = 1, ratelog = 2.1, df = 3, df1 = 5, df2 = 7
  )
  for (package in names(family_indices)) {
    for (family in names(family_indices[[package]])) {
      d <- getExportedValue(package, paste0("d", family))
      parameters <- values[names(values) %in% names(formals(d))]
      model <- tail_model(paste0(package, "::", family), !!!parameters)
      slope <- diff(do.call(d, c(list(c(1e10, 1e11), log = TRUE), parameters))) / log(10)
      expect_equal(model$gamma, -1 / (1 + slope), tolerance = 1e-5, label = family)
    }
  }
})

test_that("every law of stats, actuar and evd is heavy, light or for counts", {
  # These take another law as an argument, or have several dimensions.
  others <- "^(extreme|order|[bm]v.*)$"
  for (package in names(family_indices)) {
    skip_if_not_installed(package)
    exports <- getNamespaceExports(package)
    laws <- sub("^d", "", grep("^d", exports, value = TRUE))
    laws <- laws[paste0("p", laws) %in% exports & !grepl(others, laws)]
    tables <- list(lapply(family_indices, names), light_families, count_families)
    expect_identical(sort(unlist(lapply(tables, `[[`, package))), sort(laws))
  }
})

test_that("a parameter named gamma reaches a user's functions", {
  x <- ppoints(200)^-0.3
  pareto <- tail_model(
    density = function(x, gamma = 1) x^(-1 / gamma - 1) / gamma,
    survival = function(x, gamma = 1) x^(-1 / gamma), gamma = 0.5
  )
  expect_close(model_scores(x, pareto), tidy(tail_scores(x, gammas = 0.5))$score, 1e-9)
  expect_equal(pareto$gamma, 0.5)
  light <- tail_model(density = dexp, survival = function(x, gamma) exp(gamma * x), gamma = -1)
  expect_close(model_scores(x, light), model_scores(x, tail_model("exp")), 1e-9)
  expect_equal(light$gamma, NA_real_)
})

test_that("a limit needs a Pareto tail with a known index", {
  x <- ppoints(200)^-0.3
  limit <- function(model, ...) tail_rank(x, models = list(m = model), tail = "limit", ...)
  expect_refusal(limit(lognormal), "no Pareto limit", "model")
  expect_refusal(limit(tail_model(survival = function(x) x^-2)), "Give `gamma`", "model")
  expect_equal(
    tidy(limit(as_tail_model(x, gamma = 0.4), score = "energy", beta = 0.5)),
    tidy(tail_rank(x, gammas = c(m = 0.4), score = "energy", beta = 0.5))
  )
  expect_refusal(tail_model("lnorm", gamma = 0.5), "no Pareto limit")
  expect_refusal(tail_model("t", df = 2, gamma = 2), "index 0.5")
  skip_if_not_installed("evd")
  expect_refusal(limit(tail_model("evd::gpd", shape = -0.1)), "no Pareto limit")
})

test_that("a model that cannot be evaluated is refused when it is made", {
  expect_refusal(tail_model("nothing"), "`dnothing()`", "model")
  expect_refusal(tail_model("nopackage::x"), "nopackage", "package")
  expect_refusal(tail_model("lnorm", sd = 1), c("`sd`", "`sdlog`"))
  expect_refusal(tail_model("lnorm", 1, 2), "name")
  expect_refusal(tail_model("lnorm", sdlog = -1), "NaN")
  expect_match(printed(tail_model("lnorm", sdlog = 1:2)), "a law for each claim")
  expect_refusal(tail_model("weibull"), "shape")
  expect_refusal(tail_model("pois", lambda = 1), "counts")
  expect_refusal(tail_model(), "`family`")
  expect_refusal(tail_model(density = dexp), "`survival`")
  expect_refusal(tail_model("exp", survival = pexp), "`family`")
  expect_refusal(tail_rank(1:99, models = c(0.5, 1)), "a list")
  expect_refusal(tail_rank(1:99, models = list(0.5, 1)), "`gammas`")
  expect_refusal(tail_rank(1:99, models = list(a = "lnorm")), "not a model")
  expect_refusal(tail_rank(1:99, models = list(a = lognormal, a = lognormal)), "Two candidates")
})

test_that("a family that the user defines is found, and is not taken for a known one", {
  dpareto <- function(x, gamma) x^(-1 / gamma - 1) / gamma
  ppareto <- function(q, gamma) 1 - q^(-1 / gamma)
  model <- tail_model("pareto", gamma = 0.5)
  x <- ppoints(200)^-0.3
  expect_close(model_scores(x, model), tidy(tail_scores(x, gammas = 0.5))$score, 1e-9)
  expect_match(printed(model), "pareto(gamma = 0.5) Its tail index is not known", fixed = TRUE)
  expect_match(printed(lognormal), "stats::lnorm.*no Pareto limit")
})

test_that("models work in groups, and in every figure", {
  set.seed(1)
  data <- many_samples(2, 300, function(n) rlnorm(n, 0.5, 1.5))
  models <- list(lognormal, lognormal, t = tail_model("t", df = 2))
  ranking <- tail_rank(data, x, by = id, gammas = 1, models = models)
  alone <- tidy(tail_rank(data$x[1:300], gammas = 1, models = models))
  expect_equal(tidy(ranking)[1:4, -1], alone)
  expect_setequal(alone$model, c("Pareto(1)", "lnorm", "lnorm 1", "t"))
  expect_draws(ranking, type = "qq")
  expect_draws(tail_qq(data, x, by = id, models = models))
  expect_draws(tail_compare(data, x, by = id, models = models, reference = "t"))
  line <- ggplot2::layer_data(ggplot2::autoplot(tail_qq(data$x, gammas = 0.7)), 2)
  expect_close(line$y, 0.7 * line$x, 1e-8, floor = 1)
})
