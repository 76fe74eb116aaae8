listing <- made_property$listing
bands <- made_property$profile
retention <- c(5e5, 1e6, 3e6, 1e7)
limit <- c(5e5, 2e6, 7e6, 2e7)
property_fit <- function(x = listing, profile = bands, ...) {
  tail_fit(
    x, "paid",
    truncation = 2.5e5, date = "occurred", inflation = 0.03, cap = "sum_insured", profile = profile,
    ...
  )
}
premiums <- function(fit, ...) tail_premium(fit, retention, limit, ...)$premium
rating <- function(x = bands[bands$year == 2026, ], loss_ratio = 0.6, ...) {
  tail_exposure(x, "sum_insured", "premium", curve = 3.8, loss_ratio = !!loss_ratio, ...)
}
fit <- property_fit()
blended <- update(fit, market = rating())
is_next <- bands$year == 2026

test_that("made books are priced near their truths, and nearer with the underwriter's rating", {
  misses <- vapply(1:12, function(number) {
    case <- numbered_capped_book(number)
    fits <- quietly(list(capped_fit(case), capped_fit(case, market = capped_rating(case))))
    unlist(lapply(fits, function(fit) {
      prices <- tail_premium(fit, case$retention, case$limit)
      c(
        mean(abs(log(prices$premium / case$truth))),
        mean(prices$lower < case$truth & case$truth < prices$upper)
      )
    }))
  }, double(4))
  means <- rowMeans(misses)
  expect_lt(means[1], 0.55)
  expect_lt(means[3], 0.8 * means[1])
  expect_gt(min(means[c(2, 4)]), 0.85)
})

test_that("with very many claims, a changed profile gets its true price", {
  withr::local_seed(1)
  caps <- c(1, 3, 10)
  claims <- data.frame(year = sample(2021:2025, 2e4, TRUE), cap = sample(caps, 2e4, TRUE, 3:1))
  claims$loss <- pmin(0.2 * claims$cap^0.5 * (runif(2e4)^-0.6 - 1), claims$cap)
  profile <- data.frame(year = rep(2025:2026, each = 3), cap = caps, exposure = c(3:1, 1:3))
  expect_message(
    fit <- tail_fit(claims, loss, date = year, cap = cap, profile = profile), "no rows for 2021"
  )
  truth <- mapply(function(from, to) {
    sum(4000 / 6 * 1:3 * vapply(caps, function(cap) {
      survival_integral(function(x) (1 + x / (0.2 * cap^0.5))^(-1 / 0.6), from, min(to, cap))
    }, 0))
  }, c(0.5, 1, 3), c(1, 3, 10))
  expect_close(tail_premium(fit, c(0.5, 1, 3), c(0.5, 2, 7))$premium, truth, 0.15)
})

test_that("no price, quantile or simulated loss passes the largest cap", {
  largest <- max(bands$sum_insured[is_next])
  for (own in list(fit, blended)) {
    expect_equal(tail_premium(own, largest, each = TRUE)$upper, rep(0, 7))
    expect_lte(max(tail_quantile(own, 1 - 10^-(1:9))$upper, simulate(own, 1e4, seed = 1)), largest)
    expect_lte(max(simulate(tail_annual(own, 1e6), 1e4, seed = 1, each = TRUE)$loss), largest)
    expect_close(last(coef(own)$threshold), largest, 1e-9)
  }
})

test_that("splitting a band, its order and the unit change nothing", {
  halves <- transform(rbind(bands, bands[rev(seq_len(nrow(bands))), ], NA), premium = premium / 2)
  expect_close(premiums(update(fit, profile = halves)), premiums(fit), 1e-6)
  in_thousands <- tail_fit(
    listing, paid / 1000,
    truncation = 250, date = occurred, inflation = 0.03, cap = sum_insured / 1000, profile = bands
  )
  expect_close(
    tail_premium(in_thousands, retention / 1000, limit / 1000)$premium, premiums(fit) / 1000, 1e-3
  )
})

