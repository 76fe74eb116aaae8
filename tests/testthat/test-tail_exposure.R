bands <- data.frame(
  band = c("small", "medium", "large", "top"), si = c(4e5, 1.5e6, 6e6, 2e7),
  premium = c(9e6, 6e6, 4e6, 1.5e6), c = c(2, 3, 4, 5)
)
retention <- c(0, 1e5, 1e6, 5e6, 2e7)
limit <- c(1e5, 9e5, 4e6, 1.5e7, Inf)
rate <- function(x = bands, curve = 3, ...) {
  tail_exposure(x, "si", "premium", curve = !!curve, loss_ratio = 0.6, ...)
}
premiums <- function(...) tail_premium(rate(...), retention, limit)$premium
by_shares <- function(share) {
  mapply(function(from, to) {
    sum(0.6 * bands$premium * (share(to / bands$si) - share(from / bands$si)))
  }, retention, retention + limit)
}

test_that("Swiss Re curves are Bernegger's closed form, also where that is 0/0", {
  for (c in c(0, 0.01, seq(0.5, 10, 0.5))) {
    expect_close(premiums(curve = c), by_shares(\(x) swiss_re_share(x, c)), 1e-6)
  }
  at_one <- (sqrt(1 + 4 * 3.1 / 0.15) - 1) / 2
  g <- exp(at_one * (0.78 + 0.12 * at_one))
  expect_close(premiums(curve = at_one), by_shares(\(x) log1p((g - 1) * pmin(x, 1)) / log(g)), 1e-9)
  expect_close(premiums(curve = "c"), by_shares(\(x) swiss_re_share(x, bands$c)), 1e-6)
})

test_that("the share of total losses is that of Bernegger's table", {
  # His g for Swiss Re's four curves and the Lloyd's curve.
  for (row in list(c(1.5, 4.22), c(2, 7.69), c(3, 30.6), c(4, 154.5), c(5, 992.3))) {
    total <- tail_probability(rate(bands[1, ], row[1]), 4e5 * (1 - 1e-9))$probability
    expect_close(1 / total, row[2], 0.002)
  }
})

test_that("a first-loss table may be in shares or per cent, rounded, and in any order", {
  x <- c(0.01, 0.05, seq(0.1, 1, 0.1))
  table <- data.frame(x, cost = swiss_re_share(x, 3))
  share <- stats::approxfun(c(0, x), c(0, table$cost), rule = 2)
  expect_close(premiums(curve = table), by_shares(share), 1e-9)
  expect_close(premiums(curve = as.matrix(round(100 * table[12:1, ]))), by_shares(share), 0.03)
  expect_error(rate(curve = table[2:1]), "other order", class = "tailscore_error_argument")
  expect_error(rate(curve = table[1:8, ]), "does not end", class = "tailscore_error_argument")
})

test_that("a severity is cut at each limit, above any deductible", {
  limited <- function(x) {
    exp(11) * pnorm((log(x) - 13) / 2) + ifelse(x < Inf, x * pnorm((9 - log(x)) / 2), 0)
  }
  policies <- transform(bands, si = c(si[1:3], Inf))
  expected <- mapply(function(from, to) {
    part <- function(x) limited(pmin(x, policies$si) + 5e4)
    sum(0.6 * bands$premium * (part(to) - part(from)) / (part(Inf) - part(0)))
  }, retention, retention + limit)
  severity <- tail_model("lnorm", meanlog = 9, sdlog = 2)
  expect_close(premiums(policies, severity, deductible = 5e4), expected, 1e-4)
  heavy <- tail_model("f", df1 = 2, df2 = 1.5)
  expect_error(rate(policies, heavy), "row 4", class = "tailscore_error_input")
})

test_that("a deductible comes off the sum insured", {
  kept <- 1e5 / bands$si
  share <- function(x) swiss_re_share(x + kept, 3) / (1 - swiss_re_share(kept, 3))
  expect_close(premiums(deductible = 1e5), by_shares(share), 1e-9)
})

test_that("splitting bands, their order, empty rows and past years change nothing", {
  halves <- transform(rbind(bands, bands[4:1, ]), premium = premium / 2)
  expect_close(premiums(halves), premiums(), 1e-12)
  expect_equal(premiums(rbind(bands, NA, list("", NA, NA, NA)), "c"), premiums(curve = "c"))
  years <- rbind(cbind(halves, year = 2025), cbind(bands, year = 2026))
  expect_message(latest <- premiums(years, "c"), "Only 2026", class = "tailscore_message")
  expect_equal(latest, premiums(curve = "c"))
})

