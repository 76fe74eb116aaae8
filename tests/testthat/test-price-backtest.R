dated_claims <- function(years, rate, gamma = 0.5) {
  year <- rep(years, rpois(length(years), rate))
  data.frame(year = year, paid = 100 * runif(length(year))^-gamma)
}
fit_years <- function(claims, ...) tail_fit(claims, "paid", truncation = 100, date = "year", ...)
back <- function(claims, fit, ...) {
  tail_check(claims, "paid", models = fit, truncation = 100, date = "year", ...)
}

set.seed(1)
past <- dated_claims(2011:2020, 60)
later <- dated_claims(2021:2024, 60)
fit <- fit_years(past)

test_that("a back-test sees a change in number or in size, and passes a true fit", {
  set.seed(2)
  check <- back(later, fit)
  plain <- tail_check(later, paid, gammas = 0.5, models = list(tail_model("exp", rate = 0.01)))
  expect_named(tidy(check), names(tidy(plain)))
  expect_named(glance(check), names(glance(plain)))
  expect_true(glance(check)$fits)
  expect_match(printed(check), "losses in 2021 to 2024; .* in the money of 2021")
  expect_draws(check)
  doubled <- dated_claims(2021:2024, 150)
  expect_false(glance(back(doubled, fit))$fits)
  expect_true(glance(back(doubled, fit, exposure = setNames(rep(2.5, 4), 2021:2024)))$fits)
  heavier <- tidy(back(dated_claims(2021:2024, 60, 1), fit))[1, ]
  expect_between(2, heavier$shape_lower, heavier$shape_upper)
  expect_lt(heavier$p_shape, 0.001)
})

test_that("next year's expected count is the fit's own, and years with no claim count", {
  one <- later[later$year == 2021, ]
  table <- tidy(back(one, fit, thresholds = c(150, 400)))
  expect_close(table$expected, tail_probability(fit, c(150, 400))$hits, 1e-6)
  expect_equal(table$observed, c(sum(one$paid > 150), sum(one$paid > 400)))
  two <- with_cautions(back(one, fit, thresholds = 150, exposure = c("2021" = 1, "2022" = 1)))
  expect_equal(two$kinds, "empty")
  expect_close(tidy(two$value)$expected, 2 * table$expected[1], 0.1)
  expect_false(glance(back(one[1:2, ], fit))$fits)
  expect_equal(back(later, fit, exposure = setNames(rep(1, 14), 2011:2024)), back(later, fit))
})

test_that("later losses and their points are brought to the fit's money", {
  inflated <- function(claims) {
    transform(claims, paid = paid * 1.1^(year - 2021), point = 100 * 1.1^(year - 2021))
  }
  indexed <- tail_fit(inflated(past), paid, truncation = point, date = year, inflation = 0.1)
  check <- tail_check(
    inflated(later), paid, models = indexed, truncation = point, date = year, thresholds = 200
  )
  expect_equal(tidy(check), tidy(back(later, fit, thresholds = 200)), tolerance = 0.02)
  short <- fit_years(past, inflation = setNames(1.01^(0:10), 2011:2021))
  expect_refusal(back(later, short), "does not cover every year", "input")
})

test_that("limits and deductibles lower the count that is expected", {
  set.seed(3)
  many <- dated_claims(2021, 12000)
  ratios <- function(claims, ...) {
    tidy(tail_check(
      claims, paid, models = fit, date = year, exposure = c("2021" = 200),
      thresholds = c(120, 200, 400), ...
    ))$ratio
  }
  many$point <- sample(c(100, 250), nrow(many), TRUE)
  many$limit <- sample(c(300, Inf), nrow(many), TRUE)
  cut <- transform(subset(many, paid >= point), capped = paid >= limit, paid = pmin(paid, limit))
  expect_close(
    ratios(cut, truncation = point, censored = capped), ratios(many, truncation = 100), 0.12
  )
})

test_that("groups meet their own fits, for each of several models", {
  set.seed(4)
  lines <- function(a, b) rbind(cbind(a, line = "a"), cbind(b, line = "b"))
  grouped <- fit_years(lines(dated_claims(2011:2020, 10), past), by = line)
  both <- lines(later, later)
  verdicts <- glance(back(both, list(one = grouped, two = grouped), by = line))
  expect_equal(verdicts$model, rep(c("one", "two"), 2))
  expect_equal(verdicts$fits, c(FALSE, FALSE, TRUE, TRUE))
  alone <- with_cautions(back(both[both$line == "b", ], grouped, by = line))
  expect_equal(alone$kinds, "absent")
  expect_equal(glance(alone$value)$p_value, verdicts$p_value[3])
  expect_refusal(back(both, grouped), "the same `by`", "argument")
})

test_that("a lazy table gives the same back-test", {
  skip_if_not_installed("dbplyr")
  skip_if_not_installed("RSQLite")
  con <- DBI::dbConnect(RSQLite::SQLite())
  on.exit(DBI::dbDisconnect(con))
  lazy <- dplyr::copy_to(con, later)
  expect_equal(tidy(back(lazy, fit)), tidy(back(later, fit)), tolerance = 1e-4)
})

test_that("dates are never ignored in silence", {
  expect_refusal(back(later, tail_fit(past, paid)), "must be a dated fit", "argument")
  expect_refusal(back(later, fit, gammas = 1), "must be a dated fit", "argument")
  expect_refusal(back(later, fit, k = 10), "`k`", "argument")
  expect_refusal(back(later, fit, thresholds = 50), "both the fit and these years", "argument")
  expect_refusal(back(later, fit, exposure = c("2021" = 1)), "2022", "input")
  expect_refusal(tail_check(later, paid, gammas = 1, exposure = c("2021" = 1)), "`date`")
  undated <- with_cautions(tail_check(later, paid, models = fit, truncation = 100))
  expect_match(undated$texts[["undated"]], "not on how many there are a year")
})

test_that("a pass that leaves room for twice the rate says so", {
  expect_false(grepl("weak", printed(back(later, fit))))
  few <- fit_years(past[past$year >= 2018, ][c(TRUE, FALSE, FALSE, FALSE, FALSE), ])
  expect_match(printed(back(later[seq(2, nrow(later), 4), ], few)), "But the test is weak")
})

test_that("under several deductibles and inflation, a right fit expects the right count", {
  withr::local_seed(1)
  ratios <- replicate(8, {
    claims <- data.frame(year = sample(2011:2024, 4e4, TRUE), from = sample(c(1, 2, 4), 4e4, TRUE))
    claims$paid <- runif(4e4)^-0.5 * 1.1^(claims$year - 2024)
    claims <- claims[claims$paid > claims$from, ]
    early <- claims$year <= 2020
    fit <- quietly(tail_fit(claims[early, ], paid, date = year, truncation = from, inflation = 0.1))
    check <- tail_check(claims[!early, ], paid, models = fit, date = year, truncation = from)
    as.data.frame(check)$ratio[1]
  })
  expect_between(mean(ratios), 0.92, 1.08)
})
