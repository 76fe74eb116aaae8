# A check, with the size of each model's worst miss in words.

#' @export
print.tailscore_check <- function(x, ...) {
  result <- open_result(x)
  say("Tail check at the ", percent(result$level), " level")
  print_groups(result, function(sample, table) {
    ends <- unique(figures(sort(table$threshold)[c(1, nrow(table))], 6))
    say(
      counted(sample$n, "loss", "losses"),
      if (nrow(table) > 0) paste("; thresholds", paste(ends, collapse = " to "))
    )
    cat("\n")
    for (at in utils::head(seq_along(result$candidates), 20)) {
      name <- names(result$candidates)[at]
      say(name, describe_check(table[table$model == name, ], sample$p_value[at], result$level))
    }
    if (length(result$candidates) > 20) say("... and more models; see glance().")
  })
  cat("\n")
  say(
    "Each model's worst miss is shown. ",
    "A model passes more easily on the losses that it was fitted to, and on a large book ",
    "every model fails, so weigh the size of the miss. as.data.frame() gives every threshold."
  )
  invisible(x)
}

describe_check <- function(rows, p_value, level) {
  if (is.na(p_value)) {
    return(" cannot be checked: no observed loss lies above these thresholds.")
  }
  # How far each interval lies from 1, so that a few losses cannot make the worst miss.
  miss <- function(lower, upper) pmax(log(lower), -log(upper), 0, na.rm = TRUE)
  by_count <- miss(rows$lower, rows$upper)
  by_shape <- miss(rows$shape_lower, rows$shape_upper)
  fits <- p_value >= 1 - level
  counts <- !all(is.na(rows$expected))
  paste0(
    if (counts) describe_count(rows[which.max(by_count), ]),
    if (!counts || (!fits && max(by_shape) > max(by_count))) {
      paste0(if (counts) " It", describe_shape(rows[which.max(by_shape), ]))
    },
    if (fits) " That is within chance, so it fits (p " else " It does not fit (p ",
    if (p_value < 0.001) "< 0.001" else paste("=", number(p_value, 2)), ")."
  )
}

describe_count <- function(row) {
  expected <- if (row$expected < 0.001) "under 0.001" else figures(row$expected, 3)
  if (row$expected >= 100) expected <- whole(row$expected)
  paste0(
    " expects ", expected, " losses above ", figures(row$threshold, 6), "; there ",
    if (row$observed == 1) "is " else "are ", whole(row$observed), "."
  )
}

describe_shape <- function(row) {
  above <- paste0(" losses above ", figures(row$threshold, 6))
  if (!is.finite(row$shape)) {
    return(paste0(" cannot account for the", above, "."))
  }
  paste0(
    " finds ", number(row$shape, 3), " times the tail index that it expects in the ",
    whole(row$observed), above, "."
  )
}
