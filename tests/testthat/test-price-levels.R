test_that("one group that cannot give a level gets NA, and the others get theirs", {
  claims <- data.frame(line = rep(1:2, c(900, 60)), x = c(ppoints(900), ppoints(60) / 100)^-0.5)
  alone <- claims$x[1:900]
  calls <- list(
    function(...) tail_quantile(tail_fit(...), return_period = c(0.5, 10), years = 40),
    function(...) tail_premium(tail_index(..., k = 30), c(8, 30), 5),
    function(...) tail_probability(tail_rank(..., gammas = 0.5, k = 30), c(8, 30))
  )
  for (call in calls) {
    found <- with_cautions(call(claims, x, by = line))
    expect_match(found$texts[["level"]], "line = 2")
    expect_equal(tidy(found$value)[1:2, -1], tidy(call(alone)))
    expect_equal(is.na(found$value[[price_measure(found$value)]]), c(FALSE, FALSE, TRUE, FALSE))
  }
  index <- tail_index(claims, x, by = line, k = 30)
  expect_refusal(tail_premium(index, c(2, 30)), "`retention` = 2", "level")
  expect_refusal(tail_quantile(index, return_period = 1, years = 40), "`return_period`", "level")
  capped <- quietly(tail_index(claims, x, by = line, censored = x > 20, k = 10:40))
  found <- with_cautions(tail_quantile(capped, 0.999, k = 12))
  expect_equal(is.na(found$value$quantile), c(FALSE, TRUE))
})

test_that("below the reporting point a price warns, and its interval is open or missing", {
  fit <- tail_fit(100 * ppoints(80)^-0.5, truncation = 100)
  yearly <- with_cautions(tail_premium(fit, c(20, 50, 100), c(30, 100, 50), years = 4))
  expect_match(yearly$texts[["unreported"]], "20 lies below the lowest truncation point, 100")
  expect_equal(yearly$value$upper == Inf, c(TRUE, TRUE, FALSE))
  expect_equal(is.na(quietly(tail_premium(fit, c(20, 50), c(30, 100)))$upper), c(TRUE, FALSE))
  expect_equal(is.na(quietly(tail_probability(fit, c(50, 150)))$lower), c(TRUE, FALSE))
})

test_that("a gap that no policy covers is named, in memory and in a database", {
  x <- qlnorm(ppoints(3000), 9, 1.5)
  claims <- data.frame(x, from = c(0, 5e4), to = c(2.5e4, Inf))[x > c(0, 5e4), ]
  claims <- data.frame(paid = pmin(claims$x, claims$to), open = claims$x > claims$to, claims[2])
  for (data in list(claims, dplyr::copy_to(local_database("SQLite"), claims))) {
    fit <- with_cautions(tail_fit(data, paid, censored = open, truncation = from))
    expect_match(fit$texts[["gap"]], "50,000")
    index <- quietly(tail_index(data, paid, censored = open, truncation = from, k = 100))
    for (r in list(fit$value, index)) {
      found <- with_cautions(tail_probability(r, 2e5))
      expect_true("gap" %in% found$kinds)
      expect_between(plnorm(2e5, 9, 1.5, FALSE), found$value$lower, found$value$upper)
    }
    expect_gt(expect_silent(tail_probability(fit$value, 1e4))$lower, 0.3)
  }
  claims$paid[claims$open] <- 5e4
  bridged <- with_cautions(tail_fit(claims, paid, censored = open, truncation = from))
  expect_false("gap" %in% bridged$kinds)
})

test_that("a level among negative values, or among nil claims beside deductibles, says so", {
  # Shifted, since gains that mirror the losses exactly would pass for reversals.
  x <- qt(ppoints(1000), 3) + 0.001
  for (verb in c(tail_quantile, tail_shortfall)) {
    found <- with_cautions(verb(tail_fit(x), c(0.2, 0.9)))
    expect_equal(found$kinds, "negative")
    expect_equal(is.na(found$value$lower), c(TRUE, FALSE))
  }
  expect_warning(quantile(tail_fit(x), 0.2), class = "tailscore_warning_negative")
  expect_equal(expect_silent(tail_quantile(tail_fit(pmax(x, 0)), 0.2))$upper, 0)
  claims <- data.frame(x = pmax(x, 0), from = ifelse(x > 1 & seq_along(x) %% 2 == 0, 1, 0))
  expect_message(fit <- with_cautions(tail_fit(claims, x, truncation = from)), "Nil claims")
  expect_true(is.na(tail_quantile(fit$value, 0.2)$lower))
  index <- tail_index(claims, x, truncation = from, k = 50)
  expect_message(quietly(tail_quantile(index, 0.999)), "Nil claims")
})

test_that("open claims with nothing paid change no chance, and count towards the year", {
  x <- qlnorm(ppoints(1200), 9, 1.5)
  settled <- data.frame(paid = x, open = FALSE, from = ifelse(x > 1e4 & 1:1200 %% 2 == 0, 1e4, 0))
  claims <- rbind(settled, data.frame(paid = double(800), open = TRUE, from = 0))
  model <- list(tail_model("lnorm", meanlog = 9, sdlog = 1.5))
  prices <- function(data, ...) {
    results <- quietly(list(
      tail_fit(data, paid, censored = open, ...),
      tail_index(data, paid, censored = open, k = 99, ...)
    ))
    ranking <- tail_rank(data, paid, censored = open, models = model, k = 99, ...)
    c(
      vapply(results, function(r) quietly(tail_probability(r, 1e5))$probability, 0),
      quietly(tail_probability(ranking, 1e5, anchor = FALSE))$probability
    )
  }
  expect_close(prices(claims), prices(settled), 0.01)
  expect_close(prices(claims, truncation = from), prices(settled, truncation = from), 0.01)
  table <- dplyr::copy_to(local_database("SQLite"), claims)
  expect_close(prices(table), prices(claims), 1e-6)
  hits <- tail_premium(tail_fit(claims, paid, censored = open), 0, 1, years = 10)$hits
  expect_equal(hits, 200)
})
