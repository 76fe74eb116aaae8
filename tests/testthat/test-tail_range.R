test_that("the range ignores scale and order, and is the one that `k = \"auto\"` uses", {
  set.seed(1)
  for (family in c("pareto", "burr", "student")) {
    x <- tail_sample(3000, family, 0.4)
    range <- tidy(tail_range(x))
    k <- range$k_min:range$k_max
    expect_identical(range$threshold, sort(x, decreasing = TRUE)[range$k_max + 1])
    for (scale in c(1e-6, 1e9)) {
      expect_identical(tidy(tail_range(sample(x) * scale))[1:2], range[1:2])
    }
    for (verb in c(tail_rank, tail_scores, tail_compare, tail_qq)) {
      expect_equal(
        tidy(verb(x, gammas = 0.5, models = lognormal, k = "auto")),
        tidy(verb(x, gammas = 0.5, models = lognormal, k = k))
      )
    }
    expect_equal(tidy(tail_index(x, k = "auto")), tidy(tail_index(x, k = k)))
  }
  expect_refusal(tail_index(x, k = "Auto"), "\"auto\"")
  expect_refusal(tail_range(1:30), "needs 40 losses")
  expect_refusal(tail_index(1:30, k = "auto"), "Give `k`")
})

test_that("each group gets its own range", {
  set.seed(1)
  parts <- list(rpareto_tail(4000, 0.5), abs(rt(900, 2)))
  data <- data.frame(x = unlist(parts), g = rep(1:2, lengths(parts)))
  ranges <- tail_range(data, x, by = g)
  expect_equal(tidy(ranges)[-1], do.call(rbind, lapply(parts, function(x) tidy(tail_range(x)))))
  ranking <- tail_rank(data, x, by = g, gammas = c(0.4, 0.5), k = "auto")
  expect_equal(glance(ranking)[names(tidy(ranges))], tidy(ranges))
  expect_draws(ranges)
  expect_draws(ranking, type = "lead")
})

test_that("the range finds the index where the paper's range misses it", {
  set.seed(1)
  samples <- many_samples(40, 3e4, function(n) abs(rt(n, 2)))
  wins <- function(k) {
    ranking <- tail_rank(samples, x, by = id, gammas = c(0.4, 0.5, 0.6, 0.75), k = k)
    mean(glance(ranking)$leader == "Pareto(0.5)")
  }
  expect_gte(wins("auto"), 0.9)
  expect_lte(wins("paper"), 0.4)
})

test_that("the range stays above a heap of equal claims", {
  expect_gt(tidy(tail_range(claims_data("freMTPL2sev")$ClaimAmount))$threshold, 1204)
})

test_that("heavily tied losses get a usable range or a clear error", {
  set.seed(1)
  for (i in 1:200) {
    x <- pmin(ceiling(rpareto_tail(sample(40:600, 1), runif(1, 0.1, 1)) * runif(1, 0, 3)), i)
    found <- tryCatch(quietly(tail_index(I(x), k = "auto")), tailscore_error_sample = identity)
    if (inherits(found, "error")) {
      expect_gt(sum(x == max(x)), length(x) / 2)
    } else {
      expect_every(tidy(found)$gamma > 0)
    }
  }
})

test_that("Pareto tails are called stable, and others are not", {
  set.seed(1)
  unstable <- function(reps, n, draw) {
    # A few in a thousand clean samples look wild.
    ranking <- suppressWarnings(
      tail_rank(many_samples(reps, n, draw), x, by = id, gammas = c(0.5, 1), k = "paper"),
      classes = "tailscore_warning_wild"
    )
    mean(!glance(ranking)$stable)
  }
  expect_between(unstable(1500, 1000, function(n) rpareto_tail(n, 0.5)), 0.03, 0.07)
  expect_lte(unstable(300, 2000, function(n) round(20 * rpareto_tail(n, 0.5))), 0.1)
  expect_gte(unstable(50, 1e4, rlnorm), 0.9)
  expect_gte(unstable(20, 1e5, function(n) abs(rt(n, 2))), 0.9)
  ranking <- tail_rank(rlnorm(1e4), gammas = 1, k = "paper")
  expect_match(printed(ranking), "Unstable.*lighter.*k = \"auto\"")
  expect_no_match(printed(tail_rank(ppoints(1e4)^-1, gammas = 1)), "Unstable")
  expect_identical(glance(tail_rank(1:9, gammas = 1, k = 3))$stable, NA)
})

test_that("a model's lead is unstable if a rival wins part of the range", {
  u <- ppoints(1e5)
  x <- ifelse(u < 0.002, 0.002^-0.4 * (u / 0.002)^-1, u^-0.4)
  models <- list(body = pareto_model(0.4), top = pareto_model(1))
  ranking <- tail_rank(x, models = models, k = "paper")
  expect_false(glance(ranking)$stable)
  expect_match(printed(ranking), "Unstable: top beats body at k = 10 to")
  leads <- ggplot2::layer_data(ggplot2::autoplot(ranking, type = "lead"), 2)
  expect_identical(as.vector(leads$y), c(1, 2))
  set.seed(1)
  samples <- many_samples(200, 2000, function(n) rlnorm(n, 0.5, 1.5))
  rivals <- list(lognormal, tail_model("lnorm", sdlog = 1.6))
  expect_gte(mean(glance(tail_rank(samples, x, by = id, models = rivals))$stable), 0.93)
})

test_that("a drift's direction is named only if the largest losses bear it out", {
  ranking <- tail_rank(claims_data("freMTPL2sev")$ClaimAmount, gammas = paper_gammas, k = "paper")
  expect_match(printed(ranking), "rises and falls")
})
