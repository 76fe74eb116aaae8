#' Score a Pareto law at given ratios
#'
#' The score of the law with survival function \eqn{y^{-1/\gamma}} on
#' \eqn{y \ge 1}. Higher is better.
#'
#' With \eqn{\alpha = 1/\gamma}, the log score is
#' \deqn{-\log\gamma - (1 + \alpha) \log y.}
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
