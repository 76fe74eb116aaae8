# What the core needs of covariates and of crossed groups, and what a fit keeps of them.

# `x`, in memory, if it is to be fitted with covariates.
rated_table <- function(x) {
  remedy <- c(
    "Keep the large claims, and give the amount that they reach as `truncation`.",
    "Or fit without `covariates`."
  )
  if (inherits(x, "tbl_lazy")) x <- fetch_table(x, "`x`", most_rated_claims, remedy)
  if (!is_developed(x) && NROW(x) > most_rated_claims) {
    cause <- paste0("A fit with covariates takes at most ", whole(most_rated_claims), " claims.")
    fail("size", cause, remedy)
  }
  x
}

# As `read_covariates()`, for the `x` and `columns` of `tail_fit()`.
claims_covariates <- function(formula, x, columns) {
  if (!is_developed(x)) {
    data <- if (is.data.frame(x)) x else new_table(list(), NROW(x))
    return(read_covariates(formula, data, columns))
  }
  traits <- open_result(x)[["history"]]$traits %||% fail(
    "format", "These claims were developed before version 0.5.0, and lack their other columns.",
    "Develop them again with `tail_develop()`."
  )
  read_covariates(formula, traits)
}

# The rows of the covariates' data that have a positive loss in some book.
rated_rows <- function(books) {
  of_book <- function(book) {
    listings <- lapply(book$developed$listings, `[[`, "claims")
    claims <- if (length(listings) > 0) listings else list(book$losses)
    c(
      lapply(claims, function(own) own[["risk"]][which(own[["loss"]] > 0)]),
      lapply(book$losses[["books"]], of_book)
    )
  }
  which(tabulate(unlist(lapply(books, of_book))) > 0)
}

# The `coding` and `design` of a request, or `NULL` with no covariates.
rated_request <- function(input, settings, reading) {
  if (!is.null(input[["covariates"]])) {
    learnt <- learn_design(input$covariates, rated_rows(input$books), reading$values$na.rm)
    check_design_size(learnt$design$terms, input, settings)
    learnt
  }
}

# The core solves its largest factor by blocks, and all the other columns together.
check_design_size <- function(terms, input, settings) {
  sizes <- vapply(terms, `[[`, 0, "size")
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

has_covariates <- function(fit) !is.null(fit[["coding"]])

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
