history <- made_submission$history
develop <- function(x = history, ...) {
  tail_develop(x, !!(x$paid + x$reserve),
    claim = "id", date = "occurred", valuation = "as_at", open = !!(x$reserve > 0),
    truncation = 5e5, ...
  )
}
claims <- develop(paid = paid)
fit <- tail_fit(claims, income = made_submission$premium_income, inflation = 0.04)
tower <- function(r = fit, factor = 1, ...) {
  tail_annual(r, factor * c(1e6, 2e6, 5e6), factor * c(1e6, 3e6, 5e6),
    aggregate_retention = factor * c(2e6, 0, 0), aggregate_limit = factor * c(Inf, 8e6, Inf),
    reinstatements = c(4, 2, 1), reinstatement_rate = list(0, c(0.5, 1), 1), ...
  )
}
treaty <- tower()
pattern <- c(0.05, 0.2, 0.45, 0.7, 0.85, 0.95, 1)
model <- tail_model("lnorm", meanlog = 13, sdlog = 1.2)

test_that("with no terms, the quote is the treaty's", {
  quote <- tidy(tail_quote(treaty))
  expect_close(quote$upfront, tidy(treaty)$upfront, 1e-12)
  expect_close(quote$rate_on_line, tidy(treaty)$rate_on_line, 1e-12)
  expect_close(quote$upper[1], tidy(treaty)$upper[1], 1e-12)
  expect_close(quote$loss_ratio, rep(1, 3), 1e-12)
  expect_close(
    quote$rate_on_income, quote$upfront / made_submission$premium_income[["2026"]], 1e-12
  )
})

test_that("every column follows the formulas, from a fit, a model or an exposure rating", {
  bands <- data.frame(cap = c(3e6, 2e7), premium = 2e7)
  towers <- list(
    \(factor) tower(factor = factor), \(factor) tower(model, factor, frequency = 20),
    \(factor) tower(tail_exposure(bands, cap, premium, curve = 3, loss_ratio = 0.6), factor)
  )
  shares <- diff(c(0, pattern))
  times <- seq_along(shares) - 0.5
  full <- 1.05^times
  clauses <- list(
    list(full), list(ifelse(full < 1.1, 1, full), franchise = 0.1),
    list(pmax(1, full / 1.15), margin = 0.15)
  )
  for (at in 1:3) {
    quote <- tidy(rlang::inject(tail_quote(towers[[at]](1),
      pattern = pattern, index = 0.05, discount = 0.03, sd_load = 0.1, capital_cost = 0.04,
      brokerage = 0.1, expenses = 0.05, income = 5e7, !!!clauses[[at]][-1]
    )))
    indexed <- towers[[at]](1 / sum(shares / clauses[[at]][[1]]))
    year <- tidy(indexed)
    v <- sum(shares / 1.03^times)
    load <- v * (0.1 * year$sd + 0.04 * (tail_shortfall(indexed, 0.995)$shortfall - year$premium))
    r <- year$premium / year$upfront - 1
    upfront <- (v * year$premium + load) / (1 + v * r) / 0.85
    expected <- list(
      indexed = year$premium, discounted = v * year$premium, load = load, upfront = upfront,
      rate_on_line = upfront / c(1e6, 3e6, 5e6), rate_on_income = upfront / 5e7,
      loss_ratio = year$upfront / upfront, mean_term = rep(sum(shares * times), 3),
      lower = year$lower * upfront / year$premium
    )
    for (name in names(Filter(length, expected))) {
      expect_close(quote[[name]], expected[[name]], 1e-6)
    }
  }
})

test_that("a higher discount never raises a quote, and a higher load never lowers one", {
  withr::local_seed(1)
  for (trial in 1:8) {
    rates <- as.list(
      runif(5) * c(
        index = 0.08, discount = 0.08, sd_load = 0.3, capital_cost = 0.1, brokerage = 0.2
      )
    )
    own <- if (trial %% 2 == 0) c(sort(runif(trial)), 1)
    upfront <- function(name = NULL) {
      rates[name] <- lapply(rates[name], `+`, runif(1, 0, 0.02))
      tidy(rlang::inject(tail_quote(treaty, pattern = own, !!!rates)))$upfront
    }
    usual <- upfront()
    expect_every(upfront("discount") < usual)
    expect_every(upfront("sd_load") > usual & upfront("capital_cost") > usual)
  }
})

test_that("any currency gives the same rates", {
  rates <- function(unit) {
    claims <- tail_develop(history, unit * (paid + reserve),
      claim = id, date = occurred, valuation = as_at, open = reserve > 0, truncation = unit * 5e5,
      paid = unit * paid
    )
    fit <- tail_fit(claims, income = unit * made_submission$premium_income, inflation = 0.04)
    quote <- tail_quote(
      tower(fit, unit), index = 0.03, discount = 0.03, sd_load = 0.1, capital_cost = 0.05
    )
    unlist(tidy(quote)[c("rate_on_line", "rate_on_income", "loss_ratio", "mean_term")])
  }
  usual <- rates(1)
  for (unit in c(1e-6, 0.87, 16000)) expect_close(rates(unit), usual, 1e-3)
})

