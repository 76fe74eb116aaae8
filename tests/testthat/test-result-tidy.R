# No method that gives a table ignores an argument.

withr::local_seed(1)
losses <- data.frame(year = 2015:2024, x = runif(300)^-0.5)
fit <- quietly(tail_fit(losses, x, date = year, truncation = 1, level = 0.9))
ranking <- quietly(tail_rank(losses$x, gammas = c(0.5, 1)))
treaty <- tail_annual(fit, 2:3, 3)
prices <- tail_premium(fit, 2:3, 3)

test_that("`conf.level` is the result's own level, or is refused", {
  for (x in list(treaty, prices, quietly(tail_index(losses$x, level = 0.9)))) {
    expect_identical(tidy(x, conf.int = TRUE, conf.level = 0.9), tidy(x))
    expect_refusal(tidy(x, conf.level = 0.5), c("90%", "`level = 0.5`"), "argument")
    expect_refusal(tidy(x, conf.level = 95), "`conf.level`", "argument")
    expect_named(tidy(x, conf.int = FALSE), setdiff(names(tidy(x)), c("lower", "upper")))
  }
  expect_refusal(tidy(ranking, conf.int = TRUE), "no intervals", "argument")
  expect_refusal(tidy(fit, conf.level = 0.9), "no intervals", "argument")
  expect_identical(tidy(summary(ranking), conf.level = 0.95), tidy(summary(ranking)))
})

test_that("every method refuses an argument that it lacks", {
  methods <- getNamespaceInfo("tailscore", "S3methods")
  methods <- methods[methods[, 1] %in% c("tidy", "glance", "as.data.frame"), 3]
  expect_gte(length(methods), 9)
  for (method in methods) expect_refusal(get(method)(fit, level = 0.5), "`level`", "argument")
})

test_that("`as.data.frame()` takes R's own arguments", {
  for (x in list(treaty, prices)) {
    expect_identical(row.names(as.data.frame(x, row.names = c("a", "b"))), c("a", "b"))
    expect_refusal(as.data.frame(x, row.names = "a"), "`row.names`", "argument")
    expect_equal(data.frame(x), tidy(x))
  }
  expect_s3_class(as.data.frame(ranking, stringsAsFactors = TRUE)$model, "factor")
  index <- quietly(tail_index(losses, x, by = c(`in 2020` = year == 2020)))
  expect_identical(names(as.data.frame(index, check.names = TRUE))[1], "in.2020")
})
