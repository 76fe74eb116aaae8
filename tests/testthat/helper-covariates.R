# A book whose losses are a Lomax law times each risk's `factor`. Age has no effect.
rated_claims <- function(n, seed = 1) {
  withr::local_seed(seed)
  claims <- data.frame(
    trade = sample(c("farm", "shop", "works"), n, TRUE), turnover = exp(rnorm(n, 14)),
    age = runif(n, 20, 80), line = sample(c("fire", "motor"), n, TRUE),
    year = sample(2016:2025, n, TRUE)
  )
  by_trade <- c(farm = 500, shop = 1000, works = 2000)[claims$trade]
  claims$factor <- unname(by_trade) * (claims$turnover / exp(14))^0.4
  claims$paid <- claims$factor * (runif(n)^-0.5 - 1)
  claims
}

# Each risk's cost of 20,000 xs 5,000, per loss above `point`.
true_layer <- function(risks, point = 0) {
  size <- risks$factor
  size * (1 / (1 + 5e3 / size) - 1 / (1 + 25e3 / size)) * (1 + point / size)^2
}

rated_layer <- function(fit, risks = NULL) tail_premium(fit, 5e3, 2e4, newdata = risks)

rated_prices <- function(fit, risks) unlist(rated_layer(fit, risks)[c("premium", "lower", "upper")])

# The mean error in logs is small, where one price for all is out by over 0.7.
expect_true_prices <- function(fit, risks, point = 0, factor = 1) {
  prices <- rated_layer(fit, risks)
  truth <- true_layer(replace(risks, "factor", risks$factor * factor), point)
  expect_lt(mean(abs(log(prices$premium / truth))), 0.35)
  expect_gt(mean(prices$lower < truth & truth < prices$upper), 0.8)
}
