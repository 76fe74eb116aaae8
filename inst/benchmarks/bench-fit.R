# How near tail_fit() comes to true prices, how often its intervals hold them, and its speed.
source("price-cases.R")
source("../../tests/testthat/helper-data.R")

small <- pareto(5000, 0.5)
large <- pareto(1e6, 0.5)
quantiles <- function(x) tail_quantile(tail_fit(x), c(0.99, 0.999))
report_ratio(
  "fit and quantiles / `fitdist(x, \"weibull\")`, 5,000 losses",
  quantiles(small), suppressWarnings(fitdistrplus::fitdist(small, "weibull")),
  at_most = 1, times = 31
)
report_ratio(
  "fit and quantiles / `sort(x)`, 1e6 losses", quantiles(large), sort(large), at_most = 3
)

book <- function(name, column) find_data(name)[[column]]
packaged <- function(name, package) get(utils::data(list = name, package = package))$Loss
sets <- list(
  "11 laws" = law_cases(seen_laws),
  "5 books" = book_cases(n = 500, list(
    SOAGMI = book("SOAGMI", "Loss"), freMTPL2sev = book("freMTPL2sev", "ClaimAmount"),
    ausautoBI8999 = book("ausautoBI8999", "AggClaim"), norfire = book("norfire", "Loss"),
    norauto = book("norauto", "ClaimAmount")
  )),
  "8 laws set aside" = law_cases(aside_laws),
  "8 unseen laws" = law_cases(unseen_laws),
  "3 books set aside" = book_cases(n = 200, list(
    danishuni = packaged("danishuni", "fitdistrplus"), lossalae = packaged("lossalae", "evd"),
    usautoBI = book("usautoBI", "LOSS")
  ))
)
most <- list("11 laws" = c(0.39, 98, 1.9), "5 books" = c(0.345, 98, 1.6))
for (name in names(sets)[lengths(sets) > 0]) {
  table <- price_accuracy(sets[[name]], tail_fit)
  worst <- function(column, at) paste("worst:", rownames(table)[at], signif(table[[column]][at], 3))
  say <- function(what, value, ...) report(paste0(name, ": ", what), value, ...)
  say("error", mean(table$error), most[[name]][1], detail = worst("error", which.max(table$error)))
  say(
    "coverage, %", mean(table$coverage), most[[name]][2], if (name %in% names(most)) 93,
    detail = worst("coverage", which.min(table$coverage))
  )
  say("width", mean(table$width), most[[name]][3])
  say("samples refused", sum(table$refused), 0)
  for (k in list("paper", "auto")) {
    index <- colMeans(price_accuracy(sets[[name]], function(x) tail_index(x, k = k)))
    say(paste0("`tail_index(x, k = ", deparse(k), ")`: error; coverage, %"), index[1:2])
  }
  for (case in rownames(table)) {
    say(paste(case, "(error, coverage, width)"), unlist(table[case, 1:3]))
  }
}

# Murphy, Tawn and Varty's first case, for which their threshold rule has 3.12.
estimates <- replicate(500, {
  x <- c(runif(80, 0.5, 1), 1 + 5 * (pareto(400, 0.1) - 1))
  tail_quantile(tail_fit(x), 1 - 1 / 48000)$quantile
})
report(
  "light tail: root mean squared error of 10.43", sqrt(mean((estimates - 10.43)^2)), at_most = 5
)

for (name in c("Pareto", "Burr")) {
  law <- seen_laws[[name]]
  limits <- list("one limit" = function(n) law(0.02), "random limits" = function(n) law(runif(n)^3))
  for (kind in names(limits)) {
    table <- price_accuracy(law_cases(seen_laws[name]), samples = 300, function(x) {
      limit <- limits[[kind]](length(x))
      tail_fit(pmin(x, limit), censored = x >= limit)
    })
    report(
      paste0(name, ", ", kind, ": coverage, %"), table$coverage,
      at_least = 93, detail = "n = 500, 5000"
    )
  }
}

# Pareto losses with index 0.5, under three deductibles and random limits.
covered <- function(method) {
  100 * mean(replicate(1000, {
    claims <- data.frame(x = pareto(3000, 0.5), point = c(1, 2, 4), limit = 5 * pareto(3000, 1))
    claims <- claims[claims$x >= claims$point, ]
    result <- suppressWarnings(method(
      pmin(claims$x, claims$limit),
      censored = claims$x >= claims$limit, truncation = claims$point
    ))
    layer <- suppressWarnings(tail_premium(result, 10, 40))
    layer$lower <= 0.08 && 0.08 <= layer$upper
  }))
}
paper_index <- function(...) tail_index(..., k = "paper")
report("three deductibles: a layer from the index covers, %", covered(paper_index), 97, 93)
report("three deductibles: a layer from the fit covers, %", covered(tail_fit), at_least = 93)
