test_that("a Pareto shortfall is its quantile over 1 - gamma, and infinite with the mean", {
  x <- ppoints(1000)^-0.6
  ranking <- tail_rank(x, gammas = c(0.6, 1), models = list(model = pareto_model(0.6)))
  shortfall <- tail_shortfall(ranking, 0.995)
  expect_named(shortfall, c("model", "k", "prob", "shortfall", "best"))
  expect_equal(shortfall$shortfall, c(tail_quantile(ranking, 0.995)$quantile[1:2] / 0.4, Inf))
  index <- tail_index(x, k = 200)
  found <- tail_shortfall(index, 0.995)
  expect_equal(found$shortfall, tail_quantile(index, 0.995)$quantile / (1 - tidy(index)$gamma))
  expect_true(found$lower < found$shortfall && found$shortfall < found$upper)
})

test_that("years turn prices per loss into prices per year, beside the burning cost", {
  x <- c(ppoints(900)^-0.5, double(100))
  for (r in list(tail_index(x), tail_fit(x), tail_rank(x, gammas = 0.5))) {
    each <- tail_premium(r, c(5, 10), 20)
    yearly <- tail_premium(r, c(5, 10), 20, years = 8)
    columns <- setdiff(names(each), c("model", "k", "retention", "limit", "best", "lower", "upper"))
    expect_equal(tidy(yearly)[columns], tidy(each)[columns] * 125)
    expect_equal(yearly$burning_cost, colSums(pmin(pmax(outer(x, c(5, 10), "-"), 0), 20)) / 8)
    expect_equal(each$hits, tail_probability(r, c(5, 10))$probability)
    rare <- tail_quantile(r, return_period = c(1, 200), years = 8)
    expect_equal(rare$return_period, c(1, 200))
    expect_equal(tail_premium(r, rare$quantile, 1, years = 8)$hits, 1 / c(1, 200))
    for (table in list(yearly, rare, tail_probability(r, 9), tail_shortfall(r, 0.999))) {
      expect_draws(table)
    }
  }
  expect_refusal(tail_quantile(r, return_period = 200), "`years`", "argument")
  expect_refusal(tail_quantile(r, 0.9, return_period = 200, years = 1), "left out", "argument")
  expect_refusal(tail_quantile(r, return_period = 1e-4, years = 1), "between 0.001", "argument")
  expect_refusal(tail_quantile(r, 0.99, each = TRUE), "tail_fit", "argument")
})

test_that("a model's own layers are differences of its limited expected values", {
  x <- qlnorm(ppoints(300), 0.5, 1.5)
  ranking <- tail_rank(x, models = list(lnorm = lognormal, burr = burr_model()))
  from <- c(0, 0, 2, 50)
  width <- c(0.1, Inf, 30, Inf)
  own <- tail_premium(ranking, from, width, anchor = FALSE)
  layers <- function(lev, ...) lev(from + width, ...) - lev(from, ...)
  expect_close(own$premium[own$model == "lnorm"], layers(actuar::levlnorm, 0.5, 1.5), 1e-7)
  expect_close(own$premium[own$model == "burr"], layers(actuar::levburr, 1.5, 1.2, 0.3), 1e-7)
  median <- tail_quantile(ranking, 0.5, anchor = FALSE)
  expect_equal(median$quantile[median$model == "lnorm"], exp(0.5))
  expect_refusal(tail_premium(tail_index(x), 9, anchor = FALSE), "needs a model", "argument")
  mixed <- with_cautions(
    tail_premium(tail_rank(x, gammas = 9, models = lognormal), 9, anchor = FALSE)
  )
  expect_equal(c(is.na(mixed$value$premium), mixed$kinds), c(FALSE, TRUE, "anchor"))
})

test_that("prices print with separators and their interval, and stay data frames", {
  prices <- tail_premium(tail_index(1e6 * ppoints(500)^-0.5), 5e6, 1e7, years = 2)
  expect_match(printed(prices), "5,000,000 10,000,000 [0-9,]+ \\[[0-9,]+, [0-9,]+\\]")
  expect_match(printed(prices), "Premiums and hits are per year. Intervals are at 95%")
  expect_s3_class(prices, "data.frame")
  expect_match(printed(prices["limit"]), "limit")
  expect_equal(class(tidy(prices)), "data.frame")
})

