withr::local_seed(1)
claims <- data.frame(
  year = sample(2015:2024, 300, TRUE), line = c("fire", "motor"), paid = 5e5 * runif(300)^-0.6
)
fit <- tail_fit(claims, paid, truncation = 5e5, date = year)
treaty <- tail_annual(fit, c(2e6, 5e6), c(3e6, 5e6), reinstatements = 2, reinstatement_rate = 1)
exponential <- tail_model("exp", rate = 1)

test_that("a year's total prints its year, and only the terms that are used", {
  expect_match(printed(treaty), "per year, for 2025.*upfront.*3M xs 2M.*2 reinstatements")
  expect_lte(max(nchar(capture.output(print(treaty)))), 80)
  plain <- printed(tail_annual(exponential, c(1, 25), frequency = 2))
  # The means are 2 exp(-retention).
  expect_match(plain, "0.7358.*2.778e-11")
  expect_false(grepl("aggregate|upfront|interval|00000", plain))
  expect_equal(glance(treaty)$premium, sum(tidy(treaty)$premium))
})

test_that("the figure's OEP is the chance of a loss past the amount", {
  drawn <- ggplot2::autoplot(tail_annual(exponential, frequency = 2))$data
  largest <- drawn[grepl("OEP", drawn$curve), ]
  expect_close(largest$chance, 1 - exp(-2 * exp(-largest$amount)), 0.002)
  expect_equal(as.vector(tapply(drawn$chance, drawn$curve, min)), c(1e-3, 1e-3))
  expect_draws(treaty)
  expect_draws(tail_annual(exponential, 50, 1, frequency = 2))
})

test_that("the OEP stands beside the AEP, and equals its closed form", {
  periods <- c(1.2, 2, 10, 200, 1e4)
  for (alpha in c(0.4, 1.5, 5)) {
    pareto <- tail_model(
      density = function(x) alpha * (1 + x)^(-alpha - 1), survival = function(x) (1 + x)^-alpha
    )
    year <- tail_annual(pareto, frequency = 3)
    largest <- (-log1p(-1 / periods) / 3)^(-1 / alpha) - 1
    table <- tail_quantile(year, return_period = periods)
    expect_close(1 + table$oep, 1 + largest, 0.004)
    expect_close(tail_probability(year, largest)$oep, 1 / periods, 0.002)
  }
  # The largest loss stops at the limit, and takes no notice of aggregate terms.
  capped <- tail_annual(exponential, 1, c(2, Inf), aggregate_limit = 0.5, frequency = 2)
  expect_close(
    tail_quantile(capped, return_period = 100)$oep, c(2, log(-2 / log(0.99)) - 1), 0.001
  )
  expect_equal(tail_quantile(capped, 0.1)$oep, c(0, 0))
  expect_equal(tail_probability(capped, 2)$oep, c(0, 1 - exp(-2 * exp(-3))), tolerance = 0.002)
  unreached <- tail_annual(tail_model("unif"), 2, 1, frequency = 2)
  expect_equal(tail_probability(unreached, c(0, 1))$oep, c(0, 0))
  expect_equal(tail_quantile(unreached, 0.99)$oep, 0)
})

test_that("a fit's year costs at least its largest loss", {
  table <- tail_quantile(tail_annual(fit, 2e6, 1e12), return_period = c(2, 10, 200, 1000))
  expect_every(table$quantile > table$oep & diff(c(0, table$oep)) > 0)
  expect_match(printed(table), "oep: the same of its largest loss")
})

