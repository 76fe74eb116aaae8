# Small changes to a dated listing, none of which may make a price jump. The benchmarks source this
# too, after helper-portfolios.R.

# A case has `claims` with `year` and `loss`, a reporting `point`, an `inflation`, and two layers:
# one that a quarter of the claims reach, and one from the third largest to four times that.
swept_case <- function(year, loss, point, inflation) {
  claims <- data.frame(year, loss)[which(loss > point), ]
  claims$index <- (1 + inflation)^(max(year) + 1 - claims$year)
  retention <- sort(claims$loss * claims$index, TRUE)[c(nrow(claims) %/% 4, 3)]
  list(
    claims = claims, point = point, inflation = inflation, retention = retention,
    limit = c(1, 3) * retention, years = seq(min(year), max(year) + 1)
  )
}

heap_kinds <- c("none", "none", "none", "fixed", "growing", "blurred")

# Ten years of 30 to 100 claims. Half of these books have 10 to 25% of them in a heap: at one
# amount, at one that grows with inflation, or within 3% of that.
numbered_listing <- function(number, laws = portfolio_laws) {
  withr::local_seed(number)
  law <- laws[[sample(length(laws), 1)]]
  heap <- heap_kinds[1 + number %% 6]
  count <- sample(30:100, 1)
  inflation <- runif(1, 0, 0.06)
  year <- sample(2016:2025, 50 * count, TRUE)
  money <- (1 + inflation)^(year - 2025)
  loss <- money * law(runif(length(year), 0, 0.1))
  listed <- which(loss > law(0.1))[seq_len(count)]
  settled <- listed[seq_len(if (heap == "none") 0 else count * runif(1, 0.1, 0.25))]
  loss[settled] <- law(0.1 * runif(1, 0.1, 0.7)) * switch(heap,
    growing = money[settled] / min(money),
    blurred = money[settled] / min(money) * runif(length(settled), 1, 1.03),
    1
  )
  case <- swept_case(year[listed], loss[listed], law(0.1), round(inflation + rnorm(1, 0, 0.01), 3))
  c(case, heap = heap)
}

swept_prices <- function(case, ...) {
  suppressMessages(suppressWarnings({
    fit <- tail_fit(
      case$claims[case$claims$loss > case$point, ], "loss",
      truncation = case$point, date = "year", inflation = case$inflation,
      exposure = stats::setNames(rep(1, length(case$years)), case$years),
      covariates = case[["covariates"]], ...
    )
    as.matrix(case_premiums(fit, case)[c("premium", "lower", "upper")])
  }))
}

# Each gives a case's `values` of one input, how to `set` it, and how many claims each step passes.
sweeps <- list(
  inflation = function(case, steps) {
    list(
      values = case$inflation + 0.0005 * (0:steps - steps %/% 2), passed = rep(0, steps),
      set = function(value) replace(case, "inflation", value)
    )
  },
  "reporting point" = function(case, steps) {
    amounts <- sort(unique(case$claims$loss))
    values <- c(case$point, amounts[seq_len(min(steps, nrow(case$claims) %/% 4))] * (1 + 1e-9))
    list(
      values = values, passed = diff(findInterval(values, sort(case$claims$loss))),
      set = function(value) replace(case, "point", value)
    )
  },
  # The first claim is in the heap, if there is one. Its steps grow to 2%, or to the next claim.
  "one claim's amount" = function(case, steps) {
    claims <- case$claims
    others <- sort(claims$loss[-1] * claims$index[-1] / claims$index[1])
    step <- function(value, rise) min(value * (1 + rise), others[others > value][2], na.rm = TRUE)
    values <- Reduce(step, pmin(0.02, 0.001 * 2^(1:steps - 1)), claims$loss[1], accumulate = TRUE)
    list(
      values = values, passed = diff(findInterval(values, others, left.open = TRUE)),
      set = function(value) replace(case, "claims", list(within(claims, loss[1] <- value)))
    )
  }
)

#' The largest relative move of a premium and of an interval's end, in a step that passes at most
#' one claim
#' @param case As from `swept_case()`.
#' @param sweep Function: one of `sweeps`.
#' @param steps Whole number.
#' @param ... Arguments for `tail_fit()`.
largest_moves <- function(case, sweep, steps, ...) {
  swept <- sweep(case, steps)
  prices <- lapply(swept$values, function(value) swept_prices(swept$set(value), ...))
  moves <- vapply(which(swept$passed <= 1), function(step) {
    moves <- abs(prices[[step + 1]] / prices[[step]] - 1)
    c(max(moves[, "premium"]), max(0, moves[, c("lower", "upper")], na.rm = TRUE))
  }, double(2))
  c(premium = max(0, moves[1, ]), end = max(0, moves[2, ]))
}

# The most that either may be.
most_moves <- c(premium = 0.08, end = 0.15)

# The width in logs of the interval for a layer from the third largest loss to four times that, over
# its width from the largest 300 losses alone.
width_beside_top <- function(losses) {
  losses <- sort(losses[losses > 0], decreasing = TRUE)
  width <- function(...) {
    price <- suppressWarnings(tail_premium(tail_fit(...), losses[3], 3 * losses[3], years = 1))
    log(price$upper / price$lower)
  }
  width(I(losses)) / width(I(losses[losses > losses[301]]), truncation = losses[301])
}
