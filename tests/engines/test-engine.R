source_test_helpers("../testthat", environment())

engine <- Sys.getenv("TAILSCORE_ENGINE")
connection <- local_engine(engine, teardown_env())

set.seed(1)
claims <- data.frame(
  line = sample(c("motor", "fire", NA), 3000, TRUE, c(5, 4, 1)),
  broker = sample(c("o'brien \"%s\"", "b\u00e2timent\\", "a\\'b"), 3000, TRUE),
  year = sample(2020:2021, 3000, TRUE), paid = round(10 * rpareto_tail(3000, 0.6)),
  capped = runif(3000) < 0.2, deductible = c(0, 10, 12.5)
)
claims <- claims[claims$paid >= claims$deductible, ]
claims$paid[1:80] <- c(NA, NaN, 0, -5)
claims$deductible[1:90] <- rep(c(0, NA, NaN), c(80, 5, 5))
claims$capped[75:100] <- NA
types <- c("STRING", "STRING", "INT", "DOUBLE", "BOOLEAN", "DOUBLE")
lazy <- engine_table(connection, claims, types)

# `f` of the lazy table is `f` of the data frame.
expect_same <- function(f, table = lazy, data = claims, tolerance = 1e-10) {
  run <- function(x) suppressMessages(quietly(f(x)))
  expect_equal(run(table), run(data), tolerance = tolerance)
}

with_prices <- function(x) {
  list(tidy(x), tail_quantile(x, 0.999), tail_premium(x, 200, 1000, years = 2))
}

test_that("rankings and indices are the data frame's", {
  expect_same(\(x) tail_rank(x, paid, gammas = c(0.3, 0.6, 1), na.rm = TRUE))
  expect_same(\(x) tail_index(x, paid, by = c(line, year), k = "auto", na.rm = TRUE))
  expect_same(\(x) tail_rank(x, paid, gammas = 1:2, by = broker, k = 10:90, na.rm = TRUE))
})

test_that("censored and truncated losses give the data frame's prices", {
  expect_same(function(x) {
    with_prices(tail_index(x, paid, by = line, censored = capped, na.rm = TRUE))
  })
  expect_same(function(x) {
    with_prices(tail_rank(
      x, paid,
      gammas = c(0.5, 1), by = broker, censored = capped, truncation = deductible, na.rm = TRUE
    ))
  })
})

test_that("checks are the data frame's", {
  model <- list(tail_model("lnorm", meanlog = 2.5, sdlog = 1))
  check <- function(x, ...) tail_check(x, paid, models = model, na.rm = TRUE, ...)
  expect_same(\(x) check(x, by = line, censored = paid >= 300))
  expect_same(\(x) check(x, by = broker, thresholds = c(50.5, 200, 1e7)))
})

test_that("fits are the data frame's", {
  fit <- function(x, ...) with_prices(tail_fit(x, paid, na.rm = TRUE, ...))
  expect_same(\(x) fit(x, by = line), tolerance = 1e-6)
  limited <- function(x) fit(x, by = broker, censored = capped, truncation = deductible)
  expect_same(limited, tolerance = 1e-6)
})

test_that("years, dates, timestamps and text give the data frame's years", {
  data <- dated_claims()[1:300, ]
  data$stamp <- paste(data$occurred, "23:30:00")
  data$text <- format(data$occurred, "%d/%m/%Y")
  data$occurred <- format(data$occurred)
  data$serial <- 43525L
  types <- c("STRING", "DATE", "INT", "DOUBLE", "TIMESTAMP", "STRING", "INT")
  table <- engine_table(connection, data, types)
  expected <- yearly_totals(dated_books(data, paid, by = line, date = year))
  for (date in c("year", "occurred", "stamp", "text")) {
    expect_equal(yearly_totals(dated_books(table, paid, by = line, date = !!date)), expected)
  }
  expect_close(dated_prices(table), dated_prices(data), 0.01)
  expect_refusal(dated_books(table, paid, date = serial), "43525", "input")
  # This connection gives dates as text. A driver that gives them as dates leads to this SQL.
  examples <- list(occurred = as.Date("2015-01-01"), stamp = as.POSIXct("2015-01-01", "UTC"))
  for (start in c(1, 7)) {
    data$own <- data$year - (as.POSIXlt(data$occurred)$mon + 1 < start)
    expected <- yearly_totals(dated_books(data, paid, by = line, date = own))
    for (date in names(examples)) {
      year <- calendar_year(list(con = connection), date, examples[[date]], start)$year
      years <- dplyr::mutate(table, own = !!dbplyr::sql(year))
      expect_equal(yearly_totals(dated_books(years, paid, by = line, date = own)), expected)
    }
  }
})

