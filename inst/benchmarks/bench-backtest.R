# How often a back-test rejects a dated fit to ten years, on the next four.

# Each sample is a group. `change` multiplies the rate of the later years.
rejected <- function(draw, point = 0, rate = 40, change = 1, noise = 0, inflation = 0, limit = Inf,
                     samples = 300) {
  cells <- expand.grid(year = 2011:2024, id = seq_len(samples))
  means <- rate * ifelse(cells$year > 2020, change, 1) * rlnorm(nrow(cells), -noise^2 / 2, noise)
  claims <- cells[rep(seq_len(nrow(cells)), rpois(nrow(cells), means)), ]
  claims$x <- draw(nrow(claims)) * (1 + inflation)^(claims$year - 2024)
  claims$point <- point[sample.int(length(point), nrow(claims), TRUE)]
  claims <- claims[claims$x >= claims$point, ]
  claims$capped <- claims$x >= limit
  claims$x <- pmin(claims$x, limit)
  run <- function(verb, rows, ...) {
    suppressWarnings(verb(
      claims[rows, ], "x", by = "id", censored = "capped", truncation = "point", date = "year", ...
    ))
  }
  fit <- run(tail_fit, claims$year <= 2020)
  100 * mean(!glance(run(tail_check, claims$year > 2020, models = list(fit)))$fits)
}

heavy <- function(n) pareto(n, 0.6)
lognormal <- function(n) rlnorm(n, 0, 1.5)
true_fits <- list(
  "40 Pareto losses a year" = list(heavy, 1),
  "5 a year" = list(heavy, 1, rate = 5),
  "years that vary by 25%" = list(heavy, 1, noise = 0.25),
  "unknown inflation, above a reporting point" = list(heavy, 1, rate = 80, inflation = 0.05),
  "unknown inflation, from the ground up" = list(lognormal, rate = 100, inflation = 0.05),
  "deductibles and a limit" = list(lognormal, c(0.5, 1, 3), rate = 100, limit = 20)
)
for (name in names(true_fits)) {
  report(paste0("a true fit, ", name, ": rejected, %"), do.call(rejected, true_fits[[name]]), 7)
}
report("a doubled rate: rejected, %", rejected(heavy, 1, change = 2), at_least = 80)
report("a halved rate: rejected, %", rejected(heavy, 1, change = 0.5))
