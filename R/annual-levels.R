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
  check_level_accuracy(x, question$measure)
  levels <- question$levels
  if (question$argument == "return_period") {
    periods <- check_numbers(levels[[1]], "return_period", "over 1 for a year", \(x) x > 1)
    levels <- list(prob = 1 - 1 / periods, return_period = periods)
  }
  table <- table_by_group(x, function(totals, treaties) {
    values <- Map(function(total, premium) {
      annual_measure(total, premium, question$measure, levels[[1]])
    }, totals, treaties$premium)
    values <- stack_columns(values)
    levels <- lapply(levels, rep, length(totals))
    terms <- lapply(treaties, rep, each = question$size)
    c(
      terms[c("retention", "limit")], levels[1], values, levels[-1], terms[differing_terms(x)]
    )
  })
  table <- plain_result(table)
  pricing <- list(is_annual = TRUE, year = x$year, prices = table[question$measure])
  pricing$exposure <- x[["exposure"]]
  structure(table, pricing = pricing)
}

aggregate_terms <- c(
  aggregate_retention = 0, aggregate_limit = Inf, reinstatements = Inf, reinstatement_rate = 0
)

# The aggregate terms that are needed to tell a group's layers apart.
differing_terms <- function(x) {
  treaties <- group_table(x, 1)
  if (anyDuplicated(treaties[c("retention", "limit")])) {
    Filter(function(name) length(unique(treaties[[name]])) > 1, names(aggregate_terms))
  }
}

# The measure of the total, and `oep`, that of the year's largest payment.
annual_measure <- function(total, premium, measure, levels) {
  largest <- total$occurrence
  if (measure == "probability") {
    return(list(
      probability = core(core_total_at(total, levels))$chance, oep = chance_at(largest, levels)
    ))
  }
  chances <- 1 - levels
  if (min(chances) < last(total$chance)) refuse_rare_year(min(chances), last(total$chance))
  quantiles <- amount_at(total, chances)
  if (measure == "quantile") {
    return(list(quantile = quantiles, oep = amount_at(largest, chances)))
  }
  limited <- core(core_total_at(total, quantiles))$limited_mean
  list(shortfall = quantiles + pmax(premium - limited, 0) / chances)
}

refuse_rare_year <- function(chance, least) {
  fail(
    "level", paste0("A year as rare as 1 in ", number(1 / chance, 2), " is not computed."),
    paste0("Ask for one of at most 1 in ", number(signif(0.9 / least, 1)), ".")
  )
}

# A curve's chance is straight between its points, and 0 past the last.
chance_at <- function(curve, amounts) {
  if (length(curve$amount) == 1) {
    return(0 * amounts)
  }
  # As for the total, an amount that rounding put just short of a limit has reached it.
  stats::approx(curve$amount, curve$chance, amounts * (1 + 1e-12), yright = 0, ties = "ordered")$y
}

# The least amount that is exceeded with at most each chance; NA past the curve's end.
amount_at <- function(curve, chances) {
  after <- findInterval(-chances, -curve$chance, left.open = TRUE) + 1
  before <- pmax(after - 1, 1)
  fall <- curve$chance[before] - curve$chance[after]
  share <- ifelse(fall > 0, (curve$chance[before] - chances) / fall, 0)
  curve$amount[before] + share * (curve$amount[after] - curve$amount[before])
}
