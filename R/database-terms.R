# Turns a call's columns into one subquery. Users' names and expressions go no further than this.

select_terms <- function(x, terms, keys) {
  chosen <- c(terms$loss, terms$by, terms$censored, terms$truncation, terms$date)
  names(chosen) <- c(
    "tailscore_loss", keys, rep("tailscore_flag", length(terms$censored)),
    rep("tailscore_point", length(terms$truncation)), rep("tailscore_date", length(terms$date))
  )
  as_subquery(dplyr::transmute(dplyr::ungroup(x), !!!chosen))
}

# Keeps dbplyr from moving a later filter inside the user's window functions. It also drops an
# ORDER BY that no LIMIT needs, which an empty arrange() does only before dbplyr 2.6.
as_subquery <- function(rows) {
  withCallingHandlers(
    as.character(dbplyr::sql_render(rows, subquery = TRUE)),
    warning = function(w) {
      if (grepl("ORDER BY is ignored", conditionMessage(w), fixed = TRUE)) rlang::cnd_muffle(w)
    }
  )
}

# SQL may divide whole numbers to a whole number, and Spark divides decimals to 6 places.
with_true_division <- function(expr) {
  if (!is.call(expr) || rlang::is_quosure(expr)) {
    return(expr)
  }
  for (at in which(vapply(as.list(expr), is.call, NA))) expr[[at]] <- with_true_division(expr[[at]])
  if (rlang::is_call(expr, "/", 2)) expr[[2]] <- bquote((.(dbplyr::sql("1e0")) * (.(expr[[2]]))))
  expr
}

# For each argument, a named list of the columns or expressions that it stands for.
database_terms <- function(x, columns) {
  # sparklyr asks the engine for the names.
  available <- as.character(from_database(dplyr::tbl_vars(x)))
  columns$loss <- without_as_is(columns$loss)
  resolve <- function(quo, arg) {
    if (rlang::quo_is_call(quo) && uses_columns(quo, available)) {
      term <- rlang::quo_set_expr(quo, with_true_division(rlang::quo_get_expr(quo)))
      return(rlang::set_names(list(term), rlang::as_label(quo)))
    }
    found <- resolve_columns(quo, available, arg)
    if (arg == "truncation" && is.numeric(found$value)) {
      return(list(truncation = check_numbers(found$value, arg, "one amount", is.finite, TRUE)))
    }
    if (!is.null(found$value)) refuse(arg, "a column of the lazy table", found$value)
    rlang::syms(found$columns)
  }
  terms <- Map(function(quo, arg) {
    over_terms(quo, available, function(term) resolve(term, arg))
  }, columns, names(columns))
  if (length(terms$loss) != 1) refuse_loss_column(available)
  roles <- claim_columns()
  for (role in names(roles)) {
    if (length(terms[[role]]) > 1) refuse(role, roles[[role]]$form, terms[[role]])
  }
  by <- c(rlang::syms(rlang::set_names(dplyr::group_vars(x))), terms$by)
  terms$by <- by[!duplicated(names(by))]
  starting_in(terms, start_of(columns))
}

#' What every query reads
#' @param x Lazy table.
#' @param terms As returned by `database_terms()`.
#' @return A list of the connection `con`; the SQL `from`; the quoted names `keys`; and SQL for
#'   each row's `loss`, `flag` (0, 1 or NULL), truncation `point` (or `NULL`) and its `log`.
#'   With dates, the last key is the year.
#' @noRd
claims_query <- function(x, terms) {
  con <- dbplyr::remote_con(x)
  name <- function(name) as.character(dbplyr::escape(dbplyr::ident(name), con = con))
  keys <- sprintf("tailscore_key%d", seq_along(terms$by))
  claims <- list(
    con = con, from = paste0("(", select_terms(x, terms, keys), ") claims"),
    key_names = keys, keys = vapply(keys, name, "", USE.NAMES = FALSE),
    loss = name("tailscore_loss"), flag = "0",
    point = if (length(terms$truncation) > 0) name("tailscore_point"),
    log = binary_log(con)
  )
  if (length(terms$date) > 0) claims <- with_year(claims, name, start_of(terms))
  if (length(terms$censored) > 0) with_flag(claims, name("tailscore_flag")) else claims
}

# Engines differ on the name of the logarithm and on its base, which is divided out.
binary_log <- function(con) {
  own_log <- function(value) dbplyr::translate_sql(log(!!dbplyr::sql(value)), con = con)
  unit <- own_log("2e0")
  # Outside a subquery, RSQLite would compute it again for each row.
  if (inherits(con, "SQLiteConnection")) unit <- paste0("(SELECT ", unit, ")")
  function(value) paste0("(", own_log(value), " / ", unit, ")")
}

# Engines differ on whether a logical is a number, so the flag is compared with values of its type.
with_flag <- function(claims, flag) {
  example <- first_value(claims, flag, paste(flag, "IS NOT NULL"))
  as_flags(example %||% NA)
  values <- if (is.logical(example)) c(FALSE, TRUE) else 0:1
  held <- vapply(values, function(value) as.character(dbplyr::escape(value, con = claims$con)), "")
  claims$given_flag <- flag
  cases <- if (is.null(example)) paste(flag, "IS NOT NULL") else paste(flag, "=", held)
  claims$flag <- paste0("(", when(cases, seq_along(cases) - 1, "NULL"), ")")
  claims
}
