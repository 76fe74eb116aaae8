# Refuses prices that cannot be given, and warns of those that may mislead.

check_pricing <- function(r, k, anchor, each) {
  refuse_forecasts(r$candidates, "priced with")
  is_fit <- inherits(r, "tailscore_fit")
  if (!is.null(k) && (is_fit || !anchor)) {
    refuse("k", "left out for a fit or a model's own price, which need no threshold", k)
  }
  if (each && !is_fit) refuse("each", "left out unless `r` is from `tail_fit()`", each)
  if (!anchor && !is_fit && !any(vapply(r$candidates, is_model, NA))) {
    fail(
      "argument", "`anchor = FALSE` needs a model: a bare index has no price of its own.",
      "Leave `anchor` out, or rank `models`."
    )
  }
}

#' Refuse levels below where a law starts
#' @param levels As for `price_table()`.
#' @param start,log_chance Numbers: that loss, and the chance of exceeding it.
#' @param place String: what to call it.
#' @param is_anchored Logical: whether `k` set it.
#' @noRd
check_levels <- function(levels, start, log_chance, place, is_anchored = TRUE) {
  name <- names(levels)[1]
  lowest <- if (name == "prob") -expm1(log_chance) else start
  least <- min(levels[[1]])
  if (least >= lowest - 1e-14 * (name == "prob")) {
    return(invisible())
  }
  # Rounded up, so that the level shown is itself covered.
  shown <- signif(lowest, 7)
  if (shown < lowest) shown <- shown + 10^(floor(log10(lowest)) - 6)
  fail(
    "level",
    paste0(
      ticked(sub("^prob$", "probs", name)), " = ", number(least, 10), " lies below ", place,
      ". The lowest level covered is ", number(shown, 7), "."
    ),
    paste0(
      "Ask for a higher level", if (is_anchored) ", or use a larger `k`",
      ". `tail_fit()` prices from the ground up."
    )
  )
}

refuse_no_index <- function(k) {
  fail(
    "level", paste0("There is no index at k = ", typed(k), ": the losses are censored or equal."),
    "Use a larger `k`."
  )
}

check_leader <- function(ranking) {
  if (isFALSE(ranking$fits[1])) {
    caution(
      "misfit",
      paste0("The leader, ", quoted(ranking$model[1]), ", does not fit the largest losses."),
      "See the size of the miss with `tail_check()`, or price with `tail_fit()`."
    )
  }
}

# An index fits its own losses on average, so it is checked for a drift among them.
check_one_index <- function(kind, k) {
  drift <- drifts[kind]
  if (!is.na(drift)) {
    caution(
      "misfit",
      paste0("One index does not fit the tail at k = ", typed(k), ": ", drift, "."),
      "Price with `tail_fit()`, whose intervals allow for that, or use a smaller `k`."
    )
  }
}

warn_infinite_mean <- function() {
  caution(
    "infinite", "The mean of this tail may be infinite, so an unlimited cover may have no price.",
    "Give the layer a `limit`, or use a quantile. `each = TRUE` shows what each family says."
  )
}
