#' @details
#' Three questions, and a verb for each:
#'
#' * What is the tail? [tail_fit()], after [tail_develop()] if claims are open. Then
#'   [tail_premium()], [tail_explain()], [tail_quantile()] or [tail_annual()].
#' * Which of my models is best in the tail? [tail_rank()].
#' * Is it good enough? [tail_check()].
#'
#' Start with `vignette("tailscore")`, or with `vignette("pricing")` to price a treaty.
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
