# An index clause and a discount, from the patterns of a history, against following each claim.
# The linter cannot see what other files define.
# nolint start: object_usage_linter.
source("price-cases.R")
source("year-cases.R")
source("habit-cases.R")
source("../../tests/testthat/helper-data.R")

samples <- 30
effect <- function(quote) with(as.data.frame(quote), discounted / expected)

# For each layer, the median effect of a clause and a discount of 4%, over the true one.
median_ratios <- function(habit, style, seed) {
  options(tailscore.threads = 1)
  set.seed(seed)
  case <- habit_case(seen_habits[[habit]], seen_laws$Pareto)
  settled <- do.call(rbind, lapply(1:300, function(book) {
    history <- with_payments(case$draw(), style)
    transform(history[history$year <= 2003, ], claim = paste(book, claim))
  }))
  truth <- mapply(followed_effect, list(settled), case$retention, case$limit, 0.04, 0.04)
  found <- replicate(samples, suppressMessages(suppressWarnings({
    claims <- developed(with_payments(case$draw(), style), truncation = case$point, paid = "paid")
    fit <- tail_fit(claims, exposure = case$exposure, inflation = case$inflation)
    effect(tail_quote(tail_annual(fit, case$retention, case$limit), index = 0.04, discount = 0.04))
  })))
  apply(found, 1, stats::median) / truth
}

habits <- c("prompt", "creeping", "stepped")
grid <- rbind(
  expand.grid(habit = habits, style = c("lump", "steady"), stringsAsFactors = FALSE),
  data.frame(habit = setdiff(names(seen_habits), habits), style = rep_len(c("lump", "steady"), 5))
)
ratios <- parallel::mcmapply(
  median_ratios, grid$habit, grid$style, seq_len(nrow(grid)), mc.cores = 2
)
for (at in seq_len(nrow(grid))) {
  report(paste0(grid$habit[at], ", ", grid$style[at], ": two layers"), ratios[, at], 1.05, 0.95)
}

report_speed <- function(name, fit, retention, limit) {
  treaty <- function() {
    tail_annual(fit, retention, limit, reinstatements = 2, reinstatement_rate = 1)
  }
  made <- treaty()
  report_ratio(
    paste0(name, ": a quote / its treaty"),
    tail_quote(made, index = 0.03, discount = 0.03, sd_load = 0.1, capital_cost = 0.05), treaty(),
    at_most = 3
  )
}
claims <- tail_develop(made_submission$history, paid + reserve,
  claim = id, date = occurred, valuation = as_at, open = reserve > 0, truncation = 5e5, paid = paid
)
report_speed("the made submission", tail_fit(claims, inflation = 0.04), c(2e6, 5e6), c(3e6, 5e6))

history <- liability_history(find_data("claims_data_xmpl", "sicr"))
if (!is.null(history)) {
  claims <- suppressMessages(tail_develop(history, paid + reserve,
    claim = id, date = year, valuation = as_at, open = reserve > 0, truncation = 1.5e5, paid = paid
  ))
  fit <- tail_fit(claims, inflation = 0.02)
  retention <- c(1e6, 3e6, 6e6)
  limit <- c(2e6, 3e6, 9e6)
  report_speed("the real book", fit, retention, limit)
  # The claims of 1989 to 2003 as they were paid, and their reserves evenly over the quote's years.
  old <- with(history[history$year <= 2003, ], data.frame(
    claim = id, age = as_at - year + 1, paid = paid * 1.02^(2024 - year),
    reserve = pmax(reserve, 0) * 1.02^(2024 - year)
  ))
  old <- old[order(old$claim, old$age), ]
  latest <- old[!duplicated(old$claim, fromLast = TRUE), ]
  years <- claims$payments$paid_over
  rows <- rbind(old, do.call(rbind, lapply(seq_len(years), function(later) {
    transform(latest, age = age + later, paid = paid + reserve * later / years)
  })))
  followed <- mapply(
    followed_effect, list(rows[order(rows$claim, rows$age), ]), retention, limit, 0.02, 0.03
  )
  quoted <- effect(tail_quote(tail_annual(fit, retention, limit), index = 0.02, discount = 0.03))
  report("the real book: three layers after a 2% clause and a 3% discount", quoted)
  report("the same, following the claims of 1989 to 2003", followed)
}
# nolint end
