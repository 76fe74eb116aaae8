#' Fit again with some arguments changed
#'
#' A fit keeps its claims, or a fine summary of a large book. So `families`, `level`, `exposure`,
#' `inflation`, `target_year`, `pool`, `trend` and `alpha` can be changed with no data at hand, even
#' in a saved fit.
#'
#' Any other argument makes it read the claims again, and so does a change that lets in a group that
#' was too small. The data and their columns are then looked up by name from where you call it, as
#' they are now. Pass `x` to use other data.
#'
#' @param object A result of [tail_fit()].
#' @param ... Named arguments of [tail_fit()]. `NULL` takes one away, as in `alpha = NULL`.
#' @return A new fit.
#' @importFrom stats update
#' @export
#' @examples
#' set.seed(1)
#' claims <- data.frame(year = sample(2015:2024, 200, TRUE), paid = 5e5 * runif(200)^-0.6)
#' fit <- tail_fit(claims, paid, truncation = 5e5, date = year, inflation = 0.03)
#' tail_premium(update(fit, inflation = 0.05, trend = FALSE), 2e6, 3e6)
#' tail_premium(update(fit, x = subset(claims, year > 2017)), 2e6, 3e6)
update.tailscore_fit <- function(object, ...) {
  made <- made_from(open_result(object), "update it")
  changes <- check_changes(rlang::enquos(...))
  is_setting <- names(changes) %in% names(made$settings)
  settings <- made$settings
  settings[names(changes)[is_setting]] <- lapply(changes[is_setting], rlang::eval_tidy)
  settings <- check_settings(settings)
  is_partial <- any(lengths(made$input$books) == 0)
  if (all(is_setting) && !(is_partial && fewest_allowed(settings) < made$reading$fewest)) {
    return(fit_input(made$input, settings, made$reading))
  }
  read_again(made$reading, changes[!is_setting], settings, parent.frame())
}

check_changes <- function(changes) {
  known <- setdiff(names(formals(tail_fit)), "...")
  wrong <- c(setdiff(names(changes), known), names(changes)[duplicated(names(changes))])
  if (length(wrong) > 0) {
    fail(
      "argument",
      if (wrong[1] == "") "An argument has no name." else paste0("Cannot set ", ticked(wrong[1]), "."),
      paste0("Name each change once, among ", listed(ticked(known), most = Inf), ".")
    )
  }
  changes
}

read_again <- function(reading, changes, settings, env) {
  arguments <- c(reading$written, reading$values)
  kept <- arguments[setdiff(names(arguments), names(changes))]
  lost <- names(Filter(function(argument) identical(argument, NA), kept))
  if (length(lost) > 0) refuse_lost(lost)
  x <- if ("x" %in% names(changes)) {
    rlang::eval_tidy(changes[["x"]])
  } else {
    tryCatch(eval(kept[["x"]], env), error = function(e) refuse_lost("x"))
  }
  arguments <- c(kept, lapply(changes, rlang::quo_squash), settings)
  arguments[["x"]] <- quote(.claims)
  fit <- eval(as.call(c(quote(tailscore::tail_fit), arguments)), list(.claims = x), env)
  fit$made_from$reading$written["x"] <- as_written(c(kept, changes)["x"])
  fit
}

refuse_lost <- function(names) {
  fail(
    "argument",
    paste0("This change needs the claims read again, but ", listed(ticked(names)), " is not at hand."),
    paste0("Pass ", listed(ticked(names)), " to `update()` as well.")
  )
}
