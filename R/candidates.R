# The candidates of a call, as one named list.

candidate_limit <- 1e4

#' Gather and check the candidates
#' @param gammas Numeric vector, as the user gave it.
#' @param rule As returned by `check_rule()`.
#' @return A named list; each candidate has a `gamma`.
#' @noRd
check_candidates <- function(gammas, rule) {
  if (is.null(gammas)) {
    fail(
      "argument", "There are no candidates to score.",
      "Give tail indices, as in `gammas = c(0.5, 1)`."
    )
  }
  candidates <- pareto_candidates(gammas)
  repeated <- names(candidates)[duplicated(names(candidates))]
  if (length(repeated) > 0) {
    fail(
      "argument",
      paste0("Two candidates are called ", quoted(repeated[1]), "."),
      "Give each its own name."
    )
  }
  check_finite_score(candidate_gammas(candidates), names(candidates), rule)
  candidates
}

pareto_candidates <- function(gammas) {
  values <- check_positive(gammas, "gammas", most = candidate_limit)
  labels <- paste0("Pareto(", signif(values, 6), ")")
  close <- labels %in% labels[duplicated(labels) & !duplicated(values)]
  labels[close] <- sprintf("Pareto(%.17g)", values[close])
  given <- rlang::names2(gammas)
  labels[given != ""] <- given[given != ""]
  keep <- !(duplicated(values) & duplicated(labels))
  candidates <- lapply(values, function(gamma) list(gamma = gamma))
  rlang::set_names(candidates, labels)[keep]
}

candidate_gammas <- function(candidates) {
  vapply(candidates, function(one) one$gamma, 0, USE.NAMES = FALSE)
}

# The leading columns of a table that has `each` rows for every candidate.
candidate_columns <- function(candidates, each = 1) {
  list(
    model = rep(names(candidates), each = each),
    gamma = rep(candidate_gammas(candidates), each = each)
  )
}

# seq() makes values that differ from the typed ones in the last digit.
match_gamma <- function(gamma, candidates) {
  distance <- abs(candidate_gammas(candidates) / gamma - 1)
  intersect(which.min(distance), which(distance < 1e-10))
}
