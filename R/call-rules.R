# The scoring rules that Rust knows, by the name that users give. An entry may have:
#   beta       the values that `beta` may take (`allowed`, `is_allowed`), and any `default`
#   needs      the function that a model must have; without it, the rule scores Pareto laws only
#   censors    whether it can score censored losses
#   infinite   for which indices it is infinite, and `finite_if` to say what it needs
#   unbounded  whether it falls as the loss to the power `beta`, so that Corollary 1 applies
scoring_rules <- list(
  log = list(label = "log score", needs = "log_density", censors = TRUE),
  crps = list(
    label = "CRPS", needs = "log_survival", unbounded = TRUE, fixed_beta = 1,
    infinite = function(gammas, beta) gammas >= 2, finite_if = "gamma < 2"
  ),
  energy = list(
    label = "Energy score", unbounded = TRUE,
    beta = list(allowed = "between 0 and 2", is_allowed = function(x) x > 0 & x < 2),
    infinite = function(gammas, beta) gammas * beta >= 1 | 1 / gammas <= beta,
    finite_if = "beta * gamma < 1"
  ),
  power = list(
    label = "power score", needs = "log_density", finite_if = "a density with no steep pole",
    beta = list(
      allowed = "from 1e-100 to 1", is_allowed = function(x) x >= 1e-100 & x <= 1, default = 0.25
    )
  )
)

#' Check `score` and `beta`
#' @param score,beta As the user gave them.
#' @return A list of `score` (string) and `beta`, which is `NA` for the log score.
#' @noRd
check_rule <- function(score, beta) {
  score <- check_choice(score, "score", names(scoring_rules))
  entry <- scoring_rules[[score]]
  own <- entry[["beta"]]
  if (!is.null(own)) {
    allowed <- paste("one number", own$allowed, "for the", entry$label)
    beta <- check_numbers(beta %||% own$default, "beta", allowed, own$is_allowed, TRUE)
  } else if (is.null(beta) || (is.numeric(beta) && isTRUE(beta == entry$fixed_beta))) {
    beta <- entry$fixed_beta %||% NA_real_
  } else {
    powered <- names(Filter(function(entry) !is.null(entry[["beta"]]), scoring_rules))
    refuse("beta", paste("left out unless `score` is", listed(quoted(powered), "or")), beta)
  }
  list(score = score, beta = beta)
}

log_rule <- list(score = "log", beta = NA_real_)

rule_label <- function(rule) {
  entry <- scoring_rules[[rule$score]]
  paste0(entry$label, if (!is.null(entry[["beta"]])) paste0(" (beta = ", number(rule$beta), ")"))
}

is_unbounded <- function(rule) isTRUE(scoring_rules[[rule$score]]$unbounded)

#' Refuse tail indices whose score is not finite
#' @param gammas Numbers; `NA` for a law that has no index.
#' @param labels Character: what to call each.
#' @param rule As returned by `check_rule()`.
#' @noRd
check_finite_score <- function(gammas, labels, rule) {
  entry <- scoring_rules[[rule$score]]
  infinite <- if (!is.null(entry$infinite)) which(entry$infinite(gammas, rule$beta))
  if (length(infinite) == 0) {
    return(invisible())
  }
  worst <- infinite[which.max(gammas[infinite])]
  fail(
    "score",
    paste0(
      "The ", rule_label(rule), " of ", listed(labels[infinite]),
      " is not finite: it needs ", entry$finite_if, "."
    ),
    paste0(
      "Use `score = \"energy\"` with `beta` below ", number(1 / gammas[worst]),
      ", such as `beta = ", number(0.45 / gammas[worst], 2), "`; or the log score",
      if (gammas[worst] < 2) "; or `score = \"crps\"`", "."
    )
  )
}

estimator_label <- function(rule) if (rule$score == "log") "Hill" else rule_label(rule)

check_rule_allows <- function(rule, is_censored = FALSE, is_uneven = FALSE) {
  if (!isTRUE(scoring_rules[[rule$score]]$censors)) {
    cannot <- function(what, given) {
      cause <- paste0("The ", rule_label(rule), " cannot ", what, ".")
      fail("score", cause, paste0("Use `score = \"log\"` with ", given, "."))
    }
    if (is_censored) cannot("score censored losses", "`censored` or a `Surv` object")
    if (is_uneven) cannot("allow for truncation points that lie among the losses", "`truncation`")
  }
}
