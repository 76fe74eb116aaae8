# Warns of a heap among the scored losses, or of rounded losses at or near the threshold.

# Rounding gathers losses from both sides of an amount. A threshold at the foot of such a heap
# scores too many ratios of 1; one at its head lies too far below the losses that it scores.
check_heap <- function(sample) {
  k <- last(sample$k)
  if (k < 20) {
    return(invisible())
  }
  threshold <- sample$top[k + 1]
  larger <- if (sample$top[k] > threshold) k else count_above(sample$top, threshold)
  tied <- if (larger < k) count_observed(sample, larger + 1, k) else 0
  if (tied >= max(20, k / 5)) {
    return(warn_inside_heap(k, threshold, tied, larger))
  }
  # A heap of h losses, of which t are scored, raises the index by a share of about (h - 2t) / 2k.
  least <- max(20, k / 10) + 2 * tied
  heap <- heap_in_view(sample, k, least) %||% heap_on_grid(sample, k, larger, least) %||%
    heap_under_gap(sample$top, k, larger, least)
  if (!is.null(heap)) {
    return(warn_above_heap(k, threshold, heap))
  }
  scored <- core(core_scored_heap(sample))
  # Equal losses at the very top have been called a cap.
  if (length(scored$from) > 0 && scored$from < sample$top[1]) warn_scored_heap(k, scored)
}

# Such as "300 claims at 10,000 to 10,300".
describe_heaps <- function(heaps) {
  ends <- Map(function(...) paste(unique(figures(c(...))), collapse = " to "), heaps$from, heaps$to)
  paste(whole(heaps$claims), "claims at", ends)
}

warn_scored_heap <- function(k, heap) {
  caution(
    "heap",
    paste0(
      "At k = ", typed(k), ", the scored losses hold a heap of about ", describe_heaps(heap),
      ". No smooth tail has one, so it distorts the index, the scores and the check."
    ),
    c("Price with `tail_fit()`, which allows for it.", advice_on("k", "Or end `k` above the heap."))
  )
}

# Each heap_*() gives NULL, or the `value` of a heap of `least` losses and the `sign` of it.

# Prices and the automatic range may have losses from below the threshold.
heap_in_view <- function(sample, k, least) {
  top <- sample$top
  near <- k + 1 + k %/% 50
  if (length(top) < near + 10 || top[near] > top[near + 10]) {
    return(NULL)
  }
  size <- count_equal(sample, top[near])
  if (size >= least) {
    list(value = top[near], sign = paste("it occurs at least", whole(size), "times"))
  }
}

# The two lowest heaps among the scored losses give the step of the rounding, and so the next heap.
heap_on_grid <- function(sample, k, larger, least) {
  heaps <- lowest_heaps(sample, larger)
  if (length(heaps) < 2) {
    return(NULL)
  }
  step <- heaps[2] - heaps[1]
  value <- heaps[1] - step
  offset <- (sample$top[k + 1] - value) / step
  # A deductible shifts the grid, but then only a threshold on it shows that it is one.
  on_grid <- abs(offset) < 1e-6 || (offset > 0 && abs(value / step - round(value / step)) < 1e-6)
  sizes <- c(count_equal(sample, heaps[1]), count_equal(sample, heaps[2]))
  # Heaps grow with the number of losses above them. Half a step up, the heap does no harm.
  size <- sizes[1] * k / count_above(sample$top, heaps[1]) * (1 - 2 * offset)
  if (on_grid && value > step / 1e6 && sizes[1] >= 10 && size >= least) {
    list(value = value, sign = paste(
      whole(sizes[1]), "losses equal", amount(heaps[1]), "and", whole(sizes[2]), "equal",
      amount(heaps[2])
    ))
  }
}

# Probes at most 150 ranks. Ties that are slight beside their neighbours are passed over.
lowest_heaps <- function(sample, larger) {
  stride <- max(2, larger %/% 100)
  ranks <- larger - stride * seq_len(max(0, larger - 1) %/% stride)
  tied <- ranks[sample$top[ranks] == sample$top[ranks + stride]]
  if (!is.null(sample$censored)) tied <- tied[!sample$censored[tied]]
  if (length(tied) < 2) {
    return(NULL)
  }
  runs <- rle(sample$top[tied])
  first <- which.max(runs$lengths >= max(runs$lengths) / 3)
  large <- seq_along(runs$values) >= first & runs$lengths >= runs$lengths[first] / 8
  utils::head(runs$values[large], 2)
}

# A round threshold with an empty stretch above it has drawn in the losses that belong there.
heap_under_gap <- function(top, k, larger, least) {
  threshold <- top[k + 1]
  if (larger <= least || abs(signif(threshold, 2) / threshold - 1) > 1e-12) {
    return(NULL)
  }
  gamma <- log(top[k %/% 4] / threshold) / log(4)
  gap <- log(top[larger] / threshold)
  # Losses also thin out at the foot of a book, so the nearest ones must be dense too.
  if (isTRUE(k * gap / gamma >= least) && gap > log(top[ceiling(larger - least)] / top[larger])) {
    list(value = threshold, sign = paste("no loss lies between it and", amount(top[larger])))
  }
}

count_equal <- function(sample, value) {
  count_observed(sample, count_above(sample$top, value) + 1, count_above(sample$top, value, `>=`))
}

count_observed <- function(sample, from, to) to - from + 1 - sum(sample$censored[from:to])

warn_inside_heap <- function(k, threshold, tied, larger) {
  caution(
    "heap",
    paste0(
      "At k = ", typed(k), ", ", whole(tied), " of the scored losses equal the threshold, ",
      amount(threshold), ", which makes the tail look lighter than it is."
    ),
    paste0(
      "Those ties start at k = ", typed(larger + 1), ". ",
      advice_on_k("Choose a `k` well clear of them.")
    )
  )
}

warn_above_heap <- function(k, threshold, heap) {
  place <- if (amount(heap$value) == amount(threshold)) {
    "be a heap of losses"
  } else {
    paste("lie just above a heap of losses at", amount(heap$value))
  }
  caution(
    "heap",
    paste0(
      "At k = ", typed(k), ", the threshold, ", amount(threshold), ", seems to ", place, ": ",
      heap$sign, ". Losses rounded down to it make the tail look heavier than it is."
    ),
    paste(
      "Use the amounts before rounding, or spread each over the interval that rounds to it.",
      advice_on("k", "Otherwise choose a smaller `k`, where the rounding is slight.")
    )
  )
}
