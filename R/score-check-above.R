# A model that holds only above some point, and has no rate, is checked on the claims above it.

#' Where each candidate's count starts
#' @param candidates As returned by `check_candidates()`.
#' @return Numbers: 0 for a candidate that needs no such point.
#' @noRd
count_starts <- function(candidates) {
  unlist(Map(function(one, name) {
    has_own_weight <- !is_model(one) || is_forecast(one) || !is.null(one[["rate"]])
    if (has_own_weight) 0 else max(law_of(one, name)$from, 0)
  }, candidates, names(candidates)), use.names = FALSE)
}

#' Give each sample its `reaching`: all its claims from the lowest start that it needs
#' @param input As returned by `read_samples()`.
#' @param starts As returned by `count_starts()`.
#' @param read_down_to Function of an amount: reads a lazy table's samples again, down to that.
#' @noRd
with_reaching <- function(input, starts, read_down_to) {
  needs <- function(sample) !is.null(sample) && max(starts) > (sample[["lowest"]] %||% 0)
  groups <- which(vapply(input$samples, needs, NA))
  if (length(groups) == 0) {
    return(input)
  }
  from <- min(starts[starts > 0])
  listing <- input$listing
  claims <- if (is.null(listing)) {
    # Losses that equal the start are wanted too.
    lapply(read_down_to(from * (1 - 1e-9))$samples[groups], function(deep) {
      new_claims(deep$top, deep[["censored"]], deep[["truncation"]])
    })
  } else if (is.null(listing$groups$code)) {
    list(listing$claims)
  } else {
    lapply(group_rows(listing$groups)[groups], take_claims, claims = listing$claims)
  }
  input$samples[groups] <- Map(function(sample, own) {
    c(sample, list(reaching = take_claims(own, which(own$loss >= from))))
  }, input$samples[groups], claims)
  input
}

# The sample as if claims were reported only from `from`.
sample_above <- function(sample, from, name) {
  claims <- take_claims(sample$reaching, which(sample$reaching$loss >= from))
  size <- as.double(length(claims$loss))
  if (size < 2) {
    fail(
      "sample",
      paste0(quoted(name), " starts at ", number(from, 7), ", and under 2 losses reach that."),
      "Check its units, or fit it above a lower threshold."
    )
  }
  claims$truncation <- pmax(claims$truncation %||% double(size), from)
  top <- sample$top[sample$top >= from]
  k <- unique(pmin(sample$k, length(top) - 1L))
  c(list(n = size, n_positive = size, k = k, auto = sample$auto), memory_tail(top, claims))
}

# The log of the share of those claims that the model describes. A reporting point lets in the
# losses that equal it, and a GPD's threshold does not.
log_share_described <- function(model, sample, from) {
  if (isTRUE(model[["law"]] %in% c("fit", "splice"))) {
    return(0)
  }
  log(sum(sample$reaching$loss > from) / sum(sample$reaching$loss >= from))
}
