test_that("the fitted path follows each year's true count, whichever way sizes move", {
  # Each year's losses are a lognormal law at even chances, so its count has no luck in it.
  sizes <- round(1000 * 1.1^(1:15))
  for (trend in c(-0.06, 0, 0.06)) {
    meanlogs <- trend * (-13:1)
    claims <- data.frame(
      year = rep(2001:2014, sizes[-15]),
      loss = unlist(Map(\(size, meanlog) qlnorm(ppoints(size), meanlog), sizes[-15], meanlogs[-15]))
    )
    fit <- quietly(tail_fit(claims[claims$loss > 9, ], loss, truncation = 9, date = year))
    outlook <- fit$samples[[1]]$outlook
    # The last is next year's. A year may have under two claims, so 5 claims are always allowed.
    truth <- sizes * plnorm(9, meanlogs, lower.tail = FALSE)
    expect_close(c(outlook$expected, outlook$next_count), truth, 0.2, floor = 25)
  }
})
