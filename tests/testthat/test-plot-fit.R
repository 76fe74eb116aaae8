claims <- tail_develop(made_submission$history, paid + reserve,
  claim = id, date = occurred, valuation = as_at, open = reserve > 0, truncation = 5e5
)
fit <- tail_fit(claims, trend = FALSE, families = "gpd")
drawn_by <- function(figure, geom) {
  is_own <- vapply(figure$layers, function(layer) inherits(layer$geom, geom), NA)
  lapply(which(is_own), function(at) ggplot2::layer_data(figure, at))
}

test_that("a developed fit's points are its claims, and its figure ends near the largest", {
  finals <- tidy(claims)$final
  figure <- ggplot2::autoplot(fit)
  expect_close(sort(10^drawn_by(figure, "GeomPoint")[[1]]$x), sort(finals[finals > 5e5]), 1e-9)
  expect_close(10^max(drawn_by(figure, "GeomRibbon")[[1]]$xmax), 3 * max(finals), 1e-6)
  periods <- ggplot2::autoplot(tail_quantile(fit, return_period = c(2, 200)))
  expect_close(10^max(drawn_by(periods, "GeomPoint")[[1]]$y), max(finals), 1e-9)
})

test_that("a developed fit's dark bars are the claims reported, and the light ones their end", {
  now <- subset(made_submission$history, as_at == max(as_at) & paid + reserve >= 5e5)
  year <- format(now$occurred, "%Y")
  bars <- ggplot2::autoplot(fit, "years")$data
  expect_equal(bars$reported, unname(c(table(year), tapply(now$paid + now$reserve, year, sum))))
  ends <- unlist(glance(claims)[c("final_claims", "final_cost")], use.names = FALSE)
  expect_close(as.vector(rowsum(bars$value, bars$measure)), ends, 1e-6)
  expect_draws(fit, "years")
})

test_that("layers are marked, and the figure reaches them", {
  figure <- ggplot2::autoplot(fit, retention = c(2e6, 2e8), limit = c(3e6, 3e8))
  strips <- drawn_by(figure, "GeomRect")[[1]]
  expect_close(10^c(strips$xmin, strips$xmax), c(2e6, 2e8, 5e6, 5e8), 1e-9)
  expect_gt(max(figure$data$loss), 5e8)
  expect_identical(drawn_by(figure, "GeomText")[[1]]$label, c("3M xs 2M", "300M xs 200M"))
  expect_draws(fit, retention = c(0, 1, 1e300), limit = c(1, Inf, Inf))
  expect_draws(tail_fit(pmin(ppoints(200)^-0.5, 5), maximum = 5), retention = 4, limit = 10)
  expect_refusal(plot(fit, limit = 1), "`retention`", "argument")
  expect_refusal(plot(fit, "years", retention = 1), "`type`", "argument")
})