test_that("twice next year's exposure costs twice as much, and a risk under a layer adds nothing", {
  doubled <- transform(bands, premium = premium * (1 + is_next))
  expect_close(premiums(update(fit, profile = doubled)), 2 * premiums(fit), 1e-6)
  both <- update(fit, profile = doubled, market = rating(doubled[is_next, ]))
  expect_close(premiums(both), 2 * premiums(blended), 1e-6)
  more <- premiums(update(fit, profile = rbind(bands, list(2026, 1, 1e6, 2e7))))
  expect_gt(more[1], 1.2 * premiums(fit)[1])
  expect_close(more[-1], premiums(fit)[-1], 1e-3)
})

test_that("caps that no loss comes near give the plain fit's prices", {
  withr::local_seed(2)
  claims <- data.frame(year = sample(2016:2025, 400, TRUE), loss = runif(400)^-0.5)
  claims$cap <- 1e4 * rlnorm(400)
  for (date in list(NULL, "year")) {
    price <- function(...) {
      fit <- tail_fit(claims, loss, truncation = 1, date = !!date, ...)
      tail_premium(fit, c(2, 5), c(3, 10))$premium
    }
    expect_close(price(cap = cap), price(), 0.05)
    expect_close(price(cap = Inf), price(), 0.01)
  }
})

test_that("a band across the reporting point does not lend its claims to the next", {
  own_mix <- update(fit, profile = NULL, income = made_property$premium_income)
  steps <- tail_explain(fit, retention[1], limit[1])$steps
  expect_close(steps$cost[steps$step == "fitted tail"], premiums(own_mix)[1], 0.05)
  steps <- vapply(
    seq(0.025, 0.035, 0.0025), \(rate) premiums(update(fit, inflation = rate)), double(4)
  )
  expect_lt(max(abs(diff(t(log(steps))))), 0.03)
})

test_that("limits that recur stay as they are, and sums insured rise with prices", {
  withr::local_seed(3)
  claims <- data.frame(year = sample(2016:2025, 200, TRUE), limit = sample(c(2, 5), 200, TRUE))
  claims$loss <- pmin(runif(200)^-0.7, claims$limit)
  top <- function(claims) {
    fit <- tail_fit(claims, loss, truncation = 1, date = year, inflation = 0.04, cap = limit)
    tail_quantile(fit, 1 - 1e-9)$quantile
  }
  expect_message(expect_close(top(claims), 5, 1e-9), "recur", class = "tailscore_message")
  expect_gt(top(transform(claims, limit = limit * (1 + runif(200) / 10))), 6)
})

test_that("each risk's price stops at its cap, and the claims' own add up to the book", {
  claims <- transform(listing, year = 2025)
  plain <- tail_fit(claims, paid, truncation = 2.5e5, cap = sum_insured)
  each <- tail_premium(plain, 1e6, 2e6, newdata = claims)
  expect_equal(each$premium == 0, claims$sum_insured <= 1e6)
  expect_close(mean(each$premium), tail_premium(plain, 1e6, 2e6)$premium, 0.02)
  expect_equal(unique(tidy(plain, effects = TRUE)$term), "cap")
  ranking <- tail_rank(claims, paid,
    censored = paid >= sum_insured, models = list(plain), occurrence = TRUE, k = 20:60
  )
  expect_between(tidy(ranking)$score, -10, 0)
})

test_that("a profile sets the mix of covariates and of groups", {
  withr::local_seed(4)
  claims <- data.frame(year = sample(2021:2025, 3000, TRUE), trade = c("shop", "shop", "works"))
  claims$loss <- ifelse(claims$trade == "works", 3, 1) * rlnorm(3000)
  claims$cap <- 500
  claims$region <- rep(c("north", "south"), each = 1500)
  profile <- expand.grid(trade = c("shop", "works"), region = c("north", "south"), year = 2021:2026)
  profile$exposure <- ifelse(profile$year == 2026 & profile$trade == "works", 3, 1)
  truth <- 400 * survival_integral(\(x) plnorm(x, lower.tail = FALSE), 5, 15) +
    600 * survival_integral(\(x) plnorm(x / 3, lower.tail = FALSE), 5, 15)
  mixed <- tail_fit(
    claims, loss, date = year, covariates = ~trade, profile = profile, trend = FALSE
  )
  expect_close(tail_premium(mixed, 5, 10)$premium, truth, 0.12)
  pooled <- update(mixed, by = region, pool = TRUE, cap = cap, profile = cbind(profile, cap = 500))
  expect_close(tidy(tail_annual(pooled, 5, 10, combine = TRUE))$premium, truth, 0.12)
  expect_close(sum(subset(tail_explain(pooled, 5, 10)$steps, step == "profile")$cost), truth, 0.12)
})

