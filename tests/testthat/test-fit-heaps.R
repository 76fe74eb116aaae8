# The books here are laws at even chances, so a fit should come close to their true prices.
smooth_book <- function(n) qlnorm(ppoints(n), 8, 1.3)
blurred <- function(n, amount, blur) amount * blur^ppoints(n)
true_quantile <- function(chance, share) qlnorm(chance / share, 8, 1.3, lower.tail = FALSE)
rare_loss <- function(fit, chance = 1e-3) tail_quantile(fit, 1 - chance)$quantile

test_that("a heap at any height, exact or blurred, says nothing of the tail above it", {
  for (amount in c(2e3, 1e4, 6e4)) for (blur in c(1, 1.03, 1.2)) {
    x <- c(smooth_book(1800), blurred(200, amount, blur))
    fit <- expect_silent(tail_fit(x))
    expect_close(rare_loss(fit), true_quantile(1e-3, 0.9), 0.2)
    expect_match(printed(fit), "A heap is priced with the book.* about (1[89]|20)[0-9] claims at")
    through <- tail_premium(fit, amount * 0.8, amount * 0.5)
    expect_close(through$premium, through$burning_cost, 0.02)
  }
})

test_that("several heaps are each named, and a smooth book has none", {
  x <- c(smooth_book(3000), blurred(300, 5e3, 1.02), rep(2e4, 150), blurred(40, 1e5, 1.05))
  fit <- tail_fit(x)
  expect_match(printed(fit), "Heaps are .* at (4,9|5,0).* to 5,(09|1).* at 20,000 and .* at 100,")
  expect_close(rare_loss(fit, 3e-4), true_quantile(3e-4, 3000 / 3490), 0.2)
  expect_false(grepl("heap", printed(tail_fit(smooth_book(3000)))))
  expect_draws(fit)
  expect_true(glance(quietly(tail_check(x, models = fit, thresholds = c(1e4, 5e4, 2e5))))$fits)
})

test_that("an unflagged limit on half of the policies halves the tail above it", {
  x <- ppoints(4000)^-0.6
  limited <- pmin(x, c(Inf, 12))
  expect_close(rare_loss(tail_fit(limited), 2e-4), (4e-4)^-0.6, 0.2)
})

test_that("rounding is spread out, whether or not an index has blurred it", {
  set.seed(1)
  x <- ppoints(4000)^-0.6
  half <- ifelse(seq_along(x) %% 2 == 0, signif(x, 1), x)
  for (book in list(half, half * 1.02^runif(4000), signif(x, 1) * 1.02^runif(4000))) {
    fit <- quietly(tail_fit(book))
    expect_close(rare_loss(fit, 2e-4), (2e-4)^-0.6, 0.2)
    expect_match(printed(fit), "rounded")
  }
})

test_that("heaps are allowed for in groups, under limits and deductibles, and in a lazy table", {
  set.seed(2)
  claims <- data.frame(
    loss = sample(c(smooth_book(5400), blurred(600, 3e4, 1.03))), line = 1:2,
    from = c(0, 2000, 8000), limit = 5e4 * runif(6000)^-1
  )
  claims <- claims[claims$loss > claims$from, ]
  claims$paid <- pmin(claims$loss, claims$limit)
  fit <- function(x, ...) tail_fit(x, paid, censored = paid >= limit, truncation = from, ...)
  expect_close(rare_loss(fit(claims)), true_quantile(1e-3, 0.9), 0.2)
  expect_close(rare_loss(fit(claims, by = line)), rep(true_quantile(1e-3, 0.9), 2), 0.35)
  table <- dplyr::copy_to(local_database("SQLite"), claims)
  expect_close(rare_loss(fit(table)), rare_loss(fit(claims)), 0.01)
})

test_that("indexing a real book by up to 2% barely moves its layers", {
  x <- claims_data("freMTPL2sev")$ClaimAmount
  exact <- tail_premium(tail_fit(x), c(2e4, 1e5), c(8e4, 4e5))
  indexed <- tail_fit(x * 1.02^((seq_along(x) * 0.618034) %% 1))
  gaps <- tail_premium(indexed, c(20200, 101000), c(80800, 404000))$premium / 1.01 - exact$premium
  expect_between(gaps / (exact$upper - exact$lower), -0.2, 0.2)
})

test_that("a heavy tail far from zero is priced as it is near zero", {
  for (shift in c(1e3, 1e6)) {
    fit <- tail_fit(shift + ppoints(2000)^-0.6)
    found <- tail_quantile(fit, 1 - 1e-4)
    expect_close(found$quantile - shift, 1e-4^-0.6, 0.25)
    expect_between(shift + 1e-4^-0.6, found$lower, found$upper)
    expect_match(printed(fit), "narrow band")
  }
})

