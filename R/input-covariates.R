# From a formula to the columns that it uses, and to the values of its variables.

# A fit with covariates keeps every claim, and the core holds a row for each.
most_rated_claims <- 1e6
# As the core's `MOST_COLUMNS`.
most_columns <- 400

# `quo` is the quosure of `covariates`. Gives a formula, or `NULL`.
check_formula <- function(quo) {
  formula <- tryCatch(rlang::eval_tidy(quo), error = function(e) NA)
  if (!is.null(formula) && !rlang::is_formula(formula, scoped = TRUE, lhs = FALSE)) {
    fail(
      "argument", "`covariates` must be a formula with nothing before its `~`.",
      "Write it as in `covariates = ~ trade + log(turnover)`."
    )
  }
  formula
}

#' Covariates as plain data
#' @param formula As from `check_formula()`.
#' @param data Data frame with a row for each claim; it has no column if `x` is a vector.
#' @param columns Named list of the quosures of the other columns, which a `.` does not stand for.
#' @return `NULL` if there is no term. Else a list of the formula's right side, as `written`; its
#'   `variables`, as code; its `terms`, each the positions of its variables; the columns of `data`
#'   that they use; and the other `objects` that they name, such as a function.
#' @noRd
read_covariates <- function(formula, data, columns = list()) {
  if (is.null(formula)) {
    return(NULL)
  }
  taken <- lapply(columns, named_columns, names(data))
  terms <- tryCatch(
    stats::terms(formula, data = new_table(as.list(data)[!names(data) %in% unlist(taken)], 0L)),
    error = function(e) {
      fail(
        "argument", paste("`covariates` cannot be read:", conditionMessage(e)),
        "Write it as in `covariates = ~ trade + log(turnover)`."
      )
    }
  )
  if (!is.null(attr(terms, "offset"))) {
    fail(
      "argument", "`covariates` has an `offset()`, but every effect is estimated.",
      "Give it as a term, as in `~ log(sum_insured)`, or divide the losses by it."
    )
  }
  factors <- attr(terms, "factors")
  if (length(factors) == 0) {
    return(NULL)
  }
  if (ncol(factors) > most_columns) refuse_columns(ncol(factors))
  is_used <- rowSums(factors) > 0
  variables <- rlang::set_names(as.list(attr(terms, "variables"))[-1], rownames(factors))[is_used]
  found <- formula_objects(variables, data, environment(formula))
  if (length(taken$loss) == 1 && taken$loss %in% names(found$data)) {
    fail(
      "argument", paste0("`covariates` uses ", ticked(taken$loss), ", which is the loss."),
      "Use only what is known of a risk before it has a claim."
    )
  }
  c(found, list(
    written = terms[[2]], variables = variables,
    terms = lapply(rlang::set_names(colnames(factors)), \(term) which(factors[is_used, term] > 0))
  ))
}

# The columns that an argument names, in its code or as text.
named_columns <- function(quo, available) {
  used <- intersect(all.vars(quo), available)
  text <- if (length(used) == 0) tryCatch(rlang::eval_tidy(quo), error = function(e) NULL)
  c(used, if (is.character(text)) intersect(text, available))
}

# A saved formula would bring its whole environment, so only what it names is kept.
formula_objects <- function(variables, data, env) {
  code <- as.expression(variables)
  found <- function(names, mode) {
    values <- lapply(rlang::set_names(names), get0, env, mode)
    is_own <- !vapply(names, function(name) identical(values[[name]], baseenv()[[name]]), NA)
    Filter(Negate(is.null), values[is_own])
  }
  outside <- found(setdiff(all.vars(code), names(data)), "any")
  is_column <- vapply(outside, function(value) !is.function(value) && NROW(value) == nrow(data), NA)
  if (any(vapply(outside, is.data.frame, NA) & is_column)) {
    fail(
      "argument", "`covariates` takes a column from a table by name, which no new risk could do.",
      "Give that table as `x`, and name its columns alone, as in `~ trade`."
    )
  }
  # The rows of developed claims are in no order that the user knows.
  is_column <- is_column & is.null(attr(data, "is_reordered"))
  columns <- c(as.list(data)[intersect(all.vars(code), names(data))], outside[is_column])
  absent <- setdiff(all.vars(code), c(names(columns), names(outside), ls(baseenv())))
  if (length(absent) > 0) {
    fail(
      "column", paste0("`covariates` uses ", ticked(absent[1]), ", which `x` lacks."),
      if (length(data) > 0) {
        paste0("It may use ", listed(ticked(names(data)), most = 12), ".")
      } else {
        "Give a data frame that has it as `x`."
      }
    )
  }
  functions <- found(setdiff(all.names(code), all.vars(code)), "function")
  list(
    data = structure(new_table(columns, nrow(data)), is_reordered = attr(data, "is_reordered")),
    objects = c(outside[!is_column], functions)
  )
}