test_that("the blend lies between the claims and the rating, with a narrower interval", {
  alone <- tail_premium(fit, retention, limit)
  both <- tail_premium(blended, retention, limit)
  weights <- log(both$premium / alone$premium) / log(premiums(rating()) / alone$premium)
  expect_between(weights, 0, 1)
  expect_true(all(both$upper / both$lower < alone$upper / alone$lower))
  expect_match(printed(blended), "rating decides \\d+% of the answer")
  expect_gt(glance(blended)$market_weight, 0.4)
  drawn <- ggplot2::autoplot(blended, type = "market", retention = retention, limit = limit)$data
  expect_close(drawn$estimate, c(alone$premium, premiums(rating()), both$premium), 2e-3)
})

test_that("a rating that the claims contradict gives way, with a warning", {
  expect_warning(
    high <- update(fit, market = rating(loss_ratio = 2.9)), class = "tailscore_warning_view"
  )
  expect_close(premiums(high)[1], premiums(fit)[1], 0.2)
  in_thousands <- transform(bands[is_next, ], premium = premium / 1000)
  expect_error(update(fit, market = rating(in_thousands)), "unit", class = "tailscore_error_input")
})

test_that("with a rating, one loss is enough, even a total one", {
  thin <- transform(bands, premium = premium / 200)
  rated <- rating(thin[is_next, ])
  totals <- which(listing$paid == listing$sum_insured)
  for (rows in list(100, totals[5], totals[c(3, 9)], c(20, 100, 150))) {
    few <- quietly(property_fit(listing[rows, ], thin, market = rated))
    expect_between(premiums(few) / premiums(rated), 0.3, 3)
    expect_between(tidy(tail_annual(few, 1e6, 2e6))$p_hit, 1e-3, 0.1)
  }
})

test_that("a rating needs no caps, and one of last year is brought forward", {
  uncapped <- update(blended, x = listing, cap = NULL)
  expect_close(premiums(uncapped), premiums(blended), 0.35)
  expect_message(old <- update(fit, market = rating(bands[bands$year == 2025, ])), "for 2025")
  expect_close(premiums(old), premiums(blended), 0.06)
})

test_that("an explanation has steps for the profile and the market", {
  viewed <- update(blended, alpha = c(0.8, 1.6))
  steps <- tail_explain(viewed, 3e6, 7e6)$steps
  costs <- stats::setNames(steps$cost, steps$step)
  expect_equal(
    utils::tail(steps$step, 4), c("fitted tail", "profile", "market view", "exposure rating")
  )
  expect_close(costs[["profile"]], premiums(fit)[3], 1e-3)
  expect_close(costs[["market view"]], premiums(update(viewed, market = NULL))[3], 1e-3)
  expect_gt(costs[["profile"]], costs[["fitted tail"]])
  expect_false(anyNA(tail_explain(blended, 3e6, 7e6)$what_if$premium))
})

test_that("developed claims end at their caps", {
  history <- made_submission$history
  highest <- stats::ave(history$paid + history$reserve, history$id, FUN = max)
  history$limit <- ifelse(highest > 3e6 | as.integer(factor(history$id)) %% 2 == 0, 1e8, 3e6)
  claims <- tail_develop(history, paid + reserve,
    claim = id, date = occurred, valuation = as_at, open = reserve > 0, truncation = 5e5
  )
  profile <- data.frame(
    year = rep(2025:2026, each = 2), limit = c(3e6, 1e8), exposure = c(1, 1, 2, 0)
  )
  capped <- quietly(
    tail_fit(claims, exposure = made_submission$income, cap = limit, profile = profile)
  )
  expect_close(tail_quantile(capped, 1 - 1e-9)$upper, 3e6, 1e-9)
  why <- tail_explain(capped, 1e6, 2e6)
  expect_gt(why$error$share[why$error$source == "development"], 0.01)
  expect_false(anyNA(why$what_if$premium[-5]))
})

