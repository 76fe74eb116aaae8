set.seed(1)
claims <- data.frame(paid = rpareto_tail(1000, 0.6), line = c("a", "100%s {1 + 1}"))

test_that("every result prints and draws: alone, by group and at one k", {
  for (extra in list(list(), list(by = "line"), list(k = 20))) {
    run <- function(f, ...) do.call(f, c(list(claims, "paid", ...), extra))
    results <- list(
      run(tail_rank, gammas = paper_gammas), run(tail_scores, gammas = 1:9 / 5),
      run(tail_compare, gammas = paper_gammas), run(tail_index), run(tail_qq)
    )
    for (result in results) {
      expect_match(printed(result), "higher scores are better")
      expect_draws(result)
    }
  }
})

test_that("labels stay text", {
  ranking <- tail_rank(claims, paid, gammas = c("{stop()} %d" = 0.6, 1), by = line)
  expect_match(printed(ranking), "{stop()} %d", fixed = TRUE)
  data <- ggplot2::autoplot(ranking)$data
  expect_true("{stop()} %d" %in% data$model)
  expect_true("line = 100%s {1 + 1}" %in% data$panel)
})

test_that("a hopeless candidate does not set the scale", {
  drawn <- ggplot2::autoplot(tail_rank(claims$paid, gammas = c(0.001, 0.5, 0.7)))
  expect_lt(diff(range(drawn$data$score, na.rm = TRUE)), 2)
  expect_match(drawn$labels$caption, "Pareto(0.001)", fixed = TRUE)
})

test_that("long curves are thinned, keeping both ends", {
  data <- ggplot2::autoplot(tail_index(ppoints(1e5)^-1))$data
  expect_lte(nrow(data), 2000)
  expect_equal(range(data$k), c(10, 25000))
})

test_that("print() says who wins", {
  x <- ppoints(4000)^-0.5
  expect_match(printed(tail_rank(x, gammas = c(0.5, 2))), "Pareto(0.5) is best", fixed = TRUE)
  expect_match(printed(tail_rank(x, gammas = 0.5)), "only candidate")
  expect_match(printed(tail_rank(x, gammas = 1:2, k = 1)), "too few distinct losses")
})

test_that("a band with missing stretches draws in silence", {
  index <- quietly(tail_index(claims, paid, k = 1:60, censored = paid > 6))
  expect_true(anyNA(tidy(index)$lower) && !all(is.na(tidy(index)$lower)))
  expect_draws(index)
  expect_draws(quietly(tail_compare(claims, paid, gammas = c(0.4, 0.6), k = 1:30)))
})

test_that("a band is not drawn across a gap", {
  index <- tail_index(claims, paid, k = 11:20)
  index$table$lower[4:5] <- NA
  expect_draws(index)
  band <- ggplot2::layer_data(ggplot2::autoplot(index), 1)
  expect_equal(unname(split(band$x, band$group)), list(11:13, 16:20))
})
