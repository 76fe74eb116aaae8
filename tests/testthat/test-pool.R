# Every group's losses are Pareto with index 0.5, so their 99% quantile is 10.
# They are stratified, so that no sample is an unlucky one.
pareto_groups <- function(sizes, seed = 1) {
  withr::local_seed(seed)
  chances <- unlist(lapply(sizes, function(n) (sample(n) - runif(n)) / n))
  data.frame(g = rep(seq_along(sizes), sizes), x = chances^-0.5)
}
pooled <- function(claims, ...) tail_fit(claims, x, by = g, pool = TRUE, ...)
bounds <- function(fit, p = 0.99) {
  unname(as.matrix(tail_quantile(fit, p)[c("lower", "quantile", "upper")]))
}
expect_holds <- function(fit, truth) {
  found <- bounds(fit)
  expect_every(is.finite(found) & found[, 1] <= truth & truth <= found[, 3])
}
book <- pareto_groups(c(600, 100))
with_group <- function(x) rbind(book, data.frame(g = 3, x = x))

test_that("a group with one claim has a price, and the widest interval", {
  fit <- expect_silent(pooled(pareto_groups(c(1, 30, 200, 2000))))
  expect_holds(fit, 10)
  widths <- bounds(fit)[, 3] / bounds(fit)[, 1]
  expect_gt(widths[1], 1.2 * widths[4])
  expect_every(diff(glance(fit)$credibility) > 0)
})

test_that("odd small groups are priced with no warning", {
  expect_holds(expect_silent(pooled(with_group(rep(2, 8)))), 10)
  claims <- with_group(rep(2, 5))
  expect_holds(expect_silent(pooled(claims, censored = g == 3)), 10)
  expect_holds(expect_silent(pooled(pareto_groups(rep(1, 300)))), 10)
})

test_that("a group of nil claims is left out, and too few claims in all are refused", {
  found <- with_cautions(pooled(with_group(c(0, 0))))
  expect_match(found$texts[["group"]], "needs one, even if pooled")
  expect_identical(bounds(found$value), bounds(pooled(book)))
  expect_refusal(pooled(pareto_groups(c(1, 1))), "Too few")
})

test_that("limits, deductibles, reporting points and a maximum are allowed for", {
  claims <- pareto_groups(c(600, 100, 4))
  capped <- transform(claims, x = pmin(x, 6))
  expect_holds(expect_silent(pooled(capped, censored = x == 6)), 10)
  expect_between(bounds(expect_silent(pooled(capped, maximum = 6)), 0.999), 5, 6 + 1e-9)
  expect_holds(expect_silent(pooled(claims, truncation = 1)), 10)
  claims$point <- c(1, 2, 5)[claims$g]
  expect_holds(pooled(transform(claims, x = x * point), truncation = point), c(10, 20, 50))
  claims$point <- rep_len(c(1, 1, 1.5, 2), nrow(claims))
  expect_holds(pooled(transform(claims, x = x * point), truncation = point), 10)
})

test_that("the book bridges a gap between a small group's deductibles", {
  claims <- transform(with_group(c(1.2, 1.5, 4, 5)), point = ifelse(g == 3 & x > 3, 3, 1))
  fit <- expect_silent(pooled(claims, truncation = point))
  # A claim over a deductible of 3 stands for 9 over 1.
  expect_close(tail_probability(fit, 1, years = 1)$hits[3], 2 + 2 * 9, 0.2)
  expect_true("gap" %in% with_cautions(pooled(
    transform(book, x = ifelse(x > 1.5, 4 * x, x), point = ifelse(x > 1.5, 6, 1)),
    truncation = point
  ))$kinds)
})

test_that("large groups from different laws keep their own", {
  withr::local_seed(2)
  claims <- data.frame(g = rep(1:2, each = 2e4), x = c(runif(2e4)^-0.6, rweibull(2e4, 0.5)))
  p <- c(0.5, 0.9, 0.99, 0.999)
  expect_close(bounds(pooled(claims), p)[, 2], bounds(tail_fit(claims, x, by = g), p)[, 2], 0.05)
})

test_that("the order and names of groups, and the threads, change nothing", {
  claims <- pareto_groups(c(300, 1, 40, 80))
  found <- withr::with_options(list(tailscore.threads = 1), bounds(pooled(claims)))
  withr::local_options(tailscore.threads = 2)
  expect_identical(bounds(pooled(claims)), found)
  renamed <- transform(claims, g = letters[5 - g])[rev(seq_len(nrow(claims))), ]
  expect_close(bounds(pooled(renamed))[4:1, ], found, 1e-6)
})

