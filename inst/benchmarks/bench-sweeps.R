# How far a price moves in one small step of the inflation, the reporting point or one claim.
# The linter cannot see what other files define.
# nolint start: object_usage_linter.
source("../../tests/testthat/helper-data.R")
source("../../tests/testthat/helper-portfolios.R")
source("../../tests/testthat/helper-sweeps.R")
source("annual-cases.R")

# Each of the two processes has a core to itself.
options(tailscore.threads = 1)
numbers <- 1:200
steps <- 8

real <- lapply(yearly_books(), function(book) {
  swept_case(book$claims$year, book$claims$loss, book$point, inflation = 0.03)
})
made <- stats::setNames(lapply(numbers, numbered_listing), paste("listing", numbers))
heaps <- vapply(made, `[[`, "", "heap")
rated <- lapply(made[1:30], with_covariates)
kinds <- c(
  rep("real books", length(real)), paste(sub("none", "no", heaps), "heap"),
  rep("one risk, with covariates", length(rated))
)
cases <- c(real, made, rated)

for (name in names(sweeps)) {
  moves <- parallel::mclapply(cases, largest_moves, sweeps[[name]], steps, mc.cores = 2)
  for (row in moves) if (!is.numeric(row)) stop(row)
  for (kind in unique(kinds)) {
    own <- do.call(rbind, moves[kinds == kind])
    label <- paste0(name, ", ", kind, ": ")
    for (part in names(most_moves)) {
      report(
        paste0(label, "worst move, ", part), max(own[, part]), most_moves[[part]],
        detail = rownames(own)[which.max(own[, part])]
      )
    }
    misses <- colSums(t(own) > most_moves) > 0
    report(paste0(label, "books that miss"), sum(misses), 0, detail = paste("of", nrow(own)))
  }
}
# nolint end
