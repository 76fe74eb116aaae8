#' Score a Pareto law at given ratios
#'
#' The score of the law with survival function \eqn{y^{-1/\gamma}} on
#' \eqn{y \ge 1}. Higher is better.
#'
#' With \eqn{\alpha = 1/\gamma}, the log score is
#' \deqn{-\log\gamma - (1 + \alpha) \log y.}
#' The CRPS is finite for \eqn{\gamma < 2}, even where the mean is not:
#' \deqn{-(y - 1) + 2 \frac{y^{1-\alpha} - 1}{1 - \alpha} - \frac{1}{2\alpha - 1}.}
#' The Energy score, for \eqn{0 < \beta < 2} and \eqn{\beta\gamma < 1}, is
#' \deqn{\frac{1}{2} E|X - X'|^\beta - E|X - y|^\beta,}
#' where \eqn{X} and \eqn{X'} are independent draws from the law. At
#' \eqn{\beta = 1} it equals the CRPS.
#'
#' The power score of a density \eqn{f}, for \eqn{0 < \beta \le 1}, is
#' \deqn{(1 + 1/\beta) f(y)^\beta - \int f^{1 + \beta} - 1/\beta.}
#' It tends to the log score as \eqn{\beta} falls. It is bounded below, so a
#' mistyped claim barely moves it. The price, at \eqn{\beta = 0.25}, is a standard
#' error for the index of 1.1 to 1.3 times Hill's, and more weight on a heap at the
#' threshold. This score is not in the paper: its standard errors are this
#' package's own, and are checked by simulation.
#'
#' @param y Numeric vector of ratios of a loss to its threshold, so at least 1.
#'   Missing values stay missing.
#' @param gamma Numeric: one tail index, or one for each `y`.
#' @inheritParams tail_rank
#' @param ... Must be empty.
#' @return A numeric vector.
#' @export
#' @examples
#' pareto_score(c(1, 2, 10), gamma = 0.5)
pareto_score <- function(y, gamma, score = "log", beta = NULL, ...) {
  check_no_dots(...)
  rule <- check_rule(score, beta)
  gamma <- check_positive(gamma, "gamma")
  check_finite_score(gamma, paste("gamma =", gamma), rule)
  if (missing(y)) refuse("y", "numeric", NULL)
  check_room(length(y), 40)
  y <- as.double(as_losses(y, "`y`"))
  bad <- which(y < 1 | y == Inf)
  if (length(bad) > 0) {
    allowed <- "finite and at least 1, as a loss divided by its threshold is"
    refuse("y", allowed, y[bad[1]])
  }
  if (length(y) == 1) y <- rep(y, length(gamma))
  if (length(gamma) != 1 && length(gamma) != length(y)) {
    refuse("gamma", "one value, or one for each `y`", gamma)
  }
  if (length(y) == 0) {
    return(double())
  }
  core(core_pareto_score(y, gamma, rule, threads()))
}
