# The scoring rules that Rust knows, by the name that users give.
rule_labels <- c(
  log = "log score"
)

#' Check `score` and `beta`
#' @param score,beta As the user gave them.
#' @return A list of `score` (string) and `beta` (number, `NA` if unused).
#' @noRd
check_rule <- function(score, beta) {
  score <- check_choice(score, "score", names(rule_labels))
  if (!is.null(beta)) refuse("beta", "left out for this score", beta)
  list(score = score, beta = NA_real_)
}

rule_label <- function(rule) rule_labels[[rule$score]]