test_that("a pooled fit serves the other verbs, also when saved", {
  fit <- pooled(with_group(3))
  file <- withr::local_tempfile()
  saveRDS(fit, file)
  expect_identical(bounds(readRDS(file)), bounds(fit))
  expect_between(tail_quantile(fit, 0.99, each = TRUE)$quantile, 5, 20)
  expect_close(
    tidy(tail_annual(fit, 5, 10, years = 5))$premium,
    tail_premium(fit, 5, 10)$premium * c(600, 100, 1) / 5, 0.05
  )
  expect_draws(fit)
})

test_that("print() says how alike groups are, or points small ones to pooling", {
  expect_match(printed(pooled(book)), "differ from the book by [0-9]+% in the size")
  expect_no_match(printed(tail_fit(book, x, by = g)), "pool")
  small <- tail_fit(pareto_groups(c(100, 100)), x, by = g)
  expect_match(printed(small), "2 groups have under 200 .* `pool = TRUE`")
})

test_that("a lazy table is pooled as its rows are", {
  claims <- with_group(3)
  table <- lazy_table(local_database("SQLite"), claims, c("INTEGER", "REAL"))
  expect_close(bounds(pooled(table)), bounds(pooled(claims)), 0.01)
})

test_that("the groups' layers add up to the book's, though their tails converge", {
  # Large groups of small claims have the same ceiling as small groups of large ones.
  sizes <- c(1000, 300, 100, 100, 100)
  claims <- pareto_groups(sizes)
  claims$x <- 1 / (1 / (claims$x^2 * c(1, 0.5, 10, 20, 20)[claims$g]) + 1 / 100)
  by_group <- tail_premium(pooled(claims), 50, 100)$premium
  expect_close(sum(by_group * sizes), sum(pmax(claims$x - 50, 0)), 0.15)
})

test_that("a group far above the book is not bent to one smooth law", {
  claims <- pareto_groups(c(1000, 300, 60))
  claims$x <- claims$x * c(1, 1, 1000)[claims$g]
  expect_close(bounds(pooled(claims))[, 2], c(10, 10, 1e4), 0.15)
})

test_that("a small group's size is the same wherever its top third falls between two claims", {
  starts <- vapply(28:31, function(size) {
    claims <- data.frame(g = rep(1:3, c(2000, 500, size)))
    # The means of exponential order statistics: samples with no chance in them.
    logs <- unlist(lapply(table(claims$g), function(n) cumsum(1 / n:1)))
    claims$x <- exp(logs / 2) * c(1, 4, 16)[claims$g]
    bounds(pooled(claims), 2 / 3)[3, 2]
  }, 0)
  expect_lt(max(starts) / min(starts), 1.01)
})

test_that("limits that differ by group do not bend the tails", {
  claims <- pareto_groups(c(2000, 500, 200))
  scale <- c(1, 5, 25)[claims$g]
  claims$x <- scale * pmin(claims$x - 1, 3.5)
  fit <- pooled(claims, censored = x == 3.5 * scale)
  expect_close(bounds(fit)[, 2], 9 * c(1, 5, 25), 0.12)
})

test_that("borrowing narrows small groups' intervals, which still hold the truth at their level", {
  withr::local_seed(3)
  sizes <- c(1500, 40, 40, 80)
  found <- replicate(40, {
    sdlog <- 1.2 * exp(rnorm(4, 0, 0.12))
    claims <- data.frame(g = rep(1:4, sizes), x = rlnorm(sum(sizes), 0, rep(sdlog, sizes)))
    both <- bounds(quietly(pooled(claims, level = 0.8)))[-1, ]
    alone <- bounds(quietly(tail_fit(claims, x, by = g, level = 0.8)))[-1, ]
    truth <- qlnorm(0.99, 0, sdlog[-1])
    width <- function(ends) mean(log(ends[, 3] / ends[, 1]))
    c(held = mean(both[, 1] < truth & truth < both[, 3]), width = width(both) / width(alone))
  })
  expect_between(mean(found["held", ]), 0.7, 0.95)
  expect_lt(mean(found["width", ]), 0.8)
})

test_that("of two groups, a small and far lighter one is not priced as the other", {
  withr::local_seed(1)
  held <- replicate(30, {
    claims <- data.frame(g = rep(1:2, c(1000, 30)), x = c(runif(1000)^-0.85, rexp(30, 1.2)))
    ends <- bounds(quietly(pooled(claims)))[2, ]
    ends[1] < qexp(0.99, 1.2)
  })
  expect_gt(mean(held), 0.7)
})
