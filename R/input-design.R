# Turns covariates into the columns of the core's regression.
#
# A term is some numbers, or a 1, at each level of some factors. No level is a baseline, and numbers
# are standard scores, so neither the order of the levels nor a unit can move a price.

missing_level <- "(missing)"
# As the core's `CAP_UNIT`.
cap_unit <- 2

#' Learn from the claims how to code any risk
#' @param covariates As from `read_covariates()`.
#' @param rows Whole numbers: the rows of its `data` that are fitted.
#' @param na_rm Logical: whether a value may be missing.
#' @return A list of the `coding`; and the coded `parts` of so many `rows`, those of all its `data`.
#' @noRd
learn_design <- function(covariates, rows, na_rm) {
  data <- table_rows(covariates$data, rows)
  named_rows <- if (is.null(attr(covariates$data, "is_reordered"))) rows
  objects <- covariates$objects
  labels <- names(covariates$variables)
  variables <- Map(fixed_variable, covariates$variables, labels, list(data), list(objects))
  values <- Map(function(code, label) {
    value <- plain_variable(evaluate_variable(code, label, data, objects))
    check_variable(value, label, "`x`", named_rows, if (!na_rm) {
      "Fill them in, or set `na.rm = TRUE`: those claims still count, with that covariate unknown."
    })
    check_own_row(code, label, value, data, objects)
    value
  }, variables, labels)
  alone <- unlist(covariates$terms[lengths(covariates$terms) == 1])
  terms <- lapply(covariates$terms, function(at) learn_term(values[at], at, all(at %in% alone)))
  coding <- list(
    variables = variables, objects = objects, widths = vapply(values, number_width, 0),
    columns = table_rows(data, integer()), terms = terms, na_rm = na_rm
  )
  parts <- coded_terms(coding, values)
  # A row that is not fitted needs only to hold a place.
  places <- match(seq_len(nrow(covariates$data)), rows, nomatch = 1)
  list(coding = coding, parts = lapply(parts, lapply, take_rows, places), rows = length(places))
}

# As `learn_design()`, for so many claims with no covariate.
no_design <- function(rows) list(coding = list(terms = list()), parts = list(), rows = rows)

# The log of some caps, and its bend. These columns follow the covariates'.
cap_part <- function(coding, caps) {
  scores <- (log(replace(caps, caps == Inf, coding$cap$range[2])) - coding$cap$centre) / cap_unit
  values <- cbind(scores, sqrt(1 + scores^2) - 1)
  list(columns = sum(term_sizes(coding)) + col(values), values = values, caps = as.double(caps))
}

# The variable with what it learns from the claims written in, such as the knots of a spline.
fixed_variable <- function(code, label, data, objects) {
  # No level is a baseline, and `newdata` may lack that one.
  if (rlang::is_call(code, "relevel") && length(code) > 1) code <- code[[2]]
  if (is.symbol(code)) {
    return(code)
  }
  is_gap <- Reduce(`|`, lapply(data[intersect(all.vars(code), names(data))], is_unknown), FALSE)
  if (any(is_gap) && !all(is_gap)) data <- table_rows(data, which(!is_gap))
  stats::makepredictcall(evaluate_variable(code, label, data, objects), code)
}

# A variable such as `age > median(age)` would mean something else in `newdata`.
check_own_row <- function(code, label, value, data, objects) {
  first <- if (is.matrix(value)) value[, 1] else sorted_codes(value)$code
  for (row in if (!is.symbol(code)) c(which.min(first), which.max(first))) {
    alone <- tryCatch(
      plain_variable(evaluate_variable(code, label, table_rows(data, c(row, row)), objects)),
      tailscore_error = function(e) NULL
    )
    if (!is.null(alone) && !isTRUE(all.equal(alone, take_rows(value, c(row, row))))) {
      fail(
        "argument",
        paste("The covariate", ticked(label), "depends on the other rows, so no new risk has one."),
        "Write its breaks or its centre as numbers, or make it a column of the data."
      )
    }
  }
}

#' How to code one term
#' @param values List of its variables, as from `plain_variable()`.
#' @param at Whole numbers: their positions among all the variables.
#' @param is_centred Logical: whether each is a term too, so that a product may start from their
#'   means and add only what they lack.
#' @noRd
learn_term <- function(values, at, is_centred) {
  numbers <- Filter(is.matrix, values)
  keys <- level_keys(values)
  term <- list(at = at, levels = keys[sorted_codes(keys %||% "")$first])
  if (length(numbers) > 1 && is_centred) term$origins <- lapply(numbers, colMeans, na.rm = TRUE)
  if (length(numbers) > 0) {
    columns <- prod(vapply(numbers, ncol, 0))
    if (columns > most_columns) refuse_columns(columns)
    term$scales <- apply(term_numbers(term, values), 2, usual_scale, simplify = FALSE)
  }
  term$is_bent <- length(values) == 1 && length(term$scales) == 1 && term$scales[[1]]$distinct > 2
  term
}

