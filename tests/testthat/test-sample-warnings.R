x <- c(1, 2, 4, 8, 16)

test_that("three equal largest losses look capped, and two do not", {
  expect_warning(tail_index(c(x, 16, 16), k = 5), "capped", class = "tailscore_warning")
  expect_silent(tail_index(c(x, 16), k = 5))
})

test_that("a threshold deep in a heap of equal claims is pointed out", {
  x <- claims_data("freMTPL2sev")$ClaimAmount
  expect_warning(tail_index(x, k = 11000), "1,204", class = "tailscore_warning_heap")
  index <- quietly(tail_index(x, k = c(1000, 11000)))
  expect_silent(tail_premium(index, 1e4, 9e4))
  expect_true("heap" %in% with_cautions(tail_premium(index, 1e4, 9e4, k = 11000))$kinds)
})

said <- function(about, x, ...) unname(with_cautions(tail_index(I(x), ...))$texts[about])
smooth <- 1e4 * ppoints(4000)^-0.6
rounded <- round(smooth / 1e4) * 1e4

test_that("a threshold at the head of a heap is named, and the estimate is left alone", {
  k <- sum(rounded > 3e4)
  found <- with_cautions(tidy(tail_index(rounded, k = k)))
  expect_match(found$texts[["heap"]], "threshold, 30000, .* at or just above a heap.*heavier")
  expect_equal(found$value$gamma, mean(log(rounded[rounded > 3e4] / 3e4)))
  expect_match(said("heap", rounded, k = k + 5), "30000.*heavier")
  expect_match(said("heap", rounded, k = sum(rounded >= 3e4) - 1), "30000.*lighter")
  expect_match(said("heap", rounded * 1.07, k = k), "32100")
  expect_match(said("heap", rounded - 250, k = k), "29750")
})

test_that("a heap is found among amounts that were not rounded", {
  mixed <- ifelse(seq_along(smooth) %% 4 == 0, smooth, rounded)
  k <- sum(mixed > 3e4)
  expect_match(said("heap", mixed, k = k), "threshold, 30000, .* at or just above a heap")
  expect_match(said("heap", mixed, k = k - 3), "threshold, 302.* at or just above a heap")
  lone <- replace(smooth, abs(smooth - 5e4) < 8000, 5e4)
  expect_match(said("heap", lone, k = sum(lone > 5e4)), "50000.*heap.*heavier")
})

test_that("prices warn of a heap at their own threshold", {
  index <- quietly(tail_index(rounded, k = 10:1500))
  expect_warning(
    tail_quantile(index, 0.999, k = sum(rounded > 3e4)), "30000",
    class = "tailscore_warning_heap"
  )
  fixed <- c(smooth, rep(31234, 300))
  index <- quietly(tail_index(fixed, k = 10:2000))
  k <- sum(fixed > 31234)
  found <- with_cautions(tail_premium(index, 1e5, k = k + 100))
  expect_match(found$texts[["heap"]], "100 of the scored losses equal the threshold, 31234")
  # This heap took no loss from above it, so it biases nothing from below the threshold.
  expect_silent(tail_premium(index, 1e5, k = k - 2))
  expect_close(tidy(expect_silent(tail_index(fixed, k = k - 2)))$gamma, 0.6, 0.01)
})

test_that("a lazy table gives the same warnings from k + 1 rows", {
  claims <- data.frame(paid = c(rounded, 8e9))
  lazy <- lazy_table(local_database("SQLite"), claims, "REAL")
  k <- sum(claims$paid > 3e4)
  rows <- rows_fetched(found <- with_cautions(tail_index(lazy, paid, k = k)))
  expect_setequal(found$kinds, c("wild", "heap"))
  expect_identical(found$texts, with_cautions(tail_index(claims, paid, k = k))$texts)
  expect_equal(max(rows), k + 1)
})

test_that("cents, whole units and policy limits are no heap", {
  withr::local_seed(1)
  for (scale in c(1, 20, 900)) {
    cents <- round(scale * runif(5e4)^-0.5, 2)
    for (k in list(NULL, "auto", 50, 5000)) expect_equal(said("heap", cents, k = k), NA_character_)
  }
  expect_silent(tail_index(round(smooth)))
  limit <- rep_len(c(4e4, 5e4, 1e6), length(smooth))
  expect_silent(tail_index(pmin(smooth, limit), censored = smooth >= limit, k = sum(smooth > 3e4)))
})

test_that("wild entries are named, however many and whatever they mask", {
  clean <- round(900 * ppoints(400)^-0.5, 2)
  expect_match(said("wild", c(clean, 9999999)), "loss, 9999999, is far.*next is 25455.84")
  expect_match(said("wild", c(clean, rep(9999999, 12))), "9999999 (12 times)", fixed = TRUE)
  expect_match(said("wild", c(clean, 1e12, 8888888), k = 30), "1000000000000 and 8888888")
  expect_match(said("wild", c(clean, 9999999), k = "auto"), "9999999")
  groups <- rep(c("a", "{b}%s"), c(400, 401))
  expect_match(said("wild", c(clean, clean, 9999999), by = groups), "{b}%s", fixed = TRUE)
  expect_silent(tail_index(clean))
})

test_that("a row of nines is named even where the tail could have given it", {
  heavy <- 900 * ppoints(400)^-1
  expect_match(said("wild", c(heavy, 9999999)), "9999999")
  expect_match(said("wild", c(heavy, 9999999.99), k = 2), "9999999.99")
  expect_silent(tail_index(c(heavy, 9876543)))
  expect_silent(tail_index(c(heavy, 999999)))
})

test_that("a few large losses above a censored heap are not wild", {
  paid <- c(9e5, 4e5, rep(1e5, 150), ppoints(500) * 9e4)
  expect_silent(tail_index(paid, censored = paid == 1e5, k = 300))
})

test_that("at most 1% of Pareto samples look wild", {
  withr::local_seed(2)
  for (gamma in c(0.05, 1, 3)) {
    for (k in c(3, 10, 200)) {
      wild <- replicate(3000, count_wild(list(top = cumsum(rexp(k + 1))^-gamma)) > 0)
      expect_lte(mean(wild), 0.01)
    }
  }
})
