claims <- rated_claims(3000)
risks <- rated_claims(40, seed = 2)
usual <- ~ trade + log(turnover)
fit <- tail_fit(claims, paid, covariates = usual)

test_that("each risk's price is near its truth, and the claims' prices add up to the book", {
  expect_true_prices(fit, risks)
  plain <- rated_layer(tail_fit(claims, paid))$premium
  expect_close(mean(rated_layer(fit, claims)$premium), plain, 0.1)
  expect_close(rated_layer(fit)$premium, plain, 0.1)
})

test_that("the four verbs tell of one law, with a row for each risk and level in turn", {
  two <- risks[1:2, ]
  quantiles <- tail_quantile(fit, c(0.9, 0.99), newdata = two)
  expect_identical(quantiles$row, c(1L, 1L, 2L, 2L))
  expect_identical(quantiles$prob, c(0.9, 0.99, 0.9, 0.99))
  expect_identical(quantiles$trade, rep(two$trade, each = 2))
  amounts <- quantiles$quantile[3:4]
  expect_close(tail_probability(fit, amounts, newdata = two[2, ])$probability, c(0.1, 0.01), 1e-6)
  excess <- quietly(tail_premium(fit, amounts, newdata = two[2, ]))$premium
  shortfall <- quietly(tail_shortfall(fit, c(0.9, 0.99), newdata = two[2, ]))$shortfall
  expect_close(shortfall, amounts + excess / c(0.1, 0.01), 1e-6)
  layers <- tail_premium(fit, c(0, 5e3, 1e4, 1e9), c(5e3, 5e3, 15e3, 1e9), newdata = two[1, ])
  expect_close(sum(layers$premium[2:3]), rated_layer(fit, two[1, ])$premium, 1e-9)
})

test_that("row order, units, the kind and order of levels, and threads change no price", {
  other <- claims[rev(seq_len(nrow(claims))), ]
  other$trade <- ordered(other$trade, c("works", "unused", "farm", "shop"))
  other <- transform(other, turnover = turnover / 1000, age = 12 * age - 7, paid = 100 * paid)
  moved <- transform(risks, turnover = turnover / 1000, age = 12 * age - 7)
  formula <- ~ trade * log(turnover) + age * log(turnover) + poly(age, 2) + trade:line
  one <- withr::with_options(
    list(tailscore.threads = 1), rated_prices(tail_fit(claims, paid, covariates = formula), risks)
  )
  again <- tail_premium(tail_fit(other, paid, covariates = formula), 5e5, 2e6, newdata = moved)
  expect_close(unlist(again[c("premium", "lower", "upper")]) / 100, one, 1e-4)
  expect_close(
    rated_prices(update(fit, covariates = ~ I(trade == "shop")), risks),
    rated_prices(update(fit, covariates = ~ ifelse(trade == "shop", "a", "b")), risks), 1e-4
  )
})

test_that("a saved fit prices the same, and holds nothing of where it was made", {
  made <- local({
    ballast <- runif(1e6)
    cuts <- c(0, 1e6, Inf)
    tail_fit(claims, paid, covariates = ~ trade + cut(turnover, cuts))
  })
  saved <- serialize(made, NULL)
  expect_lt(length(saved), 1e6)
  expect_identical(rated_prices(unserialize(saved), risks), rated_prices(made, risks))
})

test_that("limits and deductibles that differ by risk are allowed for", {
  listed <- transform(rated_claims(8000), point = ifelse(trade == "works", 1000, 300))
  listed <- transform(listed, limit = ifelse(trade == "farm", 6000, Inf))
  listed <- subset(listed, paid > point)
  rated <- tail_fit(listed, pmin(paid, limit),
    censored = paid >= limit, truncation = point, covariates = usual
  )
  expect_true_prices(rated, risks, 300)
  expect_match(printed(rated_layer(rated, risks[1, ])), "per loss above 300")
  below <- with_cautions(tail_premium(rated, 0, 1e3, newdata = risks))
  expect_identical(below$kinds, "unreported")
})

