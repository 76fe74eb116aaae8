# A fit as one law, for R's own generics.

#' @rdname tail_fit
#' @param object A fit of one group.
#' @param nsim Whole number of losses to draw. Any that are not positive are drawn as 0.
#' @param seed `NULL`, or a whole number that fixes these draws and leaves R's seed alone.
#' @importFrom stats simulate
#' @export
simulate.tailscore_fit <- function(object, nsim = 1, seed = NULL, ...) {
  check_no_dots(...)
  group <- only_group(object, "simulate from")
  nsim <- check_count(nsim, "nsim", least = 0)
  check_room(nsim, 40)
  if (!is.null(seed)) {
    seed <- check_seed(seed)
    if (!exists(".Random.seed", globalenv())) stats::runif(1)
    before <- get(".Random.seed", globalenv())
    on.exit(assign(".Random.seed", before, globalenv())) # nolint: object_name_linter.
    set.seed(seed)
  }
  price_curve(group, new_question("quantile", list(prob = stats::runif(nsim))))
}

#' @rdname tail_fit
#' @param probs Numbers from 0 to 1. [tail_quantile()] gives intervals too, and takes groups.
#' @importFrom stats quantile
#' @export
quantile.tailscore_fit <- function(x, probs = c(0.5, 0.9, 0.99, 0.999), ...) {
  check_no_dots(...)
  group <- only_group(x, "take `quantile()` of, or use `tail_quantile()`")
  probs <- check_numbers(probs, "probs", "from 0 to 1, such as 0.999", \(p) p >= 0 & p <= 1)
  if (group$book$has_negative && any(probs < 1 - group$book$share_positive)) warn_negative()
  quantiles <- price_curve(group, new_question("quantile", list(prob = probs)))
  rlang::set_names(pmin(quantiles, open_result(x)$maximum), percent(probs))
}
