# How near a dated fit comes to next year's price, how often its intervals hold it, and its speed.
source("price-cases.R")
source("year-cases.R")

large <- data.frame(year = sample(2001:2020, 1e6, TRUE), loss = rlnorm(1e6, 9, 1.2))
report_ratio(
  "dated fit / `sort(x)`, 1e6 losses over 20 years",
  tail_fit(large, "loss", date = "year"), sort(large$loss),
  at_most = 5
)

seen <- world_accuracy(seen_worlds, seen_world_laws, 50)
report_worlds(seen, list(steady = 0.28), 86)
report("9 worlds: error", mean(seen$error), at_most = 0.34)
report("9 worlds: coverage, %", mean(seen$coverage), at_most = 98, at_least = 93)
report("9 worlds: width", mean(seen$width), at_most = 1.45)
report("9 worlds: refused", sum(seen$refused), at_most = 0)

unseen <- world_accuracy(unseen_worlds, unseen_world_laws, 12, seed = 1e6)
report_worlds(unseen)
report("6 unseen worlds: error, coverage, width", colMeans(unseen[1:3]))
report("6 unseen worlds: refused", sum(unseen$refused))

found <- ground_up_accuracy(200)
report("ground up: inflation of 5%, mean estimate", found[["inflation"]], 5.5, 4.5)
report("ground up: its coverage, %", found[["inflation_covered"]], at_least = 92)
report("ground up: a layer's coverage, %", found[["layer_covered"]], at_least = 92)
