#' The limit mean and variance of a score
#'
#' As k grows, the score of a Pareto candidate tends to
#' \eqn{E\,S(F_\gamma, Y)}, where \eqn{Y} is Pareto with the true index
#' \eqn{\gamma_G} (the paper's Theorem 1), and k times its variance tends to
#' \eqn{Var\,S(F_\gamma, Y)} (Theorem 2).
#'
#' For the log score these are \eqn{-\log\gamma - (1 + 1/\gamma)\gamma_G} and
#' \eqn{(1 + 1/\gamma)^2 \gamma_G^2}. The CRPS also has closed forms, from
#' Corollary 1. The Energy score is integrated numerically. For these two, with
#' \eqn{\beta = 1} for the CRPS, the mean is `-Inf` unless \eqn{\beta\gamma_G < 1}, and the
#' variance is `Inf` unless \eqn{\beta\gamma_G < 1/2}. The power score's moments
#' are in closed form, and always finite.
#'
#' @param gamma,true_gamma Numeric: the candidate's index and the true one.
#'   They have the same length, or one of them has length 1.
#' @inheritParams tail_rank
#' @return A data frame with `gamma`, `true_gamma`, `mean` and `variance`.
#' @export
#' @examples
#' expected_score(c(0.3, 0.4, 0.5), true_gamma = 0.4, score = "crps")
expected_score <- function(gamma, true_gamma, score = "log", beta = NULL, ...) {
  check_no_dots(...)
  rule <- check_rule(score, beta)
  table <- recycle(list(
    gamma = check_positive(gamma, "gamma"),
    true_gamma = check_positive(true_gamma, "true_gamma")
  ))
  check_finite_score(table$gamma, paste("gamma =", table$gamma), rule)
  moments <- core(core_moments(table$gamma, table$true_gamma, rule, threads()))
  plain_result(c(table, moments))
}
