#' Pareto quantile plot of the largest losses
#'
#' Sets \eqn{\log(Y_i / Y_{k+1})} against the exponential quantile
#' \eqn{-\log(i / (k + 1))} for the k largest losses. Under a Pareto tail the
#' points lie near a line through the origin with slope \eqn{\gamma}.
#'
#' With `censored`, only the observed losses get a point, and \eqn{i / (k + 1)}
#' becomes the Kaplan-Meier product of \eqn{j / (j + 1)} over the observed ranks
#' \eqn{j} from \eqn{i} to k.
#'
#' The plot adds a curve for each candidate, on which the points would lie if
#' it were right: \eqn{\log(y / t)} against \eqn{-\log(S(y) / S(t))}.
#'
#' @inheritParams tail_rank
#' @param k Whole numbers or a range, as in [tail_rank()], of which the largest is used.
#'   `"paper"` shows a quarter of the positive losses.
#' @return A result (see [tailscore-results]) whose table has `theoretical`,
#'   `empirical` and `loss`, in rising order.
#' @export
#' @examples
#' set.seed(1)
#' x <- runif(2000)^-0.5
#' plot(tail_qq(x))
#' plot(tail_qq(x, gammas = 0.5, models = list(tail_model("lnorm", sdlog = 0.8))))
tail_qq <- function(x, loss = NULL, ..., gammas = NULL, models = NULL,
                    k = NULL, by = NULL, censored = NULL, tail = "finite",
                    na.rm = FALSE,
                    truncation = NULL) {
  check_no_dots(...)
  candidates <- gather_candidates(gammas, models, tail, parent.frame())
  refuse_forecasts(candidates, "drawn as one curve")
  columns <- rlang::enquos(loss = loss, by = by, censored = censored, truncation = truncation)
  input <- read_samples(x, columns, k, na.rm, is_shown = TRUE)
  analyse_groups("qq", input, function(sample) {
    list(table = qq_points(sample), curves = qq_curves(sample, candidates))
  }, candidates = candidates)
}
