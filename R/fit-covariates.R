# What the core needs of covariates and of crossed groups, and what a fit keeps of them.

# `x`, in memory, if it is to be fitted with covariates or caps.
rated_table <- function(x) {
  remedy <- c(
    "Keep the large claims, and give the amount that they reach as `truncation`.",
    "Or fit without `covariates` and `cap`."
  )
  if (inherits(x, "tbl_lazy")) x <- fetch_table(x, "`x`", most_rated_claims, remedy)
  if (!is_developed(x) && NROW(x) > most_rated_claims) {
    cause <- paste0(
      "A fit with covariates or caps takes at most ", whole(most_rated_claims), " claims."
    )
    fail("size", cause, remedy)
  }
  x
}

# What is known of each claim's risk, for the `x` of `tail_fit()`.
claims_traits <- function(x) {
  if (!is_developed(x)) {
    return(if (is.data.frame(x)) x else new_table(list(), NROW(x)))
  }
  open_result(x)[["history"]]$traits %||% fail(
    "format", "These claims were developed before version 0.5.0, and lack their other columns.",
    "Develop them again with `tail_develop()`."
  )
}

# The rows of the covariates' data that have a positive loss in some book.
rated_rows <- function(books) sort(unlist(lapply(books, function(book) claim_risks(book)$risk)))

#' The part of a request that is about risks
#' @param profile,calendars As from `read_profile()` and `read_calendars()`.
#' @return `NULL` with no covariate or cap. Else a list of the `coding`, the core's `design`, and
#'   any `shares` of a profile.
#' @noRd
rated_request <- function(input, settings, reading, profile, calendars) {
  covariates <- input[["covariates"]]
  caps <- input[["caps"]]
  if (is.null(covariates) && is.null(caps)) {
    return(NULL)
  }
  learnt <- if (is.null(covariates)) {
    no_design(length(caps$values))
  } else {
    learn_design(covariates, rated_rows(input$books), reading$values$na.rm)
  }
  terms <- c(
    do.call(c, unname(lapply(learnt$coding$terms, core_terms))),
    if (!is.null(caps)) list(list(kind = "cap", size = 1), list(kind = "bends", size = 1))
  )
  check_design_size(terms, input, settings, !is.null(profile))
  if (!is.null(caps) || !is.null(profile)) learnt <- with_risks(learnt, input, profile, calendars)
  list(coding = learnt$coding, shares = learnt[["shares"]], design = list(
    terms = terms, risks = new_risks(learnt$parts), carried = as.double(learnt[["carried"]] %||% 0),
    cap_column = if (!is.null(caps)) sum(term_sizes(learnt$coding)) + 1
  ))
}

# The core solves its largest factor by blocks, and all the other columns together.
check_design_size <- function(terms, input, settings, has_profile) {
  sizes <- vapply(terms, `[[`, 0, "size")
  if (has_profile && sum(sizes) > most_columns) {
    fail(
      "size", paste("With a `profile`, `covariates` may have", most_columns, "columns in all."),
      "Drop some terms, or merge rare levels."
    )
  }
  is_used <- lengths(input$books) > 0
  groups <- if (settings$pool && sum(is_used) > 1) sum(is_used) else 0
  crossed <- vapply(crossed_levels(input$keys, is_used, settings$pool), max, 0)
  crossed <- crossed[crossed > 1 & crossed < groups & 4 * length(crossed) * crossed <= most_columns]
  has_trend <- settings$trend && !is.null(input[["years"]])
  years <- if (has_trend) min(diff(input$years) + 1, most_columns / 4) else 0
  others <- c(groups, crossed, years)
  is_factor <- vapply(terms, `[[`, "", "kind") == "levels"
  beside <- sum(sizes, others, has_trend) - max(sizes[is_factor], others)
  if (beside > most_columns) refuse_columns(beside)
  check_memory(100 * sum(sizes) * (beside + 2) * if (groups > 0) 1 else sum(is_used))
}

# With several `by` columns, each pooled group's level in each.
crossed_levels <- function(keys, is_used, pool) {
  if (pool && length(keys) > 1) {
    Map(function(key, name) {
      replace(double(length(is_used)), is_used, key_codes(key[is_used], name)$code)
    }, keys, names(keys))
  }
}

# Whether its risks have laws of their own, by covariates or caps.
is_by_risk <- function(fit) !is.null(fit[["coding"]])

has_caps <- function(fit) !is.null(fit[["coding"]][["cap"]])

# What the core needs to price the risks of one group. Pooled groups share their coefficients.
group_rating <- function(fit, group) {
  coefficients <- fit$coefficients[[min(group, length(fit$coefficients))]]
  c(fit$samples[[group]]$rating, list(coefficients = with_doubt(coefficients)))
}

# A sentence, or `NULL` if no group's mix of risks has moved.
describe_mix <- function(fit) {
  drifts <- unlist(lapply(fit$samples, function(group) group[["rating"]]$drift))
  if (any(drifts != 0)) {
    rates <- unique(percent(signif(expm1(range(drifts[drifts != 0])), 2)))
    paste0(
      "The mix of risks has moved",
      if (length(drifts) > 1) paste(" in", counted(sum(drifts != 0), "group")),
      ", which changed the size of losses by ", paste(rates, collapse = " to "),
      " a year. The book is priced at the latest year's mix."
    )
  }
}
