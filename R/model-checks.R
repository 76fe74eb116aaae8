# Whether a model's law is sound, and holds where it is used.

# `levels` are log survival chances at falling losses.
check_falling <- function(levels, name) {
  rises <- if (is.unsorted(levels)) which(diff(levels) < -1e-9 * (1 + abs(levels[-1])))
  if (length(rises) > 0 || is.unsorted(levels > -Inf)) {
    fail(
      "model", paste0("The survival function of ", quoted(name), " rises with the loss."),
      paste(
        "It must give the chance of exceeding a loss, not the distribution function,",
        "and be 0 past any end point."
      )
    )
  }
}

# `integrals` run to infinity.
check_converges <- function(integrals, name, rule) {
  if (!all(is.finite(integrals))) {
    fail(
      "score",
      paste0(
        "The ", rule_label(rule), " of ", quoted(name), " is not finite: it needs ",
        scoring_rules[[rule$score]]$finite_if, "."
      ),
      "Use the log score."
    )
  }
}

#' Refuse a law whose two functions disagree between some losses
#'
#' A spliced density that lacks its weights would win or lose for no reason.
#' @param law As returned by `law_of()`.
#' @param name String.
#' @param cuts Numbers. The law may have a mass at any of them.
#' @noRd
check_density <- function(law, name, cuts) {
  cuts <- sort.int(unique(cuts), decreasing = TRUE, method = "quick")
  from <- cuts[-1]
  to <- pmax(cuts[-length(cuts)] * (1 - 1e-12), from)
  levels <- matrix(law$log_survival(c(from, to)), ncol = 2)
  mass <- tryCatch(
    core_calling(core_log_integrals, with_call_limit(law$log_density, length(from)), from, to),
    tailscore_error_rough = function(e) Inf,
    # A density may be infinite at an end point, where no loss lies.
    tailscore_error_model = function(e) NA
  )
  gap <- exp(mass - levels[, 1]) + expm1(levels[, 2] - levels[, 1])
  # A density may be integrated coarsely, or lose a few digits, and do no harm.
  at <- which(abs(gap) > 1e-3 & (abs(levels[, 1]) < 1e8 | mass > -1e8))[1]
  if (!is.na(at)) {
    fail(
      "density",
      paste0(
        "The density of ", quoted(name), " does not match its survival function between ",
        number(from[at]), " and ", number(to[at]), ", so it has no one score or price."
      ),
      if (law$author == "user") {
        c(
          "Mend whichever is wrong: the density is minus its slope. Check any weights.",
          "Or give `tail_model()` the survival function alone, and rank it by the CRPS."
        )
      } else {
        "Its package loses digits there, or the law has jumps. Write it with `tail_model()`."
      }
    )
  }
}

# A price reaches beyond the losses, where a law has not been tried.
check_priced_range <- function(law, name, from, to) {
  if (is.null(law$log_survival) || !isTRUE(to > from)) {
    return(invisible())
  }
  cuts <- exp(seq(log(min(to, 1e300)), log(from), length.out = 200))
  check_falling(law$log_survival(cuts), name)
  if (identical(law$author, "package")) check_density(law, name, cuts[thin_k(1L, 200L, 30)])
}

# A GPD says nothing below its threshold.
check_above_start <- function(law, name, top, k) {
  lowest <- top[k + 1]
  if (isTRUE(lowest < law$from)) {
    usable <- sum(top >= law$from) - 1
    fail(
      "sample",
      paste0(
        quoted(name), " holds only above ", number(law$from, 7), ", but the threshold at k = ",
        typed(k), " is ", number(lowest, 7), "."
      ),
      c(if (usable > 0) largest_usable(usable), "To go further, fit it above a lower threshold.")
    )
  }
}

# Simulated losses say nothing above their largest.
check_reach <- function(law, name, sample) {
  top <- sample$top
  check_above_start(law, name, top, last(sample$k))
  if (isTRUE(law$draws[1] <= top[sample$k[1] + 1])) {
    usable <- sum(top >= law$draws[1])
    fail(
      "sample",
      paste0(
        "The simulated losses of ", quoted(name), " end at ", number(law$draws[1], 7),
        ", so none exceeds the threshold at k = ", typed(sample$k[1]), "."
      ),
      paste0(
        "Simulate more losses",
        if (usable < length(top)) paste(", or start `k` at", typed(usable), "or above"), "."
      )
    )
  }
}

# The law of any candidate, once it is known to hold at the sample's thresholds.
candidate_law <- function(candidate, name, sample) {
  if (!is_model(candidate)) {
    return(new_law("pareto", candidate$gamma))
  }
  law <- law_of(candidate, name)
  check_reach(law, name, sample)
  law
}
