# A candidate's law for a loss that exceeds the threshold.

#' The law above a threshold
#' @param candidate,name An element of `check_candidates()`, and its name.
#' @param sample A sample with one `k`.
#' @return A list with the function `log_survival`, of losses from the threshold up.
#' @noRd
tail_law <- function(candidate, name, sample) {
  threshold <- sample$top[sample$k + 1]
  if (!is_model(candidate)) {
    return(list(log_survival = function(x) (log(threshold) - log(x)) / candidate$gamma))
  }
  check_reach(candidate, name, sample)
  log_survival <- law_of(candidate, name)$log_survival
  base <- log_survival(threshold)
  list(log_survival = function(x) log_survival(x) - base)
}
