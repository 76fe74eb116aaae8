# A fit's total, which allows for what the fit does not know.

claims <- dated_claims()
undated <- tail_fit(claims, paid)
dated <- quietly(tail_fit(claims, paid, date = occurred, inflation = 0.03))
grouped <- quietly(tail_fit(claims, paid, by = line, date = year))
interval <- c("premium", "lower", "upper")

test_that("with no terms, the premium and its interval are those of tail_premium()", {
  cases <- list(list(undated, 6), list(dated, NULL), list(grouped, NULL))
  for (case in cases) {
    price <- function(verb) {
      tidy(quietly(verb(case[[1]], c(0, 2e4, 1e5, 1e5), c(1e4, 8e4, 4e5, Inf), years = case[[2]])))
    }
    found <- price(tail_annual)
    expected <- price(tail_premium)
    shared <- intersect(c("line", "retention", "limit", interval), names(expected))
    expect_equal(found[shared], expected[shared], tolerance = 1e-9, ignore_attr = TRUE)
  }
})

# The core centres the draws on the premium, so agreeing with it shows little. These use the truth.
even_pareto <- stats::ppoints(4000)^-0.5
true_years <- function(rate, years = 1e5) {
  year <- rep(seq_len(years), rpois(years, rate))
  paid <- pmin(pmax(runif(length(year))^-0.5 - 2, 0), 3)
  as.vector(rowsum(c(paid, double(years)), c(year, seq_len(years))))
}

test_that("a well-known book's total is that of years drawn from its true law", {
  withr::local_seed(1)
  fit <- tail_fit(even_pareto, truncation = 1)
  total <- tail_annual(fit, 2, 3, years = 400, aggregate_retention = c(0, 3))
  truth <- true_years(10)
  truth <- cbind(truth, pmax(truth - 3, 0), deparse.level = 0)
  expect_close(tidy(total)$premium, colMeans(truth), 0.03)
  expect_close(tidy(total)$sd, apply(truth, 2, sd), 0.03)
  expect_close(tidy(total)$p_hit, colMeans(truth > 0), 0.03)
  expect_close(tail_quantile(total, 0.99)$quantile, apply(truth, 2, quantile, 0.99), 0.03)
})

test_that("an interval under aggregate terms holds the true premium at about its level", {
  withr::local_seed(2)
  truth <- mean(pmin(pmax(true_years(10) - 3, 0), 6))
  held <- replicate(80, {
    fit <- quietly(tail_fit(runif(rpois(1, 100))^-0.5, truncation = 1, level = 0.8))
    found <- tidy(tail_annual(fit, 2, 3, years = 10, aggregate_retention = 3, aggregate_limit = 6))
    found$lower < truth && truth < found$upper
  })
  expect_between(mean(held), 0.68, 0.93)
})

test_that("the distribution itself has that mean", {
  total <- tail_annual(dated, 5e4, 1e5)
  probs <- (1:4000 - 0.5) / 4000
  expect_close(mean(tail_quantile(total, probs)$quantile), tidy(total)$premium, 2e-3)
})

test_that("terms apply to the interval too", {
  found <- tidy(tail_annual(
    dated, 5e4, 1e5,
    aggregate_retention = c(0, 0, 3e5, 0), aggregate_limit = c(Inf, 3e5, Inf, 1e8)
  ))
  expect_lt(found$upper[2], 3e5)
  # The parts below and above an amount make up the whole, and a far limit takes nothing.
  expect_close(unlist(found[2, interval] + found[3, interval]), unlist(found[1, interval]), 2e-3)
  expect_close(unlist(found[4, interval]), unlist(found[1, interval]), 2e-3)
  ratios <- found$upper / found$lower
  expect_every(ratios[2] < ratios[1] & ratios[1] < ratios[3])
})

test_that("uncertainty widens a total of the same mean", {
  found <- tail_annual(undated, 5e4, 1e5, years = 6)
  model <- as_tail_model(undated)
  frequency <- tidy(found)$premium / tail_premium(model, 5e4, 1e5)$premium
  known <- tail_annual(model, 5e4, 1e5, frequency = frequency)
  # Six years' experience adds about a sixth to a year's variance.
  expect_between((tidy(found)$sd / tidy(known)$sd)^2, 1.05, 1.4)
  expect_gt(tail_quantile(found, 0.995)$quantile, tail_quantile(known, 0.995)$quantile)
})

test_that("a heap stays a step in the total", {
  withr::local_seed(1)
  losses <- c(rlnorm(1500), rep(5, 500))
  total <- expect_silent(tail_annual(quietly(tail_fit(losses)), 4, 3, years = 4000))
  paid <- pmin(pmax(losses - 4, 0), 3)
  expect_close(tidy(total)$premium, sum(paid) / 4000, 0.05)
  expect_close(tidy(total)$p_hit, 1 - exp(-sum(paid > 0) / 4000), 0.02)
  # The year's only hit is from the heap.
  step <- -diff(tail_probability(total, c(0.97, 1.03))$probability)
  expect_close(step, 500 / 4000 * exp(-sum(paid > 0) / 4000), 0.05)
})

test_that("the number of threads changes nothing", {
  totals <- lapply(1:2, function(threads) {
    withr::local_options(tailscore.threads = threads)
    list(
      tail_annual(grouped, c(2e4, 1e5), 1e5, aggregate_retention = 1e4, reinstatements = 3),
      tail_annual(tail_model("exp", rate = 1), 1:3, 2, frequency = 5)
    )
  })
  expect_identical(totals[[1]], totals[[2]])
})

test_that("a fit saved by 0.2.0 gets a total that is as uncertain as its intervals say", {
  saved <- readRDS(test_path("fixtures", "format-2.rds"))$results$fit
  expect_message(found <- with_cautions(tail_annual(saved, 3, 2, years = 5)), "from its intervals")
  # With very many losses, all the spread is the fit's own error.
  busy <- tidy(suppressMessages(tail_annual(saved, 3, 2, years = 1e-3)))
  expect_close(busy$sd, (busy$upper - busy$lower) / (2 * qnorm(0.975)), 0.15)
  expected <- quietly(tail_premium(saved, 3, 2, years = 5))
  expect_close(unlist(tidy(found$value)[interval]), unlist(expected[interval]), 1e-9)
  # A total of a few limited payments is skewed, but less than an exponential law, which has 3.6.
  table <- tidy(found$value)
  expect_between((tail_quantile(found$value, 0.99)$quantile - table$premium) / table$sd, 2.4, 3.6)
})

test_that("a fit is refused a model's arguments, and needs a period", {
  expect_refusal(tail_annual(undated), "needs `years`", "argument")
  expect_refusal(tail_annual(undated, years = -1), "`years`", "argument")
  expect_refusal(tail_annual(dated, years = 6), "`years`", "argument")
  expect_refusal(tail_annual(dated, frequency = 3), "for a model", "argument")
  expect_refusal(tail_annual(dated, dispersion = 2), "for a model", "argument")
  expect_refusal(tail_annual(grouped, 1:5001), "10,000", "size")
  expect_refusal(tail_annual(undated, 0, 1e6, years = 1e-6), "10 million", "size")
  index <- quietly(tail_index(claims$paid))
  expect_refusal(tail_annual(index, years = 6), "tail_fit()", "argument")
})