test_that("the OEP never passes the AEP, even where one loss decides the year", {
  expect_ordered <- function(year) {
    hit <- tidy(year)$p_hit
    shares <- c(1 - 10^-(8:2), seq(0.98, 0.02, by = -0.004), 10^seq(-2, -6, by = -0.05))
    levels <- tail_quantile(year, 1 - hit * shares)
    expect_every(levels$oep <= levels$quantile)
    expect_every(diff(levels$oep) >= 0 & diff(levels$quantile) >= 0)
    amounts <- c(0, levels$oep, levels$quantile, max(levels$oep) * 2^(-20:6))
    chances <- tail_probability(year, amounts)
    expect_every(chances$oep <= chances$probability)
  }
  set.seed(1)
  few <- data.frame(year = rep(2015:2024, 3), paid = 1e4 * runif(30)^-0.5)
  sparse <- tail_fit(few, paid, date = year, truncation = 1e4)
  heaped <- quietly(tail_fit(c(1e4 * runif(300)^-0.5, rep(7e4, 30)), truncation = 1e4))
  for (layer in list(c(5e4, 5e4), c(1.1e4, 2e4), c(1.1e4, 1e6), c(1e6, 1e9))) {
    expect_ordered(tail_annual(sparse, layer[1], layer[2]))
    expect_ordered(tail_annual(sparse, layer[1], layer[2], reinstatements = 0))
    expect_ordered(tail_annual(heaped, layer[1], layer[2], years = 3000))
  }
  lognormal <- tail_model("lnorm", sdlog = 3)
  for (frequency in c(1e-4, 0.05, 3)) {
    for (model in list(exponential, lognormal, tail_model("unif"))) {
      expect_ordered(tail_annual(model, frequency = frequency))
      expect_ordered(tail_annual(model, 0.5, 2, frequency = frequency, dispersion = 2))
    }
  }
})

test_that("tables of a year's total say so", {
  for (table in list(
    tail_quantile(treaty, return_period = c(10, 200)), tail_shortfall(treaty, 0.99),
    tail_probability(treaty, c(1e5, 1e6))
  )) {
    expect_match(printed(table), "of a year's total to the layer [(]AEP[)], for 2025")
    expect_match(ggplot2::autoplot(table)$labels$caption, "a year's total")
    expect_draws(table)
  }
})

test_that("a layer, a tower and groups are named on one axis", {
  rows <- function(...) levels(ggplot2::autoplot(tail_premium(...))$data$row)
  expect_equal(suppressWarnings(rows(fit, 2e6)), "unlimited xs 2M")
  expect_equal(rows(fit, c(2e6, 5e6), c(3e6, 5e6)), c("3M xs 2M", "5M xs 5M"))
  lines <- tail_fit(claims, paid, truncation = 5e5, by = line)
  expect_setequal(rows(lines, 2e6, 3e6), c("line = fire", "line = motor"))
  expect_match(printed(tail_premium(fit, 2e6, 3e6)), "per year, for 2025")
  expect_match(printed(tail_quantile(fit, 0.99)), "per loss")
})

test_that("many groups get small panels, each named by its own values", {
  claims$line <- c(paste("line", 1:7), "%s {1 + 1}")[rank(claims$paid) %% 8 + 1]
  lines <- tail_fit(claims, paid, truncation = 5e5, date = year, by = line, pool = TRUE)
  for (drawn in list(
    ggplot2::autoplot(lines), ggplot2::autoplot(lines, "years"),
    ggplot2::autoplot(tail_premium(lines, c(1e6, 2e6), 1e6)),
    ggplot2::autoplot(tail_quantile(lines, return_period = c(5, 50))),
    ggplot2::autoplot(tail_annual(lines, 1e6, 1e6))
  )) {
    layout <- ggplot2::ggplot_build(drawn)$layout
    strips <- layout$facet_params$labeller(layout$layout["panel"])[[1]]
    expect_setequal(strips, claims$line)
    expect_identical(unname(strips), sub("^line = ", "", layout$layout$panel))
    expect_identical(drawn$labels$title, "By line")
  }
})

test_that("a wide table of prices repeats its labels, whatever its text and columns", {
  withr::local_options(width = 60)
  claims$line <- c("caf\xe9", "motor")
  prices <- tail_premium(tail_fit(claims, paid, truncation = 5e5, by = line), 2e6, 3e6)
  lines <- capture.output(print(prices))
  expect_match(grep("burning_cost", lines, value = TRUE, useBytes = TRUE), "line retention")
  prices$pair <- matrix(1:4, 2)
  expect_no_match(expect_silent(printed(prices[c("pair", "premium")])), "NA")
})
