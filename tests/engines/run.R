# Tests the installed package on each engine named on the command line, or on both side by side.

engines <- commandArgs(TRUE)
if (length(engines) == 0) engines <- c("Spark", "DuckDB")

run_engine <- function(engine) {
  started <- Sys.time()
  Sys.setenv(TAILSCORE_ENGINE = engine)
  log <- utils::capture.output(results <- as.data.frame(testthat::test_file(
    "tests/engines/test-engine.R",
    package = "tailscore", load_package = "installed", reporter = "check"
  )))
  faults <- sum(results$failed, results$error, results$warning, results$skipped)
  seconds <- round(as.double(Sys.time() - started, units = "secs"))
  tally <- sprintf("%s: %d passed, %d failed, %d s", engine, sum(results$passed), faults, seconds)
  writeLines(c(if (faults > 0) log, tally))
  faults == 0
}

Sys.setenv(TESTTHAT_EDITION = "3")
passed <- parallel::mclapply(engines, run_engine, mc.cores = 2, mc.preschedule = FALSE)
lost <- !vapply(passed, is.logical, NA)
if (any(lost)) stop("No results from ", toString(engines[lost]), "\n", unlist(passed[lost]))
quit(status = as.integer(!all(unlist(passed))))