test_that("the learnt patterns give what following each claim does, on any calendar", {
  withr::local_seed(2)
  slow <- habit(settle = 3.5, adequacy = 0.6)
  year <- rep(2001:2012, each = 1500)
  whole <- with_payments(made_history(year, 0.3 * runif(18000)^-0.6, 1, slow, 2024))
  truth <- followed_effect(whole, 2, 3, 0.04, 0.04)
  for (valuations in list(2001:2012, seq(2002, 2012, 2), 2009:2012)) {
    shown <- shown_at(whole[whole$valuation <= 2012, ], valuations)
    treaty <- tail_annual(tail_fit(developed(shown, paid = paid)), 2, 3)
    quote <- tidy(tail_quote(treaty, index = 0.04, discount = 0.04))
    expect_close(quote$discounted / quote$expected, truth, 0.04)
  }
})

test_that("what is unpaid at the oldest age is paid over the years that the user sets", {
  young <- subset(history, as_at < "2019-06-01" & occurred >= "2016-01-01")
  terms <- vapply(c(1, 21), function(years) {
    claims <- develop(young, paid = paid, paid_over = years)
    expect_match(printed(claims), paste("is unpaid. It is taken to be paid evenly over", years))
    unlist(claims$payments[c("mean_term", "unpaid")])
  }, double(2))
  expect_close(diff(terms[1, ]), 10 * terms[2, 1], 1e-9)
  expect_match(printed(claims), "The mean term of payment is 3.8 years")
})

# Each claim is paid evenly over so many years.
evenly_paid <- function(years, count, term, line = "slow") {
  claims <- data.frame(line, year = rep(years, each = count))
  claims$claim <- paste(line, seq_len(nrow(claims)))
  claims$incurred <- withr::with_seed(1, runif(nrow(claims))^-0.6)
  rows <- merge(claims, data.frame(valuation = min(years):2024))
  rows <- rows[rows$valuation >= rows$year, ]
  rows$paid <- rows$incurred * pmin(1, (rows$valuation - rows$year + 1) / term)
  replace(rows, "open", list(rows$paid < rows$incurred))
}

test_that("ages at which nothing is at risk are not taken for ages at which nothing is paid", {
  term <- function(rows, ...) {
    treaty <- tail_annual(quietly(tail_fit(developed(rows, paid = "paid", ...))), 1.5, 3.5)
    last(tidy(tail_quote(treaty))$mean_term)
  }
  young <- evenly_paid(2020:2024, 30, 9)
  alone <- term(young)
  expect_close(term(rbind(young, evenly_paid(2010:2024, 15, 2, "fast")), by = "line"), alone, 0.3)
  expect_close(term(rbind(young, evenly_paid(2019, 1, 1, "fast"))), alone, 0.15)
})

test_that("a late claim's payments under its point are not all dated to its listing", {
  rows <- evenly_paid(2010:2024, 20, 2)
  rows[c("incurred", "paid")] <- rows[c("incurred", "paid")] * 1.01 / rows$incurred
  late <- rows[rows$valuation - rows$year >= 5 | match(rows$claim, rows$claim) %% 2 == 0, ]
  expect_lt(developed(late, paid = "paid")$payments$mean_term, 2.3) # 3.25 at listing.
})

test_that("with no `open`, yearly payments and another unit are still refused", {
  rows <- evenly_paid(2010:2024, 20, 6)
  rows <- rows[order(rows$claim, rows$valuation), ]
  with_paid <- function(amounts) {
    tail_develop(rows, incurred,
      claim = claim, date = year, valuation = valuation, truncation = 1, paid = amounts
    )
  }
  expect_refusal(with_paid(rows$paid / 1000), "far below")
  expect_refusal(with_paid(ave(rows$paid, rows$claim, FUN = \(own) diff(c(0, own)))), "cumsum")
  expect_equal(glance(developed(rows[rows$open, ], vanished = "closed"))$n_open, 100)
})

test_that("groups are quoted apart or together, each with its own pattern and income", {
  lines <- develop(paid = paid + (line == "motor") * reserve, by = line)
  income <- data.frame(
    line = rep(c("motor", "liability"), each = 13), year = 2014:2026,
    income = c(0.7, 0.3) %x% made_submission$premium_income
  )
  own <- tail_fit(lines, income = income, inflation = 0.04, pool = TRUE)
  quote <- function(fit, ...) {
    tail_quote(tail_annual(fit, 1e6, 2e6, ...), index = 0.03, discount = 0.03)
  }
  apart <- tidy(quote(own))
  together <- tidy(quote(own, combine = TRUE))
  total <- made_submission$premium_income[["2026"]]
  expect_close(apart$upfront / apart$rate_on_income, c(0.3, 0.7) * total, 1e-9)
  expect_close(together$upfront, sum(apart$upfront), 0.02)
  expect_close(together$rate_on_income, together$upfront / total, 1e-9)
  expect_gt(apart$mean_term[1], apart$mean_term[2] + 0.5)
  shared <- quote(update(own, income = made_submission$premium_income), combine = TRUE)
  expect_close(shared$income, total, 1e-9)
  expect_match(printed(quote(own)), "line = liability .* line = motor")
  expect_draws(quote(own))
})

