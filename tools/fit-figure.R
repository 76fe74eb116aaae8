# Draws the picture in ?"tailscore-fit". Run it from the root, with the package installed.
library(tailscore)
library(ggplot2)

data(danishuni, package = "fitdistrplus")
losses <- sort(danishuni$Loss[danishuni$Date >= "1989-01-01"], decreasing = TRUE)
claims <- data.frame(q = losses, probability = seq_along(losses) / (length(losses) + 1))
fit <- tail_fit(losses)
amounts <- exp(seq(log(2), log(2000), length.out = 120))
blend <- as.data.frame(tail_probability(fit, amounts))
families <- as.data.frame(tail_probability(fit, amounts, each = TRUE))
families <- families[!families$model %in% blend$model & families$probability > 0, ]

note <- function(x, y, label, colour = "grey20") {
  annotate("text", x, y, label = label, colour = colour, hjust = 0, size = 3.6, lineheight = 0.9)
}
blue <- "#0072B2"
picture <- ggplot(blend, aes(q, probability)) +
  geom_ribbon(aes(ymin = pmax(lower, 1e-12), ymax = upper), fill = blue, alpha = 0.15) +
  geom_vline(xintercept = losses[1], linetype = "dashed", colour = "grey50") +
  geom_line(aes(group = model), families, colour = "grey45", linewidth = 0.35) +
  geom_line(colour = blue, linewidth = 1.1) +
  geom_point(data = claims[claims$q >= 2, ], size = 0.9) +
  note(2.2, 0.0025, "Among the claims (dots),\nthe families (grey) agree.") +
  note(175, 0.15, "Towards the largest claim\nand past it, they part.") +
  note(175, 0.02, "The blend and its\n95% band set the price.", blue) +
  scale_x_log10(breaks = 10^(0:3), labels = c("1", "10", "100", "1,000")) +
  scale_y_log10(
    breaks = 10^-(1:5), labels = paste("1 in", c("10", "100", "1,000", "10,000", "100,000"))
  ) +
  coord_cartesian(ylim = c(3e-6, 0.6), expand = FALSE) +
  labs(x = "Danish fire losses, 1989 to 1990, in million kroner", y = "Chance of exceeding") +
  theme_minimal() +
  theme(panel.grid.minor = element_blank())
ggsave("man/figures/fit-idea.png", picture, width = 7, height = 4, dpi = 110, bg = "white")
