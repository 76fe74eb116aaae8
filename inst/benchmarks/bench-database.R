library(testthat)
Sys.setenv(NOT_CRAN = "true")
source("../../tests/testthat/helper-database.R")

# A lazy copy of the claims in SQLite, which lasts as long as the caller.
in_sqlite <- function(claims, frame = parent.frame()) {
  connection <- local_database("SQLite", frame)
  DBI::dbWriteTable(connection, "claims", claims)
  dplyr::tbl(connection, "claims")
}

local({
  claims <- data.frame(g = sample(rep_len(1:8, 4e6)), x = pareto(4e6, 0.5))
  lazy <- in_sqlite(claims)
  gammas <- c(0.3, 0.5, 0.8, 1, 1.3)
  rank <- function(claims) tail_rank(claims, "x", gammas = gammas, k = 10:1000, by = "g")
  title <- "SQLite, ranking 8 groups of 5e5 at `k = 10:1000`: "
  rows <- rows_fetched(ranking <- rank(lazy))
  stopifnot(isTRUE(all.equal(tidy(ranking), tidy(rank(claims)))))
  report(
    paste0(title, "rows fetched for each group"), sum(rows) / 8,
    at_most = 1002, detail = paste(sum(rows[-1]) / 8, "losses and a row of counts")
  )
  report_ratio(
    paste0(title, "time over `SELECT g, COUNT(*), MAX(x) ... GROUP BY g`"), rank(lazy),
    DBI::dbGetQuery(dbplyr::remote_con(lazy), "SELECT g, COUNT(*), MAX(x) FROM claims GROUP BY g"),
    at_most = 3, times = 5
  )
})

local({
  claims <- data.frame(x = stats::rlnorm(1e7, 7, 1) * pareto(1e7, 0.5))
  lazy <- in_sqlite(claims)
  title <- "SQLite, `tail_fit()` on 1e7 rows: "
  seconds <- system.time(rows <- rows_fetched(fit <- tail_fit(lazy, "x")))[["elapsed"]]
  report(
    paste0(title, "rows fetched"), sum(rows),
    at_most = 50000, detail = paste(signif(seconds, 2), "s")
  )
  quantiles <- function(fit) tail_quantile(fit, c(0.001, 0.01, 1:9 / 10, 1 - 10^-(2:8)))$quantile
  report(
    paste0(title, "largest gap from the data frame's quantiles, in %"),
    100 * max(abs(quantiles(fit) / quantiles(tail_fit(claims, "x")) - 1)),
    at_most = 1, detail = "18 levels from 0.001 to 1 - 1e-8"
  )
})
