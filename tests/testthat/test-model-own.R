x <- 1 + qexp(ppoints(300), 0.5)

# Each package's names for the location, scale and shape.
spellings <- list(
  evd = c("loc", "scale", "shape"), VGAM = c("location", "scale", "shape"),
  extraDistr = c("mu", "sigma", "xi"), fExtremes = c("mu", "beta", "xi")
)

for (package in names(spellings)) {
  test_that(paste0(package, "'s GPD and GEV are sound near shape 0, and hold where they should"), {
    skip_if_not_installed(package)
    model <- function(family, ...) {
      tail_model(paste0(package, "::", family), !!!setNames(c(...), spellings[[package]]))
    }
    for (shape in c(0, 7e-19, -1e-15, 1e-12)) {
      gpd <- model("gpd", 1, 2, shape)
      expect_close(model_scores(x, gpd), model_scores(x, tail_model("exp", rate = 0.5)), 1e-9)
      price <- tail_premium(tail_rank(x, models = list(gpd), k = 50), 60)$premium
      expect_close(price, 51 / 301 * 2 * exp((sort(x)[250] - 60) / 2), 1e-8)
      expect_law(
        model("gev", 1, 2, shape), x,
        function(x) exp((1 - x) / 2 - exp((1 - x) / 2)) / 2, function(x) -expm1(-exp((1 - x) / 2))
      )
    }
    expect_gpd(model("gpd", 3, 2, 0.2), x, 3, 2, 0.2)
    expect_equal(model("gpd", 3, 2, 0.2)$gamma, 0.2)
    bounded <- tail_rank(x, models = list(model("gpd", 1, 4, -0.25)), k = 50)
    expect_equal(tail_probability(bounded, c(17, 30))$probability, c(0, 0))
    expect_between(tail_quantile(bounded, 1 - 1e-15)$quantile, 16.99, 17)
  })
}

test_that("a GPD with the other sign of shape keeps its law, and its threshold", {
  w <- function(x, mu, sigma, shape) pmax(1 - shape * (x - mu) / sigma, 0)
  dgpd <- function(x, mu, sigma, shape) w(x, mu, sigma, shape)^(1 / shape - 1) / sigma
  pgpd <- function(q, mu, sigma, shape) 1 - w(q, mu, sigma, shape)^(1 / shape)
  expect_gpd(tail_model("gpd", mu = 3, sigma = 2, shape = -0.2), x, 3, 2, 0.2)
})

test_that("non-central laws agree with R where it is sound, and have their index beyond", {
  cases <- list(
    list("f", df1 = 3, df2 = 4, ncp = 1), list("f", df1 = 1, df2 = 4, ncp = 200),
    list("t", df = 2, ncp = 1.5)
  )
  far <- 1e9 * ppoints(200)^-0.5
  for (case in cases) {
    model <- do.call(tail_model, case)
    own <- function(f, ...) function(x) do.call(paste0(f, case[[1]]), c(list(x, ...), case[-1]))
    expected <- plain_model_log(x, 60, own("d"), own("p", lower.tail = FALSE))
    expect_close(model_scores(x, model, k = 60), expected, 1e-6)
    expect_close(model_scores(far, model), tidy(tail_scores(far, gammas = 0.5))$score, 1e-6)
  }
})
