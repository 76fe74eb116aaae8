# A fit, with the kind of tail in words.

#' @export
print.tailscore_fit <- function(x, ...) {
  result <- open_result(x)
  say("Tail fit: a blend of ", counted(length(result$families), "family", "families"))
  print_groups(result, function(group, table) {
    range <- group$severity$range
    say(
      describe_losses(group$book), "; fitted to the largest ",
      paste(whole(unique(c(range$k_min, range$k_max))), collapse = " to "),
      ", from ", figures(range$threshold), " up"
    )
    outlook <- group[["outlook"]]
    if (!is.null(outlook)) say(describe_calendar(outlook$calendar))
    cat("\n")
    show_table(table)
    cat("\n")
    for (sentence in describe_oddities(group$severity)) say(sentence)
    if (result$maximum < Inf) {
      say(describe_maximum(group, result$maximum))
    } else {
      say(describe_kind(unlist(group$severity$index_beyond), result$level))
      say(describe_reach(group))
    }
    if (!any(table$fits, na.rm = TRUE)) {
      say("No family fits well, so check the prices against the data.")
    }
    if (!is.null(outlook)) {
      cat("\n")
      say(paste(describe_years(group, result$level), collapse = " "))
    }
  })
  for (sentences in describe_pooling(result)) {
    cat("\n")
    say(sentences)
  }
  cat("\n")
  say("gamma means survival x^(-1/gamma). Scores are out of sample, and higher is better.")
  invisible(x)
}

# `index` is the local index past the data, between the ends of its interval.
describe_kind <- function(index, level) {
  kinds <- c("light", "moderately heavy", "heavy", "very heavy")
  kinds <- kinds[findInterval(index, c(0.2, 0.5, 1)) + 1]
  paste0(
    "The tail is ", kinds[2], ": just past the data its local index is ", number(index[2], 2),
    " (", percent(level), " interval ", number(index[1], 2), " to ", number(index[3], 2),
    "), so a loss ten times rarer is ", number(10^index[2], 2), " times larger.",
    if (kinds[3] != kinds[2]) paste0(" It could be ", kinds[3], "."),
    if (index[3] >= 1) " Its mean may be infinite."
  )
}

describe_reach <- function(group) {
  largest <- group$book$losses$loss[1]
  chance <- price_curve(group, new_question("probability", list(q = largest)))
  rarity <- figures(group$book$share_positive / chance, 2)
  paste0(
    "The data reach ", figures(largest), ". By the fit, 1 positive loss in ", rarity,
    " exceeds that; prices beyond it are extrapolated."
  )
}

describe_oddities <- function(severity) {
  heaps <- severity$heaps
  c(
    if (length(heaps$from) > 0) {
      paste0(
        if (length(heaps$from) == 1) "A heap is" else "Heaps are",
        " priced with the book, and kept out of the fit of its tail: about ",
        listed(describe_heaps(lapply(heaps, `[`, order(-heaps$claims))), most = 4), "."
      )
    },
    if (severity$is_rounded) "Many losses are rounded. The fit of the tail spreads them out again.",
    if (severity$origin > 0) {
      paste0(
        "The losses lie in a narrow band, so the tail is fitted, and described here, by their ",
        "excess over ", figures(severity$origin, 7), "."
      )
    }
  )
}

describe_maximum <- function(group, maximum) {
  chance <- price_curve(group, new_question("probability", list(q = maximum * (1 - 1e-9))))
  paste0(
    "No loss exceeds ", figures(maximum, 7), ". By the fit, ",
    if (chance < 1e-6) "hardly any" else percent(signif(chance, 2)), " are total losses."
  )
}
