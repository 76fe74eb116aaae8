claims <- dated_claims()
input <- dated_books(claims, paid, date = year)
by_line <- dated_books(claims, paid, by = line, date = year)
income <- stats::setNames(100 + 0:5, 2015:2020)

calendar <- function(exposure = NULL, inflation = NULL, target_year = NULL, from = input) {
  read_calendars(from, exposure, inflation, target_year, as_given = "years")[[1]]
}

test_that("by default each year has exposure 1, and the next is priced", {
  gap <- dated_books(claims[claims$year != 2017, ], paid, date = year)
  expect_identical(read_calendars(gap, NULL, NULL, NULL, as_given = "years")[[1]], list(
    year = as.double(2015:2020), exposure = rep(1, 6), index = rep(1, 6), target = 2021,
    target_exposure = 1, inflation = 0
  ))
})

test_that("exposure says which years were observed, and which is priced", {
  priced <- function(...) unname(unlist(quietly(calendar(...))[c("target", "target_exposure")]))
  observed <- function(...) quietly(calendar(...))$year
  later <- c(income, "2021" = 7, "2022" = 8)
  expect_equal(priced(income), c(2021, 105))
  expect_equal(priced(later), c(2022, 8))
  expect_equal(observed(later), 2015:2021)
  expect_equal(priced(later, target_year = 2021), c(2021, 7))
  expect_equal(observed(later, target_year = 2021), 2015:2020)
  expect_equal(priced(income, target_year = 2025), c(2025, 105))
  expect_equal(priced(income, target_year = 2017), c(2017, 102))
  expect_equal(observed(income, target_year = 2017), 2015:2020)
  expect_equal(observed(c(income, "2012" = 1, "2013" = 0)), c(2012, 2015:2020))
})

test_that("every form of exposure gives the same calendar", {
  years <- rep(2015:2020, income)
  frame <- data.frame(exposure = unname(income), year = 2015:2020, note = "a")
  forms <- list(
    rev(income), table(years), tapply(years > 0, years, sum), xtabs(exposure ~ year, frame),
    frame[6:1, ], transform(frame, year = factor(year)), vctrs::new_data_frame(frame, class = "tbl")
  )
  for (form in forms) expect_identical(calendar(form), calendar(income))
})

test_that("each group gets its own exposure, and the same target", {
  frame <- expand.grid(year = 2021:2015, line = c("other", rev(unique(claims$line))))
  frame$exposure <- 100 + seq_len(21)
  found <- read_calendars(by_line, frame, NULL, NULL)
  expect_equal(lapply(found, `[[`, "exposure"), list(121:116, 114:109))
  expect_equal(vapply(found, `[[`, 0, "target_exposure"), c(115, 108))
  label <- "line = o'brien %s {1 + 1}"
  expect_refusal(calendar(frame[-9, ], from = by_line), c(label, "2020", "lacks"), "input")
  expect_refusal(calendar(frame[-8, ], from = by_line), c(label, "2021", "no exposure"), "input")
  expect_refusal(calendar(frame[15:21, ], from = by_line), c(label, "lacks"), "input")
  expect_refusal(calendar(frame[-2], from = by_line), c("more than one", "`line`"), "argument")
})

test_that("a rate and an index bring each year's money to the target's", {
  expect_equal(calendar(inflation = 0.04)$index, 1.04^(6:1))
  index <- stats::setNames(80 * 1.04^(10:0), 2023:2013)
  expect_equal(calendar(inflation = index, target_year = 2019)$index, 1.04^(4:-1))
  expect_refusal(calendar(inflation = index[-(1:3)]), c("1 year short", "2021"), "input")
  expect_refusal(calendar(inflation = index[-6]), "lacks 2018", "input")
  expect_refusal(calendar(inflation = index * 0 + 0.04), "cumprod", "argument")
  expect_refusal(calendar(inflation = replace(index, 4, 2)), "in 2020", "argument")
})

test_that("what cannot be a calendar is refused", {
  expect_refusal(calendar(income[-3]), c("2017", "lacks"), "input")
  expect_refusal(calendar(replace(income, 3, 0)), c("2017", "is 0"), "input")
  for (bad in c(NA, -1, Inf)) expect_refusal(calendar(replace(income, 3, bad)), "2017", "argument")
  for (bad in list(unname(income), 1, c(a = 1), data.frame(income), as.list(income), mean)) {
    expect_refusal(calendar(bad), "\"2023\" = 110", "argument")
  }
  for (bad in list(4, 1, -1, NA, "4%", c(0.01, 0.02), mean)) {
    expect_refusal(calendar(inflation = bad), "0.04 for 4%", "argument")
  }
  for (bad in list(21, 2021.5, 2021:2022, "next")) {
    expect_refusal(calendar(target_year = bad), "one whole year", "argument")
  }
  expect_refusal(calendar(target_year = 2500), "200 years", "size")
  expect_refusal(calendar(income, from = dated_books(claims, paid)), "without `date`", "argument")
  expect_null(refuse_undated(NULL, NULL, NULL))
})

test_that("among many groups, a fault is refused before all their books are built", {
  withr::local_seed(1)
  many <- data.frame(g = rep(1:150, each = 20), year = 2001:2004, x = runif(3000)^-0.5)
  yearly <- expand.grid(g = 1:150, year = 2001:2005, exposure = 1)
  quarterly <- expand.grid(g = 1:150, year = 2001:2005, quarter = 1:4, exposure = 1)
  built <- 0
  count <- function() built <<- built + 1
  package <- asNamespace("tailscore")
  suppressMessages(trace("dated_claims_book", as.call(list(count)), print = FALSE, where = package))
  withr::defer(suppressMessages(untrace("dated_claims_book", where = package)))
  expect_early <- function(words, ..., claims = many) {
    built <<- 0
    expect_error(
      tail_fit(claims, x, by = g, date = year, truncation = 1, ...), words,
      class = "tailscore_error"
    )
    expect_true(built %in% c(0, few_groups))
  }
  for (given in list(yearly, quarterly)) {
    is_last <- given$g == 150
    expect_early("g = 150: .*`exposure` lacks", exposure = given[!is_last, ])
    expect_early("g = 150: .*`income` lacks", income = given[!is_last, ], pool = TRUE)
    expect_early("g = 150: The year priced", exposure = given[!is_last | given$year < 2005, ])
    expect_early("g = 150: .*more than one", exposure = rbind(given, given[150, ]))
    given$exposure[is_last & given$year == 2001] <- 0
    expect_early("g = 150: .*is 0", exposure = given)
  }
  expect_early("lacks 2001", inflation = c("2002" = 1, "2003" = 1, "2004" = 1, "2005" = 1))
  expect_early("no group is so called", alpha = list(fire = c(1, 2)))
  expect_early("exceeds `maximum`", maximum = 10)
  expect_early("g = 150: .*code", claims = transform(many, x = replace(x, 3000, 9999999)))
})

test_that("many groups pass with a quarter of 0, and a small group that has no exposure", {
  withr::local_seed(1)
  many <- data.frame(g = c(rep(1:101, each = 20), 102), year = c(rep(2001:2004, 505), 2001))
  given <- expand.grid(g = 1:101, year = 2001:2005, quarter = 1:4)
  given$exposure <- as.double(given$quarter > 1)
  fit <- quietly(tail_fit(
    many, runif(2021)^-0.5, by = g, date = year, truncation = 1, exposure = given,
    families = "pareto"
  ))
  expect_close(glance(fit)$rate, rep(5, 101), 0.25)
})
