creeping <- withr::with_seed(1, pareto_history(habit(delay = 0.8, settle = 3, adequacy = 0.5)))

premiums <- function(claims, ..., unit = 1) {
  tail_premium(quietly(tail_fit(claims, ...)), c(2, 5) * unit, c(3, 10) * unit)
}
# Of those two layers, with 30 losses a year.
true_premiums <- 30 * (1 / c(2, 5) - 1 / c(5, 15))

test_that("development recovers prices that the latest amounts miss", {
  withr::local_seed(2)
  ratios <- replicate(6, {
    history <- pareto_history(habit(delay = 1, settle = 3.5, adequacy = 0.5))
    found <- premiums(developed(history))
    stale <- premiums(
      as_it_stands(history), "incurred",
      date = "year", truncation = 1, as_given = "years"
    )
    c(found$premium[1], found$lower[1], found$upper[1], stale$premium[1]) / true_premiums[1]
  })
  expect_between(exp(mean(log(ratios[1, ]))), 0.8, 1.25)
  expect_gte(sum(ratios[2, ] < 1 & ratios[3, ] > 1), 5)
  expect_lt(mean(ratios[4, ]), 0.5)
})

test_that("with nothing open and nothing late, the price is the dated fit's", {
  withr::local_seed(3)
  for (count in c(8, 30, 200)) {
    history <- pareto_history(habit(delay = 0, settle = 1e-9), count)
    expect_false(any(history$open))
    plain <- premiums(as_it_stands(history), "incurred", date = "year", truncation = 1)
    found <- premiums(developed(history))
    for (end in c("premium", "lower", "upper")) expect_close(found[[end]], plain[[end]], 0.02)
  }
})

test_that("claims that all double are doubled, and counts follow the chain ladder", {
  first <- data.frame(claim = 1:200, year = 2001:2005, amount = 2 + 1:200 / 50)
  history <- subset(merge(first, data.frame(age = 1:2)), year + age <= 2006)
  history <- transform(history, valuation = year + age - 1, incurred = amount * age, open = age < 2)
  table <- as.data.frame(developed(history))
  expect_close(table$final / table$latest, 1 + table$open, 0.005)

  # A quarter of each year's claims come a year late, whatever their size.
  history <- transform(history, incurred = 3, open = FALSE)
  history <- subset(history, age == 2 | claim %% 4 != 0)
  years <- developed_years(open_result(developed(history)))
  expect_close(years$listed, c(1, 1, 1, 1, 0.75), 0.005)
})

test_that("order, unit, seed and threads change nothing, and a jitter little", {
  withr::local_seed(4)
  base <- premiums(developed(creeping))
  seed <- .Random.seed
  expect_identical(premiums(developed(creeping)), base)
  expect_identical(.Random.seed, seed)
  expect_identical(premiums(developed(creeping[sample(nrow(creeping)), ])), base)
  on_one_thread <- withr::with_options(list(tailscore.threads = 1), premiums(developed(creeping)))
  expect_identical(on_one_thread, base)
  in_cents <- developed(transform(creeping, incurred = 1e5 * incurred), truncation = 1e5)
  expect_close(premiums(in_cents, unit = 1e5)$upper, 1e5 * base$upper, 1e-5)
  for (again in 1:4) {
    moved <- transform(creeping, incurred = incurred * runif(length(incurred), 0.999, 1.001))
    expect_close(premiums(developed(moved))$premium, base$premium, 0.03)
  }
})

test_that("a wide triangle gives what the long table does", {
  wide <- stats::reshape(
    creeping[1:4],
    direction = "wide", idvar = c("claim", "year"), timevar = "valuation", sep = "_"
  )
  columns <- grep("incurred", names(wide), value = TRUE)
  from_wide <- tail_develop(wide, columns, claim = claim, date = year, truncation = 1)
  from_long <- tail_develop(creeping, incurred,
    claim = claim, date = year, valuation = valuation, truncation = 1
  )
  expect_identical(premiums(from_wide), premiums(from_long))
})

test_that("one valuation takes the user's pattern, and needs it", {
  listing <- as_it_stands(creeping)
  given <- function(..., rows = listing) {
    tail_develop(rows, incurred, date = year, valuation = 2012, open = open, truncation = 1, ...)
  }
  expect_refusal(given(), c("`factors`", "`reported`"), "argument")
  expect_refusal(
    given(factors = 1, reported = c(0.5, 0.3, 0.2)), c("cumsum()", "rev()"), "argument"
  )
  expect_refusal(given(factors = 160, reported = 1), "`factors`", "argument")

  factors <- c(2, 1.5, 1.2, 1)
  claims <- given(factors = factors, reported = c(0.2, 0.5, 0.8, 1))
  table <- as.data.frame(claims)
  age <- pmin(2013 - table$year, 4)
  expect_close(table$final / table$latest, ifelse(table$open, factors[age], 1), 0.005)
  expect_match(printed(claims), "spread of 0.00 to 0.59")
  by_size <- listing[order(-listing$incurred), ]
  shuffled <- given(factors = factors, reported = c(0.2, 0.5, 0.8, 1), rows = by_size)
  expect_equal(premiums(shuffled), premiums(claims))

  plain <- premiums(listing, "incurred", date = "year", truncation = 1, as_given = "years")
  expect_close(premiums(given(factors = 1, reported = 1))$premium, plain$premium, 0.02)
  high_layer <- function(...) premiums(given(...), trend = FALSE)$premium[2]
  as_given <- high_layer(factors = 1, reported = 1)
  expect_gt(high_layer(factors = factors, reported = 1), as_given)
  expect_gt(high_layer(factors = 1, reported = c(0.2, 0.5, 1)), as_given)
  expect_gt(high_layer(factors = 1, reported = 1, spread = 0.8), as_given)
})

