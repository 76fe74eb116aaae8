# How often 95% intervals hold the truth. Each figure is from 2,000 samples.
source("../../tests/testthat/helper-definition.R")
reps <- 2000

report_coverage <- function(measure, share, ...) {
  report(paste0(measure, ", %"), 100 * share, at_most = 97, at_least = 93, ...)
}

claims <- many_samples(reps, 1000, function(n) pareto(n, 0.4))
gammas <- c(true = 0.4, rival = 0.5)
for (score in c("log", "crps", "energy", "power")) {
  beta <- if (score == "energy") 0.5
  run <- function(f, ...) suppressWarnings(f(claims, x, by = id, score = score, beta = beta, ...))
  truth <- stats::setNames(expected_score(gammas, 0.4, score, beta)$mean, names(gammas))
  share <- pair_coverage(run(tail_rank, gammas = gammas, k = "paper"), truth)
  report_coverage(paste0("Pareto, ", score, ": difference in mean score"), share)
  index <- tidy(run(tail_index, k = 200))
  report_coverage(paste0("Pareto, ", score, ": index"), interval_coverage(index, 0.4))
}
five <- c(true = 0.4, 0.3, 0.35, 0.45, 0.5)
ranking <- tidy(tail_rank(claims, x, by = id, gammas = five, k = "paper"))
share <- mean(ranking$best[ranking$model == "true"])
report("Pareto, log: true index in the best set of five, %", 100 * share, at_least = 95)

limits <- list("no limit" = Inf, "one limit" = 4, "random limits" = pareto(nrow(claims), 1.2))
observed <- c(1, mean(1 - 1001 * 4^-2.5 / 60:250), 0.75)
for (at in seq_along(limits)) {
  cap <- limits[[at]]
  run <- function(f, ...) f(claims, pmin(x, cap), by = id, censored = x >= cap, ...)
  say <- function(what, share) report_coverage(paste0(names(limits)[at], ": ", what), share)
  index <- run(tail_index, k = 200)
  if (at > 1) {
    say("index", interval_coverage(tidy(index), 0.4))
    truth <- observed[at] * (-log(gammas) - 0.4 / gammas)
    say("difference", pair_coverage(run(tail_rank, gammas = gammas, k = 60:250), truth))
  }
  say("99.9% quantile", interval_coverage(tail_quantile(index, 0.999), 1000^0.4))
  layer <- tail_premium(index, 5, 20)
  say("layer of 20 above 5", interval_coverage(layer, (5^-1.5 - 25^-1.5) / 1.5))
}

draw_burr <- function(n) actuar::rburr(n, 1.5, 1.2, 0.3)
claims <- many_samples(reps, 1e4, draw_burr)
burr <- tail_model("actuar::burr", shape1 = 1.5, shape2 = 1.2, rate = 0.3)
rivals <- list(
  lognormal = tail_model("lnorm", meanlog = 0.5, sdlog = 1.5),
  "another Burr" = tail_model("actuar::burr", shape1 = 2, shape2 = 1.1, rate = 0.2),
  Weibull = tail_model("weibull", shape = 0.75, scale = 3.4)
)
duel <- function(claims, rival) {
  models <- c(list(true = burr), rivals[rival])
  ranking <- tail_rank(claims, "x", by = "id", models = models, k = "paper")
  table <- tidy(ranking)
  list(
    # The mean over the samples stands for the true mean score.
    share = pair_coverage(ranking, tapply(table$score, table$model, mean)),
    best = 100 * mean(table$best[table$model == "true"])
  )
}
for (rival in names(rivals)) {
  found <- duel(claims, rival)
  report_coverage(paste("Burr against", rival), found$share)
  report(paste0("Burr against ", rival, ": Burr in the best set, %"), found$best, at_least = 95)
}

# The targets are for 10,000 losses. This shows what a small sample costs.
found <- duel(many_samples(reps, 1000, draw_burr), "Weibull")
report("Burr against Weibull, 1,000 losses, %", 100 * found$share)
