# How often intervals per year hold the truth, when the number of losses is Poisson.

# Ten years of Pareto losses above 1, with index 0.6. A high layer is hit three times in all.
for (mean in c(30, 100, 1000)) {
  samples <- if (mean < 1000) 4000 else 1000
  claims <- data.frame(id = rep(seq_len(samples), rpois(samples, mean)))
  claims$x <- pareto(nrow(claims), 0.6)
  high <- (mean / 3)^0.6
  cost <- function(from, to) mean / 10 * 1.5 * (from^(-2 / 3) - to^(-2 / 3))
  results <- suppressWarnings(list(
    fit = tail_fit(claims, x, by = id, truncation = 1),
    index = tail_index(claims, x, by = id, k = mean %/% 2)
  ))
  for (name in names(results)) {
    covers <- function(what, prices, truth, ...) {
      held <- mean(prices$lower <= truth & truth <= prices$upper, na.rm = TRUE)
      report(paste0(name, ", ", mean, " losses, ", what, ": coverage, %"), 100 * held, ...)
    }
    price <- function(verb, ...) suppressWarnings(verb(results[[name]], ..., years = 10))
    if (name == "fit") {
      covers("a thin layer at the floor", price(tail_premium, 1, 0.01), cost(1, 1.01), 98, 93)
    }
    covers("a high layer", price(tail_premium, high, high), cost(high, 2 * high), at_least = 93)
    covers(
      "the 20-year loss", price(tail_quantile, return_period = 20), (2 * mean)^0.6, at_least = 93
    )
  }
}
