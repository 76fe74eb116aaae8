#' Simulate the bias and variance of tail-index estimators
#'
#' Compares the Hill estimator with three that maximise the Energy score, on the
#' same samples. With no arguments, this is the paper's Table 1.
#'
#' As in the paper, the Energy score is maximised from \eqn{0.8\gamma} to
#' \eqn{2\gamma}, with \eqn{\beta_1 = 1/(2\gamma) - 0.001},
#' \eqn{\beta_2 = 0.8\beta_1} and \eqn{\beta_3 = 0.7\beta_1}. For \eqn{\gamma}
#' below 1/4, \eqn{\beta_1} stays at 1.999. These bounds use the true index, so
#' at small k they flatter the Energy score: the Hill estimator has none.
#'
#' @inheritSection tail_study_rank Large studies
#' @inheritParams tail_study_rank
#' @param gamma Numeric vector of true indices, from 0.001 to 100.
#' @param k Whole numbers. The default is 5%, 15% and 25% of n.
#' @param grid Whole number of equally spaced values to search, or `NULL` to
#'   search them all.
#' @param score,beta A score, as in [tail_rank()], to maximise within the same bounds
#'   in place of the paper's three.
#' @return A result (see [tailscore-results]) whose table has `gamma`,
#'   `estimator` (`"hill"`, `"beta1"`, `"beta2"`, `"beta3"` or `score`), `k`, `bias`,
#'   `variance`, their Monte Carlo errors `bias_se` and `variance_se`, and
#'   `family`, `scaling` and `n`.
#' @export
#' @examples
#' set.seed(1)
#' tail_study_index(n = 2000, gamma = 0.5, reps = 50)
tail_study_index <- function(n = 1e4, family = "frechet",
                             gamma = c(0.33, 0.66, 1, 1.33), k = NULL, reps = 100,
                             ..., scaling = "none", rho = -1, grid = 150,
                             score = NULL, beta = NULL) {
  check_no_dots(...)
  check_numbers(gamma, "gamma", "from 0.001 to 100", function(x) x >= 1e-3 & x <= 100)
  grid <- check_grid(grid)
  rule <- if (!is.null(score) || !is.null(beta)) check_rule(score, beta)
  if (!is.null(rule)) check_finite_score(2 * gamma, paste("twice gamma =", gamma), rule)
  estimators <- c("hill", rule$score %||% c("beta1", "beta2", "beta3"))
  reps <- check_reps(reps, 2)
  n <- check_count(n, "n", least = 2, single = FALSE)
  cells <- plan_study(
    design_cells(n, family, gamma, scaling, rho), k,
    function(n) n * c(0.05, 0.15, 0.25), reps
  )
  powers <- run_study(cells, reps, sum_error_powers, grid, rule)
  table <- stack_columns(Map(function(cell, powers) {
    estimator <- rep(estimators, each = length(cell$k))
    recycle(c(
      list(gamma = cell$gamma, estimator = estimator, k = rep(cell$k, length(estimators))),
      error_summary(matrix(powers / reps, 4), reps), cell[c("family", "scaling", "n")]
    ))
  }, cells, powers))
  new_result("study_index", new_table(table), reps = reps, rho = rho, grid = grid)
}

sum_error_powers <- function(task, grid, rule) {
  search <- list(lower = 0.8 * task$gamma, upper = 2 * task$gamma, grid = grid)
  betas <- (min(1 / search$upper, 2) - 0.001) * c(1, 0.8, 0.7)
  rules <- if (is.null(rule)) lapply(betas, check_rule, score = "energy") else list(rule)
  core(core_study_index(task, rules, search, threads()))
}

#' Bias and variance, with their Monte Carlo errors
#' @param means Matrix whose row p holds the means of the errors to the power p.
#' @param reps Whole number of samples.
#' @noRd
error_summary <- function(means, reps) {
  bias <- means[1, ]
  variance <- pmax(means[2, ] - bias^2, 0) * reps / (reps - 1)
  fourth <- means[4, ] - 4 * bias * means[3, ] + 6 * bias^2 * means[2, ] - 3 * bias^4
  list(
    bias = bias, variance = variance, bias_se = sqrt(variance / reps),
    variance_se = sqrt(pmax(fourth - variance^2 * (reps - 3) / (reps - 1), 0) / reps)
  )
}
