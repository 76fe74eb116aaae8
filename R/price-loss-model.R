# Turns whatever is priced into loss models.

#' A loss model: one law at one threshold
#' @param severity As from `new_law()`, `band_severity()` or `index_severity()`.
#' @param log_chance Number: the log of the chance that a loss exceeds `threshold`.
#' @param columns List of its `model` name in a table of prices, and any `k` and `best`.
#' @param threshold Number.
#' @param start `NULL`, or a list of the least `amount` that it prices, and its `name`.
#' @param frequency `NULL` for prices per loss, or as `with_frequencies()` adds it.
#' @noRd
new_loss_model <- function(severity, log_chance, columns, threshold = 0, start = NULL,
                           frequency = NULL) {
  mget(names(formals(new_loss_model)))
}

band_severity <- function(band) c(list(type = "band"), band)

# Every price of it is NA.
no_law <- function() new_law("pareto", NA_real_)

# `margin` is half the width of the interval of the log chance.
index_severity <- function(gamma, margin) c(list(type = "index", margin = margin), gamma)

#' Each group's loss models
#' @param r An opened fit, index, ranking or model.
#' @param options List of `k`, `anchor` and `each`, as checked.
#' @return For each group, a list of loss models.
#' @noRd
as_loss_model <- function(r, options) UseMethod("as_loss_model")

#' @export
as_loss_model.tailscore_fit <- function(r, options) {
  labels <- c("blend", if (options$each) r$families)
  lapply(r$samples, function(group) {
    Map(function(label, family) {
      is_fitted <- family == 0 || !is.null(group$severity$families[[family]])
      severity <- if (is_fitted) band_severity(whole_band(group$severity, family)) else no_law()
      new_loss_model(
        severity, log(group$book$share_positive), list(model = label),
        frequency = forecast_frequency(group$outlook)
      )
    }, labels, seq_along(labels) - 1)
  })
}

#' @export
as_loss_model.tailscore_exposure <- function(r, options) {
  draws <- exp(r$error * stats::qnorm(stats::ppoints(100)))
  lapply(r$samples, function(group) {
    frequency <- list(
      type = "forecast", rate = new_interval(group$rate, group$rate, group$rate),
      draws = list(rate = group$rate * draws / mean(draws), noise_variance = 0 * draws)
    )
    severity <- c(group$severity, margin = normal_quantile(r$level) * r$error)
    list(new_loss_model(severity, 0, list(model = "exposure"), frequency = frequency))
  })
}

#' @export
as_loss_model.tailscore_index <- function(r, options) {
  anchors <- anchors_of(r, options$k, r$rule)
  ends <- index_interval(anchors$gamma, anchors$gamma_se, r$level)
  margins <- normal_quantile(r$level) * anchors$se
  stability <- core(core_stability(anchors$samples, r$level, threads()))
  label <- list(model = estimator_label(r$rule))
  in_every_group(r, function(group) {
    models <- over_anchors(anchors, group, list(label), function(sample, at) {
      gamma <- anchors$gamma[at]
      if (anchors$boundary[at]) warn_boundary(gamma, r$rule)
      if (is.na(gamma)) refuse_no_index(sample$k)
      gamma <- new_interval(ends$lower[at], gamma, ends$upper[at])
      list(index_severity(gamma, margins[at]))
    })
    check_one_index(stability[[group]]$kind, last(anchors$samples[[group]]$k))
    models
  })
}

#' @export
as_loss_model.tailscore_rank <- function(r, options) {
  anchors <- if (options$anchor) anchors_of(r, options$k)
  in_every_group(r, function(group) {
    ranking <- group_table(r, group)
    candidates <- r$candidates[ranking$model]
    columns <- Map(list, model = ranking$model, best = ranking$best, USE.NAMES = FALSE)
    models <- if (options$anchor) {
      over_anchors(anchors, group, columns, function(sample, at) {
        Map(candidate_law, candidates, ranking$model, list(sample))
      })
    } else {
      Map(unanchored, candidates, columns, r$samples[group])
    }
    check_leader(ranking)
    models
  })
}

