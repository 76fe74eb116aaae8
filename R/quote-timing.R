# What the time of payment does to a treaty: its index clause, and discounting.

#' When each row of a treaty is paid
#' @param treaty An opened result of `tail_annual()`.
#' @param pattern The argument.
#' @param is_needed Logical.
#' @return `NULL`, or a list of the yearly shares of each row's `claims`, and of its `own` payments;
#'   and if they were learnt, their `summary` as from `payment_summary()`, with each row's `unpaid`.
#' @noRd
treaty_timing <- function(treaty, pattern, is_needed) {
  if (!is.null(pattern)) {
    shares <- rep(check_paid_pattern(pattern, treaty$rows[1]), length(treaty$rows))
    return(list(claims = shares, own = shares))
  }
  payments <- treaty[["payments"]]
  if (is.null(payments) && is_needed) {
    fail("argument", "An index clause or a discount needs to know when claims are paid.", c(
      "Give the share paid by the end of each year, as in `pattern = c(0.1, 0.4, 0.8, 1)`.",
      "Or give `tail_develop()` the amounts paid to date, and make the fit and the treaty again."
    ))
  }
  if (!is.null(payments)) {
    layers <- c(
      treaty$table[c("retention", "limit")], list(group = rep(payments$groups, treaty$rows))
    )
    found <- payment_patterns(payments, layers)[c("claims", "own")]
    summary <- replace(payments$summary, "unpaid", list(vapply(found$own, last, 0)))
    c(lapply(found, lapply, paid_out, payments$summary$paid_over), list(summary = summary))
  }
}

# By how much the clause raises every amount in the terms.
clause_factor <- function(shares, index, franchise, margin) {
  levels <- (1 + index)^payment_times(shares)
  levels <- pmax(replace(levels, levels < 1 + franchise, 1) / (1 + margin), 1)
  if (all(levels[shares > 0] == 1)) 1 else 1 / sum(shares / levels)
}

discount_factor <- function(shares, discount) {
  if (discount == 0) 1 else sum(shares / (1 + discount)^payment_times(shares))
}

#' The same treaty, with each row's amounts so many times as high
#' @param treaty An opened result of `tail_annual()`.
#' @noRd
with_raised_terms <- function(treaty, factors) {
  if (all(factors == 1)) {
    return(treaty)
  }
  losses <- kept_losses(treaty)
  by_group <- unname(split(factors, rep(seq_along(treaty$rows), treaty$rows)))
  raised <- function(terms, factors) {
    amounts <- c("retention", "limit", "aggregate_retention", "aggregate_limit")
    replace(terms, amounts, lapply(terms[amounts], `*`, factors))
  }
  jobs <- if (is.null(losses[["jobs"]])) {
    model_jobs(
      losses$model, raised(losses$treaties, factors), NULL, losses$frequency, losses$dispersion
    )
  } else {
    Map(
      function(job, factors) priced_again(job, raised(job$treaties, factors)), losses$jobs, by_group
    )
  }
  totals <- core(core_annual(jobs, treaty$dependence, threads()))
  distributions <- with_fields(totals$distributions, error = totals$error)
  check_terms_accuracy(distributions, treaty$table)
  treaty$samples <- unname(split(distributions, rep(seq_along(treaty$rows), treaty$rows)))
  changed <- intersect(c("premium", "sd", "upfront", "lower", "upper"), names(treaty$table))
  treaty$table[changed] <- totals[changed]
  treaty
}

# An end that the data left open stays so.
priced_again <- function(job, terms) {
  question <- new_question("premium", terms[c("retention", "limit")])
  prices <- core(core_price(list(job), question, list(), threads()))
  for (end in c("lower", "upper")) {
    is_open <- !is.finite(terms[[end]])
    prices[[end]][is_open] <- terms[[end]][is_open]
  }
  means <- c("lower", "estimate", "upper")
  replace(job, "treaties", list(replace(terms, means, prices[means])))
}
