# A ranking, with its verdict in words.

#' @export
print.tailscore_rank <- function(x, ...) {
  result <- open_result(x)
  occurrence <- if (isTRUE(result$occurrence)) ", with occurrence"
  say("Tail ranking by the mean ", rule_label(result$rule), occurrence)
  print_groups(result, function(sample, table) {
    say(describe_sample(sample))
    cat("\n")
    show_table(table, most = 20)
    cat("\n")
    say(describe_winners(table, result$level))
    if (isFALSE(table$fits[1])) say(describe_misfit(table))
    drift <- describe_drift(sample, table$model[1], result$candidates)
    if (!is.null(drift)) say("Unstable: ", drift)
  })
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
      " cannot be told from it", at_level,
      if (any(table$diff[table$best] < -3 * table$se[table$best])) {
        " That allows for the number of rivals, and for a gap that rests on a few losses."
      }
    )
  }
}

describe_misfit <- function(table) {
  fitting <- table$model[which(table$fits)]
  paste(
    if (nrow(table) == 1) {
      "It does not fit the largest losses."
    } else if (length(fitting) == 0) {
      "No candidate fits the largest losses."
    } else {
      paste0("The leader does not fit the largest losses; the check passes ", listed(fitting), ".")
    },
    "tail_check() shows the size of the miss."
  )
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
    drifts[[found$kind]],
    ", so the ranking may be biased. Try ",
    if (sample$auto) "a smaller k" else "k = \"auto\"",
    if (!any(vapply(candidates, is_model, NA))) ", or fitted models with tail = \"finite\"", "."
  )
}