test_that("the verbs tell of one law, which no loss passes", {
  rated <- rate()
  price <- tail_premium(rated, 1e6, 4e6)
  expect_close(c(price$lower, price$upper) / price$premium, exp(c(-0.98, 0.98)), 1e-4)
  hits <- tail_probability(rated, 1e6)$hits
  expect_close(hits, price$hits, 1e-12)
  expect_close(tail_quantile(rated, return_period = 1 / hits)$quantile, 1e6, 1e-9)
  expect_equal(tail_quantile(rated, 1 - 1e-9)$upper, 2e7)
  expect_lte(tail_shortfall(rated, 1 - 1e-9)$upper, 2e7)
  expect_lte(max(simulate(rated, 1e5, seed = 1)), 2e7)
  treaty <- tail_annual(rate(error = 0), 1e6, 4e6)
  expect_close(tidy(treaty)$premium, price$premium, 1e-9)
  expect_close(tidy(treaty)$p_hit, -expm1(-hits), 1e-3)
  years <- simulate(tail_annual(rated, 1e6, 4e6), 2e4, seed = 1)
  expect_close(mean(years$paid), price$premium, 0.03)
})

test_that("groups add up, and share their error", {
  by_band <- rate(by = "band")
  expect_close(sum(tail_premium(by_band, 1e6, 4e6)$premium), premiums()[3], 1e-12)
  whole <- tidy(tail_annual(rate(), 1e6, 4e6))
  combined <- tidy(tail_annual(by_band, 1e6, 4e6, combine = TRUE))
  expect_close(
    unlist(combined[c("premium", "sd", "upper")]), unlist(whole[c("premium", "sd", "upper")]), 0.02
  )
  expect_match(printed(by_band), "Swiss Re c = 3")
  expect_equal(summary(by_band)$largest_cap, c(6e6, 1.5e6, 4e5, 2e7))
  expect_draws(by_band)
})

test_that("ranges, totals and rates in per cent are refused with their cause", {
  expect_refusal(rate(transform(bands, si = "1,000,001 - 2,500,000")), "mean cap")
  expect_refusal(rate(rbind(bands, list("Total", NA, 20.5e6, NA))), "Row 5")
  expect_refusal(rate(rbind(bands[2:3], list(3e6, 20.5e6))), "Row 5")
  expect_refusal(rate(rbind(bands[2:3], list(NA, 1e6))), "row 5")
  expect_refusal(tail_exposure(bands, si, premium, curve = 3, loss_ratio = 60), "give 0.6")
  expect_refusal(tail_exposure(bands, si, premium), "`curve` must be given")
  expect_refusal(rate(curve = 30), "from 0 to 10")
  expect_refusal(rate(curve = 1:3), "one for each row")
  expect_refusal(rate(deductible = 5e5), "row 1")
  expect_refusal(tail_premium(rate(), 1e6, years = 2), "`years`")
  # The largest band may well have half the premium.
  expect_s3_class(rate(transform(bands, premium = c(6, 3, 2, 1))), "tailscore_exposure")
})

test_that("many policies are priced exactly, and their table follows, whatever the threads", {
  withr::local_seed(1)
  n <- 3e4
  risks <- data.frame(si = c(rlnorm(n - 500, 14.5, 1), rep(2e6, 500)), premium = rlnorm(n, 8))
  risks$c <- pmin(pmax(3 + 0.4 * log(risks$si / 2e6), 0), 10)
  retention <- c(5e5, 1.99e6, 2e6, 2e7)
  share <- function(amount) swiss_re_share(amount / risks$si, risks$c)
  closed_form <- vapply(retention, \(from) sum(risks$premium * (share(2 * from) - share(from))), 0)
  rated <- function(risks, ...) tail_exposure(risks, si, premium, curve = c, loss_ratio = 1, ...)
  expect_close(tail_premium(rated(risks), retention, retention)$premium, closed_form, 1e-9)
  risks$excess <- risks$si * sample(c(0, 0.001, 0.02), n, TRUE)
  for (rating in list(rated(risks), rated(risks, deductible = excess))) {
    group <- rating$samples[[1]]
    table <- group$severity$estimate
    tabulated <- approx(table$log_losses, table$cum_hazards, log(retention + 1), ties = "ordered")
    expect_close(group$rate * exp(-tabulated$y), tail_premium(rating, retention + 1)$hits, 0.01)
  }
  on_threads <- function(count) {
    withr::local_options(tailscore.threads = count)
    rating <- rated(risks)
    list(rating$samples, tail_premium(rating, retention))
  }
  expect_identical(on_threads(1), on_threads(2))
})
