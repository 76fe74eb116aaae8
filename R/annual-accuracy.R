# With about a million payments a year, the finest grid is too coarse for them. A total's mean and
# sd come from moments, so only what is read from the grid suffers.

# Whether halving the grid moved a chance or an amount by over 1%. Older treaties do not say.
is_coarse <- function(total) isTRUE(total[["error"]] > 0.01)

refuse_coarse <- function(row, what, other_way) {
  fail(
    "accuracy",
    paste0("The total in row ", row, " has too many small payments to compute ", what, "."),
    c("Give `tail_annual()` a higher `retention`, so that fewer losses reach the layer.", other_way)
  )
}

check_terms_accuracy <- function(totals, treaties) {
  has_terms <- treaties$aggregate_retention > 0 | treaties$aggregate_limit < Inf |
    treaties$reinstatements < Inf
  rows <- which(vapply(totals, is_coarse, NA) & has_terms)
  if (length(rows) > 0) {
    refuse_coarse(
      rows[1], "its aggregate terms", "Or leave them out, and apply them to `simulate()`'s years."
    )
  }
}

# So narrow a total may have its amounts nearly right, and its chances many times too high.
check_level_accuracy <- function(x, measure) {
  totals <- unlist(x$samples, recursive = FALSE)
  row <- match(TRUE, vapply(totals, is_coarse, NA))
  if (is.na(row)) {
    return(invisible())
  }
  if (measure == "probability") {
    refuse_coarse(row, "its chances", "Or use `tail_quantile()`, or count years from `simulate()`.")
  }
  caution(
    "accuracy",
    paste0(
      "The total in row ", row, " has very many small payments, so its amounts may be off by ",
      percent(signif(totals[[row]]$error, 1)), "."
    ),
    "Give `tail_annual()` a higher `retention`, or compare with years from `simulate()`."
  )
}
