# Capped risks as cedants really list them.

listing <- made_property$listing
bands <- made_property$profile
property_fit <- function(x = listing, profile = bands, ...) {
  tail_fit(
    x, "paid",
    truncation = 2.5e5, date = "occurred", inflation = 0.03, cap = "sum_insured", profile = profile,
    ...
  )
}
premiums <- function(fit) tail_premium(fit, c(5e5, 1e6, 3e6), c(5e5, 2e6, 7e6))$premium
rating <- function(x, ...) {
  tail_exposure(x, "sum_insured", "premium", curve = 3.8, loss_ratio = 0.6, ...)
}
fit <- property_fit()

test_that("total losses that are listed a little under their caps move no price", {
  for (share in c(0.998, 0.98, 0.96)) {
    net <- transform(listing, paid = pmin(paid, pmax(share * sum_insured, 2.5e5)))
    expect_close(premiums(property_fit(net)), premiums(fit), 0.02)
  }
})

test_that("large risks with high deductibles are not given the small risks' hidden losses", {
  withr::local_seed(1)
  risks <- data.frame(cap = c(2, 20), deductible = c(0.05, 0.5), exposure = 1)
  claims <- data.frame(year = sample(2021:2025, 2e4, TRUE), risks[sample(2, 2e4, TRUE), 1:2])
  claims$loss <- pmin(0.1 * claims$cap^0.5 * (runif(2e4)^-0.6 - 1), claims$cap)
  claims <- claims[claims$loss > claims$deductible, ]
  truth <- 2000 * survival_integral(function(x) (1 + x / (0.1 * 20^0.5))^(-1 / 0.6), 2, 10)
  for (profile in list(NULL, risks[-2])) {
    fit <- quietly(
      tail_fit(claims, loss, truncation = deductible, date = year, cap = cap, profile = profile)
    )
    expect_close(tail_premium(fit, 2, 8)$premium, truth, 0.2)
  }
})

test_that("a group with risks but no claim is not left out of a treaty in silence", {
  lines <- rbind(cbind(bands, line = "fire"), cbind(bands, line = "energy"))
  found <- with_cautions(property_fit(cbind(listing, line = "fire"), lines, by = "line"))
  expect_match(found$texts[["group"]], "risks but no claim.*energy")
  expect_refusal(tail_annual(found$value, 1e6, 2e6, combine = TRUE), "energy")
})

test_that("a profile's years are found, or asked for, under other names", {
  renamed <- function(name) setNames(bands, replace(names(bands), 1, name))
  expect_equal(premiums(property_fit(profile = renamed("Year"))), premiums(fit))
  expect_refusal(property_fit(profile = renamed("uw_year")), "looks like several years")
  expect_refusal(rating(renamed("uw_year")), "looks like several years")
  blank <- transform(bands, premium = premium * (year < 2026))
  expect_refusal(property_fit(profile = blank), "last year, 2026")
  labelled <- cbind(bands, band = replace(bands$year, 8, "Total (all risks)"))
  expect_refusal(property_fit(profile = labelled), "Row 8")
})

test_that("an income that ends with the claims does not hide the profile's growth", {
  past <- bands[bands$year < 2026, ]
  income <- c(tapply(past$premium, past$year, sum))
  doubled <- transform(bands, premium = premium * (1 + (year == 2026)))
  price <- function(profile) premiums(quietly(property_fit(profile = profile, income = income)))
  expect_close(price(doubled), 2 * price(bands), 1e-6)
})

test_that("a rating is indexed to a later year, but not past limits that stay", {
  withr::local_seed(1)
  claims <- data.frame(year = sample(2016:2025, 300, TRUE), limit = sample(c(2, 5), 300, TRUE))
  claims$loss <- pmin(0.25 * runif(300)^-0.8, claims$limit)
  limits <- data.frame(year = 2025, limit = c(2, 5), premium = 15)
  market <- tail_exposure(limits, limit, premium, curve = 3, loss_ratio = 1)
  blend <- quietly(tail_fit(
    claims, loss,
    truncation = 0.25, date = year, inflation = 0.05, cap = limit, market = market
  ))
  expect_equal(tail_premium(blend, 5, 5)$premium, 0)
  sure <- rating(bands[bands$year == 2026, ], error = 0.01)
  later <- quietly(property_fit(market = sure, target_year = 2030))
  expect_gt(premiums(later)[2], 1.05 * premiums(sure)[2])
})
