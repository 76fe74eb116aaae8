# Quantiles, shortfalls and chances of a year's total.

#' Tabulate a measure of each layer's total
#' @param x A result of `tail_annual()`.
#' @param question As from `new_question()`.
#' @param unused Named list of the verb's other arguments, each `NULL` if it was left alone.
#' @noRd
annual_table <- function(x, question, unused) {
  x <- open_result(x)
  if (question$measure == "premium") {
    refuse("r", "a fit or a model, as a result of `tail_annual()` holds its own premiums", x)
  }
  for (name in names(Filter(Negate(is.null), unused))) {
    refuse(name, "left out for a year's total", unused[[name]])
  }
  check_room(question$size * nrow(x$table), 200)
  levels <- question$levels
  if (question$argument == "return_period") {
    periods <- check_numbers(levels[[1]], "return_period", "over 1 for a year", \(x) x > 1)
    levels <- list(prob = 1 - 1 / periods, return_period = periods)
  }
  table <- table_by_group(x, function(totals, treaties) {
    values <- Map(function(total, premium) {
      annual_measure(total, premium, question$measure, levels[[1]])
    }, totals, treaties$premium)
    levels <- lapply(levels, rep, length(totals))
    terms <- lapply(treaties, rep, each = question$size)
    c(
      terms[c("retention", "limit")], levels[1],
      rlang::set_names(list(unlist(values)), question$measure), levels[-1],
      terms[telling_terms(x)]
    )
  })
  table <- plain_result(table)
  pricing <- list(is_annual = TRUE, year = x$year, prices = table[question$measure])
  structure(table, pricing = pricing)
}

aggregate_terms <- c(
  aggregate_retention = 0, aggregate_limit = Inf, reinstatements = Inf, reinstatement_rate = 0
)

# The aggregate terms that are needed to tell a group's layers apart.
telling_terms <- function(x) {
  treaties <- group_table(x, 1)
  if (anyDuplicated(treaties[c("retention", "limit")])) {
    Filter(function(name) length(unique(treaties[[name]])) > 1, names(aggregate_terms))
  }
}

annual_measure <- function(total, premium, measure, levels) {
  if (measure == "probability") {
    return(total_at(total, levels)$chance)
  }
  quantiles <- total_quantile(total, 1 - levels)
  if (measure == "quantile") {
    return(quantiles)
  }
  quantiles + pmax(premium - total_at(total, quantiles)$limited_mean, 0) / (1 - levels)
}

# The chance is straight between the points, and 0 past the last.
total_at <- function(total, amounts) {
  before <- findInterval(amounts * (1 + 1e-12), total$amount)
  after <- pmin(before + 1, length(total$amount))
  width <- total$amount[after] - total$amount[before]
  share <- ifelse(width > 0, pmax(amounts - total$amount[before], 0) / width, 0)
  between <- function(values) values[before] + share * (values[after] - values[before])
  bow <- width * (total$chance[before] - total$chance[after]) * share * (1 - share) / 2
  list(
    chance = between(total$chance) * (width > 0), limited_mean = between(total$limited_mean) + bow
  )
}

# The least amount that is exceeded with at most each chance.
total_quantile <- function(total, chances) {
  if (min(chances) < last(total$chance)) {
    fail(
      "level", paste0("A year as rare as 1 in ", number(1 / min(chances), 2), " is not computed."),
      paste0("Ask for one of at most 1 in ", number(signif(0.9 / last(total$chance), 1)), ".")
    )
  }
  after <- findInterval(-chances, -total$chance, left.open = TRUE) + 1
  before <- pmax(after - 1, 1)
  fall <- total$chance[before] - total$chance[after]
  share <- ifelse(fall > 0, (total$chance[before] - chances) / fall, 0)
  total$amount[before] + share * (total$amount[after] - total$amount[before])
}
