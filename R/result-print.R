say <- function(...) {
  writeLines(strwrap(paste0(...), width = min(getOption("width"), 80)))
}

say_conventions <- function() {
  say(
    "gamma means survival x^(-1/gamma); higher scores are better; ",
    "the threshold for k is the (k+1)-th largest loss."
  )
}

show_table <- function(table, most = Inf) {
  shown <- table[seq_len(min(nrow(table), most)), , drop = FALSE]
  print(shown, digits = 4, row.names = FALSE)
  if (nrow(table) > most) {
    say(
      "... and ", counted(nrow(table) - most, "more row"),
      "; as.data.frame() gives them all."
    )
  }
}

percent <- function(share) paste0(number(100 * share, 6), "%")

describe_sample <- function(sample) {
  k <- sample$k
  ends <- unique(c(k[1], last(k)))
  paste0(
    counted(sample$n, "loss", "losses"),
    if (sample$n_positive < sample$n) {
      paste0(" (", whole(sample$n_positive), " positive)")
    },
    "; k = ", paste(whole(ends), collapse = " to "),
    if (sample$auto) " (automatic)",
    if (length(k) <= last(k) - k[1]) paste0(" (", length(k), " values)"),
    "; ", describe_thresholds(sample, ends),
    if (!is.null(sample$censored)) {
      paste0("; ", whole(sum(is_censored(sample, last(k)))), " of the scored losses censored")
    }
  )
}

describe_thresholds <- function(sample, k) {
  paste("threshold", paste(number(sample$top[k + 1], 5), collapse = " down to "))
}

#' @export
print.tailscore_rank <- function(x, ...) {
  result <- open_result(x)
  say("Tail ranking by the mean ", rule_label(result$rule))
  labels <- group_labels(result$keys)
  for (group in utils::head(seq_along(labels), 20)) {
    sample <- result$samples[[group]]
    table <- group_table(result, group)
    if (labels[group] != "") cat("\n", labels[group], "\n", sep = "")
    say(describe_sample(sample))
    cat("\n")
    show_table(table, most = 20)
    cat("\n")
    say(describe_winners(table, result$level))
    drift <- describe_drift(sample, table$model[1], result$candidates)
    if (!is.null(drift)) say("Unstable: ", drift)
  }
  if (length(labels) > 20) {
    say("... and ", length(labels) - 20, " more groups; see glance().")
  }
  cat("\n")
  if (!is.null(result$table$lower)) {
    say("Each interval holds alone; `best` allows for the number of rivals, so is more lenient.")
  }
  say_conventions()
  invisible(x)
}

describe_winners <- function(table, level) {
  best <- table$model[table$best]
  at_level <- paste0(" at the ", percent(level), " level.")
  if (length(best) == 0) {
    "No candidate is best: each rules out some of the scored losses."
  } else if (nrow(table) == 1) {
    paste(best, "is the only candidate.")
  } else if (length(best) == 1) {
    paste0(best, " is best: it beats every other candidate", at_level)
  } else if (anyNA(table$se[table$best])) {
    paste0(
      best[1], " leads, but too few distinct losses are scored to tell it ",
      "from ", listed(best[-1]), "."
    )
  } else {
    paste0(
      listed(best), " are jointly best: ", best[1], " leads, but ",
      if (length(best) == 2) best[2] else "the rest of these",
      " cannot be told from it", at_level
    )
  }
}

describe_drift <- function(sample, leader, candidates) {
  found <- sample$stability
  if (found$kind %in% c("stable", "untested")) {
    return(NULL)
  }
  if (found$kind == "overtaken") {
    return(paste0(
      names(candidates)[found$rival], " beats ", leader, " at k = ",
      paste(whole(unique(found$k)), collapse = " to "), ", so the winner depends on the range. ",
      "See plot(type = \"lead\"), and give the k whose thresholds matter to you."
    ))
  }
  paste0(
    "the tail is not Pareto over this range, as ",
    switch(found$kind,
      lighter = "it gets lighter towards the largest losses",
      heavier = "it gets heavier towards the largest losses",
      uneven = "its index rises and falls, or jumps"
    ),
    ", so the ranking may be biased. Try ",
    if (sample$auto) "a smaller k" else "k = \"auto\"",
    if (!any(vapply(candidates, is_model, NA))) ", or fitted models with tail = \"finite\"", "."
  )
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
  show_table(result$table, most = if (nrow(result$table) > 50) 10 else 50)
  cat("\n")
  say_conventions()
  invisible(x)
}

result_title <- function(x) {
  intervals <- function() {
    paste0(", with pointwise ", percent(x$level), " intervals")
  }
  switch(class(x)[1],
    tailscore_scores = paste("The", rule_label(x$rule), "at each k"),
    tailscore_compare = {
      paste0("Differences in the ", rule_label(x$rule), intervals())
    },
    tailscore_index = {
      paste0("Tail index (", estimator_label(x$rule), ")", intervals())
    },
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
