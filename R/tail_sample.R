#' Draw a heavy-tailed sample
#'
#' Every family has the tail index `gamma`, and they differ in how soon the
#' tail looks Pareto. [set.seed()] fixes the sample.
#'
#' | `family` | law |
#' |---|---|
#' | `"pareto"` | survival \eqn{x^{-1/\gamma}} on \eqn{x \ge 1} |
#' | `"frechet"` | distribution function \eqn{\exp(-x^{-1/\gamma})} |
#' | `"burr"` | survival \eqn{(1 + x^{-\rho/\gamma})^{1/\rho}} |
#' | `"student"` | the absolute value of t with \eqn{1/\gamma} degrees of freedom |
#' | `"loggamma"` | \eqn{\log X} is gamma with shape 2 and scale \eqn{\gamma} |
#'
#' @param n Whole number, up to 100 million: the sample size.
#' @param family String: one of the families in the table.
#' @param gamma Positive number: the true tail index.
#' @param scaling The factor on draw i: `"none"`; `"linear"` for \eqn{1 + i/n};
#'   `"sine"` for \eqn{1.5 + 0.5 \sin(6 \pi i / n)}; or `n` positive numbers.
#' @param rho Negative number: the Burr's second-order parameter. The nearer it
#'   is to 0, the later the tail looks Pareto. Other families ignore it.
#' @param ... Must be empty.
#' @return A numeric vector.
#' @export
#' @examples
#' set.seed(1)
#' tail_sample(5, "burr", gamma = 0.5, rho = -2)
tail_sample <- function(n, family = "pareto", gamma = 1, scaling = "none", ..., rho = -1) {
  check_no_dots(...)
  n <- check_count(n, "n", least = 0)
  check_room(n, 16)
  cell <- design_cells(n, family, gamma, scaling, rho, single = TRUE)[[1]]
  core(core_sample(cell, threads()))
}

families <- c("pareto", "frechet", "burr", "student", "loggamma")

#' Check a design and cross its settings
#' @param n Whole numbers, already checked.
#' @param family,gamma,scaling,rho As the user gave them.
#' @param single Logical: whether each setting must have one value.
#' @return A list of cells, each with its own seed drawn from R's.
#' @noRd
design_cells <- function(n, family, gamma, scaling, rho, single = FALSE) {
  factors <- NULL
  if (is.numeric(scaling)) {
    factors <- check_positive(scaling, "scaling")
    if (any(n != length(factors))) refuse("scaling", "`n` numbers, or a name", scaling)
    scaling <- "given"
  } else {
    scaling <- check_choice(scaling, "scaling", c("none", "linear", "sine"), single)
  }
  is_negative <- function(x) x < 0 & is.finite(x)
  settings <- list(
    n = unique(n), gamma = unique(check_positive(gamma, "gamma", single = single)),
    scaling = scaling, family = check_choice(family, "family", families, single),
    rho = check_numbers(rho, "rho", "one negative number", is_negative, TRUE)
  )
  if (prod(lengths(settings)) > 1e4) {
    fail("size", "The settings make over 10,000 combinations.", "Give fewer `n` or `gamma`.")
  }
  crossed <- expand.grid(settings, stringsAsFactors = FALSE)
  lapply(seq_len(nrow(crossed)), function(row) {
    seed <- floor(stats::runif(4) * 2^32)
    c(lapply(crossed, `[`, row), list(factors = factors, seed = seed))
  })
}
