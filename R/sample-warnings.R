# Warns of data that distort the tail: ties, a cap and wild entries.
# The checks probe a sample's largest losses, and read nothing else.

warn_of_data <- function(sample) {
  top <- sample$top
  blind <- leading_censored(sample)
  if (top[1] == top[sample$k[1] + 1] && blind < sample$k[1]) warn_tied(top)
  if (isTRUE(top[1] == top[blind + 3])) warn_capped(top)
  check_wild(sample)
  check_heap(sample)
}

warn_tied <- function(top) {
  tied <- sum(top == top[1])
  caution(
    "ties",
    paste0(
      "The largest ", whole(tied), " losses are all equal, so a `k` below ",
      typed(tied), " gives no tail index and no standard error."
    ),
    paste0("Start `k` above ", typed(tied), ".")
  )
}

warn_capped <- function(top) {
  caution(
    "capped",
    paste0(
      "The data look capped: the largest loss, ", amount(top[1]),
      ", occurs three times or more."
    ),
    "A cap makes the tail look lighter than it is. Mark capped losses with `censored`."
  )
}

# An amount in full, as the user would search for it.
amount <- function(value) {
  vapply(value, format, "", digits = 12, scientific = 10, USE.NAMES = FALSE)
}

check_wild <- function(sample) {
  count <- count_wild(sample)
  if (count == 0) {
    return(invisible())
  }
  top <- sample$top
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
      "Keep a loss that is real. If in doubt, use `score = \"power\"`, which it barely moves."
    )
  )
}

# The core tests the top 100 or so, and need not read the rest.
count_wild <- function(sample) {
  kept <- seq_len(min(length(sample$top), 101))
  top <- list(
    top = sample$top[kept], censored = sample$censored[kept], k = 1L, n = 0, n_positive = 0
  )
  core(core_count_wild(top))
}
