# How well a stated total foretells the next year. Needs price-cases.R and year-cases.R.
source("../../tests/testthat/helper-data.R")

next_fit <- function(claims, case) {
  tail_fit(claims, "loss", truncation = case$point, date = "year", exposure = case$exposure)
}

#' The chances, in %, that next year exceeds the stated 1-in-20 and 1-in-100 totals
#'
#' Each sample's chance is read from 200,000 simulated years, so only the samples add noise.
#' @param world As from `world()`, with no change but its noise.
#' @param law Function: the loss that is exceeded with each chance.
#' @param case As from `world_case()`, for those two.
#' @param samples Whole number.
#' @param seed Whole number, added to each sample's own.
exceeded <- function(world, law, case, samples, seed) {
  retention <- case$retention[1]
  limit <- case$limit[1]
  hits <- min(5, world$count / 2)
  set.seed(seed)
  ends <- cumsum(rpois(2e5, hits * rlnorm(2e5, -world$noise^2 / 2, world$noise)))
  paid <- pmin(law(runif(max(ends)) * hits / (10 * world$count)) - retention, limit)
  truth <- stats::ecdf(diff(c(0, c(0, cumsum(paid))[ends + 1])))
  rows <- parallel::mclapply(seq_len(samples), mc.cores = 2, function(sample) {
    set.seed(seed + sample)
    suppressWarnings({
      fit <- next_fit(case$draw(), case)
      total <- tail_annual(fit, retention, limit)
      # The same severity and premium, taken as known.
      model <- as_tail_model(fit)
      frequency <- tidy(total)$premium / tail_premium(model, retention, limit)$premium
      known <- tail_annual(model, retention, limit, frequency = frequency)
    })
    stated <- lapply(list(total, known), tail_quantile, return_period = c(20, 100))
    100 * (1 - truth(c(stated[[1]]$quantile, stated[[2]]$quantile)))
  })
  columns <- c("fit_20", "fit_100", "known_20", "known_100")
  matrix(unlist(rows), samples, 4, TRUE, list(NULL, columns))
}

# Each book is cut where all its years are complete. None are given if any is missing.
yearly_books <- function() {
  data <- sapply(c("norfire", "besecura", "frebiloss", "auscathist"), find_data, simplify = FALSE)
  data["danishuni"] <- list(find_data("danishuni", "fitdistrplus"))
  if (any(lengths(data) == 0)) {
    return(list())
  }
  data$danishuni$Year <- as.integer(format(data$danishuni$Date, "%Y"))
  book <- function(table, column, point, years = min(table$Year):max(table$Year)) {
    claims <- data.frame(year = table$Year, loss = table[[column]])
    kept <- which(claims$loss > point & claims$year %in% years)
    list(claims = claims[kept, ], point = point, years = years)
  }
  list(
    norfire = book(data$norfire, "Loss", 500),
    besecura = book(data$besecura, "Loss", 1.7e6, 1988:2000),
    danishuni = book(data$danishuni, "Loss", 1.5),
    frebiloss = book(data$frebiloss, "ClaimCost", 1.1e5),
    auscathist = book(data$auscathist, "NormCost2014", 40, 1967:2013)
  )
}

# Forecasts each year that has five years and 30 losses before it, for the layers that a third and a
# twentieth of the losses reach. The CRPS is in units of the layer's mean year.
forecast_accuracy <- function(book) {
  claims <- book$claims
  ends <- stats::quantile(claims$loss, c(2 / 3, 0.95, 0.995), names = FALSE)
  probs <- (1:100 - 0.5) / 100
  paid <- function(losses) diff(vapply(ends, function(end) sum(pmin(losses, end)), 0))
  usual <- paid(claims$loss) / length(book$years)
  years <- Filter(function(year) sum(claims$year < year) >= 30, book$years[-(1:5)])
  rowMeans(vapply(years, function(year) {
    span <- min(book$years):year
    case <- list(point = book$point, exposure = stats::setNames(rep(1, length(span)), span))
    total <- suppressWarnings(
      tail_annual(next_fit(claims[claims$year < year, ], case), ends[1:2], diff(ends))
    )
    stated <- matrix(tail_quantile(total, probs)$quantile, ncol = 2)
    over <- sweep(stated, 2, paid(claims$loss[claims$year == year]))
    c(
      crps = mean(2 * colMeans(over * ((over > 0) - probs)) / usual),
      inside = 100 * mean(over[5, ] <= 0 & over[96, ] >= 0)
    )
  }, c(crps = 0, inside = 0)))
}
