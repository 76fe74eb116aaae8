# Made histories of claims, for tests and benchmarks.

#' How a claims department works
#' @param delay,settle Numbers: the mean years until a claim is reported, and from then to its
#'   close.
#' @param late,slow Numbers: the powers of the loss by which those two grow.
#' @param adequacy,pull,noise Numbers: a first reserve is `adequacy` times the loss, drawn towards
#'   the reporting point by the power `pull`, and out by `noise` in logs.
#' @param stepped Flag: whether most of that error goes in one revision, and not steadily.
#' @param nil Number: the share of claims that close at nothing.
habit <- function(delay = 0.1, late = 0, settle = 1, slow = 0.2, adequacy = 1, pull = 0,
                  noise = 0.3, stepped = FALSE, nil = 0) {
  as.list(environment())
}

#' A row for each claim and valuation, from the first at which it stood above `point`
#' @param year,loss Numbers: each claim's year and its final amount, unless it closes at nothing.
#' @param last Whole number: the last valuation. Every claim closes within ten years.
#' @param step Number: the years between valuations. 2011.5 is the middle of 2012.
made_history <- function(year, loss, point, habit, last = max(year), step = 1) {
  n <- length(loss)
  size <- pmin(pmax(loss / point, 0.3), 30)
  notified <- pmin(runif(n) + habit$delay * size^habit$late * rexp(n), 8)
  lasts <- pmin(habit$settle * size^habit$slow * rgamma(n, 3, 3), 10 - notified)
  first_error <- rnorm(n, log(habit$adequacy * (loss / point)^-habit$pull), habit$noise)
  revised_at <- runif(n)
  is_nil <- runif(n) < habit$nil
  is_listed <- logical(n)
  rows <- list()
  for (age in seq(step, last - min(year) + 1, step)) {
    progress <- pmin(pmax(age - notified, 0) / lasts, 1)
    open <- progress < 1
    error_left <- if (habit$stepped) open * ifelse(progress < revised_at, 1, 0.2) else 1 - progress
    wobble <- rnorm(n, 0, sqrt(progress * (1 - progress)) * habit$noise / 3)
    incurred <- loss * exp(error_left * first_error + wobble) * (open | !is_nil)
    is_listed <- is_listed | (age >= notified & incurred > point)
    valuation <- year + age - 1
    all <- data.frame(claim = seq_len(n), year, valuation, incurred, open)
    rows[[length(rows) + 1]] <- all[is_listed & valuation <= last, ]
  }
  do.call(rbind, rows)
}

# Twelve years, each with about `count` final losses above 1, which are Pareto with alpha 2.
pareto_history <- function(habit, count = 30, step = 1) {
  year <- rep(2001:2012, rpois(12, 16 * count))
  made_history(year, runif(length(year))^-0.5 / 4, 1, habit, step = step)
}

# The same claims as they would have been sent with only these valuations, which become dates.
shown_at <- function(history, valuations, point = 1) {
  rows <- history[history$valuation %in% valuations, ]
  rows <- rows[stats::ave(rows$incurred, rows$claim, FUN = cummax) > point, ]
  month <- round(12 * (rows$valuation + 1))
  rows$valuation <- as.Date(sprintf("%d-%d-1", month %/% 12, month %% 12 + 1)) - 1
  rows
}

# 100 claims a year above 100,000, which are told late and never move. 700k xs 300k costs 3,980,000.
late_history <- function(at = paste0(2015:2024, "-12-31"), seed = 1) {
  withr::local_seed(seed)
  claims <- data.frame(id = 1:1000, year = rep(2015:2024, each = 100), x = 1e5 * runif(1000)^-0.6)
  claims$wait <- rexp(1000, 1 / 400)
  claims$day <- as.Date(paste0(claims$year, "-01-01")) + sample(0:364, 1000, TRUE)
  rows <- merge(claims, data.frame(at = as.Date(at)))
  rows$valued <- as.integer(format(rows$at, "%Y"))
  rows$live <- as.double(rows$at - rows$day) < rows$wait + 800
  rows[rows$at >= rows$day + rows$wait, ]
}

develop_late <- function(rows, ...) {
  tail_develop(rows, "x", ...,
    claim = "id", date = "day", valuation = "at", open = "live", truncation = 1e5
  )
}

late_price <- function(claims, ...) tail_premium(tail_fit(claims, ...), 3e5, 7e5)$premium

developed <- function(history, ..., truncation = 1) {
  tail_develop(history, "incurred", ...,
    claim = "claim", date = "year", valuation = "valuation", open = "open", truncation = truncation
  )
}

as_it_stands <- function(history, point = 1) {
  history[history$valuation == max(history$valuation) & history$incurred > point, ]
}

# An open claim has paid nothing; or if payments are "steady", a share that grows with its age.
with_payments <- function(history, style = "steady") {
  history$age <- history$valuation - history$year + 1
  share <- ifelse(history$open, (style == "steady") * 0.8 * (1 - 0.7^history$age), 1)
  replace(history, "paid", list(history$incurred * share))
}

#' What an index clause and a discount together do to a layer's cost, claim by claim
#' @param rows Data frame of whole histories, by `claim` and `age`, with the total `paid` by then.
followed_effect <- function(rows, retention, limit, index, discount) {
  steps <- function(totals) stats::ave(totals, rows$claim, FUN = function(own) diff(c(0, own)))
  in_layer <- function(paid, factor) pmin(pmax(paid - factor * retention, 0), factor * limit)
  deflated <- stats::ave(steps(rows$paid) / (1 + index)^(rows$age - 0.5), rows$claim, FUN = cumsum)
  factor <- ifelse(rows$paid > 0 & deflated > 0, rows$paid / deflated, 1)
  present <- steps(in_layer(rows$paid, factor)) / (1 + discount)^(rows$age - 0.5)
  sum(present) / sum(in_layer(rows$paid[!duplicated(rows$claim, fromLast = TRUE)], 1))
}
