# Codes risks that a fit has not seen, and says how they differ from its claims.

#' New risks as the core takes them
#' @param coding As from `learn_design()`.
#' @param data Data frame with a row for each risk.
#' @param where String: what to call it in messages.
#' @param rows Whole numbers: the rows to code.
#' @return Coded terms, as from `coded_terms()`; any caps; and a last one, for `with_doubt()`.
#' @noRd
read_risks <- function(coding, data, where, rows = seq_len(nrow(data))) {
  found <- covariate_parts(coding, data, where, rows)
  cap <- coding[["cap"]]
  if (!is.null(cap)) {
    caps <- caps_in(cap$code, data %||% new_table(list(), max(rows)), where)[rows]
    check_caps(caps, rows, where)
    found$parts <- c(found$parts, list(cap_part(coding, caps)))
    ends <- log(cap$range) + c(-1, 1) * cap_unit
    logs <- log(replace(caps, caps == Inf, cap$range[2]))
    found$beyond$cap <- pmax(ends[1] - logs, logs - ends[2], 0) / diff(ends)
  }
  warn_if_far(found$beyond, where, rows)
  # The sd of the log size, which stops at a factor of 20.
  doubt <- pmin(log1p(Reduce(pmax, found$beyond, 0 * rows)), 3)
  column <- rep(sum(term_sizes(coding)) + 2 * (!is.null(cap)) + 1, length(rows))
  c(found$parts, list(list(columns = column, values = doubt)))
}

# The coded `parts` of the covariates alone, and how far each lies `beyond` the claims'.
covariate_parts <- function(coding, data, where, rows) {
  if (length(coding$terms) == 0) {
    return(list(parts = list(), beyond = list()))
  }
  check_has_columns(data, names(coding$columns), where)
  data <- table_rows(as.list(data)[names(coding$columns)], rows)
  data[] <- Map(like_column, data, coding$columns)
  values <- risk_values(coding, data)
  remedy <- if (!coding$na_rm) "Fill them in, or leave those rows out."
  for (label in names(values)) check_variable(values[[label]], label, where, rows, remedy)
  gaps <- Reduce(`|`, lapply(values, is_unknown))
  if (any(gaps)) {
    tell("In ", where, ", a covariate is taken as unknown in ", counted(sum(gaps), "row"), ".")
  }
  for (label in names(coding$terms)) {
    term <- coding$terms[[label]]
    check_new_levels(level_keys(values[term$at]), term$levels, label, where)
  }
  beyond <- lapply(coding$terms, function(term) beyond_claims(term, values[term$at]))
  list(parts = coded_terms(coding, values), beyond = beyond)
}

# A factor keeps the claims' codes and order, on which a formula may rely.
like_column <- function(column, known) {
  if (is.factor(known) && is.atomic(column) && is.null(dim(column))) {
    column <- as.character(column)
    return(factor(column, union(levels(known), column), ordered = is.ordered(known)))
  }
  if (inherits(known, "Date") && inherits(column, "POSIXt")) as.Date(column) else column
}

risk_values <- function(coding, data) {
  # poly() misreads a single row.
  twice <- if (nrow(data) == 1) table_rows(data, c(1, 1)) else data
  Map(function(code, label, width) {
    value <- evaluate_variable(code, label, twice, coding$objects)
    value <- plain_variable(if (width > 0) value else as.character(value))
    if (width > 0 && all(is.na(value))) value <- matrix(NA_real_, nrow(twice), width)
    if (number_width(value) != width) {
      fail(
        "column",
        paste0(ticked(label), " is ", counted(width, "number"), " for each claim, but not here."),
        "Give it as the claims have it. `as.numeric(as.character())` turns text into numbers."
      )
    }
    take_rows(value, seq_len(nrow(data)))
  }, coding$variables, names(coding$variables), coding$widths)
}

check_new_levels <- function(keys, levels, label, where) {
  new <- setdiff(keys, c(levels, missing_level))
  if (length(new) == 0) {
    return(invisible())
  }
  bare <- function(text) tolower(gsub("[[:space:]\u00a0]", "", plain_text(text)))
  like <- levels[match(bare(new), bare(levels))]
  at <- which(!is.na(like))[1]
  if (!is.na(at)) {
    fail(
      "input",
      paste0(
        "In ", where, ", ", ticked(label), " has ", quoted(new[at]), ", where the claims have ",
        quoted(like[at]), "."
      ),
      "Spell it as the claims do. If it is another level, give it another name."
    )
  }
  tell(
    "No claim has ", listed(quoted(new), "or"), " as its ", ticked(label), ". ",
    "Such risks get the mean effect, with a wider interval."
  )
}

# How far each risk lies outside the claims' numbers, in widths of their range. Where the claims
# have one value, its size stands for the width.
beyond_claims <- function(term, values) {
  numbers <- term_numbers(term, values)
  Reduce(pmax, init = 0, Map(function(scale, at) {
    ends <- scale$range
    width <- if (scale$distinct > 1) diff(ends) else max(abs(ends), 1)
    pmax(ends[1] - numbers[, at], numbers[, at] - ends[2], 0, na.rm = TRUE) / width
  }, term$scales, seq_along(term$scales)))
}

# For a normal number and 1,000 claims, a third of the range beyond it is over 5 sds from the mean.
warn_if_far <- function(beyond, where, rows) {
  far <- Filter(any, lapply(beyond, `>`, 1 / 3))
  if (length(far) > 0) {
    rows <- rows[Reduce(`|`, far)]
    caution(
      "outside",
      paste0(
        "In ", where, ", ", listed(ticked(names(far))), " lies far outside the claims' range in ",
        if (length(rows) == 1) "row " else "rows ", listed(typed(rows)),
        ". Its effect levels off there, and the interval is wider."
      ),
      "Check that it is in the same unit as for the claims."
    )
  }
}

# One more coefficient, for how far a risk lies outside the claims: it has no effect, and an error
# of its own in size.
with_doubt <- function(coefficients) {
  loadings <- double(2 * length(coefficients$loadings) / length(coefficients$means))
  doubt <- list(means = c(0, 0), own = c(1, 0, 0, 0), loadings = loadings)
  Map(c, coefficients[names(doubt)], doubt)
}
