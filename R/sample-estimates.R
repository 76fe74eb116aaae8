# What a sample says by itself: its index, and its plotting positions.

hill_at <- function(sample, k) {
  sample$k <- k
  core(core_index(list(sample), log_rule, double(), 0, threads()))
}

index_interval <- function(gamma, se, level) {
  lapply(normal_interval(0, se / gamma, level), function(bound) gamma * exp(bound))
}

warn_boundary <- function(reached, rule) {
  caution(
    "boundary",
    paste0(
      "The score is highest on a bound, ", listed(number(unique(reached)), "or"), ", at ",
      counted(length(reached), "value"), " of `k`, so there is no interval there."
    ),
    paste0(
      "Widen `bounds` in `tail_index()`",
      if (is_unbounded(rule)) ", with a smaller `beta` if need be", "."
    )
  )
}

qq_points <- function(sample) {
  k <- last(sample$k)
  check_room(k, 60)
  loss <- sample$top[rev(which(!is_censored(sample, k)))]
  list(
    theoretical = core(core_plotting_positions(sample)),
    empirical = log(loss) - log(sample$top[k + 1]),
    loss = loss
  )
}

drifts <- c(
  lighter = "it gets lighter towards the largest losses",
  heavier = "it gets heavier towards the largest losses",
  uneven = "its index rises and falls, or jumps"
)
