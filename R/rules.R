# The scoring rules that Rust knows, by the name that users give.
rule_labels <- c(
  log = "log score",
  crps = "CRPS",
  energy = "Energy score"
)

#' Check `score` and `beta`
#' @param score,beta As the user gave them.
#' @return A list of `score` (string) and `beta`: the power of the loss at
#'   which the score falls, which is `NA` for the log score.
#' @noRd
check_rule <- function(score, beta) {
  score <- check_choice(score, "score", names(rule_labels))
  if (score == "energy") {
    allowed <- "one number between 0 and 2 for the Energy score"
    beta <- check_numbers(beta, "beta", allowed, function(x) x > 0 & x < 2, TRUE)
  } else if (is.null(beta) || (score == "crps" && isTRUE(beta == 1))) {
    beta <- if (score == "crps") 1 else NA_real_
  } else {
    refuse("beta", "left out unless `score` is \"energy\"", beta)
  }
  list(score = score, beta = beta)
}

log_rule <- list(score = "log", beta = NA_real_)

rule_label <- function(rule) {
  paste0(
    rule_labels[[rule$score]],
    if (rule$score == "energy") paste0(" (beta = ", number(rule$beta), ")")
  )
}

#' Refuse tail indices whose score is not finite
#' @param gammas Numbers; `NA` for a law that has no index.
#' @param labels Character: what to call each.
#' @param rule As returned by `check_rule()`.
#' @noRd
check_finite_score <- function(gammas, labels, rule) {
  infinite <- which(switch(rule$score,
    crps = gammas >= 2,
    energy = gammas * rule$beta >= 1 | 1 / gammas <= rule$beta,
    FALSE
  ))
  if (length(infinite) == 0) {
    return(invisible())
  }
  worst <- infinite[which.max(gammas[infinite])]
  needs <- if (rule$score == "crps") "gamma < 2" else "beta * gamma < 1"
  fail(
    "score",
    paste0(
      "The ", rule_label(rule), " of ", listed(labels[infinite]),
      " is not finite: it needs ", needs, "."
    ),
    paste0(
      "Use `score = \"energy\"` with `beta` below ", number(1 / gammas[worst]),
      ", such as `beta = ", number(0.45 / gammas[worst], 2), "`; or the log score",
      if (gammas[worst] < 2) "; or `score = \"crps\"`", "."
    )
  )
}

# Corollary 1's conditions, with the Hill estimate for the true index.
warn_outside_theory <- function(sample, rule) {
  if (is.na(rule$beta)) {
    return(invisible())
  }
  k <- last(sample$k)
  hill <- hill_at(sample, k)$gamma
  if (rule$beta * hill < 0.5) {
    return(invisible())
  }
  failing <- if (rule$beta * hill >= 1) {
    c("consistency", "beta < 1/gamma", "one loss can decide the mean score")
  } else {
    c("normality", "beta < 1/(2 gamma)", "a score's interval may be too short")
  }
  caution(
    failing[1],
    paste0(
      "The ", rule_label(rule), " needs ", failing[2], " for ", failing[1],
      ", but beta is ", number(rule$beta), " and the Hill estimate at k = ",
      typed(k), " is ", number(hill, 3), ", so ", failing[3], "."
    ),
    paste0(
      "Use the log score, or `score = \"energy\"` with `beta` below ",
      number(0.5 / hill, 3), "."
    )
  )
}
