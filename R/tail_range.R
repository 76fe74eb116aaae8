#' Choose the range of k
#'
#' Too few losses give a noisy answer, and too many reach below the tail and
#' give a biased one. `tail_range()` finds a range between the two. `k = "auto"`
#' uses it in any function that takes losses.
#'
#' @details
#' The paper's range, 10 to n/4, is `k = "paper"`. It is a fixed share of the
#' sample, so its bias stays as the sample grows while its standard errors
#' shrink. With many losses it can be confidently wrong.
#'
#' So by default its spacings are tested for a trend or a jump, as below, at the 95% level. A group
#' that passes keeps the paper's range, and any other gets the automatic one. `print()` says which.
#' The choice rests on the losses alone, so it is the same in every verb, whatever the candidates,
#' the score and the `level`.
#'
#' # The rule
#'
#' The scaled spacings \eqn{Z_j = j \log(Y_j / Y_{j+1})} have mean \eqn{\gamma}
#' under a Pareto tail. Under other heavy tails the mean drifts, as
#' \eqn{\log E Z_j = \log \gamma + b \, g(j)} (Feuerverger and Hall 1999;
#' Beirlant et al. 1999).
#'
#' 1. Sum the spacings of the upper half of the positive losses in bins that
#'    grow by 12%. Stop above any heap of equal claims.
#' 2. Fit the drift for many shapes \eqn{g}: none; second-order terms with
#'    \eqn{\rho} = -0.5, -1 and -2; and a kink or a step at any bin. Average the
#'    fits by their posterior weights. Go no deeper than is needed to see the
#'    drift clearly, or than the shapes fit.
#' 3. Of the ranges from about k/2 to k, take the one with the least cost: the
#'    squared gap between its mean Hill estimate and the drift-free index, on
#'    the log scale, plus 0.15 times the Hill estimate's expected squared error.
#'
#' Under censoring, a bin's mean is taken over its observed losses.
#'
#' The rule is deterministic and ignores the losses' scale, the candidates and
#' the score. Step 3 extends the plug-in choice of Hall and Welsh (1985). The
#' package's benchmarks compare it with a plug-in rule, with the trimmed Hill
#' rule of Bladt, Albrecher and Beirlant (2020) and with path stability.
#'
#' # Where it fails
#'
#' * A tail that nears its limit slowly (log-gamma, or \eqn{\rho} near 0) looks
#'   Pareto with the wrong index. No choice of k cures that.
#' * A tail of a few dozen losses on an unrelated body is too short to be seen.
#' * With a thousand losses, indices 20% apart are often ranked wrongly. Read
#'   `best`, not `rank`.
#' * A lognormal has no index to find, and still gets a range.
#' * Standard errors treat the range as given.
#' * Fitted models need no Pareto tail. For them, the thresholds that matter to
#'   your price can be a better guide, and `k = "paper"` has more power
#'   to tell them apart.
#'
#' # The verdict on stability
#'
#' Every ranking is tested at its `level`. `glance()$stable` has the result, and
#' `print()` says what to try if it is `FALSE`.
#'
#' * If a Pareto candidate leads, the spacings of the scored losses are tested
#'   for a trend in \eqn{\log j}, and for a jump.
#' * If there are models, the range is cut into four parts of equal width in
#'   \eqn{\log k}. The ranking is unstable if a rival beats the leader in any
#'   part, allowing for the number of parts and rivals.
#'
#' Stable means that no drift was found, and a small sample can hide one.
#'
#' @inheritParams tail_rank
#' @return A result (see [tailscore-results]) whose table has `k_min`, `k_max`
#'   and `threshold` (at `k_max`). Its plot marks the range on the Hill path.
#' @references Beirlant, J., Dierckx, G., Goegebeur, Y. and Matthys, G. (1999).
#'   Tail index estimation and an exponential regression model. *Extremes* 2.
#'
#'   Bladt, M., Albrecher, H. and Beirlant, J. (2020). Threshold selection and
#'   trimming in extremes. *Extremes* 23.
#'
#'   Feuerverger, A. and Hall, P. (1999). Estimating a tail exponent by modelling
#'   departure from a Pareto distribution. *Annals of Statistics* 27.
#'
#'   Hall, P. and Welsh, A. H. (1985). Adaptive estimates of parameters of
#'   regular variation. *Annals of Statistics* 13.
#' @aliases tailscore-k
#' @export
#' @examples
#' set.seed(1)
#' x <- abs(rt(1e5, df = 2)) # its tail index is 0.5
#' tail_rank(x, gammas = c(0.4, 0.5, 0.6), k = "paper")
#'
#' tail_range(x)
#' ranking <- tail_rank(x, gammas = c(0.4, 0.5, 0.6))
#' ranking
#' plot(ranking, type = "lead")
tail_range <- function(x, loss = NULL, ..., by = NULL, censored = NULL,
                       na.rm = FALSE,
                       truncation = NULL) {
  check_no_dots(...)
  columns <- rlang::enquos(loss = loss, by = by, censored = censored, truncation = truncation)
  input <- read_samples(x, columns, "auto", na.rm, is_shown = TRUE)
  analyse_groups("range", input, function(sample) list(table = range_columns(sample)))
}