test_that("groups, pooling, points, limits and treaties all take developed claims", {
  history <- transform(creeping, line = c("100%s", "{1 + 1}")[claim %% 2 + 1])
  history$capped <- history$incurred >= 20
  history <- transform(history, incurred = pmin(incurred, 20), point = 1 + (claim %% 5 == 0) / 4)
  claims <- tail_develop(history, incurred,
    claim = claim, date = year, valuation = valuation, open = open, truncation = point,
    censored = capped, by = line
  )
  expect_setequal(as.data.frame(claims)$line, c("100%s", "{1 + 1}"))
  expect_draws(claims)
  whole_book <- premiums(developed(creeping))$premium[1]
  for (pool in c(FALSE, TRUE)) {
    fit <- quietly(tail_fit(claims, pool = pool))
    prices <- tail_premium(fit, 2, 3)
    expect_close(sum(prices$premium), whole_book, 0.3)
    expect_close(as.data.frame(tail_annual(fit, 2, 3))$premium, prices$premium, 0.01)
    expect_match(printed(fit), "developed")
  }
})

test_that("the result says what it adds, and a fit's data end near a claim", {
  claims <- developed(creeping)
  expect_match(printed(claims), "adds \\d+% to the count.*history reaches age 12")
  expect_draws(claims)
  table <- as.data.frame(claims)
  expect_identical(table$final[!table$open], table$latest[!table$open])
  expect_every(table$lower <= table$upper)
  expect_between(glance(quietly(tail_fit(claims)))$largest / max(table$final), 0.6, 1.6)
  expect_refusal(tail_fit(claims, truncation = 2), "tail_develop()", "argument")
  expect_refusal(tail_rank(claims, gammas = 0.5), "tail_fit()")
})

test_that("glance() totals each group's claims, as they stand and once developed", {
  # Claims double in their second year, and a quarter of them come only then.
  first <- data.frame(claim = 1:200, year = 2001:2005)
  history <- subset(merge(first, data.frame(age = 1:2)), year + age <= 2006)
  history <- subset(history, age == 2 | claim %% 4 != 0)
  history <- transform(history, valuation = year + age - 1, incurred = 3 * age, open = age < 2)
  expected <- data.frame(
    valuation = 2005, n = 190, n_open = 30, claims = 190, final_claims = 200, cost = 1050,
    final_cost = 1200
  )
  expect_equal(glance(developed(history)), expected, tolerance = 0.005)

  both <- rbind(cbind(creeping, line = "b"), cbind(subset(creeping, claim %% 3 == 0), line = "a"))
  claims <- developed(both, by = "line")
  found <- glance(claims)
  table <- as.data.frame(claims)
  by_line <- function(values) as.vector(rowsum(as.double(values), table$line))
  expect_named(found, c("line", names(expected)))
  expect_identical(found$line, c("a", "b"))
  expect_equal(found$n_open, by_line(table$open))
  expect_equal(found$cost, by_line(table$latest * (table$latest >= 1)))
  expect_every(found$final_cost > found$cost)
})

test_that("the check passes a steady pattern, and sees a change in reserving", {
  check <- tail_check(developed(creeping))
  expect_match(printed(check), "within chance")
  expect_draws(check)
  table <- as.data.frame(check)
  first_listed <- creeping[!duplicated(creeping$claim), ]
  late <- sum(first_listed$valuation == 2012 & first_listed$year < 2012)
  expect_equal(table$actual[table$measure == "new claims" & table$valuation == 2012], late)

  raised <- transform(creeping, incurred = incurred * (1 + (valuation == 2012 & open)))
  expect_match(printed(tail_check(developed(raised))), "missed the movement of 2012")
  expect_refusal(tail_check(developed(creeping), gammas = 0.5), "estimates", "argument")
})

test_that("a dated fit whose last years run thin points to development", {
  expect_condition(
    tail_fit(as_it_stands(creeping), incurred, date = year, truncation = 1), "tail_develop()",
    fixed = TRUE
  )
})

test_that("the made submission's price holds the truth that its help page gives", {
  claims <- tail_develop(made_submission$history, paid + reserve,
    claim = id, date = occurred, valuation = as_at, open = reserve > 0, truncation = 5e5
  )
  fit <- expect_silent(tail_fit(claims, exposure = made_submission$income, inflation = 0.04))
  above <- function(x) 22 * (5e5 / x)^2 + 8 * (5e5 / x)^1.6
  price <- tail_premium(fit, 2e6, 3e6)
  expect_between(integrate(above, 2e6, 5e6)$value, price$lower, price$upper)
})
