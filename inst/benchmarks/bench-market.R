# Short listings, priced with a view from the market that is right or wrong.
source("price-cases.R")

# A view is centred on the law's own alpha, with an error of 0.2 in logs, as its range says.
market_cases <- function(laws, n, off_by = 1) {
  lapply(laws, function(whole) {
    law <- function(p) whole(p / 10)
    alpha <- log(100) / log(law(1 / 300) / law(1 / 3))
    draw <- function() {
      centre <- alpha * exp(rnorm(1, 0, 0.2)) * off_by^sample(c(-1, 1), 1)
      list(losses = law(runif(n)), point = law(1), alpha = centre * exp(c(-1.96, 1.96) * 0.2))
    }
    layer <- list(retention = law(0.1), limit = law(0.005) - law(0.1))
    chances <- (1:20000 - 0.5) / 2e5
    cost <- mean(pmin(law(chances) - layer$retention, layer$limit)) / 10
    c(layer, list(p = c(0.02, 0.005), draw = draw, truth = c(law(c(0.02, 0.005)), cost)))
  })
}

with_view <- function(case) tail_fit(case$losses, truncation = case$point, alpha = case$alpha)
alone <- function(case) tail_fit(case$losses, truncation = case$point)
accuracy <- function(cases, method) colMeans(price_accuracy(cases, method, 60))
warned <- function(cases) {
  is_warned <- function(case) {
    said <- FALSE
    withCallingHandlers(with_view(case$draw()), warning = function(w) {
      said <<- said || inherits(w, "tailscore_warning_view")
      invokeRestart("muffleWarning")
    })
    said
  }
  100 * mean(vapply(cases, function(case) mean(replicate(60, is_warned(case))), 0))
}

options(tailscore.threads = 1)
sets <- list(
  "6 seen laws" = seen_laws[c("Pareto", "Burr", "log-gamma", "lognormal", "Weibull", "tempered")],
  "8 unseen laws" = unseen_laws
)
for (set in names(sets)) {
  for (size in 1:3) {
    n <- c(8, 25, 100)[size]
    found <- accuracy(market_cases(sets[[set]], n), with_view)
    name <- paste0(set, ", ", n, " losses: ")
    target <- if (set == names(sets)[1]) c(0.46, 0.34, 0.22)[size]
    report(paste0(name, "error"), found[["error"]], at_most = target)
    report(paste0(name, "coverage, %"), found[["coverage"]], at_least = 92, at_most = 98)
  }
}

laws <- sets[[1]]
wrong <- market_cases(laws, 100, 2)
report("a wrong view, 100 losses: error", accuracy(wrong, with_view)[["error"]], at_most = 0.42)
report("a wrong view, 100 losses: warned, %", warned(wrong), at_least = 50)
report("a right view, 100 losses: warned, %", warned(market_cases(laws, 100)), at_most = 7)
report("a right view, 8 losses: warned, %", warned(market_cases(laws, 8)), at_most = 7)
wrong <- market_cases(laws, 1000, 2)
errors <- c(accuracy(wrong, with_view)[["error"]], accuracy(wrong, alone)[["error"]])
report(
  "a wrong view, 1,000 losses: error above that with none", errors[1] - errors[2],
  at_most = 0.04, detail = toString(signif(errors, 3))
)

options(tailscore.threads = 2)
for (n in c(25, 1e5)) {
  case <- list(losses = pareto(n, 0.5), point = 1, alpha = c(1.5, 2.6))
  name <- paste("time with a view / without,", n, "losses")
  report_ratio(name, with_view(case), alone(case), at_most = 1.5, times = 25)
}
