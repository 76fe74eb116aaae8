#' Pareto quantile plot of the largest losses
#'
#' Sets \eqn{\log(Y_i / Y_{k+1})} against the exponential quantile
#' \eqn{-\log(i / (k + 1))} for the k largest losses. Under a Pareto tail the
#' points lie near a line through the origin with slope \eqn{\gamma}.
#'
#' @inheritParams tail_rank
#' @param k Whole numbers, of which the largest is used. The default is a
#'   quarter of the positive losses.
#' @return A result (see [tailscore-results]) whose table has `theoretical`,
#'   `empirical` and `loss`, in rising order.
#' @export
#' @examples
#' set.seed(1)
#' plot(tail_qq(runif(2000)^-0.5))
tail_qq <- function(x, loss = NULL, ..., k = NULL, by = NULL, na.rm = FALSE) {
  check_no_dots(...)
  columns <- rlang::enquos(loss = loss, by = by)
  input <- read_samples(x, columns, k, na.rm)
  analyse_groups("qq", input, function(sample) {
    list(table = qq_points(sample))
  })
}

qq_points <- function(sample) {
  k <- last(sample$k)
  check_room(k, 60)
  loss <- sample$top[k:1]
  list(
    theoretical = -log((k:1) / (k + 1)),
    empirical = log(loss) - log(sample$top[k + 1]),
    loss = loss
  )
}
