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
  if (top[1] == top[sample$k[1] + 1] && blind < sample$k[1]) warn_tied(top)
  if (isTRUE(top[1] == top[blind + 3])) warn_capped(top)
  check_heap(sample)
  sample
}

# Each loss that ties with the threshold scores a ratio of 1.
check_heap <- function(sample) {
  k <- last(sample$k)
  threshold <- sample$top[k + 1]
  if (k < 20 || sample$top[k - 19] > threshold) {
    return(invisible())
  }
  larger <- match(threshold, sample$top) - 1
  tied <- sum(!is_censored(sample, k)[(larger + 1):k])
  if (tied >= max(20, k / 5)) {
    caution(
      "heap",
      paste0(
        "At k = ", typed(k), ", ", whole(tied), " of the scored losses equal the threshold, ",
        number(threshold, 7), ", which makes the tail look lighter than it is."
      ),
      paste0("Those ties start at k = ", typed(larger + 1), ". Choose a `k` that avoids them.")
    )
  }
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
      "The data look capped: the largest loss, ", number(top[1], 7),
      ", occurs three times or more."
    ),
    "A cap makes the tail look lighter than it is. Mark capped losses with `censored`."
  )
}
