#' Fit again with some arguments changed
#'
#' A fit keeps its claims, or a fine summary of a large book. So `families`, `level`, `exposure`,
#' `income`, `inflation`, `target_year`, `pool`, `trend`, `alpha`, `as_given`, `profile` and
#' `market` can be changed with no claims at hand, even in a saved fit. A new `income` takes the
#' place of `exposure`, and the other way round. A new `profile` takes the place of the whole old
#' one, so keep the past years' rows in it.
#'
#' So can `truncation`, to one number at or above the fit's own points. The losses under it are left
#' out, and developed claims are developed again. The years observed stay as they were.
#'
#' A fit also keeps the columns that its `covariates` use. So terms can be dropped or changed, as in
#' `covariates = ~ . - region`, where `.` is the fit's formula; `NULL` drops them all.
#'
#' A covariate in another column, as in `~ . + age`, or any other argument makes it read the claims
#' again, and so does a change that lets in a group that was too small. The data and their columns
#' are then looked up by name from where you call it. If they are not the fit's own claims any more,
#' you are asked to pass `x`.
#'
#' @param object A result of [tail_fit()].
#' @param ... Named arguments of [tail_fit()]. `NULL` gives one its default again.
#' @return A new fit.
#' @importFrom stats update
#' @export
#' @examples
#' set.seed(1)
#' claims <- data.frame(year = sample(2015:2024, 200, TRUE), paid = 5e5 * runif(200)^-0.6)
#' fit <- tail_fit(claims, paid, truncation = 5e5, date = year, inflation = 0.03)
#' tail_premium(update(fit, inflation = 0.05, trend = FALSE), 2e6, 3e6)
#' tail_premium(update(fit, truncation = 1e6), 2e6, 3e6)
#' tail_premium(update(fit, x = subset(claims, year > 2017)), 2e6, 3e6)
update.tailscore_fit <- function(object, ...) {
  made <- made_from(open_result(object), "update it")
  changes <- check_changes(rlang::enquos(...))
  # Fits saved by 0.4.0 lack the last four.
  known <- c(names(made$settings), "income", "as_given", "profile", "market")
  is_setting <- names(changes) %in% known
  settings <- changed_settings(made$settings, given_values(changes[is_setting]))
  changes <- changes[!is_setting]
  # A fit to a raised point also keeps its claims as they were read.
  raised <- made$reading[["raised"]]
  made$input <- raised$input %||% made$input
  made$reading$raised <- NULL
  if (!is.null(changes[["covariates"]])) {
    kept <- made$input[["covariates"]]
    formula <- changed_formula(check_formula(changes$covariates), kept)
    is_kept <- all(all.vars(formula) %in% c(names(kept$data), names(kept$objects)))
    if (is_kept) made$input$covariates <- read_covariates(formula, kept$data)
    changes$covariates <- if (!is_kept) rlang::new_quosure(formula)
  }
  point <- if (is.null(changes[["truncation"]])) raised$point else higher_point(changes, made)
  if (!is.null(point)) changes$truncation <- NULL
  fewest <- fewest_allowed(settings, !is.null(made$input[["caps"]]))
  is_partial <- any(lengths(made$input$books) == 0)
  if (length(changes) > 0 || is_partial && fewest < made$reading$fewest) {
    fit <- read_again(made, changes, settings, parent.frame())
    if (is.null(point)) {
      return(fit)
    }
    made <- fit$made_from
  }
  if (!is.null(point)) {
    return(fit_above(made, settings, point))
  }
  fit_input(made$input, settings, made$reading)
}

# The values of some arguments, with `tail_fit()`'s default for each that is NULL.
given_values <- function(changes) {
  defaults <- formals(tail_fit)[names(changes)]
  Map(function(change, default) rlang::eval_tidy(change) %||% default, changes, defaults)
}

changed_settings <- function(settings, values) {
  volumes <- c("exposure", "income")
  if (any(lengths(values[volumes]) > 0)) settings[volumes] <- list(NULL)
  settings[names(values)] <- values
  check_settings(settings)
}

# A `.` stands for the `kept` covariates.
changed_formula <- function(formula, kept) {
  if (!"." %in% all.vars(formula)) {
    return(formula)
  }
  written <- do.call(substitute, list(formula[[2]], list(. = call("(", kept$written %||% 1))))
  kept_formula(list(written = written, objects = as.list(kept$objects)), environment(formula))
}

