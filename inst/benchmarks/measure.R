# What every benchmark uses.

library(tailscore)
options(tailscore.threads = 2)
set.seed(1)
findings <- list()

report <- function(measure, result, at_most = NULL, at_least = NULL,
                   detail = "") {
  target <- c(
    if (!is.null(at_least)) paste("at least", at_least),
    if (!is.null(at_most)) paste("at most", at_most)
  )
  met <- all(result <= at_most, result >= at_least)
  findings[[length(findings) + 1]] <<- data.frame(
    measure = measure, detail = detail, result = toString(signif(result, 3)),
    target = toString(target), met = if (is.null(target)) NA else met
  )
}

# The ratio of median times. The two calls take turns, so that a busy spell on
# the machine slows both.
report_ratio <- function(measure, top, bottom, ..., times = 9) {
  calls <- list(substitute(top), substitute(bottom))
  frame <- parent.frame()
  seconds <- replicate(times + 1, vapply(calls, function(call) {
    gc()
    start <- Sys.time()
    eval(call, frame)
    as.double(Sys.time() - start, units = "secs")
  }, 0))
  ms <- 1000 * apply(seconds[, -1, drop = FALSE], 1, stats::median)
  detail <- paste(signif(ms, 3), "ms", collapse = " / ")
  report(measure, ms[1] / ms[2], ..., detail = detail)
}

# Bytes by which a call raises the peak resident memory, Rust's included.
# Only Linux can tell.
extra_memory <- function(call) {
  if (!file.exists("/proc/self/clear_refs")) {
    return(NA)
  }
  status <- function(field) {
    line <- grep(field, readLines("/proc/self/status"), value = TRUE)
    1024 * as.double(gsub("\\D", "", line))
  }
  gc()
  cat("5", file = "/proc/self/clear_refs")
  before <- status("VmRSS")
  force(call)
  status("VmHWM") - before
}

# Time and memory of `call` on ten times the data. Each memory is of a fresh process, which has none
# freed to reuse; `needs` names the global objects that the call uses there.
report_growth <- function(name, call, small, large, needs = character()) {
  report_ratio(paste("ten times the", name, "- time"), call(large), call(small), 12, times = 3)
  bytes <- vapply(list(small, large), function(data) {
    callr::r(function(call, data, objects) {
      source("measure.R")
      list2env(objects, globalenv())
      get("extra_memory")(call(data))
    }, list(call, data, mget(needs, globalenv())), package = TRUE)
  }, 0)
  detail <- paste(round(rev(bytes) / 1e6), "MB", collapse = " / ")
  report(paste("ten times the", name, "- memory"), bytes[2] / bytes[1], 12, detail = detail)
}

pareto <- function(n, gamma) stats::runif(n)^-gamma
