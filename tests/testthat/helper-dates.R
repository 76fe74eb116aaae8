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
