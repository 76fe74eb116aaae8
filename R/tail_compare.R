#' Compare candidates with a reference at each k
#'
#' Gives \eqn{S_k(F) - S_k(F_0)} for each candidate \eqn{F} and a reference
#' \eqn{F_0}, with the paper's pointwise interval
#' \eqn{\pm z \, s_k / \sqrt{k}}, where \eqn{s_k} is the standard deviation of
#' the k differences in score.
#'
#' The intervals hold for one k at a time, and run short below about k = 50.
#' To compare over a whole range, use [tail_rank()].
#'
#' @inheritParams tail_rank
#' @param reference Number or string: one of `gammas`, or a candidate's label.
#'   The default is each group's leader in [tail_rank()].
#' @return A result (see [tailscore-results]) whose table has `model`, `gamma`,
#'   `k`, `threshold`, `diff`, `se`, `lower`, `upper` and `reference`. A
#'   positive `diff` favours the candidate.
#' @export
#' @examples
#' set.seed(1)
#' x <- runif(2000)^-0.5
#' plot(tail_compare(x, gammas = c(0.4, 0.5, 0.7), reference = 0.5))
tail_compare <- function(x, loss = NULL, ..., gammas = NULL, models = NULL,
                         reference = NULL, k = NULL, by = NULL, censored = NULL,
                         tail = "finite", score = "log", beta = NULL,
                         level = 0.95, na.rm = FALSE,
                         truncation = NULL, occurrence = FALSE, folds = 5) {
  check_no_dots(...)
  rule <- check_rule(score, beta)
  candidates <- check_candidates(gammas, rule, models, tail, parent.frame())
  level <- check_level(level)
  reference <- find_reference(reference, candidates)
  advise_occurrence(candidates, occurrence, rule)
  columns <- rlang::enquos(loss = loss, by = by, censored = censored, truncation = truncation)
  input <- read_samples(x, columns, k, na.rm, rule)
  input <- with_forecasts(input, candidates, x, occurrence, folds, parent.frame())
  check_room(total_k(input) * length(candidates), 120)
  analyse_groups("compare", input, function(sample) {
    curves <- sample_curves(sample, candidates, rule, input$parts, reference)
    list(table = c(
      curve_columns(sample, candidates),
      list(diff = curves$value, se = curves$se),
      normal_interval(curves$value, curves$se, level),
      list(reference = rep(names(candidates)[curves$reference], length(curves$value)))
    ))
  }, candidates = kept_candidates(candidates), occurrence = occurrence, rule = rule, level = level)
}

find_reference <- function(reference, candidates) {
  if (is.null(reference)) {
    return(NULL)
  }
  index <- if (rlang::is_string(reference)) {
    which(names(candidates) == reference)
  } else if (rlang::is_bare_numeric(reference, 1)) {
    match_gamma(reference, candidates)
  }
  if (length(index) == 0) {
    labels <- listed(quoted(names(candidates)), "or")
    refuse("reference", paste("one of `gammas`, or", labels), reference)
  }
  index
}
