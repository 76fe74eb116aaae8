# Decides which k a group gets, and whether its largest losses can be scored.

#' Choose a group's k and how many losses to fetch
#' @param count List with the numbers `n` and `n_positive`.
#' @param k As returned by `check_k()`.
#' @noRd
plan_sample <- function(count, k) {
  positive <- count$n_positive
  delayedAssign("have", paste0(
    "there ", if (positive == 1) "is " else "are ",
    counted(positive, "positive loss", "positive losses"), "."
  ))
  if (positive < 2) {
    fail(
      "sample", paste("At least 2 positive losses are needed, but", have),
      "Check the losses: zero and negative ones are never scored."
    )
  }
  delayedAssign("usable", largest_usable(positive - 1))
  auto <- is.character(k)
  if (!is.numeric(k)) {
    if (positive < 40) {
      range <- if (auto) "The automatic range" else "The default range, 10 to n/4,"
      fail(
        "sample", paste(range, "needs 40 losses, but", have), paste("Give `k` yourself.", usable)
      )
    }
    # For the automatic range, these are the values to choose from.
    deepest <- positive %/% depth_divisor(k)
    check_room(deepest, 0)
    k <- 10L:deepest
  }
  if (last(k) >= positive) {
    cause <- paste0("`k` = ", typed(last(k)), " has no threshold: ", have)
    fail("sample", cause, usable)
  }
  c(count, list(k = k, auto = auto, wanted = min(wanted_for(k), positive)))
}

# Losses past the lowest amount asked for show the heaps around it.
plan_down_to <- function(count) {
  k <- max(1, min(2 * count$n_above + 2, count$n_positive - 1))
  check_room(k, 0)
  plan_sample(count, as.integer(k))
}

plan_book <- function(count, lazy) {
  if (count$n_positive < 20) {
    fail(
      "sample",
      paste0("A fit needs at least 20 positive losses, not ", whole(count$n_positive), "."),
      "Pool more years or groups."
    )
  }
  if (!lazy) check_room(count$n_positive, 40)
  c(count, list(k = 1L, auto = FALSE, wanted = count$n_positive))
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
  if (sample$auto) sample <- with_chosen_range(sample)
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
