# bench-rules.R holds the same rules on 200 portfolios.
few_portfolios <- lapply(stats::setNames(nm = 4:9), numbered_portfolio)

for (pool in c(TRUE, FALSE)) {
  kind <- if (pool) "pooled" else "separate"

  test_that(paste("no rule moves", kind, "prices far the wrong way"), {
    moves <- vapply(few_portfolios, wrong_moves, numeric(length(price_rules)), pool = pool)
    # Only separate fits may refuse a portfolio, for its small groups.
    is_priced <- pool | colSums(!is.na(moves)) > 0
    expect_gte(sum(is_priced), 4)
    for (rule in names(price_rules)) {
      for (number in names(which(is_priced))) {
        expect_lte(
          moves[rule, number], price_rules[[rule]]$worst,
          label = paste0("In portfolio ", number, ", the move for '", rule, "'")
        )
      }
    }
  })

  test_that(paste("with no trend, more inflation raises", kind, "prices"), {
    rises <- unlist(lapply(few_portfolios, function(case) {
      before <- portfolio_premiums(case, pool, trend = FALSE)[, 1]
      case$inflation <- case$inflation + 0.03
      rises <- portfolio_premiums(case, pool, trend = FALSE)[, 1] / before
      rises[pool | !is.na(before)]
    }))
    expect_gte(length(rises), length(few_portfolios))
    expect_gt(min(rises), 1)
  })
}

test_that("more inflation does not move pooled listings apart, with a settlement or without", {
  rule <- price_rules["3 points more inflation"]
  for (number in c(65, 128, 129)) {
    expect_lte(wrong_moves(numbered_portfolio(number), rule), 0.75 * rule[[1]]$worst)
  }
})

test_that("flagging one claim as capped moves no threshold", {
  withr::local_seed(1)
  for (n in c(24, 38, 45, 61, 97, 177)) {
    loss <- sort(runif(n)^-0.6, decreasing = TRUE)
    threshold <- function(capped) glance(quietly(tail_fit(loss, censored = capped)))$threshold
    expect_equal(threshold(seq_len(n) == n %/% 4), threshold(logical(n)))
  }
})

# The dated fit's premiums over the undated fit's, for layers as wide as their retentions.
dated_over_undated <- function(claims, retention, trend, point = NULL) {
  price <- function(fit, ...) quietly(tail_premium(fit, retention, retention, ...))$premium
  years <- diff(range(claims$year)) + 1
  price(tail_fit(claims, "loss", truncation = !!point, date = "year", trend = trend)) /
    price(tail_fit(claims, "loss", truncation = !!point), years = years)
}

test_that("with no trend, index or exposure, dates leave the price as it was", {
  withr::local_seed(1)
  year <- sample(2015:2024, 600, TRUE)
  listing <- data.frame(year, loss = 1e5 * runif(600)^-0.6)
  expect_between(dated_over_undated(listing, c(2e5, 1e6, 5e6), FALSE, 1e5), 0.95, 1.05)
  ground_up <- data.frame(year, loss = rlnorm(600, 9, 1.5))
  expect_between(dated_over_undated(ground_up, c(2e4, 2e5, 1e6), FALSE), 0.95, 1.05)
})

test_that("with no trend, normalised catastrophe losses are not trended again", {
  events <- claims_data("auscathist")
  events <- data.frame(year = events$Year, loss = events$NormCost2014)
  events <- events[which(events$loss > 40), ]
  expect_between(dated_over_undated(events, c(200, 1000, 5000), FALSE, 40), 0.95, 1.05)
})

test_that("with no trend, a steep rise in counts and sizes is not carried on", {
  withr::local_seed(1)
  age <- rep(0:9, rpois(10, 40 * 1.15^(0:9)))
  claims <- data.frame(year = 2015 + age, loss = 1.1^age * rlnorm(length(age), 9, 1.2))
  expect_between(dated_over_undated(claims, c(5e4, 2e5), FALSE), 0.95, 1.05)
  # The counts alone put next year at twice the mean year.
  expect_between(dated_over_undated(claims, c(5e4, 2e5), TRUE), 2, Inf)
})

test_that("`trend` must be TRUE or FALSE", {
  expect_refusal(
    tail_fit(dated_claims(), paid, date = year, trend = "no"), c("`trend`", "TRUE", "FALSE"),
    "argument"
  )
})

test_that("pooled groups share their draws of next year's rate", {
  withr::local_seed(1)
  means <- 200 * 1.05^(0:9) * exp(rnorm(10, 0, 0.25))
  claims <- do.call(rbind, lapply(c("a", "b"), function(group) {
    data.frame(group, year = rep(2015:2024, rpois(10, means)))
  }))
  claims$loss <- runif(nrow(claims))^-0.5
  fit <- quietly(tail_fit(claims, loss, by = group, date = year, truncation = 1, pool = TRUE))
  rates <- lapply(fit$samples, function(group) log(group$outlook$draws$rate))
  # Ten noisy years leave a shared error of 0.08 or more, and a group's own count only 0.02.
  expect_gt(cor(rates[[1]], rates[[2]]), 0.8)
})

test_that("equal losses near the top are priced much as nearly equal ones are", {
  for (number in c(53, 55)) {
    expect_lt(wrong_moves(numbered_portfolio(number), price_rules[2], pool = FALSE), 0.17)
  }
})