test_that("newdata picks each row's group, pooled or not", {
  book <- transform(claims, paid = paid * ifelse(line == "fire", 1, 2))
  for (pool in c(FALSE, TRUE)) {
    grouped <- tail_fit(book, paid, by = line, pool = pool, covariates = usual)
    expect_true_prices(grouped, risks, factor = ifelse(risks$line == "fire", 1, 2))
    expect_identical("line" %in% names(tidy(grouped, effects = TRUE)), !pool)
    expect_draws(grouped, type = "effects")
  }
  expect_refusal(rated_layer(grouped, risks[-4]), "`line`", "column")
  expect_refusal(rated_layer(grouped, transform(risks, line = "hull")), "line = hull", "input")
  plain <- update(grouped, covariates = NULL)
  expect_equal(
    rated_layer(plain, risks)$premium, rated_layer(plain)$premium[1 + (risks$line == "motor")]
  )
})

test_that("a small cell of crossed groups borrows from its own row and column", {
  book <- transform(claims, paid = paid * ifelse(line == "fire", 1, 4))
  is_cell <- book$trade == "works" & book$line == "motor"
  book <- book[!is_cell | cumsum(is_cell) <= 2, ]
  truth <- 4 * quantile(claims$paid[claims$trade == "works"], 0.9)
  error <- function(by) {
    pooled <- quietly(tail_fit(book, paid, by = !!by, pool = TRUE, families = "gpd"))
    abs(log(last(tail_quantile(pooled, 0.9)$quantile) / truth))
  }
  book$cell <- paste(book$line, book$trade)
  expect_lt(error(c("line", "trade")), error("cell"))
})

test_that("a dated fit prices risks in next year's money, and the book at its latest mix", {
  book <- rated_claims(6000)
  book <- book[(book$trade != "works" | book$age < 20 + 6 * (book$year - 2015)), ]
  book$paid <- book$paid * 1.05^(book$year - 2026)
  expect_message(
    dated <- tail_fit(book, paid, date = year, inflation = 0.05, covariates = usual), "latest"
  )
  expect_match(printed(dated), "Covariates: trade and log(turnover).", fixed = TRUE)
  expect_match(printed(dated), "The mix of risks has moved")
  expect_true_prices(dated, risks)
  per_loss <- rated_layer(dated)$premium / glance(dated)$rate
  expect_close(per_loss, mean(rated_layer(dated, subset(book, year == 2025))$premium), 0.12)
  expect_close(tidy(tail_annual(dated, 5e3, 2e4))$premium, rated_layer(dated)$premium, 0.01)
  expect_close(mean(pmin(pmax(simulate(dated, 1e5, 1) - 5e3, 0), 2e4)), per_loss, 0.1)
})

test_that("a view moves each risk as it does the book", {
  few <- head(subset(claims, paid > 1000), 150)
  alone <- tail_fit(few, paid, truncation = 1000, covariates = usual)
  viewed <- quietly(update(alone, alpha = c(1.05, 1.25)))
  expect_every(rated_layer(viewed, risks)$premium > rated_layer(alone, risks)$premium)
  expect_close(mean(rated_layer(viewed, few)$premium), rated_layer(viewed)$premium, 0.05)
})

test_that("effects are the factors on large losses", {
  effects <- tidy(fit, effects = TRUE)
  trades <- effects[effects$term == "trade", ]
  expect_identical(trades$level, c("farm", "shop", "works"))
  expect_close(trades$effect, c(0.5, 1, 2), 0.25)
  sizes <- effects[effects$term == "log(turnover)", ]
  truth <- (as.double(gsub(",", "", sizes$level)) / exp(14))^0.4
  expect_close(sizes$effect, truth, 0.25)
  expect_every(effects$lower < effects$effect & effects$effect < effects$upper)
  expect_identical(tidy(fit), as.data.frame(fit))
  expect_refusal(tidy(update(fit, covariates = NULL), effects = TRUE), "no covariates", "argument")
  expect_draws(fit, type = "effects")
  expect_draws(rated_layer(fit, risks[1:3, ]))
  expect_draws(tail_quantile(fit, c(0.9, 0.99), newdata = risks))
})

test_that("update() changes the formula, and reads the claims only for another column", {
  fresh <- function(formula, x = claims) {
    rated_prices(tail_fit(x, paid, covariates = formula), risks)
  }
  expect_equal(
    rated_prices(update(fit, covariates = ~ . + age), risks), fresh(~ trade + log(turnover) + age)
  )
  expect_equal(rated_prices(update(fit, x = claims[1:500, ]), risks), fresh(usual, claims[1:500, ]))
  plain <- tail_fit(claims, paid)
  expect_equal(rated_prices(update(plain, covariates = usual), risks), rated_prices(fit, risks))
  lost <- local({
    gone <- claims
    tail_fit(gone, paid, covariates = usual)
  })
  expect_equal(rated_prices(update(lost, covariates = ~ . - trade), risks), fresh(~ log(turnover)))
  expect_equal(rated_layer(update(lost, covariates = NULL)), rated_layer(plain))
  expect_refusal(update(lost, covariates = ~ . + age), "Pass `x`", "argument")
})

