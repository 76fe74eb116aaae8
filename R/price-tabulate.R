# A model's law as a curve, which the core can use with no R code.

#' A loss model as a fine piecewise Pareto law over one layer
#'
#' Over a layer as wide as its retention, 1,000 pieces are right to about 1e-7.
#' @param model A loss model whose law is known.
#' @param layer List of one `retention` and `limit`.
#' @noRd
tabulated <- function(model, layer) {
  hazard_at <- function(logs) {
    losses <- pmax(exp(logs), model$threshold, layer$retention)
    -model$log_chance - core_calling(core_log_survival, model$severity, model$threshold, losses)
  }
  ends <- log(pmax(c(layer$retention, layer$retention + layer$limit), model$threshold))
  if (diff(ends) > 8) ends <- occupied_range(hazard_at, ends)
  # The limit itself is left out, as a loss that equals it pays all of it.
  top <- max(ends[2] - 1e-13, ends[1] + 1e-9)
  logs <- seq(ends[1], top, length.out = if (diff(ends) > 2) 4e3 else 1e3)
  hazards <- cummax(hazard_at(logs))
  last <- match(TRUE, is.na(hazards) | hazards == Inf, length(logs) + 1)
  if (last > length(logs)) {
    return(new_curve(hazards, logs))
  }
  # A bounded law ends with a flat piece.
  reached <- if (last > 1) hazards[last - 1] else 1e3
  new_curve(c(hazards[seq_len(last - 1)], reached + 0:1), logs[c(seq_len(last - 1), last, last)])
}

# Narrows a range of log losses to where the chance falls: from its first billionth to 1e-30 of it.
# It goes up in short steps, since a model's functions may not cope with huge losses.
occupied_range <- function(hazard_at, ends) {
  logs <- ends[1]
  hazards <- hazard_at(logs)
  while (last(logs) < min(ends[2], 690) && isTRUE(last(hazards) < hazards[1] + 70)) {
    more <- pmin(last(logs) + 1:16 / 4, ends[2])
    logs <- c(logs, more)
    hazards <- c(hazards, hazard_at(more))
  }
  passed <- function(fall) match(TRUE, hazards > hazards[1] + fall, length(logs))
  logs[c(max(passed(1e-9) - 1, 1), passed(70))]
}
