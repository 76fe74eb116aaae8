library(testthat)
Sys.setenv(NOT_CRAN = "true")
source("../../tests/testthat/helper-database.R")

claims <- data.frame(paid = pareto(1e7, 0.5), line = rep_len(1:4, 1e7))
gammas <- c(0.3, 0.5, 0.8, 1, 1.3)

measure_engine <- function(engine) {
  connection <- local_database(engine)
  DBI::dbWriteTable(connection, "claims", claims, row.names = FALSE)
  on.exit(DBI::dbRemoveTable(connection, "claims"), add = TRUE, after = FALSE)
  lazy <- dplyr::tbl(connection, "claims")
  for (by in list(NULL, "line")) {
    rank <- function(x) tail_rank(x, "paid", gammas = gammas, k = 10:5000, by = !!by)
    groups <- if (is.null(by)) 1 else 4
    title <- paste0(engine, ", 1e7 rows, ", groups, if (groups == 1) " group: " else " groups: ")
    seconds <- system.time(rows <- rows_fetched(ranking <- rank(lazy)))[["elapsed"]]
    stopifnot(isTRUE(all.equal(tidy(ranking), tidy(rank(claims)))))
    report(
      paste0(title, "losses fetched for each at `k = 10:5000`"), sum(rows[-1]) / groups,
      at_most = 5001, detail = paste0("and one row of counts; ", signif(seconds, 2), " s")
    )
  }
}

measure_engine("SQLite")
if (nzchar(Sys.getenv("TAILSCORE_PG_PORT"))) measure_engine("PostgreSQL")