test_that("a large book keeps its claims, for higher points and what-ifs", {
  book <- rated_claims(21000)
  large <- tail_fit(book, paid, covariates = usual, families = "gpd")
  above <- tail_fit(subset(book, paid >= 2000), paid,
    truncation = 2000, covariates = usual, families = "gpd"
  )
  raised <- suppressMessages(update(large, truncation = 2000))
  expect_close(rated_prices(raised, risks), rated_prices(above, risks), 1e-6)
  without <- update(large, x = book[-which.max(book$paid), ])
  what_if <- summary(tail_explain(large, 5e3, 2e4))$lowest_what_if
  expect_close(what_if, rated_layer(without)$premium, 1e-6)
})

test_that("developed claims take their covariates from the history", {
  book <- transform(head(subset(rated_claims(4000), paid > 500), 1500), id = 1:1500)
  history <- merge(book, data.frame(at = 2016:2025))
  history <- subset(history, at >= year + id %% 2)
  history$trade[history$at == 2025 & history$year < 2020] <- NA
  developed <- tail_develop(history, paid,
    claim = id, date = year, valuation = at, open = at < year + 2, truncation = 500
  )
  rated <- tail_fit(developed, covariates = usual, families = "gpd")
  expect_true_prices(rated, risks, 500)
  expect_true_prices(suppressMessages(update(rated, truncation = 800)), risks, 800)
  expect_refusal(tail_fit(developed, covariates = ~region), c("`region`", "`trade`"), "column")
})

test_that("a lazy table is collected", {
  connection <- local_database("SQLite")
  lazy <- dplyr::copy_to(connection, claims)
  collected <- tail_fit(lazy, paid, covariates = ~trade)
  wider <- update(collected, covariates = ~ . + log(turnover))
  expect_equal(rated_prices(wider, dplyr::copy_to(connection, risks)), rated_prices(fit, risks))
})

test_that("a fit with covariates is a forecast, whose density is that of its survival", {
  model <- for_rows(as_scored(as_tail_model(fit)), "fit", risks, new_claims(risks$paid))
  law <- law_for_rows(model, "fit")(1:40)
  at <- rep(7777, 40)
  slopes <- (exp(law$log_survival(at - 0.001)) - exp(law$log_survival(at + 0.001))) / 0.002
  expect_close(exp(law$log_density(at)), slopes, 1e-4)
  expect_close(exp(law$log_survival(at)), (1 + at / risks$factor)^-2, 0.6)

  withr::local_seed(1)
  book <- claims[1:800, ]
  models <- list(
    rated = function(rows) tail_fit(rows, paid, covariates = usual), plain = tail_fit,
    lm = function(rows) lm(log(paid) ~ trade + log(turnover), rows)
  )
  ranking <- tidy(tail_rank(book, paid, models = models, occurrence = TRUE, k = 20:150, folds = 3))
  expect_identical(ranking$model[3], "plain")
  expect_true(ranking$best[ranking$model == "rated"])
  check <- tidy(tail_check(rated_claims(2000, 3), paid, models = list(fit), thresholds = 3000))
  expect_close(check$expected, check$observed, 0.25)
  expect_refusal(tail_rank(book$paid, models = list(fit), occurrence = TRUE), "`trade`", "column")
  expect_close(tail_premium(as_tail_model(fit), 5e3, 2e4)$premium, rated_layer(fit)$premium, 0.1)
})

test_that("no risk's loss passes a maximum, and a total loss is scored by its chance", {
  book <- transform(claims[1:600, ], paid = pmin(paid, 5000))
  bounded <- tail_fit(book, paid, maximum = 5000, covariates = usual, families = "gpd")
  expect_close(tail_quantile(bounded, 1 - 1e-9, newdata = risks)$upper, rep(5000, 40), 1e-9)
  ranking <- tail_rank(book, paid,
    censored = paid >= 5000, models = list(bounded), occurrence = TRUE, k = 50:90
  )
  expect_between(tidy(ranking)$score, -10, 0)
})
