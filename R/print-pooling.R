# What a grouped fit says of pooling: how alike its groups are, or that small ones could borrow.

# Sentences for an opened fit, or NULL if there is nothing to say.
describe_pooling <- function(result) {
  poolings <- lapply(result$samples, `[[`, "pooling")
  if (is.null(poolings[[1]])) suggest_pooling(result$samples) else describe_likeness(poolings)
}

suggest_pooling <- function(groups) {
  small <- sum(vapply(groups, function(group) group$book$n_positive < small_group, NA))
  if (small > 1) {
    paste0(
      whole(small), " groups have under ", small_group, " positive losses, so their prices are ",
      "uncertain. With `pool = TRUE` they would borrow from the other groups."
    )
  }
}

describe_likeness <- function(poolings) {
  apart <- function(spread) paste0(round(100 * expm1(poolings[[1]][[spread]])), "%")
  credibility <- unique(sprintf("%.2f", range(vapply(poolings, `[[`, 0, "credibility"))))
  own <- sum(vapply(poolings, `[[`, 0, "own_weight") > 0.5)
  paste0(
    "The groups are pooled: they typically differ from the book by ", apart("size_spread"),
    " in the size of their losses, and by ", apart("heaviness_spread"), " in heaviness. ",
    "Their credibility is ", paste(credibility, collapse = " to "),
    ", for their scale and heaviness. The shape of the tail is mostly the book's",
    if (own > 0) paste0(", except in ", counted(own, "group")), "."
  )
}