#' @export
as_loss_model.tailscore_model <- function(r, options) {
  law <- law_of(r, r$label)
  # A family's own functions give a whole law, wherever its losses start.
  start <- if (!is.null(r[["law"]])) law$from
  log_factor <- log(r[["rate"]] %||% r[["share_positive"]] %||% 1)
  list(list(from_ground_up(law, log_factor, list(model = r$label), max(start, 0), scale = 1e-6)))
}

# A candidate's own price. The sample gives only the share of losses that is positive.
unanchored <- function(candidate, columns, sample) {
  columns$k <- NA_integer_
  law <- if (is_model(candidate)) law_of(candidate, columns$model)
  log_factor <- if (is_model(candidate)) model_weight(candidate, law, sample)$log_factor
  if (is.null(log_factor)) {
    warn_no_own_price(columns$model)
    return(new_loss_model(no_law(), NA_real_, columns))
  }
  start <- max(law$from, sample[["lowest"]], 0)
  from_ground_up(law, log(positive_share(sample)) + log_factor, columns, start, last(sample$top))
}

# `log_factor` turns the law's survival into a chance. `scale` is no more than a usual loss.
from_ground_up <- function(law, log_factor, columns, start, scale) {
  # Laws are integrated in the log of the loss, so they start just above 0.
  threshold <- max(start, 1e-14 * scale)
  log_chance <- log_factor + core_calling(core_log_survival, law, 0, threshold)
  start <- list(amount = start, name = paste("the start of", quoted(columns$model)))
  new_loss_model(law, log_chance, columns, threshold, start)
}

# The samples at the k to price with; and for each such k in turn, the log chance of its threshold
# and any index. A group's entries follow the `before`-th.
anchors_of <- function(r, k, rule = NULL) {
  samples <- in_every_group(r, function(group) {
    sample <- r$samples[[group]]
    sample$k <- pricing_k(sample, k)
    sample
  })
  has_nils <- function(sample) !is.null(sample[["truncated"]]) && positive_share(sample) < 1
  if (any(vapply(samples, has_nils, NA))) tell_of_nils()
  c(
    core(core_anchors(samples, rule, r$grid %||% 0, threads())),
    list(samples = samples, before = cumsum(c(0, lengths(lapply(samples, `[[`, "k")))))
  )
}

# A group's loss models at each k. `severities_at` takes the sample at one k and its position in
# `anchors`, and gives a severity for each of `columns`. One group among many may have none.
over_anchors <- function(anchors, group, columns, severities_at) {
  sample <- anchors$samples[[group]]
  unlist(recursive = FALSE, use.names = FALSE, Map(function(k, at) {
    sample$k <- k
    start <- list(amount = sample$top[k + 1], name = paste("the threshold at k =", k))
    delayedAssign("models", {
      check_at_risk(sample, list(log = anchors$log[at], se = anchors$se[at]))
      check_heap(sample)
      Map(function(severity, columns) {
        new_loss_model(severity, anchors$log[at], c(columns, k = k), start$amount, start)
      }, severities_at(sample, at), columns)
    })
    if (length(anchors$samples) == 1) {
      return(models)
    }
    blank <- function(columns) new_loss_model(no_law(), NA_real_, c(columns, k = k))
    as_missing_level(models) %||% lapply(columns, blank)
  }, sample$k, anchors$before[group] + seq_along(sample$k)))
}

middle_k <- function(k) k[ceiling(length(k) / 2)]

pricing_k <- function(sample, k) {
  if (identical(k, "paper")) {
    if (sample$n_positive < 40) refuse_few(sample$n_positive, k)
    k <- middle_k(10L:(sample$n_positive %/% 4))
  }
  if (is.character(k) && !sample$auto) {
    fail(
      "argument", "`k = \"auto\"` needs the losses, and this result keeps only the largest.",
      "Make the result with `k = \"auto\"`, and leave `k` out here."
    )
  }
  if (!is.numeric(k)) {
    informative <- sample$k > leading_censored(sample)
    return(middle_k(if (middle_k(informative)) sample$k else sample$k[informative]))
  }
  kept <- length(sample$top) - 1
  if (last(k) > kept) {
    fail(
      "argument", paste0("`k` = ", typed(last(k)), " is past the losses that this result keeps."),
      paste(largest_usable(kept), "To go further, make the result with a larger `k`.")
    )
  }
  k
}
