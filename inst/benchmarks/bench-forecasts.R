# Forecasts for each claim: speed, and how often intervals hold the truth.
source("../../tests/testthat/helper-definition.R")

forecast_of <- function(n) {
  centre <- rnorm(n)
  list(centre = centre, x = rlnorm(n, centre), model = tail_model("lnorm", meanlog = centre))
}
rank <- function(own) tail_rank(own$x, models = own["model"], occurrence = TRUE, k = "paper")
small <- forecast_of(1e5)
large <- forecast_of(1e6)
report_ratio(
  "ranking with occurrence / one call of `plnorm()`, 1e5 claims",
  rank(small), plnorm(small$x, small$centre),
  at_most = 100
)
report_ratio("ranking of 1e6 / of 1e5 claims", rank(large), rank(small), at_most = 15, times = 3)

claims <- many_samples(1500, 2000, rnorm)
claims$paid <- rlnorm(nrow(claims), claims$x)
true <- tail_model("lnorm", meanlog = claims$x)
rivals <- list(
  "no covariate" = tail_model("lnorm", sdlog = sqrt(2)),
  "half the slope" = tail_model("lnorm", meanlog = claims$x / 2, sdlog = 1.2),
  "a wrong level" = tail_model("lnorm", meanlog = claims$x + 0.2)
)
for (occurrence in c(FALSE, TRUE)) {
  found <- vapply(rivals, function(rival) {
    models <- list(true = true, rival = rival)
    ranking <- suppressWarnings(
      tail_rank(claims, paid, by = id, models = models, occurrence = occurrence, k = "paper")
    )
    table <- tidy(ranking)
    # The mean over the samples stands for the true mean score.
    covered <- pair_coverage(ranking, tapply(table$score, table$model, mean))
    100 * c(covered, mean(table$best[table$model == "true"]))
  }, double(2))
  what <- if (occurrence) "with occurrence: " else "shape only: "
  detail <- toString(names(rivals))
  report(paste0(what, "a difference is covered, %"), found[1, ], 97, 93, detail)
  report(
    paste0(what, "the truth is in the best set, %"), found[2, ], at_least = 95, detail = detail
  )
}
