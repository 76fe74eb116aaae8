# A fit, with the kind of tail in words.

#' @export
print.tailscore_fit <- function(x, ...) {
  result <- open_result(x)
  say("Tail fit: a blend of ", counted(length(result$families), "family", "families"))
  if (length(result$samples) > 1) show_fitted_groups(result) else show_fitted_group(result)
  invisible(x)
}

show_fitted_group <- function(result) {
  print_groups(result, function(group, table) {
    range <- group$severity$range
    say(
      describe_losses(group$book), "; fitted to the largest ",
      paste(whole(unique(c(range$k_min, range$k_max))), collapse = " to "),
      ", from ", readable(range$threshold), " up"
    )
    outlook <- group[["outlook"]]
    if (!is.null(outlook)) say(describe_calendar(outlook$calendar), describe_developed(result))
    say_covariates(result)
    cat("\n")
    profile <- group[["profile"]]
    if (has_caps(result) || !is.null(profile$past_mix)) say(describe_caps(result, group))
    if (isTRUE(profile$largest < Inf)) {
      if (!has_caps(result)) say(describe_maximum(group, profile$largest))
    } else if (result$maximum < Inf) {
      say(describe_maximum(group, result$maximum))
    } else {
      say(describe_kind(unlist(group$severity$index_beyond), result$level))
      say(describe_reach(group))
    }
    if (!is.null(group[["view"]])) say(describe_view(group$view))
    if (!is.null(profile$market)) say(describe_rating(profile$market))
    for (sentence in describe_oddities(group$severity)) say(sentence)
    if (!any(table$fits, na.rm = TRUE)) {
      say("No family fits well, so check the prices against the data.")
    }
    if (!is.null(outlook)) {
      cat("\n")
      say(paste(describe_years(group, result$level, result$trend), collapse = " "))
    }
    cat("\n")
    show_table(by_weight(table))
  })
  cat("\n")
  say(
    "Prices blend the families by weight. Scores are out of sample, and higher is better. ",
    "alpha = 1/gamma means survival x^(-alpha)."
  )
}

say_covariates <- function(result) {
  if (length(result[["coding"]]$terms) > 0) {
    say(
      "Covariates: ", listed(names(result$coding$terms), most = 12), ". What follows is for the ",
      "book's mix of risks; see `newdata` for one risk, and tidy(effects = TRUE)."
    )
    for (sentence in describe_mix(result)) say(sentence)
  }
}

# By weight, since that is what prices.
by_weight <- function(table) {
  table <- table[order(-table$weight), union(c("model", "weight"), names(table))]
  table$weight <- round(table$weight, 3)
  gaps <- c("diff", "se")
  table[gaps] <- lapply(table[gaps], round, 4)
  with_alpha(table)
}

