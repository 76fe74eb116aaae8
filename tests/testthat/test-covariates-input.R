claims <- rated_claims(1500)
risks <- rated_claims(20, seed = 2)
rate <- function(formula, x = claims, ...) {
  tail_fit(x, "paid", covariates = formula, families = "gpd", ...)
}
fit <- rate(~ trade + log(turnover))
width <- function(prices) log(prices$upper / prices$lower)

test_that("thin, doubled and constant terms are shrunk, and not refused", {
  odd <- function(x) transform(x, twin = trade, one = 1, same = "a", id = as.character(paid))
  with_term <- function(term) {
    rated <- rate(reformulate(c("trade", "log(turnover)", term)), odd(claims))
    suppressMessages(rated_layer(rated, odd(risks)))$premium
  }
  prices <- rated_layer(fit, risks)$premium
  expect_close(with_term(c("one", "same")), prices, 0.02)
  expect_close(with_term("twin"), prices, 0.15)
  expect_lt(mean(abs(log(with_term("id") / prices))), 0.2)
  lone <- claims
  lone$trade[which.max(lone$paid)] <- "mine"
  effects <- tidy(rate(~ trade + log(turnover), lone), effects = TRUE)
  expect_lt(effects$effect[effects$level == "mine"], max(lone$paid) / quantile(lone$paid, 0.95) / 2)
  expect_identical(rated_layer(rate(~1)), rated_layer(rate(NULL)))
})

test_that("an unseen level gets the mean effect and a wider interval, unless it is misspelt", {
  new <- data.frame(trade = c("farm", "shop", "works", "mine"), turnover = 1e6)
  expect_message(prices <- rated_layer(fit, new), "No claim has \"mine\"")
  expect_between(prices$premium[4], prices$premium[1], prices$premium[3])
  expect_gt(width(prices)[4], max(width(prices)[1:3]))
  new$trade[4] <- " Shop"
  expect_refusal(rated_layer(fit, new), c("\" Shop\"", "\"shop\""), "input")
})

test_that("a number far outside the claims' gets a warning and a wider interval", {
  edge <- max(claims$turnover)
  prices <- with_cautions(rated_layer(fit, data.frame(trade = "farm", turnover = edge * c(1, 1e4))))
  expect_match(prices$texts[["outside"]], "`log(turnover)` lies far outside", fixed = TRUE)
  expect_match(prices$texts[["outside"]], "in row 2.", fixed = TRUE)
  expect_gt(diff(width(prices$value)), 0)
  expect_silent(rated_layer(fit, risks))
})

test_that("one wild number does not set a slope", {
  book <- transform(claims, size = log(turnover))
  new <- transform(risks, size = log(turnover))
  clean <- rated_layer(rate(~ trade + size, book), new)$premium
  book$size[1] <- 1e12
  expect_close(rated_layer(rate(~ trade + size, book), new)$premium, clean, 0.15)
})

test_that("missing covariates are counted, and na.rm keeps their claims in the yearly count", {
  gaps <- claims
  gaps$trade[3:302] <- NA
  gaps$age[1:200] <- NA
  expect_refusal(rate(~trade, gaps), c("300 missing values", "row 3", "na.rm"), "missing")
  kept <- rate(~ trade + poly(age, 2), gaps, date = year, na.rm = TRUE)
  expect_identical(glance(kept)$n, 1500)
  expect_close(glance(kept)$rate, glance(rate(NULL, date = year))$rate, 0.02)
  expect_message(prices <- rated_layer(kept, data.frame(trade = NA, age = NA)), "unknown in 1 row")
  expect_close(prices$premium, mean(true_layer(claims)), 0.5)
  expect_refusal(rated_layer(fit, gaps), "`newdata`, `trade` has 300 missing", "missing")
  blank <- rate(~ trade + age, transform(claims, age = NA_real_), na.rm = TRUE)
  expect_identical(unique(tidy(blank, effects = TRUE)$term), "trade")
  gaps$paid[3:302] <- 0
  expect_identical(glance(rate(~trade, gaps))$n, 1500)
})

test_that("a formula that cannot serve is refused", {
  expect_refusal(tail_fit(claims, paid, covariates = trade), "must be a formula", "argument")
  expect_refusal(rate(paid ~ trade), "nothing before", "argument")
  expect_refusal(rate(~ trade + offset(age)), "offset", "argument")
  expect_refusal(rate(~ log(paid)), "which is the loss", "argument")
  expect_refusal(rate(~ claims$age), "name its columns alone", "argument")
  expect_refusal(rate(~region), "`region`", "column")
  expect_refusal(rate(~date), "`date`", "column")
  expect_refusal(rate(~ log(0 * age)), "1,500 infinite values", "input")
  for (formula in c(~ cut(age, 3), ~ I(age - mean(age)), ~ I(age > median(age)))) {
    expect_refusal(rate(formula), "depends on the other rows", "argument")
  }
})

test_that("a dot stands for the unused columns, and a vector's covariates are found outside it", {
  own <- transform(claims[c("paid", "trade")], size = log(claims$turnover))
  prices <- rated_prices(fit, risks)
  new <- transform(risks, size = log(turnover))
  expect_equal(rated_prices(rate(~., own), new), prices)
  based <- rate(~ relevel(factor(trade), "shop") + log(turnover))
  farms <- risks[risks$trade == "farm", ]
  expect_equal(rated_prices(based, farms), rated_prices(fit, farms))
  outside <- with(own, tail_fit(paid, covariates = ~ trade + size, families = "gpd"))
  expect_equal(rated_prices(outside, new), prices)
})

test_that("newdata that cannot be priced is refused", {
  expect_refusal(rated_layer(fit, risks["trade"]), "`turnover`", "column")
  expect_refusal(rated_layer(fit, risks[0, ]), "`newdata`", "argument")
  expect_refusal(rated_layer(rate(~age), data.frame(age = "40")), "is 1 number", "column")
  expect_refusal(tail_premium(fit, 1, 1, newdata = risks, years = 5), "`years`", "argument")
  expect_refusal(tail_quantile(fit, return_period = 5, newdata = risks), "per loss", "argument")
  expect_refusal(rated_layer(tail_model("lnorm"), risks), "`tail_fit()`", "argument")
})

test_that("requests past the limits are refused in R", {
  book <- transform(claims, a = as.character(1:500), b = as.character(c(1:499, 1)))
  expect_refusal(rate(~ a + b, book), "limit of 400", "size")
  book$b <- as.character(1:375)
  expect_refusal(rate(~ a + b + poly(age, 15), book, date = year), "402 columns", "size")
  many <- data.frame(paid = rep(1, most_rated_claims + 1), age = 1)
  expect_refusal(rate(~age, many), "1,000,000", "size")
})

test_that("labels stay text, and a covariate may have the name of a column of prices", {
  labels <- c(farm = "%s", shop = "{1 + 1}", works = "it's \"")
  book <- data.frame(paid = claims$paid, model = labels[claims$trade], limit = claims$turnover)
  rated <- rate(~ model + log(limit), book)
  expect_setequal(head(tidy(rated, effects = TRUE)$level, 3), labels)
  expect_draws(rated, type = "effects")
  new <- data.frame(model = "{stop()} %d", limit = 1e6)
  expect_message(prices <- rated_layer(rated, new), "{stop()} %d", fixed = TRUE)
  expect_identical(prices$limit, 2e4)
  expect_match(printed(prices), "1 5,000 20,000")
})
