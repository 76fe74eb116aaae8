plain_hill_rows <- function() {
  k <- c(500, 1500, 2500)
  lapply(c(0.33, 0.66, 1, 1.33), function(gamma) {
    hill <- replicate(100, {
      logs <- log(sort((-log(stats::runif(1e4)))^-gamma, decreasing = TRUE)[1:2501])
      cumsum(logs)[k] / k - logs[k + 1]
    })
    cbind(rowMeans(hill) - gamma, apply(hill, 1, stats::var))
  })
}
on_threads <- function(threads) {
  withr::with_options(list(tailscore.threads = threads), tail_study_index())
}

report_ratio("Table 1 / its Hill rows in plain R", on_threads(2), plain_hill_rows(), at_most = 1)
report_ratio("Table 1 on one thread / on two", on_threads(1), on_threads(2), at_least = 1.7)
bytes <- extra_memory(tail_study_rank(n = 200, family = "pareto", reps = 2e5))
report("extra memory for 200,000 samples, in MB", bytes / 1e6)
