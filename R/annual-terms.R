# Checks a treaty's terms.

check_treaties <- function(retention, limit, aggregate_retention, aggregate_limit, reinstatements,
                           reinstatement_rate) {
  amount <- function(value, name) check_numbers(value, name, "finite, from 0 up", is_amount)
  treaties <- recycle(c(check_layers(retention, limit), list(
    aggregate_retention = amount(aggregate_retention, "aggregate_retention"),
    aggregate_limit = check_width(aggregate_limit, "aggregate_limit"),
    reinstatements = check_numbers(reinstatements, "reinstatements", "from 0 up", \(x) x >= 0),
    reinstatement_rate = check_rates(reinstatement_rate)
  )))
  check_rate_counts(treaties)
  others <- list(retention, limit, aggregate_retention, aggregate_limit, reinstatements)
  rates <- treaties$reinstatement_rate
  if (!is.list(reinstatement_rate) && length(rates) > max(lengths(others))) {
    check_plain_rates(unlist(rates), treaties$reinstatements[1])
  }
  is_reinstated <- treaties$reinstatements < Inf | vapply(rates, max, 0) > 0
  if (any(is_reinstated & treaties$limit == Inf)) {
    fail(
      "argument", "A layer with no limit has nothing to reinstate.",
      "Give it a `limit`, or cap its year with `aggregate_limit`."
    )
  }
  treaties
}

# A list with each layer's rates.
check_rates <- function(rates) {
  allowed <- "from 0 to 10, such as 1 for 100%"
  check <- function(own) check_numbers(own, "reinstatement_rate", allowed, \(x) x >= 0 & x <= 10)
  if (is.list(rates) && length(rates) > 0) unname(lapply(rates, check)) else as.list(check(rates))
}

check_rate_counts <- function(treaties) {
  counts <- lengths(treaties$reinstatement_rate)
  at <- which(counts > 1 & counts != ceiling(treaties$reinstatements))[1]
  if (!is.na(at)) {
    fail(
      "argument",
      paste0(
        "Layer ", at, " has ", whole(counts[at]), " rates in `reinstatement_rate`, but ",
        "`reinstatements` is ", number(treaties$reinstatements[at]), "."
      ),
      "Give each layer one rate, or as many as it has `reinstatements`."
    )
  }
}

# Several rates for one layer may be those of its reinstatements, or terms to compare.
check_plain_rates <- function(rates, reinstatements) {
  shown <- toString(c(number(utils::head(rates, 6)), if (length(rates) > 6) "..."))
  in_turn <- paste0(
    "For a rate for each reinstatement in turn, give `reinstatements = ", typed(length(rates)),
    "` and `reinstatement_rate = list(c(", shown, "))`."
  )
  if (length(rates) != ceiling(reinstatements)) {
    return(tell("The layer is priced once at each `reinstatement_rate`. ", in_turn))
  }
  fail(
    "argument",
    "`reinstatement_rate` may hold a rate for each reinstatement, or rates to compare.",
    c(in_turn, paste0("To price the layer at each, give `reinstatement_rate = list(", shown, ")`."))
  )
}

# Numbers, or text such as "0%, 100%" if some layer's reinstatements differ.
rate_column <- function(rates) {
  if (all(lengths(lapply(rates, unique)) == 1)) {
    return(vapply(rates, `[`, 0, 1))
  }
  vapply(rates, function(own) toString(percent(own)), "")
}

rate_on_line <- function(upfront, limit) ifelse(limit < Inf, upfront / limit, NA_real_)