test_that("the sheet has every step and assumption, and its steps add up", {
  quote <- tail_quote(treaty,
    index = 0.03, franchise = 0.1, discount = 0.03, sd_load = c(0.1, 0.15, 0.2), brokerage = 0.1
  )
  sheet <- quote_sheet(quote, 1:3)
  amounts <- apply(gsub(",", "", sheet), 2, function(cells) suppressWarnings(as.double(cells)))
  steps <- match("Expected loss to the layer", rownames(sheet)) + 0:5
  expect_close(colSums(amounts[steps, ]), amounts[max(steps) + 1, ], 1e-9)
  for (words in c("franchise of 10%", "deviation, by layer", "brokerage of", "Aggregate limit")) {
    expect_match(printed(quote), words, fixed = TRUE)
  }
  expect_every(vapply(as.data.frame(quote), is.double, NA))
  expect_draws(quote)
})

test_that("a layer that costs nothing, or has no finite cost, is quoted as such", {
  heavy <- tail_annual(tail_model("f", df1 = 2, df2 = 1.5), c(0, 10), c(Inf, 5), frequency = 2)
  quote <- tail_quote(heavy, pattern = pattern, index = 0.02, sd_load = 0.1, capital_cost = 0.05)
  expect_equal(is.finite(tidy(quote)$upfront), c(FALSE, TRUE))
  expect_match(printed(quote), "Inf")
  bounded <- tail_annual(
    tail_model("unif"), 2, 1, frequency = 2, reinstatements = 1, reinstatement_rate = 1
  )
  quote <- tail_quote(bounded, pattern = pattern, index = 0.02, sd_load = 0.1, capital_cost = 0.05)
  expect_equal(tidy(quote)$upfront, 0)
  expect_match(printed(quote), "Premium at inception 0")
})

test_that("rates in per cent, odd patterns and whole costs are refused with their cause", {
  expect_refusal(tail_quote(treaty, index = 3), "give 0.03")
  expect_refusal(tail_quote(treaty, discount = 0.5), "give 0.005")
  expect_refusal(tail_quote(treaty, brokerage = 10), "give 0.1")
  expect_refusal(tail_quote(treaty, brokerage = 0.6, expenses = 0.4), "100%")
  expect_refusal(tail_quote(treaty, index = 0.03, franchise = 0.1, margin = 0.1), "not both")
  expect_refusal(tail_quote(treaty, franchise = 0.1), "without `index`")
  expect_refusal(tail_quote(treaty, pattern = c(0.2, 0.3, 0.5)), "cumsum")
  expect_refusal(tail_quote(treaty, pattern = c(0.5, 0.4, 1)), "falls in year 2")
  expect_refusal(tail_quote(treaty, pattern = c(0.5, 0.9)), "ends at 0.9")
  expect_refusal(tail_quote(treaty, pattern = 100 * pattern), "/ 100")
  expect_refusal(tail_quote(treaty, pattern = list(1, 1)), "each layer")
  expect_refusal(tail_quote(treaty, pattern = c("6" = 0.2, "9" = 0.5, "12" = 1)), "a year apart")
  expect_refusal(tail_quote(treaty, income = c("2019" = 1e8)), "year priced")
  expect_refusal(tail_quote(treaty, income = 57), "millions")
  expect_refusal(tail_quote(tower(model, frequency = 2), discount = 0.03), "when claims are paid")
  expect_refusal(tail_quote(fit), "tail_annual()")
  in_millions <- tower(update(fit, income = made_submission$premium_income / 1e6))
  expect_message(quote <- tail_quote(in_millions), "no rate on income")
  expect_every(is.na(tidy(quote)$rate_on_income))
  by_year <- tail_quote(in_millions, income = made_submission$premium_income)
  expect_close(tidy(by_year)$rate_on_income, tidy(tail_quote(treaty))$rate_on_income, 1e-3)
})

test_that("amounts paid that cannot be so are refused, or cut with a message", {
  expect_refusal(develop(paid = 1000 * paid), "above the incurred")
  expect_refusal(develop(paid = paid / 1000), "far below")
  expect_refusal(develop(paid = ave(paid, id, FUN = \(own) diff(c(0, own)))), "cumsum")
  expect_refusal(develop(paid = replace(paid, 5, NA)), "row 5")
  expect_refusal(develop(paid_over = 5), "without `paid`")
  expect_message(develop(paid = replace(paid, 5, 1e9)), "in 1 row, the first in row 5")
})
