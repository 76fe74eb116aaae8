database_claims <- function() {
  withr::local_seed(1)
  n <- 1500
  claims <- data.frame(
    line = sample(c("motor", "o'brien \"%s\" {1 + 1}", "b\u00e2timent", NA), n, TRUE),
    year = sample(2020:2021, n, TRUE), paid = round(rpareto_tail(n, 0.7), 1),
    capped = runif(n) < 0.2
  )
  claims$paid[1:60] <- c(NA, 0, -5)
  claims$capped[55:70] <- NA
  claims
}
claim_types <- c("TEXT", "INTEGER", "DOUBLE PRECISION", "BOOLEAN")

for (engine in test_engines()) {
  test_that(paste(engine, "gives the data frame's results"), {
    claims <- database_claims()
    lazy <- lazy_table(local_database(engine), claims, claim_types)
    same <- function(f) {
      expect_equal(suppressMessages(f(lazy)), suppressMessages(f(claims)), tolerance = 1e-11)
    }
    for (k in list(NULL, "auto", c(20, 50))) {
      same(function(x) tail_rank(x, paid, gammas = paper_gammas, k = k, na.rm = TRUE))
      same(function(x) tail_index(x, "paid", by = c(line, year), k = k, na.rm = TRUE))
      same(function(x) tail_qq(x, paid, censored = capped, k = k, na.rm = TRUE))
      same(function(x) {
        tail_rank(x, paid, gammas = 1:2, by = line, censored = "capped", k = k, na.rm = TRUE)
      })
    }
    same(function(x) tail_range(dplyr::group_by(x, year), paid, by = c(g = line), na.rm = TRUE))
    same(function(x) tail_index(dplyr::arrange(x, year), paid, by = line, na.rm = TRUE))
    same(function(x) tail_index(dplyr::filter(x, paid > 2), paid * 2, k = 90, censored = paid > 30))
    same(function(x) {
      x <- dplyr::mutate(x, spread = paid - min(paid, na.rm = TRUE))
      tail_index(x, spread, by = year, censored = capped & year > 2020, k = 90, na.rm = TRUE)
    })
    same(function(x) tail_index(x, paid, by = c(line, half = year / 2L), na.rm = TRUE))
    same(function(x) tail_index(x, .data[["paid"]], by = c(y = "year"), na.rm = TRUE))
    same(function(x) quietly(tail_index(x, paid, by = line, k = 355, na.rm = TRUE)))
    expect_message(
      tail_index(lazy, paid, by = line, na.rm = TRUE), paste(sum(is.na(claims$line)), "rows")
    )
  })

  test_that(paste(engine, "reads bigint, numeric, 0 and 1, and names with quotes"), {
    set.seed(2)
    claims <- data.frame(
      big = round(1e10 * rpareto_tail(400, 0.5)), cents = round(rpareto_tail(400, 0.5), 2),
      key = c(5e9, 6e9), flag = rbinom(400, 1, 0.1)
    )
    names(claims) <- c("a \"b\"; --", "it's `paid` %s", "{1 + 1} \"", "rank")
    types <- c("BIGINT", "NUMERIC(12, 2)", "BIGINT", "SMALLINT")
    lazy <- lazy_table(local_database(engine), claims, types)
    for (loss in names(claims)[1:2]) {
      price <- function(x) {
        index <- tail_index(x, !!loss, by = !!names(claims)[3], censored = "rank")
        as.data.frame(lapply(tail_quantile(index, 0.99)[-2], as.double), check.names = FALSE)
      }
      expect_equal(price(lazy), price(claims), tolerance = 1e-11)
    }
  })

  test_that(paste(engine, "sends only the largest losses"), {
    claims <- na.omit(database_claims())
    claims$paid <- pmax(ceiling(claims$paid), 0)
    fetched <- function(call) rows_fetched(quietly(call))
    lazy <- lazy_table(local_database(engine), claims, claim_types)
    expect_equal(fetched(tail_index(lazy, paid, k = 100)), c(1, 101))
    expect_equal(fetched(tail_index(lazy, paid, by = line, k = 100)), c(3, 303))
    positive <- table(claims$line[claims$paid > 0])
    by_line <- function(k) fetched(tail_index(lazy, paid, by = line, k = k))
    expect_equal(by_line("paper"), c(3, sum(positive %/% 4 + 1)))
    expect_equal(by_line(NULL), c(3, sum(positive %/% 2 + 1)))
  })

  test_that(paste(engine, "refuses what a data frame refuses"), {
    connection <- local_database(engine)
    claims <- database_claims()
    lazy <- lazy_table(connection, claims, claim_types)
    expect_refusal(tail_index(lazy, paid), c("`paid` has 20 missing", "na.rm"), "missing")
    known <- dplyr::filter(lazy, !is.na(paid))
    expect_refusal(tail_index(known, paid, censored = capped), "`censored` has", "missing")
    expect_refusal(tail_index(known, paid, censored = year), "202", "argument")
    expect_refusal(tail_index(known, paid, censored = line), "lower bound", "argument")
    expect_refusal(tail_index(known, paid, censored = c(TRUE, FALSE)), "column", "argument")
    expect_refusal(tail_index(lazy, line, na.rm = TRUE), "it is text", "input")
    expect_refusal(tail_index(lazy), "`paid`", "column")
    expect_refusal(tail_index(lazy, "pay"), "`pay`", "column")
    expect_refusal(tail_index(known, no_such_function(paid)), "could not be read", "database")
    empty <- lazy_table(connection, claims[0, ], claim_types)
    expect_refusal(tail_index(empty, paid, censored = capped), "0 positive", "sample")
    expect_refusal(tail_index(empty, paid, by = line), "no losses", "sample")
    text <- lazy_table(connection, data.frame(x = c("10", "11", "12")), "TEXT")
    expect_refusal(tail_index(text, x, k = 1), c("it is text", "not safe"), "input")
  })
}

