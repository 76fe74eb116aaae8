# Makes data/made_submission.rda. Nothing in it comes from a real insurer.
source("tests/testthat/helper-histories.R")
set.seed(1)

years <- 2014:2025
point <- 5e5
income <- stats::setNames(round(40 * 1.03^(0:12), 1), c(years, 2026))

# `count` final losses pass the point in the year priced. Smaller ones may be listed for a time.
made_line <- function(line, count, alpha, habit) {
  year <- rep(years, rpois(12, count * 4^alpha * income[1:12] / income[13]))
  loss <- 1.04^(year - 2026) * point / 4 * runif(length(year))^(-1 / alpha)
  rows <- made_history(year, loss, point, habit)
  occurred <- as.Date(paste0(year, "-01-01")) + sample(0:364, length(year), TRUE)
  incurred <- round(rows$incurred, -2)
  unpaid <- rows$open * 0.8^(rows$valuation - rows$year + 1)
  paid <- round(incurred * (1 - unpaid), -2)
  data.frame(
    id = sprintf("%s%04d", toupper(substr(line, 1, 1)), rows$claim), line,
    occurred = occurred[rows$claim], as_at = as.Date(paste0(rows$valuation, "-12-31")), paid,
    reserve = incurred - paid
  )
}

history <- rbind(
  made_line("motor", 22, 2, habit(delay = 0.5, settle = 3, adequacy = 0.7, noise = 0.4)),
  made_line("liability", 8, 1.6, habit(delay = 1.2, settle = 4, adequacy = 0.6, noise = 0.5))
)
history <- history[order(history$id, history$as_at), ]
rownames(history) <- NULL
premium_income <- round(1e6 * income * 1.04^(-12:0), -4)
made_submission <- list(history = history, income = income, premium_income = premium_income)
save(made_submission, file = "data/made_submission.rda", compress = "xz", version = 2)
