# Stops at largest losses that chance cannot explain: a code, a wild entry, or an unmarked cap.

# The core tests the top 100 or so, and need not read the rest.
wild_ranks <- 101

# A slip in the units or the decimal point is a factor of 10 at least.
wild_gap <- 10

#' The chance at which each test stops
#'
#' Together, and over all the groups, they stop under 1 clean listing in 1,000.
#' @param groups Number of groups.
#' @param as_is Logical: whether the losses are to be taken as they stand.
#' @noRd
false_alarm_levels <- function(groups, as_is) c(wild = 5e-5, cap = 2e-4) / groups * !as_is

oddities <- function(sample, level) {
  kept <- seq_len(min(length(sample$top), wild_ranks))
  core(core_oddities(new_largest(sample$top[kept], sample$censored[kept]), wild_gap, level))
}

#' Refuse a sample whose largest losses have two readings
#' @param sample A sample, or as from `new_largest()`.
#' @param alarm As from `false_alarm_levels()`.
#' @param maximum Number that no loss can exceed.
#' @return `sample`.
#' @noRd
check_largest <- function(sample, alarm, maximum = Inf) {
  top <- sample$top
  is_bound <- reaches(top[1], maximum)
  if (alarm[["wild"]] > 0) {
    found <- oddities(sample, alarm[["wild"]])
    if (length(found$code) > 0 && found$code != maximum) refuse_code(found$code)
    # A loss that had to reach a high point to be listed is not wild for doing so.
    point <- max(sample[["truncation"]][seq_len(found$apart)], 0)
    if (found$apart > 0 && !is_bound && top[found$apart] > wild_gap * point) {
      refuse_wild(top, found$apart)
    }
  }
  if (!is_bound && top[1] == top[2] && !isTRUE(sample$censored[1])) check_cap(top, alarm[["cap"]])
  sample
}

refuse_code <- function(code) {
  fail(
    "entry", paste0("A loss of ", amount(code), " looks like a code for a missing value."),
    c(
      paste0(
        "If it is one, make it missing, as in `ifelse(paid == ", amount(code),
        ", NA, paid)`, and set `na.rm = TRUE`."
      ),
      as_is_advice("it is a real amount")
    )
  )
}

refuse_wild <- function(top, count) {
  fail(
    "entry", paste(describe_wild(top, count), "That is more than chance."),
    c(
      "If that is a code, a total or a slip in the units, correct it or leave its row out.",
      as_is_advice("it is real")
    )
  )
}

# `count` of the falling losses `top` stand apart.
describe_wild <- function(top, count) {
  runs <- rle(top[seq_len(count)])
  times <- ifelse(runs$lengths > 1, paste0(" (", runs$lengths, " times)"), "")
  paste0(
    if (count == 1) "The largest loss, " else paste("The", count, "largest losses, "),
    listed(paste0(amount(runs$values), times)), if (count == 1) ", is" else ", are",
    " far above what the rest of the tail suggests: the next is ", amount(top[count + 1]), "."
  )
}

# Rounding ties the largest losses no more often than it does the 100 below them.
check_cap <- function(top, level) {
  tied <- count_above(top, top[1], `>=`)
  below <- top[tied + seq_len(min(length(top) - tied, 100))]
  tie_chance <- (sum(duplicated(below)) + 1) / (length(below) + 2)
  if (tied >= 3 && tie_chance^(tied - 1) < level) {
    cap <- amount(top[1])
    fail(
      "entry",
      paste0("The data look capped: the largest loss, ", cap, ", recurs beyond chance."),
      c(
        paste0("If a limit cut larger losses short, mark them: `censored = paid >= ", cap, "`."),
        advice_on("maximum", paste0("If no loss can be larger, give `maximum = ", cap, "`.")),
        as_is_advice("these losses only happen to be equal")
      )
    )
  }
}

# By bisection, as `top` may hold millions.
count_above <- function(top, value, is_above = `>`) {
  low <- 0
  high <- length(top)
  while (low < high) {
    middle <- ceiling((low + high) / 2)
    if (is_above(top[middle], value)) low <- middle else high <- middle - 1
  }
  low
}
