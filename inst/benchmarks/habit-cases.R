# Claims departments, and the histories that they send.
source("../../tests/testthat/helper-histories.R")

department <- function(..., market = world()) c(market, list(habit = habit(...)))
seen_habits <- list(
  prompt = department(),
  late = department(delay = 1.8, settle = 1.5),
  creeping = department(settle = 3.5, adequacy = 0.5),
  "large ones creep" = department(0.4, 0, 3, 0.3, adequacy = 0.8, pull = 0.5, noise = 0.5),
  stepped = department(0.4, 0, 4, adequacy = 0.6, pull = 0.3, noise = 0.7, stepped = TRUE),
  cautious = department(settle = 3, adequacy = 1.4, noise = 0.5, nil = 0.2),
  liability = department(1.2, 0.2, 3.5, 0.25, 0.6, 0.3, 0.6,
    nil = 0.1, market = world(inflation = 0.04, told = 0.04, growth = 0.05)
  ),
  "small book" = department(0.8, 0, 3, 0.2, 0.6, 0.3, 0.5, market = world(count = 8))
)

habit_case <- function(world, law, step = 1, case = world_case(world, law)) {
  case$draw <- function() {
    year <- rep(1:12, rpois(12, 10 * world$count * case$exposure[1:12] / (1 - world$habit$nil)))
    loss <- (1 + world$inflation)^(year - 12) * law(runif(length(year)))
    made_history(2000 + year, loss, case$point, world$habit, 2012, step)
  }
  case
}
developed_premiums <- function(history, case) {
  claims <- developed(history, truncation = case$point)
  fit <- tail_fit(claims, exposure = case$exposure, inflation = case$inflation)
  as.matrix(tail_premium(fit, case$retention, case$limit)[c("premium", "lower", "upper")])
}

# The real book of the pricing vignette, with a row for each claim and year end; or NULL without it.
liability_history <- function(rows) {
  if (is.null(rows)) {
    return(NULL)
  }
  rows <- rows[rows$Origin_year >= 1989, ]
  by_year <- function(amounts) {
    tapply(amounts, list(rows$Claim_id, factor(rows$Calendar_year, 1989:2023)), sum, default = 0)
  }
  reserve <- by_year(rows$Cl_reserve + rows$An_reserve)
  history <- data.frame(
    id = rownames(reserve), year = rows$Origin_year[match(rownames(reserve), rows$Claim_id)],
    as_at = rep(1989:2023, each = nrow(reserve)), reserve = c(reserve),
    paid = c(t(apply(by_year(rows$Cl_payment_cal + rows$An_payment_cal), 1, cumsum)))
  )
  history[history$as_at >= history$year, ]
}
