# Opens what any release saved.

open_result <- function(x) {
  if (!is.list(x) || !is.numeric(x$format)) {
    fail("format", "This is not a whole result of tailscore.", "Make it again.")
  }
  if (!isTRUE(x$format <= result_format)) {
    fail(
      "format", "This result was saved by a newer version of tailscore.",
      "Update tailscore to open it."
    )
  }
  if (x$format == 1) x <- from_format_1(x)
  if (x$format == 2) x <- from_format_2(x)
  if (x$format == 3) x <- from_format_3(x)
  if (x$format == 4) x <- from_format_4(x)
  x
}

# A ranking had no check. It would need the models' own code, so the verdict is left unknown.
from_format_1 <- function(x) {
  if (inherits(x, "tailscore_rank")) {
    x$table <- data.frame(x$table, fits = NA, check.names = FALSE)
    names(x$table) <- make.unique(names(x$table))
  }
  x$format <- 2L
  x
}

# A fit was laid out otherwise, alone or as a model, and kept no draws.
from_format_2 <- function(x) {
  if (inherits(x, "tailscore_fit")) {
    x$samples <- lapply(x$samples, group_from_format_2)
    x$maximum <- Inf
  }
  if (identical(x[["law"]], "fit")) names(x$parameters)[1:2] <- c("cum_hazards", "log_losses")
  models <- which(vapply(x[["candidates"]], inherits, NA, "tailscore_model"))
  for (at in models) x$candidates[[at]] <- from_format_2(x$candidates[[at]])
  x$format <- 3L
  x
}

# A dated fit's draws of the rate were in rising order, and the severity's draw i met the 61 i-th.
# Its groups shared no draw.
from_format_3 <- function(x) {
  for (at in seq_along(if (is_dated(x)) x$samples)) {
    outlook <- x$samples[[at]]$outlook
    outlook$draws <- lapply(outlook$draws, `[`, (0:99 * 61) %% 100 + 1)
    x$samples[[at]]$outlook <- c(outlook, shared_noise = 0)
  }
  if (inherits(x, "tailscore_fit")) x$trend <- TRUE
  x$format <- 4L
  x
}

# Developed claims had whole ages, of which 1 meant no history, and a spread for each. They have no
# calendars, which cannot be made up.
from_format_4 <- function(x) {
  if (inherits(x, "tailscore_developed")) {
    x$spread <- range(x$spread[x$oldest:length(x$spread)])
    if (x$oldest == 1) x$oldest <- 0
  }
  x$format <- 5L
  x
}

group_from_format_2 <- function(old) {
  in_body <- seq_along(old$body$value)
  band <- function(sides, cum_hazards) {
    do.call(new_interval, lapply(unname(sides), new_curve, cum_hazards = cum_hazards))
  }
  tails <- lapply(old$tails, band, old$depths[-in_body])
  severity <- new_severity(
    band(old$body, old$depths[in_body]), tails[[1]], tails[-1],
    draws = NULL, smooth = new_curve(old$smooth$depths, old$smooth$places),
    empirical = new_curve(-log(rev(old$knots$chance)), log(rev(old$knots$loss))),
    range = rlang::set_names(as.list(old$range), c("k_min", "k_max", "threshold")),
    index_beyond = do.call(new_interval, as.list(old$beyond))
  )
  losses <- do.call(new_life_table, old$losses)
  book <- new_book(old$n, old$n_positive, old[["lowest"]], losses)
  book$share_positive <- old$share_positive
  new_fitted_group(book, severity, old$unreported)
}

only_group <- function(fit, purpose) {
  fit <- open_result(fit)
  if (length(fit$samples) != 1) {
    fail(
      "argument", paste("This fit has", length(fit$samples), "groups, so it is not one law."),
      paste0("Fit one group's losses to ", purpose, ".")
    )
  }
  fit$samples[[1]]
}
