# The definitions in plain R, one k at a time, to test the core against.

paper_gammas <- c(0.3, 0.5, 0.8, 1, 1.3)

rpareto_tail <- function(n, gamma) runif(n)^-gamma

ratios <- function(x, k) {
  y <- sort(x, decreasing = TRUE)
  y[seq_len(k)] / y[k + 1]
}

log_density <- function(y, gamma) log(1 / gamma) - (1 / gamma + 1) * log(y)

plain_curve <- function(x, k, pointwise) {
  y <- sort(x, decreasing = TRUE)
  vapply(k, function(k) mean(pointwise(y[seq_len(k)] / y[k + 1])), 0)
}

plain_ranking <- function(x, k, gammas) {
  vapply(gammas, function(gamma) {
    mean(plain_curve(x, k, function(y) log_density(y, gamma)))
  }, 0)
}
