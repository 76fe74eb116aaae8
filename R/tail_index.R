#' Estimate the tail index
#'
#' At each k, finds the Pareto law with the highest score:
#' \deqn{\hat\gamma_k = \arg\max_\gamma \frac{1}{k} \sum_{i=1}^k
#'   S(F_\gamma, Y_i / Y_{k+1}).}
#' With the log score this is the Hill estimator,
#' \eqn{H_k = \frac{1}{k} \sum_{i=1}^k \log(Y_i / Y_{k+1})}, moved onto the
#' nearer bound if it lies outside them. With `censored`, it is \eqn{H_k} over
#' the share of the k losses that are observed, and their number replaces k in `se`.
#' With `truncation`, each ratio is to the loss's own point where that is higher.
#'
#' @details
#' The score can have two peaks in \eqn{\gamma}; the higher one is returned.
#'
#' `se` is the sandwich estimate: the standard deviation of the score's
#' derivative, over \eqn{\sqrt{k}} times its mean curvature. Both are taken
#' under the fitted Pareto law, which is steadier at small k than taking them
#' from the sample. For the Hill estimator this gives \eqn{H_k / \sqrt{k}}, and
#' no other score does better. The interval is normal on the log
#' scale, \eqn{\hat\gamma \exp(\pm z \, se / \hat\gamma)}, so it stays positive.
#' It holds for one k at a time, and does not allow for the bias from a
#' threshold below the tail. There is none on a bound, or at k = 1.
#'
#' @inheritParams tail_rank
#' @param bounds Two numbers from 1e-6 to 1e6: the least and greatest
#'   \eqn{\gamma}. The Hill estimator has none by default. Otherwise the default
#'   runs from a tenth of the least Hill estimate over `k` to four times the
#'   greatest, and stops 1% short of where the score becomes infinite.
#' @param grid Whole number: search only this many equally spaced values from
#'   one bound to the other, as the paper does. By default, search them all.
#' @return A result (see [tailscore-results]) whose table has `k`, `threshold`,
#'   `gamma`, `se`, `lower`, `upper`, and `boundary`: whether the estimate is
#'   on a bound, which also gives a warning.
#' @export
#' @examples
#' tail_index(c(1, 2, 4, 8, 16), k = 3)
#'
#' set.seed(1)
#' x <- runif(2000)^-0.4
#' plot(tail_index(x), tail_index(x, score = "crps"))
tail_index <- function(x, loss = NULL, ..., k = NULL, by = NULL, censored = NULL,
                       score = "log", beta = NULL, bounds = NULL, grid = NULL,
                       level = 0.95, na.rm = FALSE, truncation = NULL) {
  check_no_dots(...)
  rule <- check_rule(score, beta)
  bounds <- check_bounds(bounds, rule)
  grid <- check_grid(grid)
  level <- check_level(level)
  columns <- rlang::enquos(loss = loss, by = by, censored = censored, truncation = truncation)
  input <- read_samples(x, columns, k, na.rm, rule)
  check_room(total_k(input), 200)
  if (is_unbounded(rule) || any(lengths(lapply(input$samples, `[[`, "censored")) > 0)) {
    over_groups(input$samples, input$keys, function(sample) {
      warn_outside_theory(sample, rule)
      if (leading_censored(sample) >= sample$k[1]) warn_censored(leading_censored(sample))
      TRUE
    })
  }
  input <- usable_groups(input)
  found <- core(core_index(input$samples, rule, bounds, grid, threads()))
  places <- lapply(input$samples, k_columns)
  rows <- group_sizes(places)
  if (any(found$boundary)) warn_of_boundaries(found, rows, input$keys, rule)
  table <- c(
    stack_columns(places), found[c("gamma", "se")], index_interval(found$gamma, found$se, level),
    found["boundary"]
  )
  samples <- with_fields(input$samples, bounds = found$bounds)
  grouped_result("index", input$keys, samples, table, rows, rule = rule, level = level, grid = grid)
}

warn_of_boundaries <- function(found, rows, keys, rule) {
  group <- factor(rep(seq_along(rows), rows)[found$boundary], seq_along(rows))
  over_groups(split(found$gamma[found$boundary], group), keys, function(at) {
    warn_boundary(at, rule)
    at
  })
}

warn_censored <- function(count) {
  caution(
    "censored",
    paste0("Every loss is censored up to `k` = ", typed(count), ", so the index is NA there."),
    paste0("Start `k` above ", typed(count), ".")
  )
}

check_grid <- function(grid) if (is.null(grid)) 0 else check_count(grid, "grid", least = 2)

check_bounds <- function(bounds, rule) {
  if (is.null(bounds)) {
    return(double())
  }
  allowed <- "two rising numbers from 1e-6 to 1e6"
  values <- check_numbers(bounds, "bounds", allowed, function(x) x >= 1e-6 & x <= 1e6)
  if (length(values) != 2 || values[2] < values[1] * (1 + 1e-6)) {
    refuse("bounds", allowed, bounds)
  }
  check_finite_score(values[2], paste("the upper of `bounds`,", values[2]), rule)
  values
}
