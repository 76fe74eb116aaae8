withr::local_seed(1)
claims <- data.frame(day = as.Date("2016-01-01") + sample(0:3652, 600, TRUE), line = c("a", "b"))
claims$year <- as.numeric(format(claims$day, "%Y"))
claims$loss <- runif(600)^-0.6
volume <- stats::setNames(100 + 2 * 0:10, 2016:2026)
own_money <- volume * 1.04^(-10:0)
dated <- function(x = claims, ..., inflation = 0.04, trend = FALSE) {
  suppressMessages(
    tail_fit(x, "loss", ..., date = "day", truncation = 1, inflation = inflation, trend = trend)
  )
}
price <- function(fit) tail_premium(fit, 4, 6)$premium
fit <- dated(income = own_money)

test_that("income is exposure in the money of the year priced", {
  expect_equal(price(fit), price(dated(exposure = volume)))
  expect_equal(price(dated(income = 1.04^(0:10) * volume / volume)), price(dated()))
  index <- stats::setNames(cumprod(1 + rep_len(c(0.01, 0.09), 11)), 2016:2026)
  # The index need not reach a year that is not used.
  indexed <- dated(income = c(volume * index, "2027" = 1), inflation = index, target_year = 2026)
  expect_equal(price(indexed), price(dated(exposure = volume, inflation = index)))
  expect_equal(glance(fit)$income, 120)
  expect_equal(glance(dated(income = own_money[-11]))$income, 118)
})

test_that("income comes by group, by quarter, and with developed claims", {
  table <- data.frame(line = rep(c("a", "b"), each = 11), year = 2016:2026)
  volumes <- c(volume, rev(volume))
  expect_equal(
    price(dated(by = line, income = cbind(table, income = volumes * 1.04^(-10:0)))),
    price(dated(by = line, exposure = cbind(table, exposure = volumes)))
  )
  quarterly <- function(yearly) {
    stats::setNames(rep(yearly, each = 4), paste0(rep(2016:2026, each = 4), "Q", 1:4))[-(39:40)]
  }
  part <- subset(claims, day < "2025-07-01")
  expect_equal(
    price(dated(part, income = quarterly(own_money))),
    price(dated(part, exposure = quarterly(volume)))
  )
  history <- tail_develop(made_submission$history, paid + reserve,
    claim = id, date = occurred, valuation = as_at, open = reserve > 0, truncation = 5e5
  )
  made <- function(...) tail_premium(tail_fit(history, ..., inflation = 0.04), 2e6, 3e6)$premium
  expect_close(
    made(income = made_submission$premium_income), made(exposure = made_submission$income), 1e-3
  )
})

test_that("update() indexes income again, and lets it take the place of exposure", {
  expect_equal(
    price(update(fit, inflation = 0.06)),
    price(dated(exposure = own_money * 1.06^(10:0), inflation = 0.06))
  )
  expect_equal(price(update(dated(exposure = volume / volume), income = own_money)), price(fit))
  expect_equal(price(update(fit, exposure = volume)), price(fit))
  expect_refusal(update(fit, exposure = volume, income = own_money), "both", "argument")
  expect_refusal(dated(exposure = volume, income = own_money), "both", "argument")
})

test_that("a back-test indexes income as its fit does", {
  early <- subset(claims, year < 2022)
  check <- function(fit, ...) {
    tidy(tail_check(subset(claims, year >= 2022), loss,
      models = list(fit), date = day, truncation = 1, ...
    ))
  }
  by_income <- dated(early, income = own_money[1:7])
  by_exposure <- dated(early, exposure = volume[1:7])
  expect_equal(
    check(by_income, income = own_money[1:10]), check(by_exposure, exposure = volume[1:10])
  )
  expect_equal(check(by_income), check(by_exposure))
  expect_refusal(check(by_income, exposure = volume), "Give `income` here", "argument")
  expect_refusal(check(by_exposure, income = volume), "Give `exposure` here", "argument")
  expect_refusal(check(by_income, income = own_money[1:8]), "`income` lacks", "input")
})

test_that("messages and prints call it income, and leave the user's labels alone", {
  trended <- update(fit, trend = TRUE)
  shown <- list(
    fit, trended, dated(by = line, income = own_money), tail_premium(fit, 4, 6),
    tail_annual(fit, 4, 6), tail_explain(fit, 4, 6)
  )
  for (result in shown) {
    expect_match(printed(result), "income")
    expect_no_match(printed(result), "exposure")
  }
  expect_match(printed(fit), "an income of 120. .* changes in rate are yours")
  expect_refusal(dated(income = unname(volume)), "`income` does not say", "argument")
  expect_refusal(tail_fit(claims$loss, income = volume), "`income` cannot be used", "argument")
  named <- transform(claims, line = paste("exposure (", line))
  expect_refusal(
    dated(named, by = line, income = volume[-3]),
    c("line = exposure ( a", "`income` lacks"), "input"
  )
  said <- with_cautions(speaking_of_income(caution("empty", "No exposure.", "See \"exposure\".")))
  expect_identical(unname(said$texts), "No income.\nSee \"exposure\".")
  expect_message(speaking_of_income(tell("Its exposure is 0.")), "Its income is 0.")
})
