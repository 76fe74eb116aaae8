# Runs the R tests on the installed package. With TAILSCORE_NO_SKIPS set, as in
# CI, a skip is a failure.

pattern <- commandArgs(TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(pattern) > 0) pattern[1],
  package = "tailscore", load_package = "installed",
  reporter = "check", stop_on_failure = FALSE
))
failed <- sum(results$failed, results$error, results$warning)
skipped <- sum(results$skipped)
cat(sum(results$passed), "passed,", failed, "failed,", skipped, "skipped\n")
if (nzchar(Sys.getenv("TAILSCORE_NO_SKIPS"))) failed <- failed + skipped
quit(status = as.integer(failed > 0))
