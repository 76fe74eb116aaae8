# How often clean samples are said to hold a wild entry or a heap, and how often faulty ones are.

warn_of_data <- utils::getFromNamespace("warn_of_data", "tailscore")

# The chances of exceeding each of the largest k + 1 of n losses, without drawing the rest.
top_chances <- function(n, k) {
  sums <- cumsum(rexp(k + 1))
  sums / (sums[k + 1] + rgamma(1, n - k))
}

# The percentage of samples that get each warning.
rates <- function(draw, k, times) {
  met <- c(wild = 0, heap = 0)
  counts <- list(k = as.integer(k), n = k + 1, n_positive = k + 1)
  withCallingHandlers(
    for (time in seq_len(times)) warn_of_data(c(draw(), counts)),
    tailscore_warning = function(w) {
      if (w$kind %in% names(met)) met[w$kind] <<- met[w$kind] + 1
      invokeRestart("muffleWarning")
    }
  )
  100 * met / times
}

sizes <- data.frame(n = c(40, 40, 400, 1e5, 1e5), k = c(3, 10, 100, 30, 1000))
heaps <- 0

# `tail` maps those chances to a sample.
report_clean <- function(label, tail, times = 2000, rounded = FALSE) {
  found <- mapply(function(n, k) {
    rates(function() tail(top_chances(n, k)), k, times)
  }, sizes$n, sizes$k)
  if (!rounded) heaps <<- max(heaps, found["heap", ])
  detail <- paste("mean", signif(mean(found["wild", ]), 2))
  label <- paste0("wild, ", label, ", %")
  report(label, max(found["wild", ]), at_most = 1, detail = detail) # nolint: object_usage_linter.
}

exact <- function(quantile) function(p) list(top = quantile(p))
for (gamma in c(0.05, 0.5, 1, 3)) {
  report_clean(paste("Pareto", gamma), exact(function(p) p^-gamma), times = 5000)
}
report_clean("Pareto 0.5 in cents", exact(function(p) round(20 * p^-0.5, 2)))
report_clean("Pareto 0.5 in whole units", exact(function(p) round(20 * p^-0.5)), rounded = TRUE)
report_clean("lognormal, sdlog 2", exact(function(p) qlnorm(p, 0, 2, lower.tail = FALSE)))
report_clean("Weibull, shape 0.5", exact(function(p) qweibull(p, 0.5, lower.tail = FALSE)))
report_clean("uniform", exact(function(p) 1 - p))
report_clean("Pareto 2, half censored at random", function(p) {
  list(top = 1 / p, censored = runif(length(p)) < 0.5)
})

limited <- rates(function() {
  loss <- pareto(1000, 1)
  limit <- sample(c(10, 20, 50, Inf), 1000, TRUE, c(0.5, 0.3, 0.15, 0.05))
  kept <- order(pmin(loss, limit), decreasing = TRUE)[1:251]
  list(top = pmin(loss, limit)[kept], censored = (loss > limit)[kept])
}, 250, 2000)
report("wild, Pareto 1 under three policy limits, %", limited[["wild"]], at_most = 1)
report("heap, any of the above but whole units, %", max(heaps, limited[["heap"]]), at_most = 1)

for (wild in list(9999999, 1e7, c(1e7, 1e7))) {
  found <- rates(function() {
    list(top = sort(c(wild, 900 * top_chances(400, 50 - length(wild))^-0.7), TRUE))
  }, 50, 1000)
  label <- paste(format(wild, scientific = FALSE), collapse = " and ")
  report(paste0("found: ", label, ", %"), found[["wild"]])
}
