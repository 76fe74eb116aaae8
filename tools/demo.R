library(tailscore)
source("tests/testthat/helper-data.R")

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
