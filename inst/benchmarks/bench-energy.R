gammas <- c(0.3, 0.5, 0.8, 1, 1.3)
large <- pareto(1e6, 0.4)
medium <- pareto(1e5, 0.4)
small <- pareto(1e4, 0.4)

energy <- function(x) tail_rank(x, gammas = gammas, score = "energy", beta = 0.7, k = "paper")

plain_crps <- function(x) {
  y <- sort(x, decreasing = TRUE)
  rowMeans(vapply(10:(length(x) %/% 4), function(k) {
    ratio <- y[1:k] / y[k + 1]
    vapply(1 / gammas, function(alpha) {
      part <- if (alpha == 1) log(ratio) else (ratio^(1 - alpha) - 1) / (1 - alpha)
      -mean(ratio - 1 - 2 * part + 1 / (2 * alpha - 1))
    }, 0)
  }, gammas))
}
crps <- function(x) tail_rank(x, gammas = gammas, score = "crps", k = "paper")
stopifnot(all.equal(tidy(crps(small))$score, sort(plain_crps(small), TRUE)))

report_ratio("Energy ranking / `sort(x)`, 1e6 losses", energy(large), sort(large), at_most = 10)
report_ratio("Energy ranking of 1e6 / of 1e5 losses", energy(large), energy(medium), at_most = 15)
report_ratio(
  "power-score ranking / `sort(x)`, 1e6 losses",
  tail_rank(large, gammas = gammas, score = "power", k = "paper"), sort(large),
  at_most = 10
)
report_ratio("plain R / CRPS ranking, 1e4 losses", plain_crps(small), crps(small), at_least = 100)
report_ratio(
  "Energy estimator at every k / `sort(x)`, 1e5 losses",
  tail_index(medium, score = "energy", beta = 0.7, k = "paper"), sort(medium),
  at_most = 200
)

# A child process is interrupted in mid-call, and says when it is back.
session <- callr::r_session$new()
session$run(function() library(tailscore))
delays <- vapply(expression(
  tail_rank(ppoints(1e7)^-0.4, gammas = 1:999 / 1e3, score = "energy", beta = 0.7, k = "paper"),
  tail_index(ppoints(1e7)^-0.4, score = "energy", beta = 0.7, k = "paper")
), function(call) {
  session$call(function(call) tryCatch(eval(call), interrupt = function(e) Sys.time()), list(call))
  Sys.sleep(2)
  sent <- Sys.time()
  session$interrupt()
  session$poll_process(-1)
  as.double(session$read()$result - sent, units = "secs")
}, 0)
session$close()
report("seconds to stop on an interrupt, 1e7 losses", max(delays), at_most = 1)
