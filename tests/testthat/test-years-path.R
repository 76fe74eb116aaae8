test_that("the fitted path adds up to the claims, whichever way sizes move", {
  set.seed(1)
  for (trend in c(-0.06, 0, 0.06)) {
    year <- rep(2001:2014, round(300 * 1.1^(1:14)))
    loss <- rlnorm(length(year), trend * (year - 2014))
    claims <- data.frame(year, loss)[loss > 9, ]
    fit <- suppressWarnings(tail_fit(claims, loss, truncation = 9, date = year))
    outlook <- fit$samples[[1]]$outlook
    expect_equal(sum(outlook$expected), nrow(claims), tolerance = 0.08)
  }
})
