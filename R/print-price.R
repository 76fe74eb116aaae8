# Prices as an underwriter reads them. The table itself keeps every digit.

# Groups come before `model`, or a total's `retention`. They may have any name, such as that of
# another table's column, so the prices are read without them.
price_keys <- function(x) {
  first <- if (isTRUE(attr(x, "pricing")$is_annual)) "retention" else "model"
  as.data.frame(x)[seq_len(match(first, names(x), 1) - 1)]
}

without_keys <- function(x) replace(x, seq_along(price_keys(x)), NULL)

price_measure <- function(x) {
  intersect(names(without_keys(x)), price_names)[1]
}

# A table's terms outlive rbind() and arithmetic, but hold only for the prices that it began with.
price_terms <- function(x) {
  terms <- attr(x, "pricing")
  columns <- intersect(names(terms$prices), names(x))
  is_own <- function(column) all(x[[column]] %in% c(terms$prices[[column]], NA))
  if (all(vapply(columns, is_own, NA))) terms
}

#' @export
print.tailscore_table <- function(x, ...) {
  name <- price_measure(x)
  if (is.na(name) || nrow(x) == 0 || nrow(x) > 1000 || ...length() > 0) {
    return(NextMethod())
  }
  shown <- readable_prices(as.data.frame(without_keys(x)), name, is_annual_table(x))
  is_lead <- seq_along(shown) < max(which(names(shown) == name))
  terms <- price_terms(x)
  keys <- as.list(price_keys(x))
  # A risk's row says which it is, so its covariates need not be repeated in every block.
  is_trait <- isTRUE(terms$is_by_risk) & names(keys) != "row"
  show_blocks(c(keys[!is_trait], shown[is_lead]), list(keys[is_trait], as.list(shown)[!is_lead]))
  if (is_annual_table(x)) {
    say(
      annual_note(name, terms$year),
      if ("oep" %in% names(shown)) " oep: the same of its largest loss, before aggregate terms."
    )
  } else if (!is.null(terms)) {
    say_terms(terms, name, shown)
  }
  say_exposures(terms$exposure)
  invisible(x)
}

readable_prices <- function(shown, name, is_annual) {
  show <- function(columns, digits) {
    columns <- Filter(function(column) is.numeric(shown[[column]]), columns)
    shown[columns] <<- lapply(shown[columns], readable, digits)
  }
  show(c("retention", "limit", "q", "prob", "return_period", names(aggregate_terms)), 9)
  show(c(name, "lower", "upper", "burning_cost", if (is_annual) "oep"), 4)
  show(c("hits", "annual"), 3)
  if (all(c("lower", "upper") %in% names(shown))) {
    shown$lower <- paste0("[", shown$lower, ", ", shown$upper, "]")
    names(shown)[names(shown) == "lower"] <- "interval"
    shown$upper <- NULL
  }
  if (all(shown[["model"]] %in% "blend")) shown$model <- NULL
  if ("return_period" %in% names(shown) && "prob" %in% names(shown)) {
    shown <- shown[unique(sub("^prob$", "return_period", names(shown)))]
  }
  shown
}

say_terms <- function(terms, name, shown) {
  per_loss <- if (isTRUE(terms$is_by_risk)) terms$per else "per loss"
  notes <- c(
    if (name == "premium") paste0("Premiums and hits are ", per_what(terms), "."),
    if (name %in% c("quantile", "shortfall")) {
      if ("return_period" %in% names(shown)) {
        "Amounts are of a single loss, and return periods are in years."
      } else {
        paste0("Amounts and `prob` are ", per_loss, ".")
      }
    },
    if (name == "probability" && !"annual" %in% names(shown)) {
      paste0("Probabilities are ", per_loss, ".")
    },
    if ("annual" %in% names(shown)) "Probabilities are per loss. Hits and `annual` are per year.",
    if ("interval" %in% names(shown)) paste0("Intervals are at ", percent(terms$level), "."),
    if (name == "premium" && terms$capped) "The burning cost takes capped losses as given."
  )
  if (length(notes) > 0) say(paste(notes, collapse = " "))
}

is_annual_table <- function(x) isTRUE(price_terms(x)$is_annual)

annual_note <- function(name, year) {
  paste0(
    if (name == "probability") "Probabilities" else paste0(capitalised(name), "s"),
    " are of a year's total to the layer (AEP)", if (!is.null(year)) paste(", for", year), "."
  )
}

per_what <- function(terms) sub("^for", "per year, for", terms$per)