test_that("decimals, big integers, floats, and names with quotes are read", {
  set.seed(2)
  data <- data.frame(
    big = round(1e13 * rpareto_tail(400, 0.5)), cents = round(rpareto_tail(400, 0.5), 2),
    key = c(5e9, 6e9), flag = rbinom(400, 1, 0.1), float = round(64 * rpareto_tail(400, 0.5)) / 64
  )
  names(data)[1:4] <- c("a \"b\"; --", "it's `paid` %s", "{1 + 1} \"", "order")
  table <- engine_table(connection, data, c("BIGINT", "DECIMAL(12, 2)", "BIGINT", "INT", "FLOAT"))
  for (loss in names(data)[c(1, 2, 5)]) {
    expect_same(function(x) {
      tail_quantile(tail_index(x, !!loss, by = !!names(data)[3], censored = "order"), 0.99)
    }, table, data)
  }
})

test_that("numbers that fill their type neither overflow nor round", {
  set.seed(3)
  tail <- rpareto_tail(300, 0.3)
  data <- data.frame(wide = round(9e15 * tail / max(tail)), tiny = 1e-9 * tail)
  data$whole <- as.integer(2^31 * tail / max(tail) - 1)
  data$unsigned <- as.double(data$whole)
  data$whole <- c(-2^31, data$whole[-1])
  types <- c("DECIMAL(18, 2)", "DECIMAL(38, 37)", "INT", if (engine == "Spark") "INT" else "UINT32")
  table <- engine_table(connection, data, types)
  for (loss in c("wide", "tiny", "unsigned")) expect_same(\(x) tail_index(x, !!loss), table, data)
  expect_same(\(x) tidy(tail_fit(x, whole)), table, data, 1e-6)
})

test_that("division keeps every digit", {
  data <- data.frame(paid = round(100 * ppoints(200)^-0.5), rate = 7e5 + 1:200)
  table <- engine_table(connection, data, c("DECIMAL(38, 2)", "DECIMAL(38, 2)"))
  expect_same(\(x) tail_index(x, paid / rate), table, data)
})

test_that("what a data frame refuses is refused", {
  expect_refusal(tail_index(lazy, paid), "`paid` has 40 missing", "missing")
  expect_refusal(tail_index(lazy, paid, truncation = 15, na.rm = TRUE), "deductible", "input")
  odd <- engine_table(connection, data.frame(x = c(1:49, Inf), y = 1:50), c("DOUBLE", "STRING"))
  expect_refusal(tail_index(odd, x), "Inf", "input")
  # Spark compares text with numbers, but sorts it as text.
  expect_refusal(tail_index(odd, y), "it is text", "input")
  expect_refusal(tail_fit(odd, y), "it is text", "input")
  expect_error(tail_fit(odd, as.numeric(y) + 1, truncation = y), class = "tailscore_error")
  expect_refusal(tail_index(dplyr::filter(odd, x < 0), x), "0 positive", "sample")
})

test_that("a fit to a large table fetches a summary", {
  n <- c(Spark = 2e5, DuckDB = 1e7)[[engine]]
  # Evenly spread shares, which R can compute too.
  table <- stored_table(connection, sprintf(paste(
    "SELECT CAST(id %% 2 AS INT) AS line, 1e3 * SQRT(%.0fe0 / (id + 5e-1) - 1) AS paid",
    "FROM range(%.0f) AS ids(id)"
  ), n, n))
  data <- data.frame(line = 0:1, paid = 1e3 * sqrt(n / (seq_len(n) - 0.5) - 1))
  rows <- rows_fetched(fit <- quietly(tail_fit(table, paid, by = line)))
  expect_lte(sum(rows) / 2, 50000)
  quantiles <- function(fit) tail_quantile(fit, c(0.01, 0.5, 0.9, 0.999, 1 - 1e-6))$quantile
  expect_close(quantiles(fit), quantiles(quietly(tail_fit(data, paid, by = line))), 0.01)
})

test_that("a fit from a summary has the data frame's thresholds", {
  set.seed(1)
  paid <- rlnorm(1e5, 7, 1) * rpareto_tail(1e5, 0.5)
  data <- data.frame(step = rep(c("none", "100"), each = 1e5), paid = c(paid, round(paid, -2)))
  table <- engine_table(connection, data, c("STRING", "DOUBLE"))
  expect_same(\(x) glance(tail_fit(x, paid, by = step)), table, data, 1e-3)
})

test_that("a failed task is an error", {
  fails <- c(Spark = "raise_error", DuckDB = "error")[[engine]]
  table <- dplyr::tbl(connection, dbplyr::sql(paste0(
    "SELECT CASE WHEN id = 9000 THEN ", fails, "('disk lost') ELSE id END AS x ",
    "FROM range(10000) AS ids(id)"
  )))
  expect_refusal(tail_index(table, x), "disk lost", "database")
})

test_that("an engine lost between the count and the fetch is an error, and stays one", {
  withr::local_options(tailscore.large_fetch = 0)
  index <- function() tail_index(lazy, paid, na.rm = TRUE)
  lose <- function(message) {
    connection@child$kill_tree()
    rlang::cnd_muffle(message)
  }
  expect_refusal(withCallingHandlers(index(), tailscore_message = lose), "connection", "database")
  expect_refusal(index(), "connection", "database")
})