show_fitted_groups <- function(result) {
  groups <- utils::head(result$samples, most_group_lines)
  say(counted(length(result$samples), "group"), " by ", listed(names(result$keys)))
  if (is_dated(result)) {
    calendars <- calendars_of(result)
    say(
      describe_observed(calendars), "; priced for ",
      calendars[[1]]$target, ", in that year's money.", describe_income(calendars[[1]]),
      if (!result$trend) paste0(" ", no_trend(calendars[[1]])), describe_developed(result)
    )
    say_exposures(priced_exposures(result))
  }
  say_covariates(result)
  if (has_caps(result)) say("Each risk's losses stop at its cap. alpha is that before the caps.")
  is_viewed <- has_view(result)
  is_rated <- has_rating(result)
  lines <- stack_columns(lapply(seq_along(groups), function(at) {
    line <- fitted_line(groups[[at]], group_table(result, at), result$maximum, result$trend)
    weight <- groups[[at]][["view"]]$weight
    if (is_viewed) line$view <- if (is.null(weight)) "" else sprintf("%.0f%%", 100 * weight)
    weight <- groups[[at]][["profile"]]$market$ends$weight[2]
    if (is_rated) line$rating <- if (is.null(weight)) "" else sprintf("%.0f%%", 100 * weight)
    line
  }))
  show_group_lines(result$keys, lines)
  notes <- c(
    alpha = paste0(
      "alpha = 1/gamma is that just past the data, with its ", percent(result$level),
      " interval: the lower, the heavier the tail, and at 1 or less the mean is infinite."
    ),
    trend = paste(
      "trend: the yearly growth in large losses, beyond any",
      volume_name(groups[[1]]$outlook$calendar), "and inflation given."
    ),
    cred. = "cred.: the credibility of a group's own losses.",
    view = "view: how much of the tail the market's view decides.",
    rating = "rating: how much of the answer the exposure rating decides, where the claims end.",
    fits = "fits: whether any family does; if not, check the prices against the data."
  )
  if (result$maximum < Inf) say("No loss exceeds ", readable(result$maximum, 7), ".")
  say(paste(notes[intersect(names(notes), names(lines))], collapse = " "))
  heaped <- vapply(result$samples, function(group) length(group$severity$heaps$from) > 0, NA)
  if (any(heaped)) say("Heaps are priced with the book in ", counted(sum(heaped), "group"), ".")
  banded <- vapply(result$samples, function(group) group$severity$origin > 0, NA)
  if (any(banded)) {
    say(
      "In ", counted(sum(banded), "group"), " the losses lie in a narrow band, and alpha is that ",
      "of their excess over its start."
    )
  }
  say("as.data.frame() gives each group's families; see also glance().")
  for (sentences in describe_pooling(result)) {
    cat("\n")
    say(sentences)
  }
}

fitted_line <- function(group, table, maximum, trend) {
  largest <- largest_loss(group$book)
  index <- group$severity$index_beyond
  c(
    list(losses = whole(group$book$n), largest = axis_numbers(signif(largest, 3))),
    if (maximum == Inf) {
      list(
        gamma = sprintf("%.2f", index$estimate), alpha = alpha_text(index$estimate),
        interval = paste0("[", alpha_text(index$upper), ", ", alpha_text(index$lower), "]")
      )
    },
    if (!is.null(group[["outlook"]]) && trend) {
      list(trend = sprintf("%+.1f%%", 100 * expm1(group$outlook$large_trend$estimate)))
    },
    if (!is.null(group[["pooling"]])) list(cred. = sprintf("%.2f", group$pooling$credibility)),
    list(fits = any(table$fits, na.rm = TRUE))
  )
}

alpha_text <- function(gamma) readable(1 / pmax(gamma, 0), 2)

# `index` is the local index past the data, between the ends of its interval.
describe_kind <- function(index, level) {
  kinds <- c("light", "moderately heavy", "heavy", "very heavy")
  paste0(
    "The tail is ", kinds[findInterval(index[2], c(0.2, 0.5, 1)) + 1],
    ": just past the data, alpha is ", alpha_text(index[2]), " (gamma ", number(index[2], 2),
    "), so a loss ten times rarer is ", readable(10^index[2], 2), " times larger. The ",
    percent(level), " interval for alpha is ", alpha_text(index[3]), " to ", alpha_text(index[1]),
    if (index[3] >= 1) "; at 1 or less, the mean is infinite", "."
  )
}

describe_view <- function(view) {
  rarities <- readable(exp(view$span), 1)
  paste0(
    "The market's view, alpha ", describe_range(view$alpha), ", decides ",
    round(100 * view$weight), "% of the tail. From 1 loss in ", rarities[1], " to 1 in ",
    rarities[2], ", the claims alone give ", describe_claims_alpha(view), ".",
    if (view$is_contradicted) " They contradict the view, so it counts for less."
  )
}

describe_reach <- function(group) {
  largest <- largest_loss(group$book)
  chance <- price_curve(group, new_question("probability", list(q = largest)))
  rarity <- readable(group$book$share_positive / chance, 2)
  paste0(
    "The data reach ", readable(largest), ". By the fit, 1 positive loss in ", rarity,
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
    "No loss exceeds ", readable(maximum, 7), ". By the fit, ",
    if (chance < 1e-6) "hardly any" else percent(signif(chance, 2)), " are total losses."
  )
}
