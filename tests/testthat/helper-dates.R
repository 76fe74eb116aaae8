# Two lines' claims, from 2015 to 2020, in no order.
dated_claims <- function(n = 600) {
  withr::local_seed(1)
  occurred <- as.Date("2015-01-01") + c(0, 364, 365, 2191, sample(0:2191, n - 4, TRUE))
  data.frame(
    line = c("fire", "o'brien %s {1 + 1}"), occurred = occurred,
    year = as.integer(format(occurred, "%Y")), paid = round(rlnorm(n, 9, 1.2), 2)
  )
}

dated_books <- function(x, loss = NULL, ..., na_rm = FALSE, maximum = Inf, fewest = 20) {
  columns <- rlang::enquos(loss = loss, ...)
  columns$by <- columns$by %||% rlang::quo(NULL)
  read_books(x, columns, na_rm, maximum, fewest)
}

# What books in memory and from a database must agree on.
yearly_totals <- function(input) {
  counts <- function(book) book[names(book) != "losses"]
  total <- function(losses) {
    if (losses$type == "claims") {
      return(sum(pmax(losses$loss, 0)))
    }
    sum(losses$loss * (losses$observed + losses$censored))
  }
  list(input$keys, input$years, lapply(input$books, function(book) {
    years <- lapply(book$losses$books, function(year) c(counts(year), total(year$losses)))
    list(counts(book), book$losses$year, years)
  }))
}

dated_prices <- function(x) {
  fit <- quietly(tail_fit(x, "paid", by = "line", date = "occurred", inflation = 0.03))
  unlist(quietly(tail_premium(fit, c(2e4, 1e5), 1e5))[c("premium", "lower", "upper")])
}

# Ten years of losses above 500,000, with an inflation of 4%. 3M xs 2M costs 24,900,000 in 2026.
busy_book <- function(seed = 1, size = 3e4) {
  withr::local_seed(seed)
  claims <- data.frame(day = as.Date("2016-01-01") + sample(0:3652, size, TRUE))
  claims$year <- as.double(format(claims$day, "%Y"))
  claims$x <- 1e5 * runif(size)^(-1 / 1.7) * 1.04^(claims$year - 2026)
  claims <- claims[claims$x > 5e5, ]
  data.frame(claims, g = rep_len(c("a", "b"), nrow(claims)), row.names = NULL)
}

busy_price <- function(claims, ..., date = "day", truncation = 5e5, inflation = 0.04) {
  fit <- tail_fit(claims, "x", ..., date = !!date, truncation = !!truncation, inflation = inflation)
  sum(tail_premium(fit, 2e6, 3e6)$premium)
}