# The formula again. `env` is where the user now stands.
kept_formula <- function(covariates, env) {
  if (!is.null(covariates)) {
    rlang::new_formula(NULL, covariates$written, list2env(covariates$objects, parent = env))
  }
}

refuse_columns <- function(count) {
  fail(
    "size",
    paste0(
      "With these `covariates`, the fit has ", whole(count), " columns or more beside its largest ",
      "factor, past the limit of ", most_columns, ". A number takes two; a level, a year and a ",
      "pooled group take one each."
    ),
    "Drop some terms, or merge rare levels. Check that no term is a claim's own number."
  )
}

table_rows <- function(data, rows) new_table(lapply(data, take_rows, rows), length(rows))

#' Evaluate a variable of a formula
#' @param code,label The variable, and its name.
#' @param data Data frame.
#' @param objects As from `read_covariates()`.
#' @noRd
evaluate_variable <- function(code, label, data, objects) {
  refuse_variable <- function(cause) {
    fail(
      "column", paste("The covariate", ticked(label), cause),
      "It must be text, a factor, logicals or numbers, with a value for each row."
    )
  }
  # A NaN is counted as missing, so R's warning of it adds nothing.
  value <- tryCatch(
    suppressWarnings(eval(code, data, list2env(objects, parent = baseenv()))),
    error = function(e) refuse_variable(paste("cannot be computed:", conditionMessage(e)))
  )
  if (inherits(value, "POSIXlt")) value <- as.POSIXct(value)
  kinds <- c("double", "integer", if (NCOL(value) == 1) c("character", "logical"))
  if (!typeof(value) %in% kinds || NROW(value) != nrow(data) || NCOL(value) == 0) {
    refuse_variable(paste0("is ", described(value), "."))
  }
  value
}

# Levels as text, or numbers as a matrix.
plain_variable <- function(value) {
  if (is.factor(value) || is.character(value) || is.logical(value)) {
    return(enc2utf8(as.character(value)))
  }
  matrix(plain_doubles(value), NROW(value))
}

# The number of a plain variable's columns, or 0 if it has levels.
number_width <- function(value) ncol(value) %||% 0

is_unknown <- function(value) if (is.matrix(value)) is.na(rowSums(value)) else is.na(value)

#' Refuse infinite values of a variable, and perhaps missing ones
#' @param value As from `plain_variable()`.
#' @param label,where Strings: its name, and that of its table.
#' @param rows Whole numbers: the row of each value, or `NULL` if the user would not know them.
#' @param remedy String, or `NULL` if values may be missing.
#' @noRd
check_variable <- function(value, label, where, rows, remedy) {
  refuse_rows <- function(kind, is_bad, what, remedy) {
    first <- if (!is.null(rows)) paste0(", the first in row ", typed(min(rows[is_bad])))
    count <- counted(sum(is_bad), paste(what, "value"))
    fail(kind, paste0("In ", where, ", ", ticked(label), " has ", count, first, "."), remedy)
  }
  if (any(is.infinite(value))) {
    refuse_rows(
      "input", rowSums(is.infinite(value)) > 0, "infinite",
      "Correct them. For the log of an amount that may be 0, use `log1p()`."
    )
  }
  if (anyNA(value) && !is.null(remedy)) refuse_rows("missing", is_unknown(value), "missing", remedy)
}
