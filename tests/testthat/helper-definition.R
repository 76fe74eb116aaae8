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

# Half of E|X - X'|^beta less E|X - y|^beta, each by quadrature.
plain_energy <- function(y, gamma, beta) {
  alpha <- 1 / gamma
  area <- function(f, to) {
    cuts <- to * c(0, 10^(-8:-1), 0.5, 1 - 10^(-1:-6), 1)
    parts <- Map(function(a, b) {
      integrate(f, a, b, rel.tol = 1e-13, abs.tol = 0, stop.on.error = FALSE)$value
    }, cuts[-length(cuts)], cuts[-1])
    sum(unlist(parts))
  }
  s <- log(y)
  below <- area(function(u) (-y * expm1(u - s))^beta * alpha * exp(-alpha * u), s)
  excess <- alpha * base::beta(beta + 1, alpha - beta)
  excess * (alpha / (2 * alpha - beta) - y^(beta - alpha)) - below
}

# Many samples in one table, to be analysed by `id`.
many_samples <- function(reps, n, draw) {
  data.frame(x = draw(reps * n), id = rep(seq_len(reps), each = n))
}

interval_coverage <- function(table, truth) {
  stopifnot(nrow(table) > 0, length(truth) %in% c(1, nrow(table)))
  mean(table[, "lower"] <= truth & truth <= table[, "upper"])
}

# How often the interval for the second of two candidates holds the true
# difference; `truth` is the mean score of each candidate, by name.
pair_coverage <- function(ranking, truth) {
  second <- subset(tidy(summary(ranking)), rank == 2)
  gap <- 2 * truth[second$model] - sum(truth)
  interval_coverage(second, gap)
}
