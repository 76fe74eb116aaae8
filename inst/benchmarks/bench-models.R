families <- list(
  "stats::lnorm" = list(meanlog = 0.557, sdlog = 1.478),
  "stats::weibull" = list(shape = 0.649, scale = 3.596),
  "actuar::burr" = list(shape1 = 1.595, shape2 = 1.083, rate = 0.298),
  "actuar::pareto" = list(shape = 1.911, scale = 4.36),
  "actuar::llogis" = list(shape = 1.225, scale = 1.868)
)
models <- Map(function(family, parameters) {
  tail_model(family, !!!parameters)
}, names(families), families)
large <- actuar::rburr(1e6, 1.595, 1.083, 0.298)
small <- large[1:1e5]

# The functions are called on the scored losses only, which is the stricter yardstick.
own_calls <- function(x) {
  top <- sort(x, decreasing = TRUE)[seq_len(length(x) %/% 4 + 1)]
  Map(function(family, parameters) {
    named <- function(prefix) eval(str2lang(sub("::", prefix, family)))
    do.call(named("::d"), c(list(top, log = TRUE), parameters))
    do.call(named("::p"), c(list(top, lower.tail = FALSE, log.p = TRUE), parameters))
  }, names(families), families)
}
crps <- function(x) suppressWarnings(tail_rank(x, models = models, score = "crps", k = "paper"))

report_ratio(
  "log score of five models / their `d` and `p` calls and `sort(x)`, 1e6 losses",
  tail_rank(large, models = models, k = "paper"), own_calls(large),
  at_most = 2
)
report_ratio(
  "CRPS of five models on 1e6 / on 1e5 losses", crps(large), crps(small),
  at_most = 15, times = 5
)