test_that("a few small claims below a narrow band do not make a heap of it", {
  for (small in c(1, 20)) {
    fit <- expect_silent(tail_fit(c(1:small, 120 + ppoints(2000)^-0.6)))
    expect_close(rare_loss(fit, 5e-4) - 120, 5e-4^-0.6, 0.2)
    expect_false(grepl("heap", printed(fit)))
  }
  for (seed in 1:6) {
    losses <- withr::with_seed(seed, c(runif(20, 1, 20), 95 + runif(1980)^-0.5))
    expect_false(grepl("heap", printed(quietly(tail_fit(losses)))))
  }
})

test_that("a family that cannot be fitted is named, and the others price", {
  set.seed(11)
  x <- c(rlnorm(300, 0, runif(1)), 10^runif(2, 0, 300))
  found <- with_cautions(tail_fit(I(x)))
  table <- tidy(found$value)
  failed <- table$model[is.na(table$score)]
  expect_match(found$texts[["family"]], failed[1])
  expect_equal(sum(table$weight[!table$model %in% failed]), 1)
  prices <- tail_quantile(found$value, 0.9, each = TRUE)
  expect_setequal(prices$model[is.na(prices$quantile)], failed)
  expect_draws(found$value)
})

test_that("a fit that contradicts its claims says where", {
  x <- c(qlnorm(ppoints(5000), 0, 0.7), qlnorm(ppoints(100), 6, 0.6))
  text <- with_cautions(tail_fit(x))$texts[["contradicted"]]
  expect_match(text, "expects .* or more, but there are .* a heavier kind of claim")
  amount <- as.double(sub(".* losses of ([0-9.]+) .*", "\\1", text))
  expect_close(as.double(sub(".* there are ([0-9]+).*", "\\1", text)), sum(x >= amount), 0.03)
})

test_that("bands within bands are fitted, however few losses lie above them", {
  for (seed in c(29, 58, 61, 127)) {
    set.seed(seed)
    x <- 1000 + rexp(1200) * sample(c(1, 30, 1500), 1200, TRUE, c(0.9, 0.098, 0.002))
    expect_between(rare_loss(quietly(tail_fit(x)), 0.01), 1050, 1100)
  }
})

test_that("no price passes `maximum`, and total losses keep their share", {
  for (scale in c(0.02, 0.3)) for (maximum in c(1, 7e5)) {
    x <- maximum * pmin(scale * qlnorm(ppoints(1000), 0, 1.2), 1)
    fit <- expect_silent(tail_fit(x, maximum = maximum))
    prices <- tail_quantile(fit, c(0.5, 0.99, 1 - 1e-9), each = TRUE)
    expect_between(unlist(prices[c("quantile", "lower", "upper")]), 0, maximum)
    expect_equal(tail_probability(fit, maximum * c(1, 2))$upper, c(0, 0))
    total <- tail_probability(fit, maximum * (1 - 1e-9))$probability
    expect_close(total, plnorm(1 / scale, 0, 1.2, FALSE), 0.02, floor = 0.03)
    expect_close(expect_silent(tail_premium(fit, 0))$premium, mean(x), 0.02)
    expect_close(tail_shortfall(fit, 1 - 1e-9)$shortfall, maximum, 1e-9)
    expect_match(printed(fit), "No loss exceeds")
  }
  expect_draws(fit)
  expect_refusal(tail_fit(x, maximum = 1), "exceeds `maximum`", "input")
  expect_refusal(tail_fit(x, maximum = c(1, 2)), "`maximum`", "argument")
})

test_that("an index, a ranking and a check warn of a blurred heap among their losses", {
  x <- c(smooth_book(1700), blurred(300, 1e4, 1.03))
  calls <- list(tail_index, \(...) tail_rank(..., gammas = 1), \(...) tail_check(..., gammas = 1))
  for (call in calls) {
    expect_match(with_cautions(call(x, k = 10:800))$texts[["heap"]], "claims at 10,0.* to 10,3")
    expect_silent(call(x, k = 10:250))
  }
  high <- c(smooth_book(1960), blurred(40, 1e5, 1.03))
  expect_equal(with_cautions(tail_index(high, k = "auto"))$kinds, "heap")
  groups <- with_cautions(tail_index(c(high, smooth_book(2000)), by = rep(1:2, each = 2000)))
  expect_match(groups$texts[["heap"]], "^In .* = 1")
})

test_that("a tie with one loss above it is a heap, and no sign of a bounded tail", {
  x <- c(pmin(1e4 * ppoints(300)^-0.5, 6.5e4)[-(1:7)], 8.7e4, rep(7e4, 30))
  for (blur in c(1, 1.001)) {
    fit <- quietly(tail_fit(x * blur^ppoints(length(x)), truncation = 1e4))
    expect_match(printed(fit), "A heap is priced")
    expect_gt(glance(fit)$gamma, 0.15)
    expect_between(0.5, glance(fit)$lower, glance(fit)$upper)
  }
})
