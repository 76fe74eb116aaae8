set.seed(1)
claims <- data.frame(paid = runif(2100)^-0.5, year = 2011:2020, line = letters[1:7])

test_that("a fit leads with one verdict, and lists its families by weight", {
  fit <- tail_fit(claims, paid)
  families <- tidy(fit)$model[order(-tidy(fit)$weight)]
  expect_match(printed(fit), paste(c("The tail is", "gamma alpha", families), collapse = " .*"))
  expect_match(printed(fit), paste("alpha is", signif(1 / glance(fit)$gamma, 2)))
})

test_that("groups take a line each", {
  fit <- tail_fit(claims, paid, by = line, truncation = 1, date = year, pool = TRUE)
  expect_match(printed(fit), "priced for 2021.* alpha interval trend cred. fits")
  for (result in list(fit, tail_rank(claims, paid, by = line, gammas = c(0.5, 1)))) {
    expect_length(grep("^ +[a-g] +300 ", capture.output(print(result))), 7)
  }
})
