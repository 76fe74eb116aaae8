studies <- function() {
  set.seed(1)
  list(
    tail_study_rank(n = 300, scaling = c("none", "sine"), reps = 2100),
    tail_study_index(n = 300, gamma = 0.5, k = 50, reps = 2100)
  )
}

test_that("Table 1 agrees with an independent long run", {
  skip_on_cran()
  set.seed(1)
  table <- merge(tidy(tail_study_index(reps = 1000)), reference("table1"))
  expect_equal(nrow(table), 48)
  expect_between((table$bias - table$long_run_bias) / table$bias_se, -4, 4)
  expect_close(table$variance, table$long_run_variance, 0.2)
})

test_that("on Pareto samples, the studies give what the gamma law of Hill gives", {
  set.seed(2)
  k <- c(20, 100)
  wins <- tidy(tail_study_rank(200, "pareto", gammas = c(0.8, 1, 1.5), k = k, reps = 4000))
  exact <- pgamma(3 * log(1.5), k, k) - pgamma(-4 * log(0.8), k, k)
  expect_between((wins$proportion - exact) / wins$se, -4, 4)
  hill <- tidy(tail_study_index(200, "pareto", 1, k = k, reps = 4000))[1:2, ]
  expect_between(hill$bias / hill$bias_se, -4, 4)
  expect_between((hill$variance - 1 / k) / hill$variance_se, -4, 4)
  expect_close(hill$variance_se, sqrt((2 + 6 / k) / 4000) / k, 0.15)
})

test_that("one seed gives one result on any threads, and on a cluster", {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  expected <- studies()
  for (threads in c(1, 4)) {
    expect_identical(withr::with_options(list(tailscore.threads = threads), studies()), expected)
  }
  before <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(before))
  expect_identical(studies(), expected)
  # Newer versions of future.apply also warn that they cancel the other tasks.
  expect_refusal(suppressWarnings(tail_study_rank(1000, gamma = 1000)), "too large", "argument")
})

test_that("a worker that dies in mid-study gives an error", {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  workers <- parallel::makeCluster(2)
  parallel::clusterEvalQ(workers[2], {
    trace("core_study_rank", quote(quit("no")), where = asNamespace("tailscore"), print = FALSE)
  })
  before <- future::plan(future::cluster, workers = workers)
  withr::defer({
    future::plan(before)
    try(parallel::stopCluster(workers[1]))
    try(close(workers[[2]]$con), silent = TRUE)
  })
  expect_refusal(suppressWarnings(tail_study_rank(n = 1000)), "no result", "worker")
})

test_that("the defaults are the paper's, and studies print and draw", {
  study <- tail_study_rank(reps = 2)
  expect_equal(nrow(tidy(study)), 600)
  expect_equal(range(tidy(study)$k[tidy(study)$n == 1e4]), c(50, 2500))
  others <- list(
    tail_study_index(n = 400, gamma = c(0.1, 1), reps = 5, grid = NULL),
    tail_study_rank(n = 50, k = 10, reps = 5, score = "crps", scaling = 1:50)
  )
  for (result in c(list(study), others)) {
    expect_match(printed(result), "samples")
    expect_draws(result)
  }
})

test_that("absurd studies are refused", {
  expect_refusal(tail_study_rank(n = 1e8, reps = 1e6), "limit", "size")
  expect_refusal(tail_study_rank(reps = 1e10), "`reps`")
  expect_refusal(tail_study_rank(n = 100), "Give `k`")
  expect_refusal(tail_study_index(n = 100, k = 100), "is 99")
  expect_refusal(tail_study_rank(gammas = c(0.5, 2)), "one of `gammas`")
})
