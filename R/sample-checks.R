# Decides which k a group gets, and whether its largest losses can be scored.

#' Choose each group's k, and how many of its losses to fetch
#' @param counts,keys A source's.
#' @inheritParams read_samples
#' @return A list of `k` (list) and `wanted`, which is 0 for a group that is left out.
#' @noRd
plan_samples <- function(counts, keys, k, down_to) {
  positive <- counts$n_positive
  least <- if (is.numeric(k)) last(k) + 1 else if (is.null(down_to)) 40 else 2
  short <- short_groups(positive, least, keys, function(count) refuse_few(count, k))
  if (is.numeric(k)) {
    return(list(k = list(k), wanted = pmin(wanted_for(k), positive) * !short))
  }
  deepest <- positive %/% depth_divisor(k %||% "paper")
  # Losses past the lowest amount asked for show the heaps around it.
  if (!is.null(down_to)) deepest <- pmin(2 * counts$n_above + 2, positive - 1)
  check_room(max(deepest), 0)
  ends <- unique(as.integer(deepest))
  # For the automatic range, these are the values to choose from.
  ranges <- lapply(ends, function(end) if (is.null(down_to)) 10L:end else end)
  list(k = ranges[match(deepest, ends)], wanted = (deepest + 1) * !short)
}

# Which groups have under `least` positive losses. They are left out, unless that leaves none.
short_groups <- function(positive, least, keys, refuse_count) {
  if (length(positive) == 0) {
    fail("sample", "There are no losses in any group.", "Check `x` and `by`.")
  }
  short <- positive < least
  if (any(short)) {
    if (length(keys) == 0) refuse_count(positive)
    error <- tryCatch(refuse_count(positive[short][1]), tailscore_error = identity)
    if (all(short)) refuse_every_group(keys, short, error)
    warn_of_groups("group", keys, short, error)
  }
  short
}

there_are <- function(positive) {
  paste0(
    "there ", if (positive == 1) "is " else "are ",
    counted(positive, "positive loss", "positive losses"), "."
  )
}

refuse_few <- function(positive, k) {
  have <- there_are(positive)
  usable <- largest_usable(positive - 1)
  if (positive < 2) {
    fail(
      "sample", paste("At least 2 positive losses are needed, but", have),
      "Check the losses: zero and negative ones are never scored."
    )
  } else if (is.numeric(k)) {
    fail("sample", paste0("`k` = ", typed(last(k)), " has no threshold: ", have), usable)
  }
  range <- if (identical(k, "auto")) "The automatic range" else "The paper's range, 10 to n/4,"
  remedy <- advice_on("k", paste("Give `k` yourself.", usable), "Pool more claims.")
  fail("sample", paste(range, "needs 40 losses, but", have), remedy)
}

largest_usable <- function(k) paste0("The largest usable `k` is ", typed(k), ".")

# `alarm` is as from `false_alarm_levels()`.
check_sample <- function(sample, alarm) {
  top <- sample$top
  blind <- leading_censored(sample)
  if (blind >= last(sample$k)) {
    fail(
      "sample",
      paste0(
        "Every loss is censored up to k = ", typed(last(sample$k)),
        ", so no k says anything about the tail index."
      ),
      c("Check that `censored` is TRUE only for lower bounds.", advice_on("k", "Use a larger `k`."))
    )
  }
  if (top[1] == top[last(sample$k) + 1]) {
    fail(
      "sample",
      paste0(
        "The largest ", whole(last(sample$k) + 1), " losses all equal ",
        number(top[1], 7), ", so no k says anything about the tail."
      ),
      advice_on_k("Use a larger `k`, or losses that were not capped.")
    )
  }
  check_largest(sample, alarm)
  warn_of_data(sample)
  sample
}

with_chosen_ranges <- function(samples) {
  ends <- matrix(core(core_range(samples, threads())), 2)
  Map(with_range, samples, split(ends, col(ends)))
}

with_range <- function(sample, ends) {
  sample$k <- ends[1]:ends[2]
  # Losses past the range are kept for the figures, which show why it ends there.
  kept <- max(2 * ends[2], sample$n_positive %/% 4) + 1
  if (kept < length(sample$top)) {
    sample$top <- sample$top[seq_len(kept)]
    sample$censored <- sample$censored[seq_len(kept)]
    sample$truncation <- sample[["truncation"]][seq_len(kept)]
  }
  sample
}
