#' Estimate the tail index
#'
#' Gives the Hill estimator at every k.
#'
#' @inheritParams tail_rank
#' @return A result (see [tailscore-results]) whose table has `k`, `threshold`,
#'   `gamma`, `se`, `lower`, `upper` and `boundary`.
#' @export
#' @examples
#' tail_index(c(1, 2, 4, 8, 16), k = 3)
tail_index <- function(x, loss = NULL, ..., k = NULL, by = NULL,
                       score = "log", beta = NULL, level = 0.95,
                       na.rm = FALSE) {
  check_no_dots(...)
  rule <- check_rule(score, beta)
  level <- check_level(level)
  columns <- rlang::enquos(loss = loss, by = by)
  input <- read_samples(x, columns, k, na.rm)
  check_room(total_k(input), 120)
  analyse_groups("index", input, function(sample) {
    found <- core(core_index(sample, threads()))
    on_log_scale <- normal_interval(0, found$se / found$gamma, level)
    list(table = c(
      k_columns(sample), found[c("gamma", "se")],
      lapply(on_log_scale, function(bound) found$gamma * exp(bound)),
      found["boundary"]
    ))
  }, rule = rule, level = level)
}
