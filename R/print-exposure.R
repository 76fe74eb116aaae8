# An exposure rating; and what caps, a profile and a rating did to a fit.

#' @export
print.tailscore_exposure <- function(x, ...) {
  result <- open_result(x)
  table <- result$table
  own <- as.list(table)[setdiff(names(table), names(result$keys))]
  say("Exposure rating", if (!is.null(result$year)) paste(" for", result$year))
  say(
    counted(nrow(table), "band"), ", with a premium of ", readable(sum(own$premium)),
    " and an expected cost of ", readable(sum(own$expected)), ". ", describe_curve(result)
  )
  cat("\n")
  if (all(own$deductible == 0)) own$deductible <- NULL
  shown <- seq_len(min(nrow(table), if (nrow(table) > 50) 10 else 50))
  keys <- lapply(table[names(result$keys)], as.character)
  numbers <- lapply(own, function(column) readable(column[shown]))
  print(new_table(c(lapply(keys, `[`, shown), numbers)), row.names = FALSE)
  say_more(nrow(table) - length(shown), "row", "as.data.frame() gives them all")
  cat("\n")
  say(
    "losses: their number a year. Any price is taken to be right within a factor of ",
    number(exp(normal_quantile(result$level) * result$error), 2), ", at ", percent(result$level),
    ". tail_premium() prices a layer."
  )
  invisible(x)
}

describe_curve <- function(result) {
  bands <- lapply(result$samples, function(group) group$severity$bands)
  swiss_re <- unlist(lapply(bands, `[[`, "swiss_re"))
  if (length(swiss_re) > 0) {
    paste0("Swiss Re c = ", describe_range(unique(range(swiss_re))), ".")
  } else if (is.null(bands[[1]]$severity)) {
    "Your own first-loss curve."
  } else {
    "A severity, cut at each limit."
  }
}

#' @export
summary.tailscore_exposure <- function(object, ...) {
  new_summary(glance(object), "An exposure rating, for a year")
}

describe_caps <- function(fit, group) {
  profile <- group[["profile"]]
  has_profile <- !is.null(profile$past_mix)
  paste0(
    "Prices are for the ", if (has_profile) "risks of the profile" else "claims' own mix of risks",
    if (has_caps(fit)) ", each cut at its cap", ".",
    if (profile$largest < Inf) paste0(" No loss exceeds ", readable(profile$largest), "."),
    if (has_caps(fit)) " tidy(effects = TRUE) shows how losses grow with the cap."
  )
}

describe_rating <- function(market) {
  ends <- market$ends
  shares <- paste0(round(100 * ends$weight), "%")
  amounts <- readable(ends$amount, 2)
  paste0(
    "The exposure rating decides ", shares[1], " of the answer at ", amounts[1],
    if (amounts[1] != amounts[2]) paste0(", and ", shares[2], " at ", amounts[2]),
    ". There it has ", listed(number(signif(ends$ratio[!duplicated(amounts)], 2))),
    " times the losses that the claims alone give.",
    if (!is.null(market$conflict)) " The claims contradict it, so it counts for less."
  )
}
