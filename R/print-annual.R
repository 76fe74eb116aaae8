# A year's totals, and the tables that are read from them.

#' @export
print.tailscore_annual <- function(x, ...) {
  result <- open_result(x)
  table <- utils::head(result$table, if (nrow(result$table) > 100) 20 else 100)
  say("What each layer pays per year", if (!is.null(result$year)) paste(", for", result$year))
  cat("\n")
  used <- used_terms(result$table)
  prices <- c(
    list(premium = readable(table$premium)),
    if (!is.null(result$level)) {
      list(interval = paste0("[", readable(table$lower, 3), ", ", readable(table$upper, 3), "]"))
    },
    if ("reinstatement_rate" %in% used) list(upfront = readable(table$upfront)),
    if (any(table$limit < Inf)) list(ROL = describe_rol(rate_on_line(table$upfront, table$limit)))
  )
  is_capped <- any(table$p_exhaust > 0, na.rm = TRUE) || length(used) > 0
  risks <- lapply(table[c("sd", "p_hit", if (is_capped) "p_exhaust")], readable, 3)
  lead <- c(lapply(table[names(result$keys)], as.character), list(layer = layer_names(table)))
  shared <- shared_terms(result$table)
  terms <- lapply(table[setdiff(used, names(shared))], term_values)
  show_blocks(lead, list(prices, c(risks, terms)))
  cat("\n")
  say_more(nrow(result$table) - nrow(table), "row", "as.data.frame() gives them all")
  if (length(shared) > 0) say("Terms: ", toString(shared), ".")
  if (isTRUE(result$dependence$is_combined)) say(describe_combined(result))
  left_out <- result$losses[["left_out"]]
  if (!is.null(left_out)) say("Not covered, as the fit left them out: ", left_out, ".")
  say_exposures(result[["exposure"]])
  notes <- c(
    premium = "premium: the mean of a year's payments, with no loading.",
    interval = paste0("interval: ", percent(result$level), ", for that mean."),
    upfront = paste(
      "upfront: what to charge at inception. With the reinstatement premiums that it is expected",
      "to bring, it adds up to premium."
    ),
    ROL = "ROL: the rate on line, which is the premium at inception over the limit.",
    sd = "sd: the standard deviation of the payments.",
    p_hit = "p_hit: the chance that a year pays anything.",
    p_exhaust = "p_exhaust: that it uses the whole cover."
  )
  say(paste(notes[intersect(names(notes), names(c(prices, risks)))], collapse = " "))
  if (!is.null(result$level) && any(table$limit == Inf & table$aggregate_limit == Inf)) {
    say("With no limit, sd rests on the far tail and may be infinite. Prefer tail_quantile().")
  }
  invisible(x)
}

describe_rol <- function(rates) ifelse(is.na(rates), "", paste0(readable(100 * rates, 3), "%"))

describe_combined <- function(result) {
  paste0(
    "One treaty covers ", counted(nrow(result$losses$keys), "group"), ". ",
    if (result$dependence$is_pooled) {
      "They share their errors as far as they share a model."
    } else {
      "They were fitted apart, and are taken as independent."
    }
  )
}

used_terms <- function(treaties) {
  Filter(function(name) any(treaties[[name]] != aggregate_terms[[name]]), names(aggregate_terms))
}

term_text <- function(term, values) {
  if (is.character(values)) {
    return(paste("reinstatement premiums", values))
  }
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
