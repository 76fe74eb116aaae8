# A year's total: its speed and accuracy beside actuar's recursion, and how often it comes true.
source("price-cases.R")
source("year-cases.R")
source("annual-cases.R")

# Half of 60 lognormal losses a year reach the layer 10 above 1. The grid keeps their mean.
on_grid <- function(points) {
  limited <- actuar::levlnorm(seq(1, 11, length.out = points), 0, 1.5)
  -diff(c(1, diff(limited) * (points - 1) / 10, 0))
}
by_recursion <- function() {
  actuar::aggregateDist(
    "recursive",
    model.freq = "poisson", model.sev = on_grid(2048), lambda = 60, x.scale = 10 / 2047, maxit = 1e6
  )
}
model <- tail_model("lnorm", meanlog = 0, sdlog = 1.5)
by_model <- function(...) tail_annual(model, 1, 10, ..., frequency = 60)

# The reference is a plain transform on a grid 32 times as fine, which reaches 64 limits.
step <- 10 / 2^16
fine <- c(on_grid(2^16 + 1), double(2^22 - 2^16 - 1))
fine <- Re(stats::fft(exp(60 * (stats::fft(fine) - 1)), inverse = TRUE)) / 2^22
amounts <- step * (seq_along(fine) - 1)
probs <- c(0.01, 0.1, 0.5, 0.9, 0.99, 0.995, 0.999)
true_quantiles <- amounts[findInterval(probs, cumsum(fine)) + 1]
# The recursion stops at a chance of 1e-6, so a higher retention would be unfair to it.
retentions <- c(60, 80, 100)
stop_loss <- function(amounts, chances) {
  vapply(retentions, function(retention) sum(chances * pmax(amounts - retention, 0)), 0)
}
true_premiums <- stop_loss(amounts, fine)
rm(fine, amounts)

report_errors <- function(measure, ours, theirs, truth) {
  errors <- c(max(abs(ours / truth - 1)), max(abs(theirs / truth - 1)))
  report(
    paste0("a model's ", measure, ": worst error / the recursion's"), errors[1] / errors[2],
    at_most = 1, detail = paste(signif(errors, 2), collapse = " / ")
  )
}
peer <- by_recursion()
report_errors(
  "quantiles", tail_quantile(by_model(), probs)$quantile, quantile(peer, probs), true_quantiles
)
report_errors(
  "stop-loss premiums", tidy(by_model(aggregate_retention = retentions))$premium,
  stop_loss(knots(peer), diff(c(0, peer(knots(peer))))), true_premiums
)

report_ratio("the recursion / a model's total", by_recursion(), by_model(), at_least = 50)
year <- rep(2001:2010, rpois(10, 60))
fit <- tail_fit(rlnorm(length(year), 0, 1.5), date = year)
report_ratio(
  "a fit's tower of five layers / the recursion",
  tail_annual(fit, 2^(0:4), 2^(0:4)), by_recursion(),
  at_most = 0.5
)

# The true chance varies from sample to sample, and its mean is what a user meets.
for (name in c("steady", "few", "noisy")) {
  chances <- do.call(rbind, lapply(seq_along(seen_world_laws), function(at) {
    world <- seen_worlds[[name]]
    law <- seen_world_laws[[at]]
    exceeded(world, law, world_case(world, law), 100, seed = 1e3 * at)
  }))
  for (period in c(20, 100)) {
    ours <- chances[, paste0("fit_", period)]
    report(
      paste0(name, ": years over the 1-in-", period, " total, %"), mean(ours),
      at_most = if (period == 20) 6.5 else 1.6, at_least = if (period == 20) 3.5,
      detail = sprintf(
        "se %.2f; %.2f with no uncertainty",
        stats::sd(ours) / sqrt(length(ours)), mean(chances[, paste0("known_", period)])
      )
    )
  }
}

books <- yearly_books()
if (length(books) > 0) {
  found <- simplify2array(parallel::mclapply(books, forecast_accuracy, mc.cores = 2))
  for (name in names(books)) {
    report(
      paste0(name, ": years inside the 90% range, %"), found["inside", name],
      at_least = 75, detail = paste("CRPS", signif(found["crps", name], 3))
    )
  }
  report("5 books: CRPS", mean(found["crps", ]), at_most = 0.39)
  report("5 books: years inside the 90% range, %", mean(found["inside", ]), 96, 85)
}
