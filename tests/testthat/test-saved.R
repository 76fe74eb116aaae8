# What an earlier release saved must open whole. tools/fixtures.R makes the files.

test_that("every format has a fixture", {
  files <- sprintf("format-%d.rds", seq_len(result_format))
  expect_setequal(dir(test_path("fixtures")), files)
})

for (file in dir(test_path("fixtures"), full.names = TRUE)) {
  saved <- readRDS(file)

  test_that(paste(basename(file), "prints, plots and tabulates"), {
    for (name in names(saved$results)) {
      result <- saved$results[[name]]
      table <- saved$tables[[name]]
      expect_identical(as.data.frame(result)[names(table)], table)
      expect_identical(tidy(result)[names(table)], table)
      # A check prints sentences, not its table.
      word <- switch(name,
        check = "expects", annual = "upfront", combined = "upfront", developed = "final_cost",
        paid_treaty = "premium", quote = "Rate on income",
        last(names(table))
      )
      expect_match(printed(result), word)
      expect_draws(result)
    }
    for (name in names(saved$glances)) {
      ranking <- saved$results[[name]]
      expect_equal(glance(ranking)[names(saved$glances[[name]])], saved$glances[[name]])
      expect_equal(tidy(summary(ranking))[names(saved$summaries[[name]])], saved$summaries[[name]])
      for (type in c("diff", "lead", "qq", "tail")) expect_draws(ranking, type = type)
    }
  })

  test_that(paste(basename(file), "prices, and its models still score"), {
    for (name in names(saved$prices)) {
      prices <- saved$prices[[name]]
      expect_equal(quietly(tail_premium(saved$results[[name]], 3, 2))[names(prices)], prices,
        ignore_attr = "pricing"
      )
      expect_match(printed(prices), "premium")
      expect_equal(tidy(prices)$premium, prices$premium)
    }
    if (!is.null(saved$years)) {
      expect_equal(tail_quantile(saved$results$annual, return_period = c(10, 200)), saved$years)
    }
    if (!is.null(saved$results$explain)) {
      steps <- tail_explain(saved$results$dated, 2, 2)$steps
      expect_equal(steps, saved$results$explain$steps)
      years <- simulate(saved$results$combined, 2e4, seed = 1)
      expect_close(mean(years$paid), saved$tables$combined$premium, 0.1)
      price_at <- function(rate) {
        fit <- update(saved$results$developed_fit, inflation = rate, trend = FALSE)
        tail_premium(fit, 2, 2)$premium
      }
      expect_gt(price_at(0.04), 1.05 * price_at(0.02))
    }
    if (!is.null(saved$results$quote)) {
      again <- tail_quote(saved$results$paid_treaty, index = 0.03, discount = 0.03, sd_load = 0.1)
      expect_equal(tidy(again), saved$tables$quote)
    }
    if (!is.null(saved$results$annual$losses)) {
      quote <- tail_quote(saved$results$annual, pattern = c(0.5, 1), index = 0.03)
      expect_lt(tidy(quote)$upfront, saved$tables$annual$upfront)
    }
    expect_match(printed(saved$models$family), "lnorm")
    again <- tidy(tail_compare(saved$x, gammas = 0.3, models = saved$models))
    expect_equal(again$diff, saved$tables$compare$diff)
  })
}