test_that("a lazy profile is summed in the database", {
  skip_if_not_installed("RSQLite")
  skip_if_not_installed("dbplyr")
  connection <- withr::local_db_connection(DBI::dbConnect(RSQLite::SQLite()))
  halves <- transform(rbind(bands, bands), premium = premium / 2)
  lazy <- update(fit, profile = dplyr::copy_to(connection, halves))
  expect_equal(nrow(lazy$made_from$settings$profile), nrow(bands))
  expect_close(premiums(lazy), premiums(fit), 1e-6)
})

test_that("bad caps and profiles are refused with their cause", {
  with_cap <- function(row, cap) within(listing, sum_insured[row] <- cap)
  expect_refusal(property_fit(with_cap(7, 1e5)), "in row 7 exceeds its cap")
  expect_refusal(property_fit(with_cap(c(7, 9), NA), na.rm = TRUE), "in 2 rows, the first in row 7")
  rounded <- property_fit(transform(listing, paid = paid + (paid == sum_insured)))
  expect_equal(premiums(rounded), premiums(fit))
  expect_refusal(
    property_fit(profile = transform(bands, sum_insured = sum_insured / 1000)), "thousands"
  )
  expect_refusal(
    property_fit(profile = transform(bands, sum_insured = sum_insured * 1e4)), "one unit"
  )
  expect_refusal(property_fit(profile = bands[bands$sum_insured < 2e6, ]), "No band")
  expect_refusal(property_fit(profile = transform(bands, sum_insured = "1m to 2m")), "mean cap")
  expect_refusal(
    property_fit(profile = cbind(bands, band = replace(bands$year, 8, "Total"))), "Row 8"
  )
  expect_refusal(property_fit(profile = bands[1:3]), "`exposure`")
  expect_refusal(property_fit(profile = bands[-3]), "`sum_insured`")
  expect_refusal(property_fit(market = 3), "tail_exposure()")
  expect_refusal(tail_fit(listing, paid, market = rating()), "need dates")
  expect_refusal(tail_fit(listing, paid, maximum = sum_insured), "as `cap`")
  expect_refusal(plot(fit, type = "market"), "no exposure rating")
})

test_that("the Wisconsin fund is priced near its burning cost, and its 2010 stands out", {
  fund <- claims_data("wisconsin")
  policies <- transform(fund$policies, year = Year, exposure = 1)
  past <- fund$claims[fund$claims$Year < 2010, ]
  fit <- quietly(tail_fit(past, pmin(Claim, BCcov), date = Year, cap = BCcov, profile = policies))
  later <- tail_check(fund$claims[fund$claims$Year == 2010, ], Claim, models = fit, date = Year)
  # It had 44 losses over 100,000, where no earlier year had over 24.
  expect_false(glance(later)$fits)
  price <- tail_premium(fit, 1e6, 4e6)
  expect_between(price$premium / price$burning_cost, 1 / 1.5, 1.5)
})

test_that("a list of policies prices as it does with none merged, in each group", {
  withr::local_seed(1)
  count <- 3000
  policies <- data.frame(
    year = rep(2024:2026, each = count), line = c("fire", "wind"), exposure = runif(3 * count),
    cap = c(2e6, rlnorm(3 * count - 1, 14.5, 0.4))
  )
  claims <- policies[sample(2 * count, 400), c("year", "line", "cap")]
  claims$loss <- pmin(claims$cap, 2.5e5 * runif(400)^-0.7)
  priced <- function() {
    fit <- quietly(tail_fit(
      claims, loss,
      by = line, truncation = 2.5e5, date = year, cap = cap, profile = policies
    ))
    tail_premium(fit, c(5e5, 2e6, 4e6), 2e6)[c("premium", "lower", "upper")]
  }
  merged <- priced()
  merge <- merge_policies
  withr::defer(utils::assignInNamespace("merge_policies", merge, "tailscore"))
  utils::assignInNamespace("merge_policies", identity, "tailscore")
  whole <- priced()
  expect_false(identical(merged, whole))
  # The highest layer has a few policies, and either fit's curve has only some of their caps.
  expect_close(unlist(merged), unlist(whole), 0.02)
  expect_close(unlist(merged[-c(3, 6), ]), unlist(whole[-c(3, 6), ]), 0.002)
})
