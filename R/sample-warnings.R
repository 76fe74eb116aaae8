# Warns of data that distort the tail: ties, a cap and wild entries.
# The checks probe a sample's largest losses, and read nothing else.

warn_of_data <- function(sample) {
  top <- sample$top
  blind <- leading_censored(sample)
  if (top[1] == top[sample$k[1] + 1] && blind < sample$k[1]) warn_tied(top)
  # The first `blind` losses are known to be capped.
  if (isTRUE(top[1] == top[blind + 3])) warn_capped(top[1])
  warn_wild(top, count_wild(sample))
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

warn_wild <- function(top, count) {
  if (count == 0) {
    return(invisible())
  }
  caution(
    "wild", describe_wild(top, count),
    c(
      "Look for a code for a missing value, or a slip in the units, and correct or remove it.",
      "Keep a loss that is real.",
      advice_on("score", "If in doubt, use `score = \"power\"`, which it barely moves.")
    )
  )
}

count_wild <- function(sample) {
  found <- oddities(sample, 0)
  codes <- sum(sample$top[seq_len(min(length(sample$top), wild_ranks))] >= c(found$code, Inf)[1])
  max(found$wild, if (codes > 0 && isTRUE(sample$top[codes] > 3 * sample$top[codes + 1])) codes)
}
