set.seed(1)
fit <- tail_fit(2 * rpareto_tail(2000, 0.5), truncation = 2)
claims <- data.frame(y = rpareto_tail(6000, 0.5), from = c(1, 1, 2.5), cap = c(6, 1e3), line = 1:4)
claims <- transform(claims[claims$y > claims$from, ], paid = pmin(y, cap), open = y >= cap)

test_that("a model that starts above the claims counts those above its start", {
  amounts <- c(2, 4, 9)
  check <- expect_silent(tail_check(claims$y, models = list(fit), thresholds = amounts))
  chances <- c(1, tail_probability(fit, amounts[-1])$probability)
  table <- tidy(check)
  expect_close(table$expected, sum(claims$y >= 2) * chances, 0.01)
  exact <- binom.test(table$observed[3], sum(claims$y >= 2))$conf.int * sum(claims$y >= 2)
  expect_close(c(table$lower[3], table$upper[3]) * table$expected[3], as.vector(exact), 1e-6)
  expect_gt(table$p_count[1], 0.5)
  expect_match(printed(check), "among the claims above 2")
  doubled <- c(claims$y, 5 * ppoints(200)^-0.5)
  expect_false(glance(tail_check(doubled, models = list(fit), thresholds = c(6, 12)))$fits)
})

test_that("that is the check of those claims alone, with limits, deductibles and groups", {
  run <- function(data, ...) {
    tidy(quietly(tail_check(data, paid, models = list(fit), censored = open, by = line, ...)))
  }
  above <- transform(claims[claims$paid >= 2, ], from = pmax(from, 2))
  expected <- run(above, truncation = from, k = c(20, 60))
  expect_false(anyNA(expected$expected))
  expect_equal(run(claims, truncation = from, k = c(20, 60)), expected)
  connection <- local_database("SQLite")
  DBI::dbWriteTable(connection, "claims", claims)
  lazy <- run(dplyr::tbl(connection, "claims"), truncation = from, k = c(20, 60))
  expect_equal(lazy$expected, expected$expected)
})

test_that("a GPD with no rate counts the claims that exceed its threshold", {
  skip_if_not_installed("evd")
  x <- c(ppoints(900)^-0.5, rep(3, 30))
  gpd <- tail_model("evd::gpd", loc = 3, scale = 1.5, shape = 0.5)
  table <- tidy(tail_check(x, gammas = 0.5, models = list(gpd, lognormal), thresholds = 6))
  expect_equal(table$expected, c(NA, 25, 930 * plnorm(6, 0.5, 1.5, FALSE)))
  expect_false(anyNA(tidy(quietly(tail_check(x, models = list(gpd))))$expected))
})

test_that("a count that cannot be made is said to be missing", {
  x <- qlnorm(ppoints(500), 0.5, 1.5)
  paid <- pmin(x, 20)
  expect_warning(
    check <- tail_check(paid, censored = x > 20, models = list(lognormal), thresholds = c(16, 24)),
    class = "tailscore_warning_count"
  )
  expect_match(printed(check), "losses above 16")
  expect_match(printed(tail_check(x, gammas = 1)), "Only its shape")
})

test_that("a model that passes shows its least likely miss", {
  x <- ppoints(2000)^-0.5
  x[1:50] <- x[1:50] * (x[1:50] / x[51])^0.2
  check <- tail_check(x, gammas = 0.5, k = c(50, 500))
  expect_true(glance(check)$fits)
  expect_match(printed(check), "in the 50 losses")
})
