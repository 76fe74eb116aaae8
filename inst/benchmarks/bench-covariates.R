# Fits with covariates: each risk's price against its truth, and speed beside a GLM.
source("price-cases.R")
source("../../tests/testthat/helper-data.R")

books <- 200
laws <- seen_laws[c("Pareto", "Burr", "lognormal", "log-gamma", "Weibull", "mixture")]
quietly <- function(work) suppressMessages(suppressWarnings(work))

# Each number gives another book. `region` and `age` never matter. In a `body_only` book the others
# move only the small losses, and in a `tail_only` book only the large ones.
rated_book <- function(number) {
  set.seed(number)
  law <- laws[[sample(length(laws), 1)]]
  kinds <- c("scale", "scale_and_shape", "body_only", "tail_only", "no_effect")
  kind <- sample(kinds, 1)
  has <- as.list(runif(4) < c(listing = 0.3, limits = 0.3, curved = 0.3, small = 0.4))
  effect <- list(size = runif(1, 0.2, 0.6), trade = rnorm(6, 0, 0.4), heavy = rnorm(6, 0, 0.15))
  risks <- function(n) {
    data.frame(
      size = exp(14 + rnorm(n)), trade = factor(sample(6, n, TRUE, 6:1), 1:6),
      region = factor(sample(8, n, TRUE), 1:8), age = runif(n, 20, 80)
    )
  }
  loss <- function(risk, p) {
    z <- log(risk$size) - 14
    shift <- effect$size * z - 0.15 * has$curved * (z^2 - 1) + effect$trade[risk$trade]
    stretch <- if (kind == "scale_and_shape") exp(effect$heavy[risk$trade] + 0.08 * z) else 1
    high <- plogis(2 * (log(0.1) - log(p)))
    change <- switch(kind,
      body_only = -(1 - high) * exp(shift) / 2, tail_only = high * exp(shift) / 2, no_effect = 0,
      shift
    )
    exp(change + stretch * log(law(p) / law(0.3)))
  }
  population <- risks(4e4)
  ends <- quantile(loss(population, runif(4e4)), c(0.8, 0.97, 0.998), names = FALSE)
  point <- ends[1] * has$listing
  claims <- risks((if (has$small) 600 else 4000) * if (has$listing) 2 else 1)
  losses <- loss(claims, runif(nrow(claims)))
  limit <- ifelse(has$limits & runif(nrow(claims)) < 0.5, sqrt(ends[2] * ends[3]), Inf)
  claims <- cbind(claims, loss = pmin(losses, limit), capped = losses >= limit)[losses > point, ]
  priced <- risks(12)
  p <- exp(seq(log(1e-8), -1e-4, length.out = 3000))
  truth <- vapply(1:12, function(i) {
    x <- loss(priced[i, ], p)
    sum(pmin(pmax(x - ends[2], 0), diff(ends[2:3])) * p) / sum((x > point) * p)
  }, 0)
  list(
    claims = claims, point = if (has$listing) point, risks = priced, ends = ends[2:3],
    truth = truth, traits = c(stats::setNames(kinds == kind, kinds), unlist(has))
  )
}

found <- t(vapply(seq_len(books), function(number) {
  book <- rated_book(number)
  prices <- tryCatch(error = function(e) list(premium = NA, lower = NA, upper = NA), quietly({
    fit <- tail_fit(book$claims, "loss",
      censored = "capped", truncation = book$point, covariates = ~ log(size) + trade + region + age
    )
    tail_premium(fit, book$ends[1], diff(book$ends), newdata = book$risks)
  }))
  c(
    error = mean(pmin(abs(log(prices$premium / book$truth)), log(10), na.rm = TRUE)),
    coverage = 100 * mean((prices$lower <= book$truth & book$truth <= prices$upper) %in% TRUE),
    unpriced = anyNA(prices$premium), book$traits
  )
}, double(12)))
by_trait <- apply(found[, -(1:3)] == 1, 2, function(has) colMeans(found[has, 1:2, drop = FALSE]))
report(paste(books, "made books: error"), mean(found[, "error"]), at_most = 0.34)
report("error where nothing has an effect", by_trait["error", "no_effect"], at_most = 0.2)
report("coverage, %", mean(found[, "coverage"]), at_most = 98, at_least = 93)
report(
  "lowest coverage of a trait, %", min(by_trait["coverage", ]),
  at_least = 90, detail = names(which.min(by_trait["coverage", ]))
)
report("books unpriced", sum(found[, "unpriced"]), at_most = 0)

