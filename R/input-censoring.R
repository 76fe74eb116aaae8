# Losses that are known only as lower bounds.

#' `censored` as logicals
#' @param values Any object.
#' @noRd
as_flags <- function(values) {
  if (inherits(values, "Surv")) {
    fail(
      "argument", "`censored` is a `Surv` object, which holds the losses too.",
      "Give it as the losses, and leave `censored` out."
    )
  }
  if (any(dim(values)[-1] != 1)) refuse("censored", "one logical column", values)
  if (is.logical(values)) {
    return(as.vector(values))
  }
  allowed <- "TRUE (or 1) where a loss is a lower bound, and otherwise FALSE (or 0)"
  if (!is.numeric(values)) refuse("censored", allowed, values[!is.na(values)][1])
  values <- argument_doubles(values, "censored", allowed)
  other <- which(values != 0 & values != 1)
  if (length(other) > 0) refuse("censored", allowed, values[other[1]])
  values == 1
}

#' The losses in a `Surv` object, and their censoring
#'
#' Reads the matrix itself, as survival's methods may not be loaded.
#' @param x A `Surv` object.
#' @param name String: what to call it in messages.
#' @return A list of `loss`, missing where the status is, and `censored`: logicals,
#'   or `NULL` if no loss is censored.
#' @noRd
surv_parts <- function(x, name) {
  type <- attr(x, "type")
  if (!identical(type, "right") || NCOL(x) != 2) refuse_surv(type, name)
  check_memory(48 * NROW(x))
  x <- unclass(x)
  losses <- as.double(x[, 1])
  status <- as.double(x[, 2])
  losses[is.na(status)] <- NA
  flags <- !is.na(losses) & status == 0
  list(loss = losses, censored = if (any(flags)) flags)
}

refuse_surv <- function(type, name) {
  type <- toString(type)
  remedy <- switch(type,
    left = paste(
      "If every censored loss lies below the thresholds, its bound will serve:",
      "pass `x[, \"time\"]`."
    ),
    interval = paste(
      "If each loss is exact or a lower bound (status 1 or 0),",
      "use `Surv(x[, \"time1\"], x[, \"status\"] == 1)`."
    ),
    counting = paste(
      "If each row is one claim, use `Surv(x[, \"stop\"], x[, \"status\"])`,",
      "with `truncation = x[, \"start\"]`."
    ),
    mright = paste(
      "If every state but the first is a settled claim,",
      "use `Surv(x[, \"time\"], x[, \"status\"] > 0)`."
    ),
    "Make one with a row for each claim: `Surv(amount, settled)`, where `settled` is logical."
  )
  fail(
    "input",
    paste0(
      name, " is a `Surv` object of type ", quoted(type), ", but only right censoring can be used."
    ),
    remedy
  )
}

uncensored_times <- function(x, name) {
  parts <- surv_parts(x, name)
  if (!is.null(parts$censored)) {
    fail(
      "input",
      paste0(
        name, " is a `Surv` object with ",
        counted(sum(parts$censored), "censored loss", "censored losses"),
        ", but every amount must be exact here."
      ),
      "Pass exact amounts. `tail_rank()` and `tail_index()` take censored losses as `x`."
    )
  }
  parts$loss
}

refuse_unflagged <- function(count) {
  fail(
    "missing", paste0("`censored` has ", counted(count, "missing value"), "."),
    c(
      "If a missing limit means no limit, use `censored = !is.na(limit) & paid >= limit`.",
      "`na.rm = TRUE` leaves those losses out, which biases the tail if they differ from the rest."
    )
  )
}

#' What a sample keeps about censoring
#' @param x,flags A group's losses, and whether each is censored.
#' @param top Its largest losses in falling order.
#' @noRd
find_censored <- function(x, flags, top) {
  # A missing flag has made its loss missing, or has been refused.
  found <- core(core_censoring(x, flags, length(top), threads()))
  if (found$count > 0) censoring_facts(found$censored, unlist(found[c("hazard", "variance")]))
}

censoring_facts <- function(flags, sums) {
  c(if (any(flags)) list(censored = flags), list(kaplan_meier = sums))
}

#' The chance that a loss exceeds the threshold
#' @param sample A sample with one `k`.
#' @return A list of its `log`, and the standard error `se` of that (Greenwood's).
#' @noRd
exceedance <- function(sample) {
  sample$k <- last(sample$k)
  core(core_anchors(list(sample), NULL, 0, 1L))
}

# The flags of the k largest losses.
is_censored <- function(sample, k) sample$censored[seq_len(k)] %||% logical(k)

# The number of censored losses above the largest observed one.
leading_censored <- function(sample) {
  if (is.null(sample$censored)) 0 else match(FALSE, c(sample$censored, FALSE)) - 1
}
