test_that("usautoBI and its four subsets give the reference ranking", {
  claims <- claims_data("usautoBI")
  expected <- reference("usautobi-ranking")
  subsets <- with(claims, list(
    LOSS, LOSS[CLMSEX %in% "F"], LOSS[CLMSEX %in% "M"],
    LOSS[ATTORNEY == 0], LOSS[ATTORNEY == 1]
  ))
  for (losses in subsets) {
    rows <- expected[expected$n == length(losses), ]
    ranking <- tail_rank(losses, gammas = rows$gamma)
    expect_close(in_order(ranking, rows$gamma)$score, rows$score, 1e-9)
    expect_equal(in_order(ranking, rows$gamma)$rank, rows$rank)
    expect_equal(glance(ranking)$k_max, rows$k_max[1])
  }
})

test_that("usautoBI gives the paper's verdict", {
  claims <- claims_data("usautoBI")
  ranking <- tail_rank(claims$LOSS, gammas = paper_gammas)
  expect_equal(tidy(ranking)$gamma, c(1, 0.8, 1.3, 0.5, 0.3))
  expect_equal(tidy(ranking)$best, c(TRUE, TRUE, FALSE, FALSE, FALSE))
  text <- printed(ranking)
  expect_match(text, "Pareto(1) leads, but Pareto(0.8) cannot be told from it", fixed = TRUE)
  expect_match(text, "fits the top 12, 37 and 111 losses, but fails on the top 335")
  alone <- printed(tail_rank(claims$LOSS[claims$ATTORNEY == 0], gammas = paper_gammas))
  expect_match(alone, "leads\\. .* is behind, .* not ruled out .* smaller but surer")
  grouped <- tidy(tail_rank(claims, LOSS, gammas = paper_gammas, by = ATTORNEY))
  expect_equal(grouped$gamma[grouped$ATTORNEY == 0][1], 0.5)
})

test_that("tied, mostly zero and large data sets give the definition's values", {
  columns <- c(freMTPL2sev = "ClaimAmount", swmotorcycle = "ClaimAmount", SOAGMI = "Loss")
  for (name in names(columns)) {
    x <- claims_data(name)[[columns[name]]]
    k <- 10:(sum(x > 0) %/% 4)
    logs <- log(sort(x[x > 0], decreasing = TRUE))
    hill <- vapply(k, function(k) mean(logs[1:k]) - logs[k + 1], 0)
    expected <- -log(paper_gammas) - (1 + 1 / paper_gammas) * mean(hill)
    ranking <- tail_rank(x, gammas = paper_gammas, k = "paper")
    expect_close(in_order(ranking, paper_gammas)$score, expected, 1e-9)
    expect_close(tidy(tail_index(x, k = "paper"))$gamma, hill, 1e-9)
  }
})

test_that("each column follows its definition", {
  set.seed(1)
  x <- rpareto_tail(600, 0.7)
  gammas <- c(0.5, 0.65, 0.75, 1.2)
  k <- c(5, 20:60, 140)
  table <- in_order(tail_rank(x, gammas = gammas, k = k), gammas)
  curves <- sapply(gammas, function(g) plain_curve(x, k, function(y) log_density(y, g)))
  expect_close(table$score, colMeans(curves), 1e-12)
  expect_equal(table$diff, colMeans(curves) - max(colMeans(curves)))
  expect_equal(table$rank, rank(-colMeans(curves)))
  expect_equal(table$lead_share, tabulate(max.col(curves, "first"), 4) / length(k))
})

test_that("intervals cover, and the best set holds the true index", {
  skip_on_cran()
  set.seed(2)
  gammas <- c(0.4, 0.45, 0.5, 0.55, 0.7)
  pair <- c(a = 0.5, b = 0.8)
  for (n in c(200, 2000)) {
    samples <- many_samples(2000, n, function(n) rpareto_tail(n, 0.5))
    ranking <- quietly(tail_rank(samples, x, gammas = pair, by = id))
    expect_between(pair_coverage(ranking, -log(pair) - 0.5 / pair), 0.93, 0.97)
    table <- tidy(quietly(tail_rank(samples, x, gammas = gammas, by = id)))
    expect_gte(mean(table$best[table$gamma == 0.5]), 0.95)
    # A set of all the candidates would hold the truth too.
    if (n == 2000) expect_lte(mean(table$best[table$gamma == 0.7]), 0.5)
  }
})

test_that("one candidate, one k and the extreme k all work", {
  x <- c(1, 2, 4, 8, 16)
  alone <- tidy(tail_rank(x, gammas = 1, k = 3))
  expect_equal(alone$score, -4 * log(2))
  expect_true(alone$best)
  expect_equal(tidy(tail_rank(x, gammas = 1:2, k = 1))$se[2], NA_real_)
  expect_equal(tidy(tail_rank(x, gammas = 1, k = 4))$score, -5 * log(2))
  expect_identical(
    tidy(tail_rank(x, gammas = 1:2, k = c(3, 1, 3, 2))),
    tidy(tail_rank(x, gammas = 1:2, k = 1:3))
  )
})

test_that("a saved ranking opens whole, and a newer format is refused", {
  ranking <- tail_rank(ppoints(200)^-1, gammas = c(0.5, 1))
  file <- withr::local_tempfile()
  saveRDS(ranking, file)
  expect_identical(readRDS(file), ranking)
  ranking$format <- 1000L
  expect_refusal(print(ranking), "newer version", "format")
})
