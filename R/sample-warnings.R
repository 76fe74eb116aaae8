# Warns of data that distort the tail: ties, a cap and wild entries.
# The checks probe a sample's largest losses, and read nothing else.

warn_of_data <- function(sample) {
  top <- sample$top
  blind <- leading_censored(sample)
  if (top[1] == top[sample$k[1] + 1] && blind < sample$k[1]) warn_tied(top)
  # The first `blind` losses are known to be capped.
  if (isTRUE(top[1] == top[blind + 3])) warn_capped(top[1])
  check_wild(top, count_wild(sample))
  check_heap(sample)
}

warn_tied <- function(top) {
  tied <- sum(top == top[1])
  caution(
    "ties",
    paste0(
      "The largest ", whole(tied), " losses are all equal, so a k below ",
      typed(tied), " gives no tail index and no standard error."
    ),
    advice_on_k(paste0("Start `k` above ", typed(tied), "."))
  )
}

warn_capped <- function(largest, sign = "occurs three times or more") {
  caution(
    "capped",
    paste0(
      "The data look capped: the largest loss, ", amount(largest), ", ", sign, "."
    ),
    "A cap makes the tail look lighter than it is. Mark capped losses with `censored`."
  )
}

# `count` of the falling losses `top` stand apart.
check_wild <- function(top, count) {
  if (count == 0) {
    return(invisible())
  }
  runs <- rle(top[seq_len(count)])
  times <- ifelse(runs$lengths > 1, paste0(" (", runs$lengths, " times)"), "")
  caution(
    "wild",
    paste0(
      if (count == 1) "The largest loss, " else paste("The", count, "largest losses, "),
      listed(paste0(amount(runs$values), times)), if (count == 1) ", is" else ", are",
      " far above what the rest of the tail suggests: the next is ", amount(top[count + 1]), "."
    ),
    c(
      "Look for a code for a missing value, or a slip in the units, and correct or remove it.",
      "Keep a loss that is real.",
      advice_on("score", "If in doubt, use `score = \"power\"`, which it barely moves.")
    )
  )
}

# The core tests the top 100 or so, and need not read the rest.
count_wild <- function(sample) {
  kept <- seq_len(min(length(sample$top), wild_ranks))
  core(core_count_wild(new_largest(sample$top[kept], sample$censored[kept])))
}

wild_ranks <- 101
