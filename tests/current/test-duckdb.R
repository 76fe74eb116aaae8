# What only DuckDB's R driver brings. The lazy-table tests in tests/testthat run on it too.

set.seed(1)
claims <- data.frame(
  line = factor(sample(c("motor", "fire"), 2000, TRUE)), year = as.Date("2020-01-01") + c(0, 366),
  paid = round(100 * rpareto_tail(2000, 0.6), 2), capped = runif(2000) < 0.1
)

expect_same_prices <- function(lazy, claims) {
  price <- function(x) {
    index <- quietly(tail_index(x, "paid", by = c("line", "year"), censored = "capped", k = 100))
    quietly(tail_premium(index, 2000, 5000, years = 2))
  }
  expect_equal(price(lazy), price(claims), tolerance = 1e-10)
  quantiles <- function(x) tail_quantile(quietly(tail_fit(x, "paid")), c(0.5, 0.999))$quantile
  expect_close(quantiles(lazy), quantiles(claims), 1e-6)
}

test_that("a registered data frame keeps its factors and dates", {
  connection <- local_database("DuckDB")
  duckdb::duckdb_register(connection, "claims", claims)
  expect_same_prices(dplyr::tbl(connection, "claims"), claims)
})

test_that("a Parquet file is read through arrow and DuckDB", {
  file <- withr::local_tempfile(fileext = ".parquet")
  arrow::write_parquet(claims, file)
  lazy <- arrow::to_duckdb(arrow::open_dataset(file), local_database("DuckDB"))
  # DuckDB gives arrow's factors as text.
  expect_same_prices(lazy, transform(claims, line = as.character(line)))
})

test_that("wide integers and decimals are read by their values", {
  connection <- local_database("DuckDB")
  data <- data.frame(x = round(1e10 * ppoints(200)^-0.5))
  hill <- mean(log(ratios(data$x, 50)))
  for (type in c("HUGEINT", "UBIGINT", "DECIMAL(38, 2)")) {
    expect_close(tidy(tail_index(lazy_table(connection, data, type), x, k = 50))$gamma, hill, 1e-12)
  }
})

test_that("NaN is missing, Inf is refused, and a closed connection is an error", {
  connection <- local_database("DuckDB")
  duckdb::duckdb_register(connection, "odd", data.frame(x = c(2^(0:4), NaN), y = c(1:5, Inf)))
  odd <- dplyr::tbl(connection, "odd")
  expect_refusal(tail_index(odd, x, k = 3), "1 missing", "missing")
  expect_equal(tidy(tail_index(odd, x, k = 3, na.rm = TRUE))$gamma, 2 * log(2))
  expect_refusal(tail_index(odd, y, k = 3), "Inf", "input")
  DBI::dbDisconnect(connection)
  expect_refusal(tail_index(odd, x, k = 3), "connection", "database")
})
