#' @details
#' Three jobs, and a page for each:
#'
#' * Rank and check tail models: [tail_rank()], [tail_check()] and `vignette("tailscore")`.
#' * Quote a treaty: [tail_fit()], [tail_annual()] and [tail_quote()]. For liability, start with
#'   [tail_develop()] and `vignette("pricing")`; for property, with [tail_exposure()] and
#'   `vignette("property")`.
#' * Load each policy for large losses: [tail_fit()] with `covariates`, [tail_premium()] with
#'   `newdata`, and `vignette("loadings")`.
#'
#' [tailscore-conventions] says what the numbers mean
#' and which verb takes what, and [tailscore-paper] gives the method's source.
#' @keywords internal
#' @useDynLib tailscore, .registration = TRUE
#' @importFrom rlang .data %||%
"_PACKAGE"

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance
