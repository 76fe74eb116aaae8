# How far prices move the wrong way, in logs, when a portfolio is changed.
source("../../tests/testthat/helper-portfolios.R")

# Each of the two processes has a core to itself.
options(tailscore.threads = 1)

# A row for each of the portfolios from 1 to `count`, and a column for each rule.
moves_of <- function(count, ..., changed = identity) {
  moves <- parallel::mclapply(seq_len(count), mc.cores = 2, function(number) {
    wrong_moves(changed(numbered_portfolio(number)), ...) # nolint: object_usage_linter.
  })
  for (row in moves) if (!is.numeric(row)) stop(row)
  do.call(rbind, moves)
}

worst_at <- function(moves) if (any(moves > 0)) paste("portfolio", which.max(moves)) else ""

for (pool in c(TRUE, FALSE)) {
  moves <- moves_of(200, pool = pool)
  falls <- moves_of(400, price_rules["3 points more inflation"], pool = pool, trend = FALSE)
  kind <- if (pool) "pooled" else "separate"
  # Separate fits refuse small groups. A portfolio with no price has no wrong move.
  unpriced <- union(which(rowSums(is.na(moves)) > 0), which(is.na(falls)))
  report(
    paste0(kind, ": portfolios with no price for some rule"), length(unpriced),
    at_most = if (pool) 0
  )
  moves[is.na(moves)] <- 0
  falls[is.na(falls)] <- 0
  for (name in names(price_rules)) {
    rule <- price_rules[[name]]
    label <- paste0(kind, ", ", name)
    own <- moves[, name]
    report(paste0(label, ": 95th percentile"), stats::quantile(own, 0.95), rule$usual)
    report(paste0(label, ": worst"), max(own), rule$worst, detail = worst_at(own))
  }
  label <- paste0(kind, ", more inflation with `trend = FALSE`")
  report(paste0(label, ": portfolios with a fall, %"), 100 * mean(falls > 0), 0, detail = "of 400")
  report(paste0(label, ": worst fall"), max(falls), 0, detail = worst_at(falls))
}

moves <- moves_of(60, changed = with_covariates)
for (name in names(price_rules)) {
  rule <- price_rules[[name]]
  label <- paste0("60 with covariates, one risk's price, ", name)
  own <- moves[, name]
  report(paste0(label, ": 95th percentile"), stats::quantile(own, 0.95), rule$usual)
  report(paste0(label, ": worst"), max(own), rule$worst, detail = worst_at(own))
}