test_that("groups priced together get the prices that each gets alone", {
  withr::local_seed(1)
  claims <- data.frame(line = rep(1:3, c(200, 300, 500)), x = runif(1000)^-0.5)
  models <- list(model = pareto_model(0.55))
  rank <- function(...) tail_rank(..., gammas = c(0.4, 0.6), models = models)
  for (verb in list(rank, tail_index, tail_fit)) {
    k <- if (!identical(verb, tail_fit)) c(20, 40)
    prices <- function(...) {
      r <- suppressWarnings(verb(...))
      suppressWarnings(list(
        tidy(tail_premium(r, c(10, 20), 5, k = k, years = 4)),
        tidy(tail_quantile(r, return_period = c(10, 50), k = k, years = 4))
      ))
    }
    together <- prices(claims, x, by = line)
    for (line in 1:3) {
      own <- lapply(together, function(table) table[table$line == line, -1])
      expect_equal(own, prices(claims$x[claims$line == line]), ignore_attr = TRUE)
    }
  }
})

test_that("a table states its terms only while they hold, and prints whatever is done to it", {
  x <- ppoints(500)^-0.5
  prices <- tail_premium(tail_fit(x), c(5, 10), 5)
  expect_output(print(prices[2, ]), "per loss. Intervals are at 95%")
  yearly <- tail_premium(tail_fit(x), 5, 5, years = 2)
  narrow <- tail_premium(tail_fit(x, level = 0.5), 5, 5)
  for (mixed in list(rbind(prices, yearly), rbind(prices, narrow))) {
    expect_false(any(grepl("per loss|95%", capture.output(print(mixed)))))
  }
  expect_output(print(prices[c(1, NA), ]), "blend")
  for (rows in list(0, c(1, NA))) {
    expect_error(plot(prices[rows, ]), class = "tailscore_error_argument")
  }
  fit <- tail_fit(data.frame(premium = 1:2, x), x, by = premium)
  expect_false(any(grepl("Premiums", capture.output(print(tail_quantile(fit, 0.99))))))
})

test_that("an index's prices per loss keep their level, as any others do", {
  prices <- tail_premium(tail_index(ppoints(500)^-0.5, level = 0.8), 5, 10)
  expect_match(printed(prices), "per loss. Intervals are at 80%")
  expect_identical(tidy(prices, conf.level = 0.8), tidy(prices))
})

test_that("a group may not have a column's name, and any other name changes nothing", {
  x <- ppoints(400)^-0.5
  named <- function(name) stats::setNames(list(rep(c("a", "b"), 200)), name)
  index <- function(name) tail_index(x, by = named(name), k = 30)
  expect_refusal(tail_rank(x, gammas = 1, by = named("fits")), "by = c(group = fits)", "column")
  for (name in c("hits", "burning_cost", "limit")) {
    expect_refusal(tail_premium(index(name), 5, 5), paste0("by = c(group = ", name), "column")
  }
  expect_refusal(tail_probability(index("annual"), 5, years = 2), "`annual`", "column")
  fit <- tail_fit(x, by = named("rate_on_line"))
  expect_refusal(tail_annual(fit, 5, 5, years = 2), "`rate_on_line`", "column")

  shown <- function(name) {
    prices <- tail_quantile(index(name), c(0.99, 0.999))
    drawn <- ggplot2::autoplot(prices)$data
    list(sub(name, "", printed(prices)), unname(tidy(prices)), drawn[c("at", "value")])
  }
  for (name in c("retention", "return_period", "hits")) expect_equal(shown(name), shown("line"))
})

test_that("a saved result whose column gave way to a group's name still opens", {
  x <- ppoints(400)^-0.5
  ranking <- tail_rank(x, gammas = c(0.5, 1), by = list(line = rep(1:2, 200)))
  saved <- ranking
  names(saved$keys) <- "fits"
  names(saved$table) <- make.unique(sub("^line$", "fits", names(saved$table)))
  expect_equal(printed(saved), gsub("line =", "fits =", printed(ranking)))
  # The first format had no verdicts.
  saved$format <- 1L
  saved$table$fits.1 <- NULL
  expect_equal(tidy(saved)[c("fits", "fits.1")], data.frame(fits = c(1, 1, 2, 2), fits.1 = NA))
})
