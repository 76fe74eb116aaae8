#' Fit the tail of a book
#'
#' From raw claims to a law that prices any layer, with intervals. Six families are
#' fitted to the largest losses by the log score, at several thresholds. They are
#' compared out of sample and blended. It needs no `k` and no starting values.
#'
#' @details
#' Price the result with [tail_premium()], [tail_quantile()], [tail_probability()] and
#' [tail_shortfall()]. Up to the top tenth of the losses, the law is the data's own.
#' A fit of one group is also a candidate for `models`, and `simulate()` draws from it.
#'
#' The intervals allow for the parameters, the threshold, the family, and a drift in
#' the index beyond the data. They cannot foresee a change that starts out there.
#' [tailscore-fit] has the method, and what it was measured on.
#'
#' The same losses give the same fit, in any order or unit, and R's seed is not used.
#' A group needs 20 positive losses, and may have 100 million in memory or any number
#' in a database.
#'
#' @inheritParams tail_rank
#' @param families Character: some of `"pareto"`, `"gpd"`, `"lognormal"`, `"weibull"`,
#'   `"tempered"` (a Pareto with an exponential taper) and `"drift"` (a Pareto whose index
#'   may change with the size of the loss). With fewer than all, intervals cover less often.
#' @param level Number from 0.5 to 0.99: the level of every interval from this fit.
#' @return A fit (see [tailscore-results]) whose table has a row for each family, best
#'   first:
#'
#'   * `model`, `gamma`: the family, and the tail index of a Pareto or a GPD.
#'   * `score`, `diff`, `se`: its mean log score out of sample, and its gap to the best
#'   with a standard error.
#'   * `weight`: its share of the blend. A family that scores badly at low thresholds
#'   may still earn weight at high ones.
#'   * `fits`: whether it passes the test of shape in [tail_check()], on the top fifth
#'   or so of the losses.
#'
#'   `glance()` has `n`, `n_positive`, `k_min`, `k_max`, `threshold`, `largest`,
#'   `leader`, and `gamma`, `lower` and `upper`: the blend's local index over the first
#'   tenfold fall in chance past the data.
#' @export
#' @examples
#' set.seed(1)
#' claims <- data.frame(loss = rlnorm(2000, 9, 1.5), limit = 1e6)
#' fit <- tail_fit(claims, pmin(loss, limit), censored = loss >= limit)
#' fit
#' plot(fit)
#' tail_premium(fit, retention = c(2e5, 5e5), limit = c(3e5, 5e5), years = 5)
#' simulate(fit, 5)
tail_fit <- function(x, loss = NULL, ..., by = NULL, censored = NULL, truncation = NULL,
                     families = NULL, level = 0.95, na.rm = FALSE) {
  check_no_dots(...)
  families <- check_choice(families %||% fit_families, "families", fit_families, single = FALSE)
  families <- intersect(fit_families, families)
  is_level <- function(x) x >= 0.5 & x <= 0.99
  level <- check_numbers(level, "level", "one number from 0.5 to 0.99", is_level, TRUE)
  columns <- rlang::enquos(loss = loss, by = by, censored = censored, truncation = truncation)
  input <- read_samples(x, columns, whole_book, na.rm)
  check_memory(1e5 * length(input$samples))
  input$samples <- with_fits(input$samples, families, level)
  analyse_groups("fit", input, function(sample) fit_facts(sample, families, level),
    families = families, level = level
  )
}

fit_families <- c("pareto", "gpd", "lognormal", "weibull", "tempered", "drift")

# Each sample gives up its losses for what the core found.
with_fits <- function(samples, families, level) {
  usable <- which(lengths(samples) > 0)
  # Interrupts wait for cli, which fails when it clears a half-drawn bar.
  if (length(usable) > 64) {
    suspendInterrupts(cli::cli_progress_bar("Fitting", total = length(usable)))
  }
  for (batch in split(usable, (seq_along(usable) - 1) %/% 64)) {
    samples[batch] <- Map(function(sample, found) {
      share <- sample[["share_positive"]] %||% positive_share(sample)
      kept <- intersect(c("n", "n_positive", "lowest"), names(sample))
      c(sample[kept], share_positive = share, found)
    }, samples[batch], core(core_fit(samples[batch], families, level, threads())))
    if (length(usable) > 64) suspendInterrupts(cli::cli_progress_update(length(batch)))
  }
  samples
}

fit_facts <- function(sample, families, level) {
  found <- sample[["table"]]
  if (is.null(found)) {
    fail(
      "sample", "Too few of the largest losses are distinct and uncensored to fit a tail to.",
      "A fit needs about 10. Use amounts before rounding or capping, or pool more claims."
    )
  }
  if (sample$share_positive == 0) refuse_collapse("sample")
  if (sample$unreported > 0 && sample$least_at_risk < 5) warn_few_at_risk()
  table <- c(
    list(model = families), found[c("gamma", "score", "diff", "se", "weight")],
    list(fits = found$p_value >= 1 - level)
  )
  list(table = lapply(table, `[`, order(-found$score)))
}

#' One of a fit's curves, as a law for the core
#' @param sample A sample of a fit.
#' @param side String: `"lower"`, `"value"` or `"upper"`.
#' @param family Whole number: its place among the fit's families, or 0 for the blend.
#' @noRd
fit_curve <- function(sample, side = "value", family = 0) {
  list(depths = sample$depths, places = c(sample$body[[side]], sample$tails[[family + 1]][[side]]))
}

only_sample <- function(fit, purpose) {
  fit <- open_result(fit)
  if (length(fit$samples) != 1) {
    fail(
      "argument", paste("This fit has", length(fit$samples), "groups, so it is not one law."),
      paste0("Fit one group's losses to ", purpose, ".")
    )
  }
  fit$samples[[1]]
}

#' @export
as_tail_model.tailscore_fit <- function(fit, ..., gamma = NULL) { # nolint: object_name_linter.
  check_no_dots(...)
  sample <- only_sample(fit, "use as a model")
  parameters <- c(sample$smooth, from = sample[["lowest"]])
  new_model("tail_fit", gamma, parameters = parameters, law = "fit")
}

#' @rdname tail_fit
#' @param object A fit of one group.
#' @param nsim Whole number of losses to draw. Any that are not positive are drawn as 0.
#' @param seed `NULL`, or a whole number that fixes these draws and leaves R's seed alone.
#' @importFrom stats simulate
#' @export
simulate.tailscore_fit <- function(object, nsim = 1, seed = NULL, ...) {
  check_no_dots(...)
  sample <- only_sample(object, "simulate from")
  nsim <- check_count(nsim, "nsim", least = 0)
  check_room(nsim, 40)
  if (!is.null(seed)) {
    seed <- check_count(seed, "seed", least = -.Machine$integer.max, most = .Machine$integer.max)
    if (!exists(".Random.seed", globalenv())) stats::runif(1)
    before <- get(".Random.seed", globalenv())
    on.exit(assign(".Random.seed", before, globalenv())) # nolint: object_name_linter.
    set.seed(seed)
  }
  chances <- list(prob = stats::runif(nsim))
  core(core_price(fit_curve(sample), 0, log(sample$share_positive), "quantile", chances))
}
