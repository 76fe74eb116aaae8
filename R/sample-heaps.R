# Warns of a heap that the core finds among the scored losses, or at their threshold.

check_heap <- function(sample) {
  found <- core(core_scored_heap(sample, threads()))
  k <- last(sample$k)
  # Equal losses at the very top have been called a cap.
  if (isTRUE(found$heap$from < sample$top[1])) warn_scored_heap(k, found$heap)
  if (isTRUE(found$shift < 0)) warn_inside_heap(k, sample$top)
  if (isTRUE(found$shift > 0)) warn_above_heap(k, sample$top[k + 1])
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

warn_inside_heap <- function(k, top) {
  larger <- count_above(top, top[k + 1])
  caution(
    "heap",
    paste0(
      "At k = ", typed(k), ", ", whole(k - larger), " of the scored losses equal the threshold, ",
      amount(top[k + 1]), ", which makes the tail look lighter than it is."
    ),
    paste0(
      "Those ties start at k = ", typed(larger + 1), ". ",
      advice_on_k("Choose a `k` well clear of them.")
    )
  )
}

warn_above_heap <- function(k, threshold) {
  caution(
    "heap",
    paste0(
      "At k = ", typed(k), ", the threshold, ", amount(threshold), ", seems to lie at or just ",
      "above a heap. Losses rounded down to it make the tail look heavier than it is."
    ),
    paste(
      "Use the amounts before rounding, or spread each over the interval that rounds to it.",
      advice_on("k", "Otherwise choose a smaller `k`, where the rounding is slight.")
    )
  )
}