# Each row's level of the crossing of the factors among some variables, or `NULL` if there is none.
level_keys <- function(values) {
  keys <- lapply(Filter(is.character, values), function(key) {
    if (anyNA(key)) replace(key, is.na(key), missing_level) else key
  })
  Reduce(function(one, other) paste(one, other, sep = ":"), keys)
}

# The product of each column of one number with each of the others'.
term_numbers <- function(term, values) {
  numbers <- Filter(is.matrix, values)
  if (!is.null(term$origins)) numbers <- Map(sweep, numbers, 2, term$origins)
  times <- function(one, other) do.call(cbind, lapply(seq_len(ncol(one)), \(at) one[, at] * other))
  Reduce(times, numbers)
}

# The mean and sd of some numbers, once any that lie far beyond the middle nine tenths are drawn in.
usual_scale <- function(numbers) {
  numbers <- sort(numbers[is.finite(numbers)])
  distinct <- unique(signif(numbers, 12))
  middle <- function(sorted) {
    rank <- min(max(2, ceiling(length(sorted) / 20)), length(sorted))
    range(sorted[c(rank, length(sorted) + 1 - rank)])
  }
  if (length(distinct) < 2) {
    return(list(mean = 0, sd = Inf, range = rep(c(numbers, 0)[1], 2), distinct = 1))
  }
  ends <- Find(\(ends) diff(ends) > 0, list(middle(numbers), middle(distinct), range(numbers)))
  drawn <- pmin(pmax(numbers, ends[1] - diff(ends)), ends[2] + diff(ends))
  list(
    mean = mean(drawn), sd = diff(ends) * stats::sd(drawn / diff(ends)), range = range(numbers),
    distinct = length(distinct)
  )
}

# From 4 sds, scores ease towards 6, so that one wild value cannot set a slope.
standard_scores <- function(numbers, scale) {
  scores <- (numbers - scale$mean) / scale$sd
  far <- which(abs(scores) > 4)
  scores[far] <- sign(scores[far]) * (4 + 2 * tanh(abs(scores[far]) / 2 - 2))
  replace(scores, is.na(scores), 0)
}

# A factor has a spare column with no claim, which stands for any level that was not seen.
core_terms <- function(term) {
  size <- (length(term$levels) + 1) * max(length(term$scales), 1)
  c(
    list(list(kind = if (is.null(term$scales)) "levels" else "numbers", size = size)),
    if (term$is_bent) list(list(kind = "bends", size = 1))
  )
}

term_sizes <- function(coding) {
  vapply(coding$terms, function(term) sum(vapply(core_terms(term), `[[`, 0, "size")), 0)
}

# For each term, matrices of its `columns` and their `values`, with a row for each risk.
coded_terms <- function(coding, values) {
  sizes <- term_sizes(coding)
  check_memory(60 * NROW(values[[1]]) * sum(pmax(lengths(lapply(coding$terms, `[[`, "scales")), 2)))
  befores <- cumsum(sizes) - sizes
  Map(function(term, before) coded_term(term, values[term$at], before), coding$terms, befores)
}

coded_term <- function(term, values, before) {
  scores <- term_numbers(term, values) %||% matrix(1, length(values[[1]]))
  for (at in seq_along(term$scales)) {
    scores[, at] <- standard_scores(scores[, at], term$scales[[at]])
  }
  # The bend's mean is 0 for a normal score.
  if (term$is_bent) scores <- cbind(scores, sqrt(1 + scores^2) - 1.35)
  level <- match(level_keys(values) %||% "", term$levels, nomatch = length(term$levels) + 1)
  list(columns = before + (level - 1) * ncol(scores) + col(scores), values = scores)
}

# Some `rows` of coded terms, as the core takes them.
new_risks <- function(parts, rows = seq_len(NROW(parts[[1]]$columns))) {
  joined <- lapply(c(columns = "columns", values = "values"), function(field) {
    t(do.call(cbind, lapply(unname(parts), `[[`, field))[rows, , drop = FALSE])
  })
  caps <- unlist(lapply(unname(parts), `[[`, "caps"))[rows]
  c(list(each = as.double(nrow(joined$columns)), caps = caps), lapply(joined, as.double))
}
