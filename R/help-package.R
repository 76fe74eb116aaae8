#' @details
#' Start with [tail_rank()] and `vignette("tailscore")`. Then see [tail_range()]
#' to choose k, [tail_quantile()] for prices, [tailscore-conventions] for what
#' the numbers mean, and [tailscore-paper] for the method's source.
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
