# One treaty over a fit's groups must not lack any of the book's losses unawares.

#' Whether a treaty covers several groups
#' @param combine As the user gave it.
#' @param r An opened fit or a model.
#' @noRd
check_combine <- function(combine, r) {
  is_partial <- rlang::is_string(combine, "fitted")
  if (!is_partial && !rlang::is_bool(combine)) {
    refuse("combine", "TRUE, FALSE or \"fitted\"", combine)
  }
  if (isFALSE(combine) || !inherits(r, "tailscore_result") || length(r$keys) == 0) {
    return(FALSE)
  }
  if (!is_partial && !is_exposure(r)) check_whole_book(r)
  TRUE
}

check_whole_book <- function(fit) {
  made <- fit[["made_from"]]
  go_on <- "For a treaty on only the losses that were fitted, give `combine = \"fitted\"`."
  if (is.null(made) && is.null(fit$samples[[1]]$pooling)) {
    fail(
      "group", "This fit was saved before version 0.4.0, and does not say if it left groups out.",
      c("Fit the losses again with `pool = TRUE` in `tail_fit()`, which keeps small groups.", go_on)
    )
  }
  lacking <- describe_left_out(fit)
  if (length(lacking) > 0) {
    fail("group", paste0("The treaty would cost too little: the fit left out ", lacking, "."), c(
      if (any(is_left_out(fit)) && !made$settings$pool) {
        "Give `pool = TRUE` to `tail_fit()` or `update()`, so that small groups have a price."
      },
      "To price the book as one, leave `by` out of `tail_fit()`.", go_on
    ))
  }
}

# For each group that was read. In a pooled fit, one that has no book has no loss to pay.
is_left_out <- function(fit) {
  made <- fit[["made_from"]]
  books <- made$input$books
  !seq_along(books) %in% made$fitted & (lengths(books) > 0 | isFALSE(made$settings$pool))
}

# The losses that a fit has no price for, in words; or `NULL`.
describe_left_out <- function(fit) {
  input <- fit[["made_from"]]$input
  is_left <- is_left_out(fit)
  parts <- c(
    if (any(is_left)) {
      labels <- c(first_labels(input$keys, is_left, 3), if (sum(is_left) > 3) "...")
      paste0(counted(sum(is_left), "group"), " (", paste(labels, collapse = "; "), ")")
    },
    if (!is.null(fit[["unclaimed"]])) {
      paste0("the risks of (", listed(fit$unclaimed, most = 3), ")")
    },
    if (!is.null(input[["ungrouped"]])) {
      paste(counted(input$ungrouped, "amount"), "with a missing value in `by`")
    }
  )
  if (length(parts) > 0) listed(parts)
}
