# Says what each group is priced with. A quote is one law at one threshold. It has the columns
# `model`, `k` and `best`; and plain data for the core, or the prices `found` with a model's code.
# Each quote_*() gives a function of a group's number, a measure's name and its levels.

quote_fits <- function(r, families) {
  function(group, name, levels) {
    sample <- r$samples[[group]]
    Map(function(label, family) {
      places <- function(side) fit_curve(sample, side, family)$places
      list(
        model = label, levels = levels, log_chance = log(sample$share_positive),
        curves = c(list(sample$depths), lapply(c("lower", "value", "upper"), places))
      )
    }, c("blend", families), seq(0, length(families)))
  }
}

quote_indices <- function(r, k) {
  anchors <- anchors_of(r, k, r$rule)
  ends <- index_interval(anchors$gamma, anchors$gamma_se, r$level)
  margins <- normal_quantile(r$level) * anchors$se
  stability <- core(core_stability(anchors$samples, r$level, threads()))
  label <- estimator_label(r$rule)
  function(group, name, levels) {
    quotes <- over_anchors(anchors, group, levels, function(sample, quote, at) {
      gamma <- anchors$gamma[at]
      if (anchors$boundary[at]) warn_boundary(gamma, r$rule)
      if (is.na(gamma)) refuse_no_index(sample$k)
      gammas <- c(ends$lower[at], gamma, ends$upper[at])
      list(c(quote, list(model = label, gammas = gammas, margin = margins[at])))
    })
    check_one_index(stability[[group]]$kind, last(quotes)[[1]]$k)
    quotes
  }
}

quote_candidates <- function(r, k) {
  anchors <- anchors_of(r, k)
  function(group, name, levels) {
    ranking <- group_table(r, group)
    quotes <- over_anchors(anchors, group, levels, function(sample, quote, at) {
      over_candidates(ranking, function(label) {
        candidate <- r$candidates[[label]]
        if (!is_model(candidate)) {
          return(c(quote, list(gammas = candidate$gamma)))
        }
        law <- candidate_law(candidate, label, sample)
        found <- price_law(law, label, quote$threshold, quote$log_chance, name, levels)
        c(quote, list(found = found))
      })
    })
    check_leader(ranking)
    quotes
  }
}

quote_own <- function(r) {
  function(group, name, levels) {
    ranking <- group_table(r, group)
    quotes <- over_candidates(ranking, function(label) {
      found <- price_own(r$candidates[[label]], label, r$samples[[group]], name, levels)
      list(k = NA_integer_, found = found)
    })
    check_leader(ranking)
    quotes
  }
}

over_candidates <- function(ranking, f) {
  Map(function(label, best) c(f(label), model = label, best = best), ranking$model, ranking$best)
}

# The samples at the k to price with; and for each such k in turn, the log chance of its threshold
# and any index. A group's entries follow the `before`-th.
anchors_of <- function(r, k, rule = NULL) {
  samples <- in_every_group(r, function(group) {
    sample <- r$samples[[group]]
    sample$k <- pricing_k(sample, k)
    sample
  })
  c(
    core(core_anchors(samples, rule, r$grid %||% 0, threads())),
    list(samples = samples, before = cumsum(c(0, lengths(lapply(samples, `[[`, "k")))))
  )
}

# `finish` takes the sample at one k, the start of a quote, and its place in `anchors`.
over_anchors <- function(anchors, group, levels, finish) {
  sample <- anchors$samples[[group]]
  unlist(recursive = FALSE, use.names = FALSE, Map(function(k, at) {
    sample$k <- k
    threshold <- sample$top[k + 1]
    chance <- list(log = anchors$log[at], se = anchors$se[at])
    check_at_risk(sample, chance)
    check_levels(levels, threshold, chance$log, paste("the threshold at k =", typed(k)))
    check_heap(sample)
    finish(sample, list(k = k, levels = levels, threshold = threshold, log_chance = chance$log), at)
  }, sample$k, anchors$before[group] + seq_along(sample$k)))
}

pricing_k <- function(sample, k) {
  if (is.character(k) && !sample$auto) {
    fail(
      "argument", "`k = \"auto\"` needs the losses, and this result keeps only the largest.",
      "Make the result with `k = \"auto\"`, and leave `k` out here."
    )
  }
  if (!is.numeric(k)) {
    middle <- function(k) k[ceiling(length(k) / 2)]
    informative <- sample$k > leading_censored(sample)
    return(middle(if (middle(informative)) sample$k else sample$k[informative]))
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
