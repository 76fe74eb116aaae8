# How far prices move the wrong way, in logs, when a portfolio is changed.
source("../../tests/testthat/helper-portfolios.R")

# Each of the two processes has a core to itself.
options(tailscore.threads = 1)
numbers <- 1:200

for (pool in c(TRUE, FALSE)) {
  moves <- parallel::mclapply(numbers, mc.cores = 2, function(number) {
    case <- numbered_portfolio(number)
    inflation <- price_rules["3 points more inflation"]
    c(
      wrong_moves(case, pool = pool),
      no_trend = wrong_moves(case, inflation, pool = pool, trend = FALSE)[[1]]
    )
  })
  for (row in moves) if (!is.numeric(row)) stop(row)
  moves <- do.call(rbind, moves)
  kind <- if (pool) "pooled" else "separate"
  # Separate fits refuse small groups. A portfolio with no price has no wrong move.
  report(
    paste0(kind, ": portfolios with no price for some rule"), sum(rowSums(is.na(moves)) > 0),
    at_most = if (pool) 0
  )
  moves[is.na(moves)] <- 0
  worst_at <- function(name) {
    if (any(moves[, name] > 0)) paste("portfolio", numbers[which.max(moves[, name])]) else ""
  }
  for (name in names(price_rules)) {
    rule <- price_rules[[name]]
    label <- paste0(kind, ", ", name)
    report(paste0(label, ": 95th percentile"), stats::quantile(moves[, name], 0.95), rule$usual)
    report(paste0(label, ": worst"), max(moves[, name]), rule$worst, detail = worst_at(name))
  }
  label <- paste0(kind, ", more inflation with `trend = FALSE`")
  report(paste0(label, ": portfolios with a fall, %"), 100 * mean(moves[, "no_trend"] > 0), 0)
  report(paste0(label, ": worst fall"), max(moves[, "no_trend"]), 0, detail = worst_at("no_trend"))
}
