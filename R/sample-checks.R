# Decides which k a group gets, and whether its largest losses can be scored.

#' Choose each group's k, and how many of its losses to fetch
#' @param counts,keys A source's.
#' @inheritParams read_samples
#' @return A list of `k` (list) and `wanted`, which is 0 for a group that is left out.
#' @noRd
plan_samples <- function(counts, keys, k, down_to) {
  positive <- counts$n_positive
  least <- if (is.numeric(k)) last(k) + 1 else if (is.null(down_to)) 40 else 2
  if (is_whole_book(k)) least <- 20
  short <- positive < least
  if (any(short)) {
    if (length(keys) == 0) refuse_few(positive, k)
    error <- tryCatch(refuse_few(positive[short][1], k), tailscore_error = identity)
    if (all(short)) refuse_every_group(keys, short, error)
    warn_of_groups("group", keys, short, error)
  }
  if (is_whole_book(k)) {
    return(list(k = list(1L), wanted = positive * !short))
  }
  if (is.numeric(k)) {
    return(list(k = list(k), wanted = pmin(wanted_for(k), positive) * !short))
  }
  deepest <- positive %/% depth_divisor(k)
  # Losses past the lowest amount asked for show the heaps around it.
  if (!is.null(down_to)) deepest <- pmin(2 * counts$n_above + 2, positive - 1)
  check_room(max(deepest), 0)
  ends <- unique(as.integer(deepest))
  # For the automatic range, these are the values to choose from.
  ranges <- lapply(ends, function(end) if (is.null(down_to)) 10L:end else end)
  list(k = ranges[match(deepest, ends)], wanted = (deepest + 1) * !short)
}

refuse_few <- function(positive, k) {
  have <- paste0(
    "there ", if (positive == 1) "is " else "are ",
    counted(positive, "positive loss", "positive losses"), "."
  )
  usable <- largest_usable(positive - 1)
  if (is_whole_book(k)) {
    fail("sample", paste("A fit needs at least 20 positive losses, but", have), "Pool more claims.")
  } else if (positive < 2) {
    fail(
      "sample", paste("At least 2 positive losses are needed, but", have),
      "Check the losses: zero and negative ones are never scored."
    )
  } else if (is.numeric(k)) {
    fail("sample", paste0("`k` = ", typed(last(k)), " has no threshold: ", have), usable)
  }
  range <- if (is.null(k)) "The default range, 10 to n/4," else "The automatic range"
  fail("sample", paste(range, "needs 40 losses, but", have), paste("Give `k` yourself.", usable))
}

check_book <- function(sample) {
  if (isTRUE(sample$top[1] == sample$top[leading_censored(sample) + 3])) warn_capped(sample$top)
  check_wild(sample)
  sample
}

depth_divisor <- function(k) if (is.null(k)) 4 else 2

# Three losses are the fewest that can show a cap.
wanted_for <- function(k) if (is.numeric(k)) max(last(k) + 1, 3) else 0

largest_usable <- function(k) paste0("The largest usable `k` is ", typed(k), ".")

last <- function(values) values[length(values)]

check_sample <- function(sample) {
  top <- sample$top
  blind <- leading_censored(sample)
  if (blind >= last(sample$k)) {
    fail(
      "sample",
      paste0(
        "Every loss is censored up to `k` = ", typed(last(sample$k)),
        ", so no `k` says anything about the tail index."
      ),
      "Use a larger `k`, and check that `censored` is TRUE only for lower bounds."
    )
  }
  if (top[1] == top[last(sample$k) + 1]) {
    fail(
      "sample",
      paste0(
        "The largest ", whole(last(sample$k) + 1), " losses all equal ",
        number(top[1], 7), ", so no `k` says anything about the tail."
      ),
      "Use a larger `k`, or losses that were not capped."
    )
  }
  warn_of_data(sample)
  sample
}
