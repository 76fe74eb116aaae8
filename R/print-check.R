# A check, with the size of each model's worst miss in words.

#' @export
print.tailscore_check <- function(x, ...) {
  result <- open_result(x)
  say("Tail check at the ", percent(result$level), " level")
  print_groups(result, function(sample, table) {
    ends <- unique(readable(sort(table$threshold)[c(1, nrow(table))], 6))
    say(
      counted(sample$n, "loss", "losses"),
      if (!is.null(sample[["years"]])) paste(" in", describe_span(sample$years)),
      if (nrow(table) > 0) paste("; thresholds", paste(ends, collapse = " to ")),
      if (!is.null(sample[["targets"]])) paste(", in the money of", listed(unique(sample$targets)))
    )
    cat("\n")
    for (at in utils::head(seq_along(result$candidates), 20)) {
      name <- names(result$candidates)[at]
      rows <- table[table$model == name, ]
      say(
        name, describe_check(rows, sample$p_value[at], result$level),
        describe_basis(rows, sample[["counted_from"]][at]),
        if (!is.null(sample[["years"]])) describe_power(rows[1, ], sample$p_value[at], result$level)
      )
    }
    say_more(length(result$candidates) - 20, "model")
  })
  cat("\n")
  say_range(result$samples, is_described = FALSE)
  say(
    "Each model's worst miss is shown. ",
    if (!is.null(result$samples[[1]][["years"]])) "The tests allow for each fit's own error. ",
    "A model passes more easily on the losses that it was fitted to, and on a large book ",
    "every model fails, so weigh the size of the miss. as.data.frame() gives every threshold."
  )
  invisible(x)
}

describe_check <- function(rows, p_value, level) {
  if (is.na(p_value)) {
    return(" cannot be checked: no observed loss lies above these thresholds.")
  }
  by_count <- worst_miss(rows$lower, rows$upper, rows$p_count)
  by_shape <- worst_miss(rows$shape_lower, rows$shape_upper, rows$p_shape)
  shape_is_worse <- order(-c(by_count$size, by_shape$size), c(by_count$p, by_shape$p))[1] == 2
  fits <- p_value >= 1 - level
  counts <- !is.na(rows$expected[by_count$at])
  paste0(
    if (counts) describe_count(rows[by_count$at, ]),
    if (!counts || shape_is_worse) paste0(if (counts) " It", describe_shape(rows[by_shape$at, ])),
    if (fits) " That is within chance, so it fits (p " else " It does not fit (p ",
    if (p_value < 0.001) "< 0.001" else paste("=", number(p_value, 2)), ")."
  )
}

# The interval that lies farthest from 1, so that a few losses cannot make the worst miss.
# Among those that hold 1, it is the least likely one.
worst_miss <- function(lower, upper, p_values) {
  sizes <- pmax(log(lower), -log(upper), 0, na.rm = TRUE)
  at <- order(-sizes, p_values)[1]
  list(at = at, size = sizes[at], p = p_values[at])
}

describe_basis <- function(rows, counted_from) {
  if (all(is.na(rows$expected))) {
    if (!all(is.na(rows$p_shape))) " Only its shape is checked, not the count of losses."
  } else if (isTRUE(counted_from > 0)) {
    paste0(" Counts are among the claims above ", readable(counted_from, 6), ", where it starts.")
  }
}

describe_count <- function(row) {
  expected <- if (row$expected < 0.001) "under 0.001" else readable(row$expected, 3)
  if (row$expected >= 100 && row$expected < 1e12) expected <- whole(row$expected)
  paste0(
    " expects ", expected, " losses above ", readable(row$threshold, 6), "; there ",
    if (row$observed == 1) "is " else "are ", whole(row$observed), "."
  )
}

describe_shape <- function(row) {
  above <- paste0(" losses above ", readable(row$threshold, 6))
  if (!is.finite(row$shape)) {
    return(paste0(" cannot account for the", above, "."))
  }
  paste0(
    " finds ", number(row$shape, 3), " times the tail index that it expects in the ",
    whole(row$observed), above, "."
  )
}

# A fit that predicts little passes whatever happens, which must not read as praise.
# The test is weak if it leaves room for twice or half the rate.
describe_power <- function(row, p_value, level) {
  if (isTRUE(p_value >= 1 - level && (row$upper > 2 || row$lower < 0.5))) {
    paste0(
      " But the test is weak: the rate of losses could be ", number(row$lower, 2), " to ",
      number(row$upper, 2), " times the fit's."
    )
  }
}
