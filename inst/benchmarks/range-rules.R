# Rules for k from the literature, to set beside tail_range(). Each takes the
# logs of all the losses in falling order, and returns the k to average over.

hill_path <- function(logs) {
  k <- seq_len(length(logs) - 1)
  cumsum(logs)[k] / k - logs[k + 1]
}

# Hall's optimal k, with rho by Fraga Alves, Gomes and de Haan (2003) and beta
# by Gomes and Martins (2002).
plug_in_rule <- function(logs) {
  n <- length(logs)
  m <- floor(n^0.995)
  excess <- logs[1:m] - logs[m + 1]
  moments <- log(c(mean(excess), mean(excess^2) / 2, mean(excess * excess^2) / 6)) / 1:3
  ratio <- (moments[1] - moments[2]) / (moments[2] - moments[3])
  rho <- -abs(3 * (ratio - 1) / (ratio - 3))
  spacings <- -diff(logs[1:(m + 1)]) * 1:m
  u <- (1:m / m)^-rho
  beta <- (m / n)^rho * (mean(u) * mean(spacings) - mean(u * spacings)) /
    (mean(u) * mean(u * spacings) - mean(u^2 * spacings))
  k <- ((1 - rho)^2 * n^(-2 * rho) / (-2 * rho * beta^2))^(1 / (1 - 2 * rho))
  10:min(max(20, 1.5 * k, na.rm = TRUE), n / 2)
}

# Bladt, Albrecher and Beirlant (2020): the k at which the lower-trimmed Hill
# estimates vary least, rescaled for rho = -1.
trimmed_hill_rule <- function(logs) {
  n <- length(logs)
  means <- cumsum(logs) / seq_len(n)
  harmonic <- cumsum(1 / seq_len(n))
  tried <- unique(round(exp(seq(log(50), log(0.8 * n), length.out = 40))))
  spread <- vapply(tried, function(k) {
    stats::var((means[1:k] - logs[k + 1]) / (1 + harmonic[k] - harmonic[1:k]))
  }, 0)
  round(tried[which.min(spread)] / 2.62421)
}

# The range from k/2 to k over which the Hill path varies least.
path_stability_rule <- function(logs) {
  hill <- hill_path(logs)
  tried <- unique(round(exp(seq(log(20), log(length(logs) / 2), length.out = 40))))
  k <- tried[which.min(vapply(tried, function(k) stats::sd(hill[(k %/% 2):k]), 0))]
  (k %/% 2):k
}

rival_rules <- list(
  "10 to n/4" = function(logs) 10:(length(logs) %/% 4),
  "plug-in" = plug_in_rule,
  "trimmed Hill" = trimmed_hill_rule,
  "path stability" = path_stability_rule
)
