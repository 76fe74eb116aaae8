# Made books in which one thing is at work, and whether tail_explain() finds it and its size.
source("../../tests/testthat/helper-histories.R")

# Next year has 40 losses above 1, which are Pareto with alpha 2. The layer is 3 xs 2.
years <- 2001:2012
ahead <- 2013 - years
truth <- 40 * (1 / 2 - 1 / 5)
listing <- function(means) {
  year <- rep(years, rpois(length(years), means))
  data.frame(year, loss = pareto(length(year), 0.5))
}
dated <- function(claims, ...) tail_fit(claims, "loss", date = "year", truncation = 1, ...)
# Each of these gives a fit, and the true size of its step.
trending <- function(times) {
  list(dated(listing(times * 40 * 1.1^-ahead)), times * truth * (1 - mean(1.1^-ahead)))
}
developing <- function(habit) {
  history <- pareto_history(habit, count = 40)
  latest <- as_it_stands(history)$incurred
  list(tail_fit(developed(history)), truth - sum(pmin(pmax(latest - 2, 0), 3)) / length(years))
}
books <- list(
  index = function() {
    means <- 40 * 1.05^(-2 * ahead)
    list(dated(listing(means), inflation = 0.05), truth * (1 - mean(means) / 40))
  },
  exposure = function() {
    exposure <- stats::setNames(1.1^-c(ahead, 0), c(years, 2013))
    list(dated(listing(40 * 1.1^-ahead), exposure = exposure), truth * (1 - mean(1.1^-ahead)))
  },
  "trend, 40 losses a year" = function() trending(1),
  "trend, 200 losses a year" = function() trending(5),
  "development, low reserves" = function() developing(habit(0.5, settle = 3, adequacy = 0.6)),
  "development, late claims" = function() developing(habit(1.5, settle = 2)),
  "development, both" = function() developing(habit(1.5, settle = 3, adequacy = 0.6)),
  "market view" = function() {
    fit_with <- function(alpha) dated(claims, trend = FALSE, alpha = alpha)
    claims <- listing(3)
    fits <- list(fit_with(c(1.1, 1.5)), fit_with(NULL))
    list(fits[[1]], -diff(vapply(fits, function(fit) tail_premium(fit, 2, 3)$premium, 0)))
  }
)

options(tailscore.threads = 1)
for (name in names(books)) {
  cause <- sub(",.*", "", name)
  found <- parallel::mclapply(1:200, mc.cores = 2, function(seed) {
    set.seed(seed)
    book <- suppressWarnings(books[[name]]())
    steps <- subset(tail_explain(book[[1]], 2, 3)$steps[-1, ], step != "fitted tail")
    largest <- steps$step[which.max(abs(steps$change))]
    c(steps$change[steps$step == cause], book[[2]], largest == cause)
  })
  found <- rowMeans(simplify2array(found))
  report(
    paste0(name, ": mean step / its true size"), found[1] / found[2],
    at_least = 0.9, at_most = 1.1, detail = paste0("the largest step in ", 100 * found[3], "%")
  )
}

options(tailscore.threads = 2)
small <- listing(10)
large <- transform(listing(1e4), line = sample(30, length(year), TRUE))
some <- large[sample(nrow(large), 3000), ]
claims <- developed(pareto_history(habit(delay = 1)))
fitters <- list(
  "120 dated losses" = function() dated(small),
  "120,000 dated losses" = function() dated(large),
  "30 pooled groups" = function() dated(some, by = "line", pool = TRUE),
  "developed claims" = function() tail_fit(claims)
)
for (name in names(fitters)) {
  fitted <- function() suppressWarnings(fitters[[name]]())
  fit <- fitted()
  report_ratio(paste("explanation / fit,", name), tail_explain(fit, 2, 3), fitted(), at_most = 5)
}
