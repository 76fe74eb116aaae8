# A year's totals, and the tables that are read from them.

#' @export
print.tailscore_annual <- function(x, ...) {
  result <- open_result(x)
  table <- utils::head(result$table, if (nrow(result$table) > 100) 20 else 100)
  say("What each layer pays per year", if (!is.null(result$year)) paste(", for", result$year))
  cat("\n")
  used <- used_terms(result$table)
  shown <- c(
    list(premium = readable(table$premium)),
    if (!is.null(result$level)) {
      list(interval = paste0("[", readable(table$lower, 3), ", ", readable(table$upper, 3), "]"))
    },
    lapply(table[c("sd", "p_hit")], readable, 3),
    if (any(table$p_exhaust > 0, na.rm = TRUE) || length(used) > 0) {
      list(p_exhaust = readable(table$p_exhaust, 3))
    },
    if ("reinstatement_rate" %in% used) list(upfront = readable(table$upfront))
  )
  lead <- c(lapply(table[names(result$keys)], as.character), list(layer = layer_names(table)))
  shared <- shared_terms(result$table)
  show_blocks(lead, shown, lapply(table[setdiff(used, names(shared))], readable, 9))
  left <- nrow(result$table) - nrow(table)
  if (left > 0) say("... and ", counted(left, "more row"), "; as.data.frame() gives them all.")
  if (length(shared) > 0) say("Terms: ", toString(shared), ".")
  notes <- c(
    premium = "premium, sd: the mean and standard deviation of a year's payments.",
    interval = paste0("interval: ", percent(result$level), ", for that mean."),
    p_hit = "p_hit: the chance that a year pays anything.",
    p_exhaust = "p_exhaust: that it uses the whole cover.",
    upfront = "upfront: the premium less expected reinstatement premiums."
  )
  say(paste(notes[intersect(names(notes), names(shown))], collapse = " "))
  invisible(x)
}

used_terms <- function(treaties) {
  Filter(function(name) any(treaties[[name]] != aggregate_terms[[name]]), names(aggregate_terms))
}

term_text <- function(term, values) {
  amounts <- axis_numbers(values)
  switch(term,
    aggregate_retention = paste("aggregate retention", amounts),
    aggregate_limit = paste("aggregate limit", amounts),
    reinstatements = paste(amounts, ifelse(values == 1, "reinstatement", "reinstatements")),
    reinstatement_rate = paste("reinstatement premium", percent(values))
  )
}

# The words for each term that is used, and is the same for every layer.
shared_terms <- function(treaties) {
  shared <- Filter(function(term) length(unique(treaties[[term]])) == 1, used_terms(treaties))
  vapply(shared, function(term) term_text(term, treaties[[term]][1]), "")
}

# Columns that would pass the edge go in a further block, which repeats the `lead` columns.
show_blocks <- function(lead, columns, terms) {
  widths <- function(columns) {
    1 + pmax(nchar(names(columns), "width"), vapply(columns, \(x) max(nchar(x, "width")), 0))
  }
  room <- min(getOption("width"), 80) - 1 - sum(widths(lead))
  all <- c(columns, terms)
  blocks <- if (sum(widths(all)) > room) list(columns, terms) else list(all)
  for (block in blocks) {
    while (length(block) > 0) {
      taken <- seq_len(max(sum(cumsum(widths(block)) <= room), 1))
      print(new_table(c(lead, block[taken])), row.names = FALSE)
      cat("\n")
      block <- block[-taken]
    }
  }
}
