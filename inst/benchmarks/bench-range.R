rivals <- local({
  source("range-rules.R", local = TRUE)
  environment()
})
gammas <- c(0.4, 0.5, 0.6, 0.75)

large <- tail_sample(1e6, "frechet", 0.5)
report_ratio(
  "ranking with `k = \"auto\"` / `sort(x)`, 1e6 losses",
  tail_rank(large, gammas = gammas, k = "auto"), sort(large),
  at_most = 2
)

# Every law has the index 0.5.
family <- function(name, ...) function(n) tail_sample(n, name, 0.5, ...)
spliced <- function(body, share) {
  function(n) {
    u <- stats::runif(n)
    ifelse(u < share, body(1 - share) * sqrt(share / u), body(1 - u))
  }
}
yardstick <- list(
  "Pareto" = family("pareto"), "Frechet" = family("frechet"),
  "Burr -0.5" = family("burr", rho = -0.5), "Burr -1" = family("burr"),
  "Burr -2" = family("burr", rho = -2), "t" = family("student"),
  "spliced lognormal" = spliced(stats::qlnorm, 0.05)
)
others <- list(
  "F" = function(n) stats::rf(n, 5, 4),
  "inverse gamma" = function(n) 1 / stats::rgamma(n, 2),
  "shifted Pareto" = function(n) pareto(n, 0.5) + 1,
  "Pareto mixture" = function(n) pareto(n, ifelse(stats::runif(n) < 0.7, 0.5, 0.25)),
  "rounded Frechet" = function(n) round(10 / sqrt(stats::rexp(n))),
  "log-gamma" = function(n) exp(stats::rgamma(n, 1.5, 2)),
  "spliced Weibull" = spliced(function(p) stats::qweibull(p, 0.8), 0.1),
  "spliced gamma" = spliced(function(p) stats::qgamma(p, 2), 0.02)
)

judge <- function(x) {
  logs <- log(sort(x, decreasing = TRUE))
  hill <- rivals$hill_path(logs)
  wins <- vapply(rivals$rival_rules, function(rule) {
    which.max(-log(gammas) - mean(hill[rule(logs)]) / gammas) == 2
  }, NA)
  own <- tidy(suppressWarnings(tail_rank(I(x), gammas = gammas, k = "auto")))
  default <- tidy(suppressWarnings(tail_rank(I(x), gammas = gammas)))
  c(
    auto = own$gamma[1] == 0.5, best = own$best[own$gamma == 0.5], wins,
    default = default$gamma[1] == 0.5, default_best = default$best[default$gamma == 0.5]
  )
}

# An array of shares: measure by size by law.
shares <- function(laws, reps) {
  cores <- if (.Platform$OS.type == "unix") 2 else 1
  simplify2array(parallel::mclapply(seq_along(laws), function(law) {
    set.seed(law)
    sapply(10^(3:5), function(n) rowMeans(replicate(reps, judge(laws[[law]](n)))))
  }, mc.cores = cores))
}

report_shares <- function(title, laws, reps, targets) {
  found <- 100 * shares(laws, reps)
  say <- function(measure, ...) report(paste0(title, ": ", measure, ", %"), ...)
  say(
    "true index wins with `k = \"auto\"`", mean(found["auto", , ]),
    at_least = targets$mean, detail = paste(reps, "samples a cell")
  )
  say("true index is in the best set", mean(found["best", , ]), at_least = targets$best)
  say("true index wins by default", mean(found["default", , ]))
  by_size <- rowMeans(found["default_best", , ])
  say("it is in the default's best set", mean(by_size), at_least = targets$default)
  say("the same, at n = 1e3, 1e4 and 1e5", by_size, at_least = targets$size)
  for (rule in names(rivals$rival_rules)) say(paste("wins with", rule), mean(found[rule, , ]))
  for (law in seq_along(laws)) {
    say(
      paste0(names(laws)[law], ", wins at n = 1e5"), found["auto", 3, law],
      at_least = targets$cell,
      detail = paste0(round(found["auto", 1:2, law]), " at ", c("1e3", "1e4"), collapse = ", ")
    )
  }
}
targets <- list(mean = 82, best = 90, cell = 75, default = 95, size = 90)
report_shares("yardstick", yardstick, 1000, targets)
report_shares("other laws", others, 250, list())

unstable <- function(draw, n) {
  100 * mean(replicate(1000, !glance(tail_rank(I(draw(n)), gammas = gammas, k = "paper"))$stable))
}
for (n in 10^(2:5)) {
  report(paste0("called unstable: Pareto, n = ", n, ", %"), unstable(yardstick$Pareto, n), 7)
}
report("called unstable: lognormal, n = 1e4, %", unstable(stats::rlnorm, 1e4), at_least = 90)
report("called unstable: t, n = 1e5, %", unstable(yardstick$t, 1e5), at_least = 90)
