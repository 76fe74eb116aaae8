# The rate at which a fitted GPD's threshold is exceeded, and what it is a share of.

#' What a fit shows of its rate
#' @param rate,threshold Numbers.
#' @param data,exceedances,count As for `gpd_model()`.
#' @return A list of the `rate` per observation, nil claims included and missing ones not. If the
#'   fit keeps its losses, it has their `share_positive`. If not, it may have `fitted_to`: their
#'   `size`, the `count` above the threshold, and the `largest` few.
#' @noRd
rate_facts <- function(rate, threshold, data, exceedances, count) {
  size <- if (is.numeric(data)) rate_size(as.double(data), threshold, rate)
  if (!is.null(size)) {
    known <- sum(!is.na(data))
    return(list(rate = rate * (size / known), share_positive = sum(data > 0, na.rm = TRUE) / known))
  }
  if (length(count) != 1) {
    return(list(rate = rate))
  }
  largest <- utils::head(sort(as.double(exceedances), decreasing = TRUE), 50)
  fitted_to <- list(size = round(count / rate), count = round(count), largest = largest)
  list(rate = rate, fitted_to = fitted_to)
}

# What the rate was divided by: some packages count missing values. `NULL` if these losses do
# not give the rate, as when they are only the exceedances.
rate_size <- function(data, threshold, rate) {
  reaching <- c(sum(data > threshold, na.rm = TRUE), sum(data >= threshold, na.rm = TRUE))
  sizes <- c(sum(!is.na(data)), length(data))
  gaps <- vapply(sizes, function(size) min(abs(reaching - rate * size)), 0)
  if (min(gaps) < 0.5 && any(data > 0, na.rm = TRUE)) sizes[which.min(gaps)]
}

# A fitted GPD's chance that a positive loss exceeds its threshold, or `NULL` if that is unknown.
positive_rate <- function(model, sample) {
  if (!is.null(model[["share_positive"]])) {
    return(model$rate / model$share_positive)
  }
  fitted_to <- model[["fitted_to"]]
  if (isTRUE(fitted_to$size == sample$n) || is_fitted_to(model, sample)) {
    return(min(fitted_to$count / sample$n_positive, 1))
  }
  # The two readings of the rate differ by the share that is not positive.
  if (sample$n > 1.01 * sample$n_positive && !isTRUE(fitted_to$size == sample$n_positive)) {
    caution(
      "rate",
      paste(
        "Some losses are not positive, and a GPD fit does not show whether its rate counts those.",
        "So only its shape is used."
      ),
      "If it was fitted to positive losses alone, give only those here. If not, fit it to those."
    )
    return(NULL)
  }
  model$rate
}

# Whether a sample holds the fit's own exceedances, whatever nil or missing values were beside them.
is_fitted_to <- function(model, sample) {
  own <- model[["fitted_to"]]
  above <- sample$top[sample$top > model$parameters$loc]
  shared <- seq_len(min(length(above), length(own$largest)))
  is_whole <- length(above) < length(sample$top)
  # A few equal losses, or many at one limit, could be shared by two different books.
  enough <- if (is_whole) length(above) == own$count else length(unique(above[shared])) >= 10
  length(shared) > 0 && enough && own$size >= sample$n_positive &&
    all(abs(above[shared] / own$largest[shared] - 1) < 1e-9)
}
