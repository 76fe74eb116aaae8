# Rows that are not claims, and largest losses that have two readings.

claims <- withr::with_seed(1, data.frame(
  paid = round(5e5 * runif(600)^-0.6, 2), year = sample(2016:2025, 600, TRUE), line = c("a", "b")
))
extended <- function(paid, year = 2020L, line = "a") rbind(claims, data.frame(paid, year, line))
lazy <- function(data, engine = "SQLite", env = parent.frame()) {
  lazy_table(local_database(engine, env), data, c("DOUBLE PRECISION", "INTEGER", "TEXT"))
}
price <- function(x, ...) tail_premium(tail_fit(x, ...), 5e6, 1e7)$premium
dated <- function(x) price(x, paid, by = line, date = year, truncation = 5e5)
index <- function(x, ...) tidy(tail_index(x, ...))
told <- function(call, words) {
  expect_message(value <- call, words, class = "tailscore_message")
  value
}

test_that("a reversed entry gives the clean price and the clean index", {
  reversed <- c(claims$paid, 4e8, -4e8)
  expect_equal(told(price(reversed), "1 entry.*400,000,000"), price(claims$paid))
  expect_equal(told(index(reversed), "reversal"), index(claims$paid))
  expect_equal(glance(quietly(tail_fit(I(reversed))))$largest, 4e8)
})

for (engine in test_engines()) {
  test_that(paste("entries are netted within their groups and years on", engine), {
    # The last is entered in the wrong year, reversed, and entered again.
    ledger <- extended(
      c(4e8, -4e8, 3e8, -3e8, 612345.5, -612345.5, 7e6, -7e6, 7e6),
      c(2020L, 2027L, 2016L, 2016L, 2018L, 2019L, 2024L, 2024L, 2017L), rep(c("a", "b"), c(2, 7))
    )
    clean <- extended(7e6, 2017L, "b")
    expect_equal(told(dated(ledger), "4 entries"), dated(clean))
    expect_equal(told(dated(lazy(ledger, engine)), "4 entries"), dated(lazy(clean, engine)))
    for (x in list(ledger, lazy(ledger, engine))) {
      expect_equal(told(index(x, paid, by = line), "4 entries"), index(clean, paid, by = line))
    }
    astray <- extended(c(7e6, -7e6), line = c("a", "b"))
    expect_refusal(dated(lazy(astray, engine)), "negative", "input")
    expect_refusal(dated(astray), "row 602", "input")
  })

  test_that(paste("totals, signs and wild entries are found on", engine), {
    total <- lazy(extended(sum(claims$paid), NA, "Total"), engine)
    expect_equal(told(dated(total), "totals"), dated(lazy(claims, engine)))
    parts <- lazy(extended(c(rowsum(claims$paid, claims$line)), line = c("a", "b")), engine)
    expect_refusal(dated(parts), "filter()", "entry")
    expect_refusal(price(lazy(claims, engine), -paid), "`-paid`", "sample")
    coded <- lazy(extended(999999999), engine)
    expect_refusal(dated(coded), c("line = a", "999999999"), "entry")
    expect_equal(glance(quietly(tail_fit(coded, I(paid))))$largest, 999999999)
    mended <- price(coded, ifelse(paid == 999999999, NA, paid), na.rm = TRUE)
    expect_equal(mended, price(claims$paid))
  })
}

test_that("recoveries, and gains beside losses, are left as they are", {
  withr::local_seed(1)
  for (digits in rep(c(2, 0, -2, -3), 5)) {
    expect_silent(read_listing(round(c(rlnorm(2000, 9, 1.2), -rlnorm(200, 8, 1.2)), digits), list(
      loss = rlang::quo(NULL), by = rlang::quo(NULL)
    ), FALSE))
  }
  expect_equal(glance(tail_rank(qt(ppoints(999), 3), gammas = 1))$n, 999)
})

test_that("a ledger that reverses a tenth of its round claims is netted", {
  round <- round(claims$paid, -3)
  expect_equal(told(index(c(round, round[1:60], -round[1:60]), k = 99), "60"), index(round, k = 99))
})

test_that("a correction that leaves a little of an entry is refused", {
  expect_refusal(price(c(claims$paid, 4e9, 4e6 - 4e9)), c("nearly cancel", "I(paid)"), "entry")
})

