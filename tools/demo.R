library(tailscore)
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "..", "tests", "testthat", "helper-data.R"))

losses <- find_data("usautoBI")$LOSS
title <- "US bodily injury claims (usautoBI)"
if (is.null(losses)) {
  data(danishuni, package = "fitdistrplus")
  losses <- danishuni$Loss
  title <- "Danish fire losses (fitdistrplus::danishuni)"
}

ranking <- tail_rank(losses, gammas = c(0.3, 0.5, 0.8, 1, 1.3))
cat(title, "\n\n")
print(ranking)

fit <- tail_fit(losses)
cat("\n")
print(fit)
cat("\n")
print(tail_premium(fit, retention = c(50, 100, 250), limit = c(50, 150, 250)))

figure <- ggplot2::autoplot(fit) + ggplot2::labs(title = title)
ggplot2::ggsave("demo.png", figure, width = 7, height = 4, dpi = 110)
cat("\nSaved", normalizePath("demo.png"), "\n")

cat("\nA made submission, from its triangle to a quote\n\n")
claims <- tail_develop(made_submission$history, paid + reserve,
  claim = id, date = occurred, valuation = as_at, open = reserve > 0, truncation = 5e5, paid = paid
)
next_year <- tail_fit(claims, income = made_submission$premium_income, inflation = 0.04)
treaty <- tail_annual(
  next_year, c(2e6, 5e6), c(3e6, 5e6),
  reinstatements = 2, reinstatement_rate = 1
)
print(tail_explain(next_year, 2e6, 3e6))
cat("\n")
print(tail_quote(
  treaty,
  index = 0.03, franchise = 0.1, discount = 0.03, sd_load = 0.15, brokerage = 0.1
))
