# Next year's price from claims that are still developing: its accuracy, speed and memory.
source("price-cases.R")
source("year-cases.R")
source("habit-cases.R")

slow_habit <- habit(delay = 0.8, settle = 3, adequacy = 0.6)
of_size <- function(claims) {
  history <- pareto_history(slow_habit, claims / 7)
  history[history$claim %in% sample(unique(history$claim), claims), ]
}
develop_and_fit <- function(history) suppressWarnings(tail_fit(developed(history)))
histories <- lapply(c(1e3, 1e4, 1e5), of_size)
latest <- as_it_stands(histories[[1]])
report_ratio(
  "develop and fit 1,000 claims / a dated fit", develop_and_fit(histories[[1]]),
  suppressWarnings(tail_fit(latest, "incurred", date = "year", truncation = 1)),
  at_most = 15
)
report_ratio(
  "1e5 / 1e4 claims: time", develop_and_fit(histories[[3]]), develop_and_fit(histories[[2]]),
  at_most = 12, times = 3
)
# Each in a fresh process, which has no freed memory to reuse.
bytes <- vapply(histories[3:2], function(history) {
  callr::r(function(history, call) {
    source("measure.R")
    source("../../tests/testthat/helper-histories.R")
    get("extra_memory")(call(history))
  }, list(history, develop_and_fit))
}, 0)
detail <- paste(round(bytes / 1e6), "MB", collapse = " / ")
report("1e5 / 1e4 claims: memory", bytes[1] / bytes[2], 12, detail = detail)

# Each of the two processes has a core to itself.
options(tailscore.threads = 1)

# No choice in the method was made with these in view.
unseen_habits <- list(
  "large ones come first" = department(1.5, -0.4, 2, adequacy = 0.8),
  "large ones come last" = department(1, 0.5, 2, adequacy = 0.9, noise = 0.4),
  "wild reserves" = department(0.3, 0, 2.5, noise = 0.9, stepped = TRUE, nil = 0.3),
  "large book" = department(0.8, 0, 3, adequacy = 0.6, pull = 0.2, market = world(count = 150))
)

seen <- world_accuracy(seen_habits, seen_world_laws, 30, 0, developed_premiums, habit_case)
report_worlds(seen, list(prompt = 0.27), 88)
report("8 habits: error", mean(seen$error), at_most = 0.34)
report("8 habits: coverage, %", mean(seen$coverage), at_most = 98, at_least = 93)
report("8 habits: width", mean(seen$width), at_most = 1.5)
report("8 habits: refused", sum(seen$refused), at_most = 0)

unseen <- world_accuracy(unseen_habits, unseen_world_laws, 12, 1e6, developed_premiums, habit_case)
report_worlds(unseen)
report("4 unseen habits: error, coverage, width", colMeans(unseen[1:3]))
report("4 unseen habits: refused", sum(unseen$refused))
