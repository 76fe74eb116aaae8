gammas <- c(0.3, 0.5, 0.8, 1, 1.3)
large <- pareto(1e7, 0.8)
small <- pareto(1e6, 0.8)

plain_r <- function(x) {
  k <- 10:(length(x) %/% 4)
  logs <- log(sort(x, decreasing = TRUE)[seq_len(max(k) + 1)])
  hill <- mean(cumsum(logs)[k] / k - logs[k + 1])
  -log(gammas) - (1 + 1 / gammas) * hill
}

invisible(tail_rank(small[1:100], gammas = gammas))
bytes <- extra_memory(ranking <- tail_rank(large, gammas = gammas))
report(
  "extra memory / input, 1e7 losses", bytes / 8e7,
  at_most = 1, detail = paste(round(bytes / 1e6), "MB / 80 MB")
)
stopifnot(all.equal(tidy(ranking)$score, sort(plain_r(large), TRUE)))

report_ratio(
  "plain R / ranking, 1e7 losses",
  plain_r(large), tail_rank(large, gammas = gammas),
  at_least = 10
)
report_ratio(
  "ranking at k = 10:1000 / `max(x)`, 1e7 losses",
  tail_rank(large, gammas = gammas, k = 10:1000), max(large),
  at_most = 2
)
report_ratio(
  "ranking of 1e7 / of 1e6 losses",
  tail_rank(large, gammas = gammas), tail_rank(small, gammas = gammas),
  at_most = 12
)
