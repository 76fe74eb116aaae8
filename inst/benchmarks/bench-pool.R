# Pooled segments: their prices and their speed, beside separate fits.
source("price-cases.R")
source("segment-cases.R")

samples <- 30

# A set with no `most_error` is held only to `most_ratio`, against the error of separate fits.
# `covered` names cases that are each held to a coverage of 85%.
report_segments <- function(name, cases, most_error = NULL, most_ratio = 1.1, covered = NULL) {
  pooled <- segment_accuracy(cases, TRUE, samples) # nolint: object_usage_linter.
  separate <- segment_accuracy(cases, FALSE, samples) # nolint: object_usage_linter.
  report_mean <- function(label, column, at_most, at_least = NULL) {
    report(
      paste0(name, ": ", label), mean(pooled[[column]]),
      at_most = if (!is.null(most_error)) at_most, at_least = if (!is.null(most_error)) at_least,
      detail = paste("separate fits", signif(mean(separate[[column]]), 3))
    )
  }
  report_mean("error", "error", most_error)
  report_mean("coverage, %", "coverage", 98, 92)
  report_mean("width", "width", 1.1)
  report_mean("premiums / costs", "balance", 1.15, 0.88)
  report(
    paste0(name, ": lowest coverage, %"), min(pooled$coverage),
    at_least = if (!is.null(most_error)) 83, detail = names(cases)[which.min(pooled$coverage)]
  )
  ratios <- pooled$error / separate$error
  report(
    paste0(name, ": worst error / separate fits'"), max(ratios),
    at_most = most_ratio, detail = names(cases)[which.max(ratios)]
  )
  for (case in if (length(cases) < 5) names(cases)) {
    report(
      paste0(case, ": error, coverage, width, premiums / costs"), unlist(pooled[case, 1:4]),
      detail = paste("error of separate fits", signif(separate[case, "error"], 3))
    )
  }
  for (case in covered) {
    report(paste0(case, ": coverage, %"), pooled[case, "coverage"], at_least = 85)
  }
  report(paste0(name, ": segments refused"), sum(pooled$refused), at_most = 0)
}

report_segments("15 made books", made_segments(seen_laws[c("Pareto", "lognormal", "Burr")]), 0.25)
report_segments(
  "2 books of unlike laws", unlike_segments(seen_laws),
  covered = "one body, different tails"
)
books <- real_segments(seen_splits)
if (length(books) > 0) report_segments(paste(length(books), "real books"), books, 0.38)
books <- real_segments(further_splits)
if (length(books) > 0) report_segments("further real splits", books, most_ratio = NULL)

claims <- data.frame(segment = rep(1:500, 100), loss = pareto(5e4, 0.5))
fit <- function(pool) suppressWarnings(tail_fit(claims, "loss", by = "segment", pool = pool))
report_ratio("500 groups of 100, pooled / separate", fit(TRUE), fit(FALSE), at_most = 2, times = 3)
