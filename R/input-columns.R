# Finds the columns that `loss` and `by` refer to.

#' Resolve an argument to columns or to a value
#' @param quo Quosure.
#' @param available Character: the column names of `x`.
#' @param arg String: the argument's name.
#' @param data Data frame or `NULL`, in which expressions are evaluated.
#' @return A list with `columns` (named character) or `value`.
#' @noRd
resolve_columns <- function(quo, available, arg, data = NULL) {
  expr <- rlang::quo_get_expr(quo)
  if (is.symbol(expr) && rlang::as_string(expr) %in% available) {
    return(list(columns = rlang::set_names(rlang::as_string(expr))))
  }
  evaluate_columns(quo, available, arg, data)
}

uses_columns <- function(quo, available) any(all.vars(quo) %in% c(available, ".data"))

#' Take `c(region, late = year > 2020)` term by term
#' @param quo Quosure.
#' @param available Character: the column names of `x`.
#' @param resolve Function from the quosure of one term to a named list.
#' @noRd
over_terms <- function(quo, available, resolve) {
  if (!rlang::quo_is_call(quo, "c") || !uses_columns(quo, available)) {
    return(resolve(quo))
  }
  terms <- rlang::call_args(quo)
  do.call(c, unname(Map(function(term, name) {
    found <- resolve(rlang::as_quosure(term, rlang::quo_get_env(quo)))
    if (name != "" && length(found) == 1) rlang::set_names(found, name) else found
  }, terms, rlang::names2(terms))))
}

# A misspelt `claims$capped` is NULL, which must not pass for an argument left out.
is_absent_column <- function(quo, data) {
  rlang::quo_is_call(quo, c("$", "[[")) &&
    is.data.frame(rlang::eval_tidy(rlang::call_args(quo)[[1]], data, rlang::quo_get_env(quo)))
}

evaluate_columns <- function(quo, available, arg, data) {
  unknown <- function(cause) {
    fail("column", cause, if (length(available) > 0) {
      paste0("`x` has ", listed(ticked(available), most = 12), ".")
    } else {
      "`x` is a vector and has no columns, so pass the values themselves."
    })
  }
  if (rlang::quo_is_missing(quo)) unknown(paste(ticked(arg), "is empty."))
  value <- rlang::try_fetch(rlang::eval_tidy(quo, data), error = function(e) {
    unknown(paste0(
      "Cannot find ", ticked(arg), " from ", ticked(rlang::as_label(quo)), ": ", conditionMessage(e)
    ))
  })
  if (is.null(value) && is_absent_column(quo, data)) {
    fail(
      "column", paste0(ticked(arg), " is ", ticked(rlang::as_label(quo)), ", which is no column."),
      "Check its spelling."
    )
  }
  if (length(available) > 0 && rlang::is_bare_character(value)) {
    if (all(value %in% available)) {
      return(list(columns = name_columns(value)))
    }
    if (length(value) == 1 || length(value) != NROW(data)) {
      absent <- setdiff(value, available)[1]
      unknown(paste0("`x` has no column called ", ticked(absent), "."))
    }
  }
  list(value = value)
}

name_columns <- function(columns) {
  given <- rlang::names2(columns)
  rlang::set_names(columns, ifelse(given == "", columns, given))
}

#' The vectors that an argument refers to
#' @param quo Quosure.
#' @param data Data frame, or `NULL` if `x` is a vector.
#' @param arg String: the argument's name.
#' @param rows Number: the length that each vector must have.
#' @param or_one Logical: whether a single value will do too.
#' @return A named list.
#' @noRd
pick_columns <- function(quo, data, arg, rows, or_one = FALSE) {
  if (rlang::quo_is_null(quo)) {
    return(list())
  }
  over_terms(quo, names(data), function(term) pick_term(term, data, arg, c(rows, if (or_one) 1)))
}

pick_term <- function(quo, data, arg, rows) {
  found <- resolve_columns(quo, names(data), arg, data)
  if (!is.null(found$columns)) {
    return(lapply(found$columns, function(column) data[[column]]))
  }
  values <- found$value
  if (!is.null(values) && !rlang::is_bare_list(values) &&
    !is.data.frame(values)) {
    label <- sub("^[^ (]*[$]", "", rlang::as_label(quo))
    values <- rlang::set_names(list(values), label)
  }
  values <- as.list(values)
  for (value in values) {
    # A Surv has its own length() only while survival is loaded.
    size <- if (inherits(value, "Surv")) NROW(value) else length(value)
    if (!size %in% rows) {
      allowed <- paste("a column of `x`, or", counted(rows[1], "value"))
      refuse(arg, paste0(allowed, ", one for each loss"), value)
    }
  }
  given <- rlang::names2(values)
  names(values) <- ifelse(given == "", paste0(arg, seq_along(values)), given)
  values
}

check_has_columns <- function(data, columns, where) {
  absent <- setdiff(columns, names(data))
  if (length(absent) > 0) {
    fail(
      "column", paste0("The fit needs ", listed(ticked(absent)), ", which ", where, " lacks."),
      paste0("Give a data frame with ", listed(ticked(columns), most = 12), ".")
    )
  }
}

refuse_loss_column <- function(available) {
  fail(
    "column", "`x` is a table, so `loss` must name one column of losses.",
    paste0("Give it as the second argument. `x` has ", listed(ticked(available), most = 12), ".")
  )
}
