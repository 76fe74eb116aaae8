# The cells of the help page, so that the formula that users copy is the one tested.
help_cells <- function() {
  file <- test_path("..", "..", "man", "coef.tailscore_fit.Rd")
  page <- if (file.exists(file)) file else tools::Rd_db("tailscore")[["coef.tailscore_fit.Rd"]]
  text <- paste(if (is.character(page)) readLines(page) else as.character(page), collapse = "\n")
  cells <- regmatches(text, gregexpr("[EFG]2: =[^\n]*", text))[[1]]
  parse(text = sub(": =", " <- ", gsub("$", "", cells, fixed = TRUE)))
}
cells <- help_cells()

by_hand <- function(table, retention, column = "probability") {
  sheet <- list(
    A2 = table$threshold, A3 = c(table$threshold[-1], NA), B2 = table[[column]], C2 = table$alpha,
    MAX = pmax, MIN = function(...) pmin(..., na.rm = TRUE), IF = ifelse, ABS = abs, LN = log,
    EXP = exp
  )
  vapply(retention, function(r) sum(eval(cells, c(sheet, J1 = r, J2 = r))), 0)
}

expect_prices <- function(fit, column = "probability", maximum = Inf) {
  table <- expect_silent(coef(fit))
  expect_lte(nrow(table), 25)
  ends <- log(c(glance(fit)$threshold, min(10 * glance(fit)$largest, 0.99 * maximum)))
  retention <- exp(seq(ends[1], ends[2], length.out = 157))
  priced <- suppressWarnings(tail_premium(fit, retention, retention))$premium
  expect_lt(max(abs(by_hand(table, retention, column) / priced - 1)), 0.01)
  invisible(table)
}

set.seed(1)
claims <- data.frame(paid = rlnorm(3000, 8, 1.5), year = 2011:2020, line = c("a", "b", "c"))

test_that("the help's formula prices layers, with nil claims, heaps and a maximum", {
  expect_length(cells, 3)
  table <- expect_prices(tail_fit(c(claims$paid, rep(0, 1000))))
  expect_named(table, c("threshold", "probability", "alpha"))
  expect_prices(tail_fit(c(claims$paid, rep(c(2e4, 1e5), c(200, 60)))))
  capped <- expect_prices(tail_fit(pmin(claims$paid, 1e5), maximum = 1e5), maximum = 1e5)
  expect_equal(unlist(capped[nrow(capped), ], use.names = FALSE), c(1e5, 0, 0))
  expect_equal(by_hand(data.frame(threshold = 1, probability = 1, alpha = 1), 3), log(2))
})

test_that("hits price a dated fit's year", {
  expect_prices(tail_fit(claims, paid, date = year, inflation = 0.03), "hits")
})

test_that("groups come first, and each has its own law", {
  fit <- tail_fit(claims, paid, by = line, pool = TRUE)
  table <- coef(fit)
  expect_named(table, c("line", "threshold", "probability", "alpha"))
  priced <- vapply(split(table, table$line), by_hand, 0, 1e5)
  expect_close(unname(priced), tail_premium(fit, 1e5, 1e5)$premium, 0.01)
  expect_error(coef(fit, 10), class = "tailscore_error")
})

test_that("a fit of release 0.2.0 has a table", {
  results <- readRDS(test_path("fixtures", "format-2.rds"))$results
  fit <- Filter(function(result) inherits(result, "tailscore_fit"), results)[[1]]
  table <- expect_silent(coef(fit))
  priced <- vapply(split(table, table$line), by_hand, 0, 5)
  expect_close(unname(priced), tail_premium(fit, 5, 5)$premium, 0.01)
})
