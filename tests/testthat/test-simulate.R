withr::local_seed(1)
# Three lines that share stormy years, and differ in the size of their losses.
counts <- rpois(36, rep(c(12, 6, 3), each = 12) * rgamma(12, 4, 4))
claims <- data.frame(line = rep(c("a", "b", "c"), each = 12), year = 2009:2020)[rep(1:36, counts), ]
claims$loss <- runif(nrow(claims))^-c(a = 0.4, b = 0.5, c = 0.7)[claims$line]
fit_of <- function(...) quietly(tail_fit(claims, loss, truncation = 1, date = year, ...))
pooled <- fit_of(by = line, pool = TRUE)
tower <- function(r, ...) {
  force(r)
  tail_annual(r, c(2, 5, 10), c(3, 5, 20), ...,
    aggregate_retention = c(2, 0, 0), reinstatements = c(Inf, 2, 1),
    reinstatement_rate = list(0.5, 0:1, 1)
  )
}

# Each gap between a treaty's figures and those of its simulated years, in standard errors.
gaps <- function(treaty, nsim = 2e5) {
  table <- as.data.frame(treaty)
  years <- simulate(treaty, nsim, seed = 1)
  rare <- tail_quantile(treaty, return_period = 200)$quantile
  vapply(seq_len(nrow(table)), function(row) {
    own <- years[seq(row, nrow(years), nrow(table)), ]
    gap <- function(values, target) (mean(values) - target) / max(sd(values) / sqrt(nsim), 1e-9)
    # An amount that has a chance of its own is the quantile for a range of chances.
    chances <- c(mean(own$paid > rare[row] * 1.002), mean(own$paid >= rare[row] * 0.998))
    c(
      gap(own$paid, table$premium[row]), gap((own$paid - table$premium[row])^2, table$sd[row]^2),
      gap(own$paid > 0, table$p_hit[row]),
      gap(table$upfront[row] + own$reinstatement, table$premium[row]),
      max(chances[1] - 0.005, 0.005 - chances[2], 0) / sqrt(0.005 / nsim)
    )
  }, double(5))
}

test_that("simulated years agree with the transform, for every kind of treaty", {
  model <- tail_model("lnorm", meanlog = 0, sdlog = 1.2)
  history <- developed(pareto_history(habit(delay = 1), count = 10))
  bounded <- quietly(tail_fit(claims, loss, by = line, truncation = 1, maximum = 1e3))
  treaties <- list(
    tower(model, frequency = 10, dispersion = 3), tower(fit_of()),
    tower(quietly(tail_fit(history))), tower(pooled), tower(pooled, combine = TRUE),
    tower(fit_of(by = line), combine = TRUE),
    tower(bounded, years = 12, combine = TRUE)
  )
  for (treaty in treaties) expect_between(gaps(treaty), -4.5, 4.5)
})

test_that("all layers see the losses of `each`, and the terms are those of plain R", {
  treaty <- tower(pooled, combine = TRUE)
  years <- simulate(treaty, 600, seed = 3)
  events <- simulate(treaty, 600, seed = 3, each = TRUE)
  expect_named(years, c("year", "retention", "limit", "gross", "paid", "reinstatement"))
  expect_named(events, c("year", "event", "line", "loss"))
  yearly <- function(values) unname(vapply(split(values, factor(events$year, 1:600)), sum, 0))
  layer <- function(from, width) yearly(pmin(pmax(events$loss - from, 0), width))
  expect_equal(years$gross, rep(yearly(events$loss), each = 3))
  paid <- rbind(pmax(layer(2, 3) - 2, 0), pmin(layer(5, 5), 15), pmin(layer(10, 20), 40))
  expect_equal(years$paid, as.vector(paid))
  renewed <- rbind(paid[1, ] / 6, pmin(pmax(paid[2, ] - 5, 0), 5) / 5, pmin(paid[3, ], 20) / 20)
  expect_equal(years$reinstatement, as.vector(renewed * tidy(treaty)$upfront))
})

test_that("a model's simulated losses have its law, and its counts their dispersion", {
  treaty <- tail_annual(tail_model("lnorm", sdlog = 1.2), 3, 2, frequency = 4, dispersion = 2.5)
  events <- simulate(treaty, 2e4, seed = 1, each = TRUE)
  expect_gt(suppressWarnings(ks.test(events$loss, plnorm, 0, 1.2))$p.value, 0.001)
  counts <- tabulate(events$year, 2e4)
  expect_close(c(mean(counts), var(counts)), c(4, 10), 0.05)
})

