# Speed and memory when a profile lists each policy.
# The linter cannot see what other files define.
# nolint start: object_usage_linter.
source("../../tests/testthat/helper-profiles.R")

retention <- c(0.5, 1, 2, 5, 10) * 1e6
limit <- c(0.5, 1, 3, 5, 10) * 1e6
policies <- function(n) data.frame(cap = rlnorm(n, 14.5, 1), premium = rlnorm(n, 8))

rated <- function(risks) {
  rating <- tail_exposure(risks, "cap", "premium", curve = 3, loss_ratio = 0.6)
  tail_premium(rating, retention, limit)$premium
}

closed_form <- function(risks) {
  mapply(function(from, to) {
    shares <- swiss_re_share(to / risks$cap, 3) - swiss_re_share(from / risks$cap, 3)
    0.6 * sum(risks$premium * shares)
  }, retention, retention + limit)
}

risks <- policies(1e6)
report(
  "five layers on 1e6 policies: relative error", max(abs(rated(risks) / closed_form(risks) - 1)),
  at_most = 1e-6
)
report_ratio("the same: time / the closed form in R", rated(risks), closed_form(risks), 0.5)
report_growth("policies rated", rated, risks[1:1e5, ], risks, c("retention", "limit"))

# Ten years of about 30 large losses, and the year priced.
years <- 2015:2025
profile_of <- function(n) {
  data.frame(year = rep(years, each = n), cap = policies(n * length(years))$cap, exposure = 1 / n)
}
claims <- data.frame(year = sample(years[-11], 3000, TRUE), cap = policies(3000)$cap)
claims$loss <- pmin(claims$cap, 50 * sqrt(claims$cap) * pareto(3000, 0.6))
claims <- claims[claims$loss > 2.5e5, ]
fitted <- function(profile) {
  tail_fit(claims, "loss", truncation = 2.5e5, date = "year", cap = "cap", profile = profile)
}

profile <- profile_of(1e5)
band <- cut(log(profile$cap), 10, labels = FALSE)
sums <- rowsum(with(profile, cbind(year, cap, 1) * exposure), paste(profile$year, band))
bands <- data.frame(
  year = round(sums[, 1] / sums[, 3]), cap = sums[, 2] / sums[, 3], exposure = sums[, 3]
)
report_ratio("a fit with 1e5 policies a year / with 10 bands", fitted(profile), fitted(bands), 5)
report_growth("policies in a fit", fitted, profile_of(1e4), profile, "claims")
# nolint end
