# Time and memory on ten times the losses.
small <- pareto(1e6, 0.5)
large <- pareto(1e7, 0.5)
model <- list(tail_model("lnorm"))
calls <- list(
  "`tail_fit()`" = tail_fit,
  "`tail_check()`" = function(x) tail_check(x, gammas = 0.5, models = model, k = "paper"),
  "`tail_shortfall()` of an index" = function(x) tail_shortfall(tail_index(x, k = "paper"), 0.999),
  "a dated fit" = function(x) tail_fit(x, date = rep_len(2006:2025, length(x))),
  "a pooled fit" = function(x) tail_fit(x, by = rep_len(1:8, length(x)), pool = TRUE),
  "`tail_annual()` of a fit" = function(x) tail_annual(tail_fit(x), 100, 100, years = 10)
)
for (name in names(calls)) {
  call <- function(x) suppressWarnings(calls[[name]](x))
  # Each in a fresh process, which has no freed memory to reuse.
  bytes <- vapply(c(1e6, 1e7), function(n) {
    callr::r(function(n, call, model) {
      source("measure.R")
      assign("model", model, globalenv())
      x <- get("pareto")(n, 0.5)
      get("extra_memory")(suppressWarnings(call(x)))
    }, list(n, calls[[name]], model))
  }, 0)
  report_ratio(paste(name, "on 1e7 / 1e6 losses: time"), call(large), call(small), at_most = 12)
  detail <- paste(round(rev(bytes) / 1e6), "MB", collapse = " / ")
  report(paste(name, "on 1e7 / 1e6 losses: memory"), bytes[2] / bytes[1], 12, detail = detail)
}