test_that("totals and subtotals are left out wherever they stand", {
  x <- claims$paid
  blocks <- unlist(lapply(split(x, claims$year), function(own) c(own, sum(own))), use.names = FALSE)
  listings <- list(
    c(x, sum(x)), c(round(sum(x)), x), append(x, sum(x), 77), blocks, rev(c(blocks, sum(x)))
  )
  for (listing in listings) expect_equal(told(index(listing), "totals"), index(x))
  by_line <- extended(c(rowsum(x, claims$line), sum(x)), line = c("a", "b", "Total"))
  expect_equal(told(dated(by_line), "3 rows of totals"), dated(claims))
  labelled <- transform(extended(sum(x)), year = replace(year, 601, "Total"))
  expect_equal(told(dated(labelled), "row 601"), dated(claims))
})

test_that("a group whose payments are negative is named", {
  flipped <- transform(claims, paid = ifelse(line == "b" & seq_along(paid) > 60, -paid, paid))
  expect_refusal(price(flipped, paid, by = line), c("line = b", "`-paid`", "I(paid)"), "sample")
  expect_refusal(index(flipped, paid, by = line), "line = b", "sample")
  expect_equal(glance(tail_fit(flipped, I(paid), by = line))$n_positive, c(300, 30))
})

test_that("a code or a slip stops a price, a ranking and a check, but is shown in a plot", {
  for (odd in list(9999999, rep(999999999, 12), 5e11, c(2e11, 3e11))) {
    x <- c(claims$paid, odd)
    words <- c(amount(max(odd)), "I(paid)")
    expect_refusal(tail_fit(x), words, "entry")
    expect_refusal(tail_rank(x, gammas = 1), words, "entry")
    expect_refusal(tail_check(x, gammas = 1, thresholds = 1e6), words, "entry")
    expect_equal(max(tidy(quietly(tail_qq(x)))$loss), max(x))
    expect_equal(glance(quietly(update(tail_fit(I(x)), level = 0.9)))$largest, max(x))
  }
})

test_that("a loss that had a high point to reach, or that is at the maximum, is not wild", {
  x <- c(claims$paid, 5e11)
  for (given in list(list(truncation = c(claims$paid * 0, 2e11)), list(maximum = 5e11))) {
    expect_equal(glance(quietly(do.call(tail_fit, c(list(x), given))))$largest, 5e11)
  }
})

test_that("an unmarked cap stops, and each reading goes on", {
  capped <- transform(claims, paid = pmin(paid, 6e6))
  words <- c("censored = paid >= 6000000", "maximum = 6000000")
  expect_refusal(tail_fit(capped, paid, date = year, inflation = 0.04), words, "entry")
  expect_refusal(tail_index(capped, paid), words[1], "entry")
  expect_gt(price(capped, paid, censored = paid >= 6e6), 2 * price(capped, paid, maximum = 6e6))
  expect_identical(with_cautions(tail_index(capped, I(paid), k = 99))$kinds, "capped")
})

test_that("clean samples are seldom stopped", {
  withr::local_seed(2)
  alarm <- false_alarm_levels(1, FALSE)
  is_stopped <- function(top) {
    found <- tryCatch(check_largest(list(top = top), alarm), error = identity)
    inherits(found, "tailscore_error")
  }
  for (law in list(\(p) p^-1.5, \(p) signif(p^-0.5, 2), \(p) round(-3 * log(p / 1e3)))) {
    expect_lte(sum(replicate(2000, is_stopped(law(cumsum(rexp(150)))))), 2)
  }
})

test_that("a developed fit judges the latest amounts, and not an open claim's outcomes", {
  history <- made_submission$history
  history$amount <- history$paid + history$reserve
  is_last <- with(history, id == id[which.max(reserve * (as_at == max(as_at)))])
  developed <- function(factor, wrap = rlang::expr(amount)) {
    history$amount[is_last] <- history$amount[is_last] * factor
    tail_develop(
      history, !!wrap, claim = id, date = occurred, valuation = as_at, open = reserve > 0,
      truncation = 5e5
    )
  }
  expect_refusal(tail_fit(developed(1e6)), c("more than chance", "tail_develop()"), "entry")
  kept <- developed(1e6, quote(I(amount)))
  latest <- amount(sort(tidy(kept)$latest, decreasing = TRUE)[1:2])
  expect_match(with_cautions(tail_fit(kept))$texts[["wild"]], paste0(latest[1], ".*", latest[2]))
  history$amount[9] <- 99999999
  expect_refusal(developed(1), "code", "entry")
})
