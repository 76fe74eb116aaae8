say <- function(...) writeLines(strwrap(paste0(...), width = min(getOption("width"), 80)))

say_conventions <- function() {
  say(
    "gamma means survival x^(-1/gamma), so alpha = 1/gamma; higher scores are better; ",
    "the threshold for k is the (k+1)-th largest loss."
  )
}

show_table <- function(table, most = Inf) {
  shown <- table[seq_len(min(nrow(table), most)), , drop = FALSE]
  print(shown, digits = 4, row.names = FALSE)
  say_more(nrow(table) - most, "row", "as.data.frame() gives them all")
}

say_more <- function(count, what, where = "see glance()") {
  if (count > 0) say("... and ", counted(count, paste("more", what)), "; ", where, ".")
}

#' Print columns in as many blocks as the width needs
#' @param lead Named list of the columns that say what a row is, which every block repeats.
#' @param topics List of named lists of columns. Unless all fit side by side, each starts a block.
#' @noRd
show_blocks <- function(lead, topics) {
  # Encoding escapes text that is not valid, which has no width.
  width <- function(values) nchar(encodeString(values), "width")
  widths <- function(columns) {
    longest <- vapply(columns, function(column) max(width(format(column))), 0)
    1 + pmax(width(rlang::names2(columns)), longest)
  }
  room <- getOption("width") - 1 - sum(widths(lead))
  all <- do.call(c, topics)
  if (sum(widths(all)) <= room) topics <- list(all)
  gap <- ""
  for (columns in topics) {
    while (length(columns) > 0) {
      taken <- seq_len(max(sum(cumsum(widths(columns)) <= room), 1))
      cat(gap)
      print(new_table(c(lead, columns[taken]), NROW(columns[[1]])), row.names = FALSE)
      columns <- columns[-taken]
      gap <- "\n"
    }
  }
}

# Actuaries read "Pareto(0.8)" as an alpha.
with_alpha <- function(table) {
  at <- match("gamma", names(table))
  if (is.na(at) || "alpha" %in% names(table) || !any(table$gamma > 0, na.rm = TRUE)) {
    return(table)
  }
  alpha <- ifelse(table$gamma > 0, round(1 / table$gamma, 2), NA)
  new_table(append(as.list(table), list(alpha = alpha), at))
}

most_group_lines <- 50

# `lines` holds columns for the first groups.
show_group_lines <- function(keys, lines) {
  shown <- seq_along(lines[[1]])
  cat("\n")
  labels <- lapply(keys, function(key) as.character(key[shown]))
  print(new_table(c(labels, lines)), row.names = FALSE)
  say_more(nrow(keys) - length(shown), "group")
  cat("\n")
}

describe_losses <- function(sample) {
  paste0(
    counted(sample$n, "loss", "losses"),
    if (sample$n_positive < sample$n) paste0(" (", whole(sample$n_positive), " positive)")
  )
}

describe_sample <- function(sample) {
  k <- sample$k
  ends <- unique(c(k[1], last(k)))
  paste0(
    describe_losses(sample),
    "; k = ", paste(whole(ends), collapse = " to "),
    if (sample$auto) " (automatic)" else if (has_paper_range(sample)) " (the paper's range)",
    if (length(k) <= last(k) - k[1]) paste0(" (", length(k), " values)"),
    "; ", describe_thresholds(sample, ends),
    if (!is.null(sample$censored)) {
      paste0("; ", whole(sum(is_censored(sample, last(k)))), " of the scored losses censored")
    }
  )
}

has_paper_range <- function(sample) {
  k <- sample$k
  !isTRUE(sample$auto) && length(k) == sample$n_positive %/% 4 - 9 &&
    isTRUE(k[1] == 10 && last(k) == length(k) + 9)
}

