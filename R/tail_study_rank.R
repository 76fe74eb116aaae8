#' Simulate how often the true index ranks first
#'
#' Answers the question: with this many losses, can these candidates be told
#' apart? The defaults are the paper's first study, and `scaling = c("linear",
#' "sine")` gives its second.
#'
#' @section Large studies:
#' Each sample has its own random stream, drawn from R's seed, so [set.seed()]
#' fixes the result on any number of threads or machines. After
#' [future::plan()], the samples run on that plan's workers, which need
#' tailscore installed. A study takes at most 1e12 draws in all.
#'
#' @param n,family,scaling As in [tail_sample()], but each may hold several
#'   values, and every combination is run.
#' @inheritParams tail_sample
#' @inheritParams tail_rank
#' @param gammas Numeric vector of the candidates' indices, `gamma` among them.
#' @param k Whole numbers. The default is 100 values from 50 to n/4.
#' @param reps Whole number, up to 10 million: samples for each combination.
#' @return A result (see [tailscore-results]) whose table has `family`,
#'   `scaling`, `n`, `k`, `proportion` (the share of samples in which `gamma`
#'   scores highest at that k) and `se`, its Monte Carlo error
#'   \eqn{\sqrt{p (1 - p) / reps}}. The plot shows Wilson intervals, which keep
#'   a width where the share is 0 or 1.
#' @export
#' @examples
#' set.seed(1)
#' plot(tail_study_rank(n = c(500, 5000), gamma = 0.5, gammas = c(0.4, 0.5, 0.7)))
tail_study_rank <- function(n = c(1e3, 1e4, 1e5), family = c("frechet", "burr"),
                            scaling = "none", gamma = 1,
                            gammas = gamma * c(0.8, 1, 1.2, 1.5), k = NULL,
                            reps = 100, ..., rho = -1, score = "log", beta = NULL) {
  check_no_dots(...)
  rule <- check_rule(score, beta)
  gamma <- check_positive(gamma, "gamma", single = TRUE)
  candidates <- check_candidates(gammas, rule)
  truth <- match_gamma(gamma, candidates)
  if (length(truth) == 0) refuse("gamma", "one of `gammas`", gamma)
  reps <- check_reps(reps, 1)
  n <- check_count(n, "n", least = 2, single = FALSE)
  cells <- plan_study(
    design_cells(n, family, gamma, scaling, rho), k,
    function(n) seq(50, n %/% 4, length.out = 100), reps
  )
  wins <- run_study(cells, reps, count_wins, candidates, rule, truth)
  table <- stack_columns(Map(function(cell, wins) {
    share <- wins / reps
    recycle(c(
      cell[c("family", "scaling", "n", "k")],
      list(proportion = share, se = sqrt(share * (1 - share) / reps))
    ))
  }, cells, wins))
  new_result(
    "study_rank", new_table(table),
    gamma = gamma, candidates = candidates, rule = rule, reps = reps, rho = rho
  )
}

count_wins <- function(task, candidates, rule, truth) {
  core(core_study_rank(task, candidates, rule, truth, threads()))
}
