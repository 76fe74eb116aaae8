# The largest losses of a vector or a data frame.

# The source that `read_samples()` takes from a vector or a data frame.
memory_source <- function(x, columns, na_rm, rule, k, down_to) {
  # Knowing how many will be fetched saves a second pass.
  listing <- read_listing(x, columns, na_rm, rule, wanted_for(k))
  claims <- listing$claims
  groups <- listing$groups
  x <- claims$loss
  if (is.null(groups$code)) {
    counts <- listing$counts[c("n", "n_positive")]
    counts$n_above <- if (!is.null(down_to)) sum(x > down_to, na.rm = TRUE)
  } else {
    counts <- core(core_count_by(x, groups$code, nrow(groups$keys), down_to %||% Inf))
  }
  fetch <- function(wanted) {
    if (is.null(groups$code)) {
      top <- if (length(listing$counts$top) == wanted) listing$counts$top else largest(x, wanted)
      return(list(memory_tail(top, claims)))
    }
    tops <- core(core_largest_by(x, groups$code, counts$n_positive, wanted, threads()))
    if (is.null(claims$censored) && is.null(claims$truncation)) {
      return(list(top = tops))
    }
    Map(function(top, rows) {
      if (length(top) > 0) memory_tail(top, take_claims(claims, rows))
    }, tops, group_rows(groups))
  }
  list(keys = groups$keys, counts = counts, fetch = fetch, listing = listing)
}

memory_tail <- function(top, claims) {
  facts <- c(lowest_point(least_truncation(claims)), open_claims(count_open(claims)))
  if (is_uneven(claims)) {
    return(c(find_truncated(claims, length(top)), facts))
  }
  flags <- claims$censored
  c(list(top = top), facts, if (!is.null(flags)) find_censored(claims$loss, flags, top))
}
