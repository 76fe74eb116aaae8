# How often tail_check() rejects a model at the 95% level.
source("../../tests/testthat/helper-definition.R")
source("../../tests/testthat/helper-models.R")

rejected <- function(n, draw, ..., limit = function(n) Inf, reps = 2000) {
  # In batches, to bound the memory.
  batches <- ceiling(n * reps / 1e7)
  100 * mean(vapply(seq_len(batches), function(batch) {
    claims <- many_samples(reps %/% batches, n, draw)
    claims$capped <- claims$x >= (cap <- limit(nrow(claims)))
    claims$x <- pmin(claims$x, cap)
    k <- if (!"thresholds" %in% ...names()) "paper"
    check <- suppressWarnings(tail_check(claims, "x", by = "id", censored = "capped", k = k, ...))
    mean(!glance(check)$fits)
  }, 0))
}

laws <- list(
  Pareto = list(function(p) p^-0.5, pareto_model(0.5)),
  lognormal = list(function(p) qlnorm(p, 0, 1.5, FALSE), tail_model("lnorm", sdlog = 1.5)),
  exponential = list(function(p) -log(p), tail_model("exp"))
)
for (name in names(laws)) {
  loss <- laws[[name]][[1]]
  draw <- function(n) loss(runif(n))
  limits <- list(
    "no limit" = function(n) Inf, "one limit" = function(n) loss(0.03),
    "random limits" = function(n) loss(runif(n)^3)
  )
  for (limit in names(limits)) {
    sizes <- c(200, 5000, if (name == "lognormal") 1e5)
    rates <- vapply(sizes, function(n) {
      rejected(
        n, draw,
        models = laws[[name]][2], limit = limits[[limit]], reps = if (n > 1e4) 1000 else 2000
      )
    }, 0)
    report(
      paste0("true ", name, ", ", limit, ": rejected, %"), rates,
      at_least = 2, at_most = 6, detail = paste("n =", toString(sizes))
    )
  }
}

heaps <- list(
  "all to the nearest 1" = round, "all down to 0.5" = function(x) floor(2 * x) / 2,
  "a third to one digit" = function(x) ifelse(runif(length(x)) < 1 / 3, signif(x, 1), x)
)
for (name in names(heaps)) {
  rate <- rejected(5000, function(n) heaps[[name]](3 * pareto(n, 0.5)), reps = 1000, models = list(
    tail_model(survival = function(x) pmin(1, (x / 3)^-2))
  ))
  report(paste0("true Pareto, rounded ", name, ": rejected, %"), rate, at_most = 6)
}

half <- function(n) pareto(n, 0.5)
report("index 0.65 for 0.5: rejected, %", rejected(1000, half, gammas = 0.65), at_least = 90)
report("index 0.4 for 0.5: rejected, %", rejected(1000, half, gammas = 0.4), at_least = 85)
for (level in c(0.75, 1.25)) {
  off <- function(power) list(tail_model(survival = function(x) pmin(1, level^power / x^2)))
  rate <- rejected(1000, half, models = off(2))
  report(paste("amounts", level, "times the true ones: rejected, %"), rate, at_least = 95)
  rate <- rejected(1000, half, models = off(1))
  report(paste("counts", level, "times the true ones: rejected, %"), rate)
}

warned <- function(draw) {
  100 * mean(replicate(1000, {
    index <- suppressWarnings(tail_index(draw(5000), k = "paper"))
    tryCatch(is.null(tail_quantile(index, 0.999)), tailscore_warning_misfit = function(w) TRUE)
  }))
}
report("an index's price warns: lognormal, %", warned(function(n) rlnorm(n, 0, 1.5)), at_least = 90)
report("an index's price warns: Pareto, %", warned(half), at_most = 7)
