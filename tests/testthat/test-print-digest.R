results <- readRDS(test_path("fixtures", "format-4.rds"))$results

test_that("no summary lists a result's internals", {
  for (result in c(results, list(tail_model("lnorm", meanlog = 0, sdlog = 1)))) {
    shown <- printed(summary(result))
    expect_match(shown, "[0-9]")
    expect_no_match(shown, "-none-", fixed = TRUE)
  }
})

test_that("a summary has the numbers that the verbs give", {
  treaty <- summary(results$combined)
  expect_equal(
    unlist(treaty[c("in_10", "in_100", "in_200")], use.names = FALSE),
    tail_quantile(results$combined, return_period = c(10, 100, 200))$quantile
  )
  expect_equal(summary(results$developed)$final_cost, glance(results$developed)$final_cost)
  why <- summary(results$explain)
  expect_equal(why$premium, tail_premium(results$dated, 2, 2)$premium)
  expect_equal(why$lowest_what_if, min(results$explain$what_if$premium))
  index <- tail_index(ppoints(500)^-0.5, k = 20:100)
  expect_equal(summary(index)$gamma, tidy(index)$gamma[c(1, 21, 41, 61, 81)])
})