# Which range the default gave, where no line for each group says so.
say_range <- function(samples, is_described = TRUE) {
  moved <- sum(lengths(lapply(samples, `[[`, "is_paper_unstable")))
  is_paper <- function() !is.null(samples[[1]][["k"]]) && all(vapply(samples, has_paper_range, NA))
  if (moved > 0) {
    where <- paste(" in", whole(moved), "of", whole(length(samples)), "groups")
    say(
      "The paper's range of k, 10 to n/4, is unstable", if (length(samples) > 1) where,
      ": the tail's index drifts over it. So the automatic range is used",
      if (length(samples) > 1) " there", ". k = \"paper\" gives the paper's."
    )
  } else if (!is_described && is_paper()) {
    say("The range of k is the paper's, 10 to n/4.")
  }
}

describe_thresholds <- function(sample, k) {
  paste("threshold", paste(readable(sample$top[k + 1], 5), collapse = " down to "))
}

#' Print the first groups of a result
#' @param result A result.
#' @param show Function of a group's sample and table.
#' @noRd
print_groups <- function(result, show) {
  labels <- group_labels(result$keys)
  for (group in utils::head(seq_along(labels), 20)) {
    if (labels[group] != "") cat("\n", labels[group], "\n", sep = "")
    show(result$samples[[group]], group_table(result, group))
  }
  say_more(length(labels) - 20, "group")
}

#' @export
print.tailscore_result <- function(x, ...) {
  result <- open_result(x)
  say(result_title(result))
  if (length(result$keys) > 0) {
    groups <- counted(nrow(result$keys), "group")
    say(groups, " by ", listed(names(result$keys)))
  } else if (!is.null(result$samples)) {
    say(describe_sample(result$samples[[1]]))
  }
  cat("\n")
  is_index <- inherits(result, "tailscore_index") && !"gamma" %in% names(result$keys)
  table <- if (is_index) with_alpha(result$table) else result$table
  show_table(table, most = if (nrow(result$table) > 50) 10 else 50)
  cat("\n")
  say_range(result$samples, length(result$keys) == 0)
  say_conventions()
  invisible(x)
}

result_title <- function(x) {
  intervals <- function() paste0(", with pointwise ", percent(x$level), " intervals")
  switch(class(x)[1],
    tailscore_scores = paste("The", rule_label(x$rule), "at each k"),
    tailscore_compare = paste0("Differences in the ", rule_label(x$rule), intervals()),
    tailscore_index = paste0("Tail index (", estimator_label(x$rule), ")", intervals()),
    tailscore_range = "The automatic range of k",
    tailscore_qq = "Pareto quantile plot of the largest losses",
    tailscore_study_rank = paste0(
      "Share of ", counted(x$reps, "sample"), " in which the true index, ",
      number(x$gamma), ", has the highest ", rule_label(x$rule)
    ),
    tailscore_study_index = {
      paste("Bias and variance of tail-index estimators over", counted(x$reps, "sample"))
    }
  )
}

# Short, so that they fit side by side in a small panel.
axis_numbers <- function(values) {
  steps <- findInterval(abs(values), c(1e4, 1e6, 1e9, 1e13)) %% 4
  steps[is.na(steps)] <- 0
  short <- vapply(values / 1000^steps, format, "", big.mark = ",", scientific = 2)
  paste0(short, c("", "k", "M", "bn")[steps + 1])
}

capitalised <- function(text) paste0(toupper(substr(text, 1, 1)), substring(text, 2))

# With separators, unless that would take a long run of zeros.
readable <- function(values, digits = 4) {
  text <- figures(values, digits)
  far <- which(is.finite(values) & values != 0 & (abs(values) < 1e-5 | abs(values) >= 1e12))
  text[far] <- vapply(values[far], format, "", digits = digits, scientific = TRUE)
  text
}

# A column of a treaty's terms is text if it holds several rates for a layer.
term_values <- function(values, digits = 9) {
  if (is.character(values)) values else readable(values, digits)
}

layer_names <- function(layers) {
  widths <- ifelse(layers$limit == Inf, "unlimited", axis_numbers(layers$limit))
  sub("^unlimited xs 0$", "ground up", paste(widths, "xs", axis_numbers(layers$retention)))
}
