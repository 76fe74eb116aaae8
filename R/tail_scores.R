#' Follow scores over k
#'
#' Gives each candidate's score \eqn{S_k}, as defined in [tail_rank()], at
#' every k. Its standard error is \eqn{s_k / \sqrt{k}}, where \eqn{s_k} is the
#' standard deviation of the k scores.
#'
#' @inheritParams tail_rank
#' @return A result (see [tailscore-results]) whose table has `model`, `gamma`,
#'   `k`, `threshold`, `score` and `se`. `se` is `NA` where the k losses are
#'   all equal, as at k = 1.
#' @export
#' @examples
#' set.seed(1)
#' scores <- tail_scores(runif(2000)^-0.5, gammas = c(0.3, 0.5, 1))
#' scores
#' plot(scores, averaged = c(50, 300))
tail_scores <- function(x, loss = NULL, ..., gammas = NULL, models = NULL,
                        k = NULL, by = NULL, censored = NULL, tail = "finite",
                        score = "log", beta = NULL, na.rm = FALSE,
                        truncation = NULL, occurrence = FALSE, folds = 5) {
  check_no_dots(...)
  rule <- check_rule(score, beta)
  candidates <- check_candidates(gammas, rule, models, tail, parent.frame())
  advise_occurrence(candidates, occurrence, rule)
  columns <- rlang::enquos(loss = loss, by = by, censored = censored, truncation = truncation)
  input <- read_samples(x, columns, k, na.rm, rule)
  input <- with_forecasts(input, candidates, x, occurrence, folds, parent.frame())
  check_room(total_k(input) * length(candidates), 80)
  analyse_groups("scores", input, function(sample) {
    curves <- sample_curves(sample, candidates, rule, input$parts, 0L)
    list(table = c(curve_columns(sample, candidates), list(score = curves$value, se = curves$se)))
  }, candidates = kept_candidates(candidates), occurrence = occurrence, rule = rule)
}

curve_columns <- function(sample, candidates) {
  c(
    candidate_columns(candidates, each = length(sample$k)),
    lapply(k_columns(sample), rep, times = length(candidates))
  )
}

k_columns <- function(sample) list(k = sample$k, threshold = sample$top[sample$k + 1L])
