set.seed(1)
claims <- data.frame(line = c("b", "a"), year = rep(1:2, each = 200))
claims$paid <- rpareto_tail(400, 0.6)

test_that("any table, and any column name, gives the vector's result", {
  for (package in c("tibble", "data.table")) skip_if_not_installed(package)
  expected <- tidy(tail_index(claims$paid))
  for (table in list(claims, tibble::as_tibble(claims), data.table::as.data.table(claims))) {
    expect_identical(tidy(tail_index(table, paid)), expected)
  }
  name <- "co\u00fbt total"
  odd <- setNames(claims["paid"], name)
  expect_identical(tidy(tail_index(odd, name)), expected)
  expect_identical(tidy(tail_index(odd, "co\u00fbt total")), expected)
  expect_refusal(tail_index(claims, "loss"), c("`loss`", "`paid`"), "column")
  expect_refusal(tail_index(claims), "`loss` must name", "column")
})

test_that("each group gets the result that it would get alone", {
  skip_if_not_installed("dplyr")
  table <- tidy(tail_rank(claims, paid, gammas = c(0.5, 1), by = c(line, year)))
  expect_equal(names(table)[1:3], c("line", "year", "model"))
  alone <- tail_rank(claims$paid[claims$line == "b" & claims$year == 1], gammas = c(0.5, 1))
  expect_equal(table[5:6, -(1:2)], tidy(alone), ignore_attr = TRUE)
  grouped <- dplyr::group_by(claims, line)
  expect_identical(tidy(tail_rank(grouped, paid, gammas = c(0.5, 1), by = "year")), table)
  by_vectors <- tail_rank(claims$paid, gammas = c(0.5, 1), by = claims[1:2])
  expect_identical(tidy(by_vectors), table)
})

test_that("rows with no group are counted and left out", {
  claims$line[1:3] <- NA
  expect_message(ranking <- tail_rank(claims, paid, gammas = 1, by = line), "3 rows")
  expect_equal(sum(glance(ranking)$n), 397)
})

test_that("a small group is named, and the others are ranked", {
  claims$line[1:3] <- "{1 + 1} 100%s 'o\"k"
  found <- with_cautions(tail_rank(claims, paid, gammas = 1, by = line))
  expect_match(found$texts[["group"]], claims$line[1], fixed = TRUE)
  expect_equal(glance(found$value)$line, c("a", "b"))
  expect_refusal(tail_rank(claims, paid, gammas = 1, by = line, k = 300), "No group")
})

test_that("a group may not hide a column of the result", {
  claims$k <- claims$line
  expect_refusal(tail_index(claims, paid, by = k), "Rename", "column")
  expect_named(tidy(tail_index(claims, paid, by = c(group = k)))[1:2], c("group", "k"))
})

test_that("thousands of groups that are too small give one warning", {
  x <- ppoints(2100)^-0.5
  found <- with_cautions(tail_index(x, by = c(rep(0, 100), 1:2000)))
  expect_match(found$texts[["group"]], "Left out 2,000 groups")
})

test_that("a misspelt column is not taken for an argument left out", {
  claims <- data.frame(x = ppoints(200)^-0.5, capped = FALSE)
  expect_refusal(tail_index(claims$x, censored = claims$caped), "claims$caped", "column")
  expect_refusal(tail_index(claims, x, by = claims[["line"]]), "no column", "column")
  settings <- list()
  expect_identical(tail_index(claims$x, by = settings$by), tail_index(claims$x))
})

test_that("groups can mix columns and expressions", {
  claims <- data.frame(x = ppoints(400)^-0.5, line = c("a", "b"), year = rep(1:4, each = 2))
  expect_identical(
    tail_index(claims, x, by = c(line, late = year > 2)),
    tail_index(transform(claims, late = year > 2), x, by = c("line", "late"))
  )
})

test_that("a claim number as `by` is refused at once, and many warnings come as one", {
  x <- ppoints(2e5)^-0.5
  expect_refusal(tail_rank(x, gammas = 1, by = seq_along(x)), c("200,000 groups", "own number"))
  found <- with_cautions(tail_index(I(pmin(x, 5)), by = rep(1:500, 400)))
  expect_match(found$texts[["capped"]], "and 490 more")
})