# A fit sees 1,000 claims and prices 600 others, from the book's 95% to its 99.5% point. The result
# is the share of their payments' Poisson deviance that it explains, beyond one price for all.
report_explained <- function(name, claims, loss, covariates, at_least) {
  if (is.null(claims)) {
    return(invisible())
  }
  claims <- claims[claims[[loss]] > 0, ]
  ends <- quantile(claims[[loss]], c(0.95, 0.995), names = FALSE)
  paid <- pmin(pmax(claims[[loss]] - ends[1], 0), diff(ends))
  deviance <- function(y, price) sum(price - y + ifelse(y > 0, y * log(y / price), 0))
  both <- rowSums(vapply(1:10, function(seed) {
    set.seed(seed)
    rows <- sample(nrow(claims), 1600)
    seen <- rows[1:1000]
    others <- rows[-(1:1000)]
    fit <- quietly(tail_fit(claims[seen, ], !!loss, covariates = covariates))
    prices <- quietly(tail_premium(fit, ends[1], diff(ends), newdata = claims[others, ]))
    c(deviance(paid[others], prices$premium), deviance(paid[others], mean(paid[seen])))
  }, double(2)))
  report(paste0(name, ": deviance explained"), 1 - both[1] / both[2], at_least = at_least)
}
report_explained(
  "ausautoBI8999", find_data("ausautoBI8999"), "AggClaim", ~ InjType1 + InjNb + Legal + OpTime, 0.33
)
report_explained(
  "beaonre", find_data("beaonre"), "ClaimCost", ~ log(SumInsured) + factor(BuildType), 0.14
)
report_explained(
  "wisconsin", find_data("wisconsin")$claims, "Claim", ~ log(BCcov) + log(Deduct) + EntityType,
  -0.03
)

# With 20 trades, the formula has 30 columns.
timed_book <- function(n, trades = 20) {
  claims <- data.frame(
    trade = factor(sample(trades, n, TRUE)), region = factor(sample(8, n, TRUE)),
    size = rlnorm(n), age = runif(n), term = runif(n)
  )
  claims$loss <- rlnorm(trades, 0, 0.3)[claims$trade] * claims$size^0.3 * (runif(n)^-0.3 - 1)
  claims
}
formula <- ~ trade + region + log(size) + age + term
rated <- function(claims) suppressWarnings(tail_fit(claims, "loss", covariates = formula))
priced <- function(fit, risks) tail_premium(fit, c(1, 2, 5), c(1, 3, 5), newdata = risks)
claims <- timed_book(1e5)
fit <- rated(claims)
report_ratio(
  "1e5 claims and 30 columns: a fit / a gamma GLM", rated(claims),
  glm(update(formula, loss ~ .), Gamma("log"), claims),
  at_most = 1, times = 3
)
report_ratio(
  "three layers for 1e5 risks / that fit", priced(fit, claims), rated(claims),
  at_most = 1, times = 3
)

large <- timed_book(1e6)
report_growth("claims", rated, claims, large, "formula")
report_growth(
  "risks", function(risks) priced(fit, risks), claims[1:3e4, ], large[1:3e5, ], c("fit", "priced")
)
report_growth("levels", rated, timed_book(1e5, 500), timed_book(1e5, 5000), "formula")