# The new `truncation`, if it is one number that none of the fit's own points exceeds. A column's
# name comes before a variable's, as in `tail_fit()`.
higher_point <- function(changes, made) {
  if (uses_columns(changes[["truncation"]], made$reading[["columns"]])) {
    return(NULL)
  }
  point <- tryCatch(rlang::eval_tidy(changes[["truncation"]]), error = function(e) NULL)
  is_number <- rlang::is_bare_numeric(point, 1) && is.finite(point) && point > 0
  if (is_number && is.null(changes[["x"]]) && point >= highest_point(made$input)) as.double(point)
}

fit_above <- function(made, settings, point) {
  reading <- c(made$reading, list(raised = list(input = made$input, point = point)))
  input <- above_points(made$input, made$reading, function(points) rep(point, length(points)))
  count <- function(input) sum(unlist(lapply(input$books, `[[`, "n")))
  if (count(input) < count(made$input)) {
    tell("Only the losses that reach the reporting point, ", figures(point, 7), ", are fitted.")
  }
  fit_input(input, settings, reading)
}

check_changes <- function(changes) {
  known <- setdiff(names(formals(tail_fit)), "...")
  wrong <- c(setdiff(names(changes), known), names(changes)[duplicated(names(changes))])
  if (length(wrong) > 0) {
    cause <- paste0("Cannot set ", ticked(wrong[1]), ".")
    fail(
      "argument", if (wrong[1] == "") "An argument has no name." else cause,
      paste0("Name each change once, among ", listed(ticked(known), most = Inf), ".")
    )
  }
  changes
}

read_again <- function(made, changes, settings, env) {
  reading <- made$reading
  lost <- names(Filter(function(argument) identical(argument, NA), reading$written))
  lost <- setdiff(lost, names(changes))
  if (length(lost) > 0) refuse_lost(lost)
  written <- lapply(reading$written, rlang::new_quosure, env)
  x <- if (is.null(changes[["x"]])) same_claims(made, written) else rlang::eval_tidy(changes[["x"]])
  arguments <- c(written, reading$values, settings)
  arguments$covariates <- kept_formula(made$input[["covariates"]], env)
  arguments[names(changes)] <- changes
  x_written <- as_written(list(rlang::quo_squash(arguments[["x"]])))
  arguments[["x"]] <- quote(x)
  is_value <- names(arguments) %in% intersect(names(changes), names(reading$values))
  arguments[is_value] <- given_values(arguments[is_value])
  fit <- eval(as.call(c(quote(tail_fit), arguments)), list(x = x))
  fit$made_from$reading$written["x"] <- x_written
  fit
}

# The data that the fit's `x` names now, if they still give its books. A name may have been reused.
same_claims <- function(made, written) {
  found <- tryCatch(error = function(e) NULL, silently({
    x <- rlang::eval_tidy(written[["x"]])
    values <- made$reading$values
    columns <- starting_in(written[!names(written) %in% c("x", "cap")], values$year_start)
    read <- if (is_developed(x)) read_developed else read_books
    caps <- made$input[["caps"]]$values
    claims <- if (is.null(made$input[["covariates"]] %||% caps)) x else rated_table(x)
    read(claims, columns, values$na.rm, values$maximum %||% Inf, made$reading$fewest, caps = caps)
  }))
  is_same <- !is.null(found) && isTRUE(all.equal(
    lapply(found$books, book_totals), lapply(made$input$books, book_totals),
    tolerance = 1e-9
  ))
  if (is_same) x else refuse_lost("x")
}

# Sums that a book's claims and its life table have in common.
book_totals <- function(book) {
  losses <- book$losses
  if (is.null(book) || losses$type == "years") {
    return(c(as.list(losses$year), lapply(losses$books, book_totals)))
  }
  total <- sum(pmax(losses$loss, 0) * weighted_losses(losses)$weight, na.rm = TRUE)
  list(book$n, book$lowest, total)
}

refuse_lost <- function(names) {
  fail(
    "argument",
    paste0(
      "This change needs the claims read again, but ", listed(ticked(names)),
      " is no longer at hand as it was."
    ),
    paste0("Pass ", listed(ticked(names)), " to `update()` as well.")
  )
}
