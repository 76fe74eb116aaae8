# Several lines under one treaty, and simulated years.
source("../../tests/testthat/helper-portfolios.R")

options(tailscore.threads = 1)
held <- parallel::mclapply(1:300, mc.cores = 2, function(number) {
  case <- numbered_portfolio(number)
  # The layer must lie above every group's deductibles.
  at <- which.max(case$retention)
  layer <- c(case$retention[at], case$limit[at])
  truth <- sum(vapply(case$cost_of, function(cost) cost(layer[1], layer[2]), 0))
  fit <- suppressWarnings(portfolio_fit(case))
  treaty <- suppressWarnings(tidy(tail_annual(fit, layer[1], layer[2], combine = TRUE)))
  c(treaty$lower <= truth, treaty$upper >= truth, abs(log(treaty$premium / truth)))
})
held <- simplify2array(held)
for (count in c(100, 300)) {
  own <- held[, seq_len(count)]
  report(
    paste(count, "combined treaties: coverage, %"), 100 * mean(own[1, ] & own[2, ]),
    at_least = 92, at_most = 98,
    detail = sprintf(
      "error %.3f; %d too high, %d too low", mean(own[3, ]), sum(!own[1, ]), sum(!own[2, ])
    )
  )
}

options(tailscore.threads = 2)
many <- lapply(c(200, 2000), function(groups) {
  claims <- data.frame(group = seq_len(groups), loss = pareto(10 * groups, 0.55))
  suppressWarnings(tail_fit(claims, loss, by = group, pool = TRUE, truncation = 1))
})
# Each is timed once, as the largest take many seconds.
seconds <- function(fit, combine) {
  system.time(tail_annual(fit, 4, 6, years = 10, combine = combine))[["elapsed"]]
}
combined <- seconds(many[[2]], TRUE)
others <- c(seconds(many[[2]], FALSE), stats::median(replicate(5, seconds(many[[1]], TRUE))))
details <- sprintf("%.2f s / %.2f s", combined, others)
report("2,000 groups: combined / separate", combined / others[1], at_most = 3, detail = details[1])
report("combined: 2,000 groups / 200", combined / others[2], at_most = 12, detail = details[2])
rm(many)

retention <- c(2, 4, 8, 16)
treaty <- tail_annual(tail_model("lnorm", sdlog = 1.2), retention, retention, frequency = 30)
paid <- function(loss, at) pmin(pmax(loss - at, 0), at)
in_plain_r <- function(years) {
  year <- rep(seq_len(years), rpois(years, 30))
  loss <- rlnorm(length(year), 0, 1.2)
  rowsum(cbind(loss, vapply(retention, paid, loss, loss = loss)), year, reorder = FALSE)
}
by_actuar <- function(years) {
  lapply(retention, function(at) {
    assign("rpaid", function(n) paid(rlnorm(n, 0, 1.2), at), globalenv())
    actuar::rcompound(years, rpois(30), rpaid()) # nolint: object_usage_linter.
  })
}
report_ratio(
  "1e5 years: plain R / simulate()", in_plain_r(1e5), simulate(treaty, 1e5),
  at_least = 5
)
report_ratio(
  "1e5 years: rcompound() for each layer / simulate()", by_actuar(1e5), simulate(treaty, 1e5),
  at_least = 20, times = 5
)

busy <- tail_annual(tail_model("lnorm", sdlog = 1.2), retention, retention, frequency = 300)
# Each in a fresh process, which has no freed memory to reuse.
bytes <- vapply(list(treaty, busy), function(one) {
  callr::r(function(one) {
    source("measure.R")
    get("extra_memory")(simulate(one, 1e6))
  }, list(one))
}, 0)
report(
  "memory for 1e6 years: 300 losses a year / 30", bytes[2] / bytes[1],
  at_most = 1.2, detail = paste(round(bytes / 1e6), "MB", collapse = ", ")
)
