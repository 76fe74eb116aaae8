# Makes data/made_property.rda. Run it from the top of the checkout.

set.seed(2026)
years <- 2016:2026
point <- 2.5e5
prices <- 1.03^(years - 2026)

# Each band runs up to its `top`, in the money of 2026. The book moves towards larger risks.
tops <- c(5e5, 1e6, 2e6, 5e6, 1e7, 2e7, 5e7)
bottoms <- c(1e5, utils::head(tops, -1))
size <- log(sqrt(bottoms * tops) / 3e6)
profile <- do.call(rbind, lapply(seq_along(years), function(at) {
  risks <- round(900 * exp(-(1.15 - 0.02 * (at - 1)) * size) * 1.02^(at - 1))
  mean_cap <- (tops - bottoms) / log(tops / bottoms) * prices[at]
  premium <- signif(risks * mean_cap * 0.002 * exp(-0.15 * size), 4)
  data.frame(year = years[at], risks, sum_insured = signif(mean_cap, 4), premium)
}))

# Damage ratios follow Swiss Re curves, with a higher c for larger risks.
listing <- do.call(rbind, lapply(which(profile$year < 2026), function(row) {
  band <- (row - 1) %% length(tops) + 1
  curve <- 3.3 + 0.35 * size[band]
  b <- exp(3.1 - 0.15 * curve * (1 + curve))
  g <- exp(curve * (0.78 + 0.12 * curve))
  mean_ratio <- log(g * b) * (1 - b) / (log(b) * (1 - g * b))
  count <- rpois(1, 0.6 * profile$premium[row] / (mean_ratio * profile$sum_insured[row]))
  money <- prices[years == profile$year[row]]
  cap <- signif(money * bottoms[band] * (tops[band] / bottoms[band])^runif(count), 4)
  chance <- pmax(runif(count), 1 / g)
  ratio <- 1 - log(((1 - b) / chance - 1 + g * b) / (g - 1)) / log(b)
  claims <- data.frame(
    occurred = as.Date(paste0(profile$year[row], "-01-01")) + sample(0:364, count, TRUE),
    sum_insured = cap, paid = round(cap * pmin(ratio, 1))
  )
  claims[claims$paid > point, ]
}))
listing <- listing[order(listing$occurred), ]
row.names(listing) <- NULL

made_property <- list(
  listing = listing, profile = profile,
  premium_income = c(tapply(profile$premium, profile$year, sum))
)
save(made_property, file = "data/made_property.rda", compress = "xz", version = 3)
