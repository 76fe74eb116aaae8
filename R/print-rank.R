# A ranking, with its verdict in words.

#' @export
print.tailscore_rank <- function(x, ...) {
  result <- open_result(x)
  occurrence <- if (isTRUE(result$occurrence)) ", with occurrence"
  say("Tail ranking by the mean ", rule_label(result$rule), occurrence)
  is_summary <- !is.null(group_table(result, 1)$lower)
  if (length(result$samples) > 5 && !is_summary) {
    show_ranked_groups(result)
  } else {
    print_groups(result, function(sample, table) {
      say(describe_sample(sample))
      cat("\n")
      say(describe_winners(table, sample[["interval"]], result$level))
      if (isFALSE(table$fits[1])) say(describe_misfit(table, sample, result))
      drift <- describe_drift(sample, table$model[1], result$candidates)
      if (!is.null(drift)) say("Unstable: ", drift)
      cat("\n")
      show_table(with_alpha(table), most = 20)
    })
    cat("\n")
    say("`best` marks the candidates that are not ruled out.")
  }
  if (is_summary) {
    say("Each interval holds alone; `best` allows for the number of rivals, so is more lenient.")
  }
  say_range(result$samples, length(result$samples) <= 5 || is_summary)
  say_conventions()
  invisible(x)
}

show_ranked_groups <- function(result) {
  say(counted(length(result$samples), "group"), " by ", listed(names(result$keys)))
  shown <- utils::head(seq_along(result$samples), most_group_lines)
  lines <- stack_columns(lapply(shown, function(at) {
    sample <- result$samples[[at]]
    table <- group_table(result, at)
    list(
      losses = whole(sample$n), leader = table$model[1], gamma = table$gamma[1],
      rivals = sum(table$best[-1]), stable = stability_flag(sample), fits = table$fits[1] %||% NA
    )
  }))
  show_group_lines(result$keys, with_alpha(new_table(lines)))
  say(
    "rivals: how many others are not ruled out at the ", percent(result$level), " level. ",
    "as.data.frame() gives every candidate."
  )
}

# `interval` holds each candidate's gap to the leader, taken alone.
describe_winners <- function(table, interval, level) {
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
    behind <- table$best & seq_len(nrow(table)) %in% which(interval$upper < 0)
    close <- table$model[table$best & !behind][-1]
    paste0(
      best[1], " leads",
      if (length(close) == 0) "." else paste0(", but ", listed(close), " cannot be told from it"),
      if (length(close) > 0) at_level,
      if (any(behind)) describe_behind(table, behind, at_level)
    )
  }
}

describe_behind <- function(table, behind, at_level) {
  passed_over <- table$model[which(!table$best[seq_len(max(which(behind)))])]
  verb <- function(names) paste(listed(names), if (length(names) == 1) "is" else "are")
  paste0(
    " ", verb(table$model[behind]), " behind, though once the number of rivals is allowed for, ",
    "not ruled out", at_level,
    if (length(passed_over) > 0) {
      paste0(" ", verb(passed_over), " ruled out, by a gap that is smaller but surer.")
    }
  )
}

describe_misfit <- function(table, sample, result) {
  fitting <- table$model[which(table$fits)]
  paste0(
    table$model[1], describe_failure(leader_check(table$model[1], sample, result), result$level),
    if (length(fitting) > 0) {
      paste0(" The check passes ", listed(fitting), ".")
    } else if (nrow(table) > 1) {
      " No candidate fits the whole range."
    },
    " tail_check() shows the size of the miss."
  )
}

# A ranking keeps only the verdict, so the check is made again. That gives NULL for a regression,
# whose claims are not kept, and for a model that can no longer be evaluated.
leader_check <- function(name, sample, result) {
  leader <- result$candidates[name]
  if (is_forecast(leader[[1]])) {
    return(NULL)
  }
  rows <- function() {
    jobs <- check_jobs(sample, leader, NULL)
    found <- check_rows(jobs, core(core_check(jobs, double(), result$level, threads())), leader)
    if (isTRUE(found$p_value < 1 - result$level)) found$table
  }
  tryCatch(suppressWarnings(rows()), tailscore_error = function(error) NULL)
}

describe_failure <- function(rows, level) {
  p_values <- if (!is.null(rows)) pmin(rows$p_count, rows$p_shape, na.rm = TRUE)
  fails <- which(p_values < 1 - level)
  if (length(fails) == 0) {
    return(" fails the check of fit at one threshold or more.")
  }
  top <- function(at) paste("the top", listed(whole(sort(rows$k[at])), most = 10))
  passes <- which(p_values >= 1 - level)
  paste0(
    if (length(passes) > 0) paste0(" fits ", top(passes), " losses, but"),
    " fails on ", top(fails), if (length(passes) == 0) " losses",
    " (", if (length(fails) == 1) "above " else "down to ",
    readable(min(rows$threshold[fails]), 5), ")."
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
