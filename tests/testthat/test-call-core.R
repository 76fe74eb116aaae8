test_that("results are bit-identical on 1, 2 and 4 threads", {
  set.seed(1)
  x <- rpareto_tail(2e5, 0.7)
  results <- lapply(c(1, 2, 4), function(threads) {
    withr::local_options(tailscore.threads = threads)
    list(
      tail_rank(x, gammas = paper_gammas), tail_compare(x, gammas = paper_gammas),
      tail_index(x), pareto_score(x, 0.5),
      tail_rank(x, gammas = paper_gammas, score = "energy", beta = 0.5),
      tail_index(x, score = "energy", beta = 0.5, k = 100:5000)
    )
  })
  expect_identical(results[[2]], results[[1]])
  expect_identical(results[[3]], results[[1]])
})

test_that("forked children finish after the parent has used threads", {
  skip_on_os("windows")
  skip_if_not_installed("callr")
  same <- callr::r(function() {
    losses <- stats::ppoints(1e5)^-1
    work <- function(...) {
      risks <- data.frame(cap = losses, premium = 1)
      rating <- tailscore::tail_exposure(risks, "cap", "premium", curve = 3, loss_ratio = 1)
      list(
        tailscore::tail_rank(losses, gammas = 1:2), tailscore::tail_premium(rating, 10, 10),
        tailscore::tail_premium(tailscore::tail_fit(losses), 10, 10)
      )
    }
    identical(list(work(), work()), parallel::mclapply(1:2, work, mc.cores = 2))
  }, timeout = 120)
  expect_true(same)
})

test_that("loading the package does not load ggplot2", {
  skip_if_not_installed("callr")
  expect_false(callr::r(function() {
    library(tailscore)
    tail_rank(stats::ppoints(100)^-1, gammas = 1)
    isNamespaceLoaded("ggplot2")
  }))
})

test_that("a bad number of threads is refused", {
  withr::local_options(tailscore.threads = 0)
  expect_refusal(tail_index(1:100), "tailscore.threads")
})

test_that("a long call stops on an interrupt and leaves R usable", {
  skip_on_cran()
  skip_if_not_installed("callr")
  session <- callr::r_session$new()
  withr::defer(session$close())
  session$run(function() library(tailscore))
  # Each would run for minutes.
  calls <- expression(
    tail_rank(ppoints(1e6)^-0.1, gammas = 1:9999 / 1e4, score = "energy", beta = 0.5),
    tail_rank(ppoints(1e7)^-0.1, gammas = 1:9999 / 1e4, score = "crps"),
    tail_study_index(reps = 1e6), tail_fit(ppoints(1e6)^-0.5, by = rep(1:1e4, 100)),
    tail_check(ppoints(2e6)^-0.5, models = rep(list(tail_model("t", df = 2)), 150)),
    expected_score(1:1e6 / 1e6, 0.5, "energy", 0.5)
  )
  for (call in calls) {
    session$call(function(call) {
      tryCatch(eval(call), interrupt = function(e) "interrupted", error = conditionMessage)
    }, list(call))
    Sys.sleep(1.5)
    session$interrupt()
    expect_equal(session$poll_process(30000), "ready")
    expect_equal(session$read()$result, "interrupted")
    expect_equal(session$run(function() pareto_score(1, 1)), 0)
  }
})

test_that("an interrupt while the progress bar is drawn is still an interrupt", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed("callr")
  outcome <- callr::r(function() {
    options(cli.progress_show_after = 0)
    sent <- FALSE
    interrupt_once <- function(message) {
      if (!sent) sent <<- tools::pskill(Sys.getpid(), tools::SIGINT)
      # R notices a signal only now and then.
      for (i in 1:1e6) sqrt(i)
    }
    tryCatch(
      withCallingHandlers(tailscore::tail_study_index(reps = 1e6), cli_message = interrupt_once),
      interrupt = function(e) "interrupted", error = conditionMessage
    )
  }, timeout = 120)
  expect_equal(outcome, "interrupted")
})

test_that("under a 2 GB cap, oversized requests are refused and R lives on", {
  skip_on_cran()
  skip_on_os(c("windows", "mac", "solaris"))
  script <- withr::local_tempfile(lines = deparse(quote({
    library(tailscore)
    x <- ppoints(1e6)^-0.5
    calls <- expression(
      tail_sample(1e8, scaling = as.double(1:1e8)), tail_sample(1e10),
      tail_scores(x, gammas = 1:300 / 100), tail_compare(x, gammas = 1:9000 / 100),
      tail_index(1:1e9), tail_index(1:4e8, k = 1:9e7), tail_index(x, k = 1:1e9),
      tail_rank(1:1e9, gammas = 1, k = "auto"), tail_qq(1:3e8, by = 1:3e8),
      tail_rank(x, models = rep(list(tail_model("lnorm")), 500)),
      tail_study_rank(n = 1e8, reps = 2), tail_study_index(n = 1e8, reps = 1e7),
      pareto_score(1:1e8, 1), expected_score(1:1e8, 1), as_tail_model(1:1e8),
      tail_fit(1:2e8), tail_check(1:5e8, gammas = 1), simulate(tail_fit(x), 1e8),
      tail_quantile(tail_index(x), ppoints(1e4), k = 1:9000),
      suppressWarnings(tail_rank(x, by = rep(1:2e4, 50), gammas = 1:9000 / 100)),
      tail_fit(x, by = rep(1:5e4, 20), date = rep(2016:2025, each = 1e5), pool = TRUE)
    )
    for (call in calls) {
      outcome <- tryCatch(is.null(eval(call)), error = function(e) class(e)[2])
      if (!identical(outcome, "tailscore_error")) cat(deparse(call), outcome, "\n")
    }
    cat(tidy(tail_rank(x, gammas = c(1, 0.5)))$model[1], "\n")
  })))
  rscript <- shQuote(file.path(R.home("bin"), "Rscript"))
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = ":"), OPENBLAS_NUM_THREADS = 1)
  output <- system(paste("ulimit -v 2000000;", rscript, script, "2>&1"), intern = TRUE)
  expect_equal(output, "Pareto(0.5) ")
})
