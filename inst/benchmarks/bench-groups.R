gammas <- c(0.3, 0.5, 0.8, 1, 1.3)
data.table::setDTthreads(2)
claims <- data.table::data.table(id = sample(rep(1:5000, 200)), x = pareto(1e6, 0.5))

# Each group's mean Hill estimate, from which the scores follow.
by_hand <- quote(claims[order(id, -x), {
  logs <- log(x[1:51])
  hill <- mean(cumsum(logs)[10:50] / 10:50 - logs[11:51])
  list(score = -log(gammas) - (1 + 1 / gammas) * hill)
}, by = id])
rank <- function(k = NULL) {
  suppressWarnings(tail_rank(claims, "x", by = "id", gammas = gammas, k = k))
}
stopifnot(all.equal(sort(eval(by_hand, globalenv())$score), sort(tidy(rank("paper"))$score)))

report_ratio(
  "ranking of 5,000 groups of 200 / data.table", rank(), eval(by_hand, globalenv()), at_most = 1
)
report_ratio(
  "refusing a claim number as `by` / that ranking",
  try(tail_rank(claims, x, by = seq_along(x), gammas = gammas), silent = TRUE), rank()
)
ranking <- rank()
report_ratio(
  "a layer's price for each group and candidate / that ranking",
  suppressWarnings(tail_premium(ranking, 20, 20)), rank(), times = 3
)