test_that("a combined premium is the groups' sum, and only pooled groups have bad years together", {
  for (fit in list(pooled, fit_of(by = line))) {
    is_pooled <- identical(fit, pooled)
    apart <- tidy(tail_annual(fit, 1, 2))
    treaty <- tail_annual(fit, 1, 2, combine = TRUE)
    total <- tidy(treaty)
    expect_equal(total$premium, sum(apart$premium))
    expect_between(total$upper, total$premium, sum(apart$upper))
    ratio <- total$sd / sqrt(sum(apart$sd^2))
    if (is_pooled) expect_gt(ratio, 1.15) else expect_close(ratio, 1, 0.04)
    years <- simulate(tail_annual(fit, 1, 2), 5e4, seed = 1)
    expect_close(sd(rowsum(years$paid, years$year)), total$sd, 0.02)
    expect_match(printed(treaty), if (is_pooled) "3 groups. They share" else "independent")
    expect_draws(treaty)
  }
  expect_equal(tidy(tower(fit_of(), combine = TRUE)), tidy(tower(fit_of())))
})

test_that("a closed group adds nothing", {
  exposure <- expand.grid(year = 2009:2021, line = c("a", "b", "c"), exposure = 1)
  exposure$exposure[exposure$year == 2021 & exposure$line == "a"] <- 0
  closed <- fit_of(by = line, pool = TRUE, exposure = exposure)
  expect_between(gaps(tower(closed, combine = TRUE), 5e4), -4.5, 4.5)
  expect_setequal(simulate(tower(closed), 100, each = TRUE)$line, c("b", "c"))
})

test_that("each reinstatement may have its own rate", {
  skip_if_not_installed("actuar")
  model <- tail_model("actuar::pareto1", shape = 1.2, min = 100)
  sundt <- function(...) tail_annual(model, 100, 100, frequency = 0.5, ...)
  treaty <- sundt(reinstatements = 2, reinstatement_rate = list(c(0, 1)))
  expect_close(tidy(treaty)$upfront, 31.06239, 1e-6)
  expect_close(tidy(treaty)$rate_on_line, 0.3106239, 1e-6)
  expect_match(printed(treaty), "31.1% .* reinstatement premiums 0%, 100%")
  expect_refusal(
    sundt(reinstatements = 2, reinstatement_rate = c(0, 1)), c("list(c(0, 1))", "list(0, 1)")
  )
  each <- expect_silent(sundt(reinstatements = 2, reinstatement_rate = list(0, 1)))
  expect_close(tidy(each)$upfront, c(32.332346, 24.506075), 1e-5)
  expect_message(three <- sundt(reinstatements = 2, reinstatement_rate = 0:2 / 2), "once at each")
  expect_equal(tidy(three)$upfront[-2], tidy(each)$upfront)
  expect_refusal(sundt(reinstatement_rate = list(c(0, 1))), "`reinstatements`", "argument")
  expect_refusal(sundt(reinstatement_rate = list("a")), "`reinstatement_rate`", "argument")
})

test_that("a seed fixes the table whatever the threads, and leaves R's seed alone", {
  treaty <- tower(pooled)
  before <- .Random.seed
  tables <- lapply(c(1, 3), function(threads) {
    withr::with_options(list(tailscore.threads = threads), simulate(treaty, 2000, seed = -5))
  })
  expect_identical(.Random.seed, before)
  expect_identical(tables[[1]], tables[[2]])
  expect_false(identical(simulate(treaty, 2000, seed = 5), tables[[1]]))
  unseeded <- function() withr::with_seed(1, simulate(treaty, 5))
  expect_identical(unseeded(), unseeded())
  expect_identical(nrow(simulate(treaty, 0)), 0L)
})

test_that("the seed is kept as `stats::simulate()` keeps it", {
  line <- lm(dist ~ speed, cars)
  fit <- fit_of()
  treaty <- tower(fit)
  draws <- list(
    \(...) simulate(fit, 3, ...), \(...) simulate(treaty, 3, ...),
    \(...) simulate(treaty, 3, ..., each = TRUE)
  )
  for (draw in draws) {
    expect_identical(attr(draw(seed = 7), "seed"), attr(simulate(line, seed = 7), "seed"))
    before <- .Random.seed
    first <- draw()
    expect_identical(unclass(attr(first, "seed")), before)
    assign(".Random.seed", attr(first, "seed"), globalenv()) # nolint: object_name_linter.
    expect_identical(draw(), first)
    withr::with_preserve_seed({
      rm(".Random.seed", envir = globalenv())
      expect_type(attr(draw(), "seed"), "integer")
    })
  }
  expect_lt(length(capture.output(simulate(fit, 3))), 5)
})

test_that("a request that is too large, or a treaty that is too old, is refused", {
  expect_refusal(simulate(tower(pooled), 1e7), "50 million", "size")
  busy <- tail_annual(tail_model("exp"), frequency = 1e5)
  expect_refusal(simulate(busy, 1e5), "2 billion", "size")
  tall <- tail_annual(tail_model("exp"), 1:20, 1, frequency = 1e5)
  expect_refusal(simulate(tall, 1e4), "losses times layers", "size")
  old <- readRDS(test_path("fixtures", "format-3.rds"))$results$annual
  expect_refusal(simulate(old), "`tail_annual()`", "format")
})