test_that("values that only one engine stores are read as R would", {
  values <- function(connection, type, ...) {
    table <- lazy_table(connection, data.frame(x = 2^(0:4)), type)
    for (value in c(...)) {
      name <- dbplyr::remote_name(table)
      DBI::dbExecute(connection, paste0("INSERT INTO ", name, " VALUES (", value, ")"))
    }
    table
  }
  hill <- function(table, ...) tidy(tail_index(table, x, k = 3, ...))$gamma
  sqlite <- local_database("SQLite")
  expect_refusal(hill(values(sqlite, "REAL", "'1,234.50'")), "1,234.50", "input")
  expect_refusal(hill(values(sqlite, "REAL", "9e999")), "Inf", "input")
  mixed <- values(sqlite, "NUMERIC", "6000000000", "20.5")
  expect_refusal(hill(mixed), "as.numeric", "database")
  expect_equal(hill(dplyr::mutate(mixed, x = as.numeric(x))), mean(log(c(6e9, 20.5, 16) / 8)))
  postgres <- local_database("PostgreSQL")
  for (type in c("DOUBLE PRECISION", "REAL", "NUMERIC")) {
    expect_refusal(hill(values(postgres, type, "'NaN'")), "1 missing", "missing")
    expect_equal(hill(values(postgres, type, "'NaN'"), na.rm = TRUE), 2 * log(2))
  }
  expect_refusal(hill(values(postgres, "DOUBLE PRECISION", "'-Infinity'")), "-Inf", "input")
  dates <- lazy_table(postgres, data.frame(x = "2020-01-01"), "DATE")
  expect_refusal(hill(dates), "Date", "input")
  close <- data.frame(x = 1:20, key = c("9007199254740992", "9007199254740993"))
  close <- lazy_table(postgres, close, c("INTEGER", "BIGINT"))
  expect_refusal(hill(close, by = key), "groups apart", "database")
})

test_that("a lost connection is an error", {
  sqlite <- local_database("SQLite")
  lazy <- lazy_table(sqlite, data.frame(x = 1:100), "INTEGER")
  DBI::dbDisconnect(sqlite)
  expect_refusal(tail_index(lazy, x), "connection", "database")

  # As in sparklyr, even the columns' names need the engine.
  registerS3method("tbl_vars", "lost_table", \(x) stop("engine gone"), asNamespace("dplyr"))
  class(lazy) <- c("lost_table", class(lazy))
  expect_refusal(tail_index(lazy, x), "engine gone", "database")

  # The server ends its own session at some row of the count, or of the fetch.
  for (last_row in c(500, 1500)) {
    postgres <- local_database("PostgreSQL")
    DBI::dbExecute(postgres, "CREATE TEMPORARY SEQUENCE seen")
    lazy <- dplyr::tbl(postgres, dbplyr::sql(paste(
      "SELECT x FROM generate_series(1, 1000) x WHERE CASE WHEN nextval('seen') >", last_row,
      "THEN pg_terminate_backend(pg_backend_pid()) ELSE true END OFFSET 0"
    )))
    expect_refusal(tail_rank(lazy, x, gammas = 1), "connection", "database")
  }
})

test_that("a table that shrinks between the count and the fetch is an error", {
  postgres <- local_database("PostgreSQL")
  DBI::dbExecute(postgres, "CREATE TEMPORARY SEQUENCE seen")
  query <- "SELECT x FROM generate_series(1, 1000) x WHERE nextval('seen') < 1100 OFFSET 0"
  lazy <- dplyr::tbl(postgres, dbplyr::sql(query))
  expect_refusal(tail_index(lazy, x), "do not match", "database")
})
