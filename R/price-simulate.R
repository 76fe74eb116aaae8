# A fit as one law, for R's own generics.

#' @rdname tail_fit
#' @param object A fit of one group.
#' @param nsim Whole number of losses to draw. Any that are not positive are drawn as 0.
#' @param seed `NULL`, or a whole number that fixes these draws and leaves R's seed alone. The
#'   draws have the attribute `"seed"`, as in [stats::simulate()].
#' @importFrom stats simulate
#' @export
simulate.tailscore_fit <- function(object, nsim = 1, seed = NULL, ...) {
  check_no_dots(...)
  group <- only_group(object, "simulate from")
  curve <- if (is_exposure(object)) group$severity$estimate else whole_band(group$severity)$estimate
  nsim <- check_count(nsim, "nsim", least = 0)
  check_room(nsim, 40)
  if (!is.null(seed)) check_seed(seed)
  record <- seed_record(seed)
  if (is.null(seed)) {
    class(record) <- "tailscore_seed"
  } else {
    before <- random_state()
    on.exit(assign(".Random.seed", before, globalenv())) # nolint: object_name_linter.
    set.seed(check_seed(seed))
  }
  losses <- price_curve(group, new_question("quantile", list(prob = stats::runif(nsim))), curve)
  structure(losses, seed = record)
}

#' @export
simulate.tailscore_exposure <- simulate.tailscore_fit

random_state <- function() {
  if (!exists(".Random.seed", globalenv(), inherits = FALSE)) stats::runif(1)
  get(".Random.seed", globalenv())
}

# What `stats::simulate()` keeps so that its draws can be made again.
seed_record <- function(seed) {
  if (is.null(seed)) random_state() else structure(seed, kind = as.list(RNGkind()))
}

# A vector prints its attributes, and this one has hundreds of numbers.
#' @export
print.tailscore_seed <- function(x, ...) {
  cat("<.Random.seed before these draws>\n")
  invisible(x)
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
