# The default range of k: the paper's where it is stable, and the automatic one where it is not.

gammas <- c(0.4, 0.5, 0.6, 0.75)
drifting <- qlnorm(ppoints(4000), 0, 1.5)
steady <- ppoints(3000)^-0.5
both <- data.frame(paid = c(drifting, steady), line = rep(c("a", "b"), c(4000, 3000)))

test_that("100,000 losses give the true index, and a quantile's interval holds the true one", {
  withr::local_seed(1)
  x <- abs(rt(1e5, 2))
  expect_equal(tidy(tail_rank(x, gammas = gammas))$gamma[1], 0.5)
  expect_equal(tidy(tail_rank(x, gammas = gammas, k = "paper"))$gamma[1], 0.6)
  found <- quietly(tail_quantile(tail_index(x), 0.9999))
  expect_between(qt(1 - 1e-4 / 2, 2), found$lower, found$upper)
})

test_that("every verb and score takes the same range", {
  model <- list(tail_model("lnorm", sdlog = 1.5))
  verbs <- list(
    function(...) tail_rank(..., gammas = gammas, level = 0.5),
    function(...) tail_rank(..., gammas = gammas, score = "power"),
    function(...) tail_rank(..., models = model, occurrence = TRUE),
    function(...) tail_scores(..., gammas = 0.4, score = "crps"),
    function(...) tail_compare(..., gammas = gammas), function(...) tail_check(..., models = model),
    tail_qq, tail_index
  )
  for (verb in verbs) {
    table <- function(...) tidy(quietly(verb(...)))
    expect_equal(table(drifting), table(drifting, k = "auto"))
    expect_equal(table(steady), table(steady, k = 10:750))
    expect_match(printed(quietly(verb(drifting))), "unstable.*automatic.*k = \"paper\"")
    expect_match(printed(quietly(verb(steady))), "the paper's")
  }
})

test_that("a group is moved just where its ranking is unstable, with limits or deductibles too", {
  withr::local_seed(1)
  claims <- data.frame(id = 1:150, paid = rlnorm(6e4, 0, 1.3), point = runif(6e4, 0, 3))
  claims <- transform(claims, capped = runif(6e4) < 0.2, rounded = round(paid, 1))
  listed <- claims[claims$paid > claims$point, ]
  rankings <- list(
    function(...) tail_rank(claims, paid, ...), function(...) tail_rank(claims, rounded, ...),
    function(...) tail_rank(claims, paid, censored = capped, ...),
    function(...) tail_rank(listed, paid, truncation = point, ...)
  )
  for (ranking in rankings) {
    ends <- function(...) glance(quietly(ranking(by = id, gammas = 0.5, ...)))
    paper <- ends(k = "paper")
    is_moved <- paper$stable %in% FALSE
    expect_between(mean(is_moved), 0.05, 0.95)
    expect_equal(ends()[is_moved, ], ends(k = "auto")[is_moved, ])
    expect_equal(ends()[!is_moved, ], paper[!is_moved, ])
  }
})

test_that("a lazy table gets the same ranges, and the print counts the groups", {
  lazy <- lazy_table(local_database("SQLite"), both, c("REAL", "TEXT"))
  index <- tail_index(both, paid, by = line)
  expect_equal(tail_index(lazy, paid, by = line), index)
  expect_match(printed(index), "unstable in 1 of 2 groups")
  expect_match(printed(tail_index(both, paid, by = line, k = "paper")), "the paper's, 10 to n/4")
})

test_that("a price can go back to the paper's k", {
  price <- function(index, ...) quietly(tail_quantile(index, 0.999, ...))$quantile
  expect_equal(price(tail_index(drifting), k = "paper"), price(tail_index(drifting, k = "paper")))
})
