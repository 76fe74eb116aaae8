# What each covariate does to large losses.

# A large loss is the one that 1 in so many exceeds.
large_rarity <- 20

#' @rdname tailscore-results
#' @param effects Logical: whether to give the effects of a fit's `covariates` and `cap`, in
#'   place of its families. A cap's is on the loss before it is cut.
#'   There is a row for each `term` and `level`; a number has five, across its range.
#'   `effect` is the factor on the loss that 1 in 20 exceeds, for a risk that is otherwise average,
#'   between `lower` and `upper`. `heaviness` is the factor on the tail index, likewise.
#' @export
tidy.tailscore_fit <- function(x, conf.int = NULL, conf.level = NULL, ..., effects = FALSE) {
  check_no_dots(...)
  table <- if (check_flag(effects, "effects")) effects_table(open_result(x)) else as.data.frame(x)
  with_intervals(table, x[["level"]], conf.int, conf.level)
}

effects_table <- function(fit) {
  if (!is_by_risk(fit)) {
    fail(
      "argument", "This fit has no covariates, so it has no effects.",
      "Give some, as in `update(fit, covariates = ~ trade + log(turnover))`."
    )
  }
  books <- books_as_read(fit)
  data <- table_rows(fit$made_from$input[["covariates"]]$data, rated_rows(books))
  values <- risk_values(fit$coding, data)
  shown <- lapply(fit$coding$terms, function(term) {
    rows <- shown_rows(values[term$at], fit$coding$variables[term$at], data)
    list(level = rows$level, values = lapply(values[term$at], take_rows, rows$row))
  })
  if (length(fit$coefficients) == length(books)) {
    tables <- lapply(seq_along(books), \(group) group_effects(fit, group_rating(fit, group), shown))
    return(stacked_table(fit$keys, tables))
  }
  # Pooled groups share their effects. These are set against the whole book's average risk.
  counts <- vapply(books, `[[`, 0, "n_positive")
  averages <- lapply(fit$samples, function(group) group$rating$average)
  all <- stack_columns(averages)
  sums <- rowsum(all$values * rep(proportions(counts), group_sizes(averages)), all$columns)
  rating <- group_rating(fit, which.max(counts))
  rating$average <- list(columns = sort(unique(all$columns)), values = as.vector(sums))
  new_table(group_effects(fit, rating, shown))
}

# The effects of risks that are average but for one term, whose values are `shown`.
group_effects <- function(fit, rating, shown) {
  sizes <- term_sizes(fit$coding)
  tables <- Map(function(term, label, shown, size, end) {
    own <- coded_term(term, shown$values, end - size)
    effect_rows(label, shown$level, effects_of(own, end - size + seq_len(size), rating), fit$level)
  }, fit$coding$terms, names(shown), shown, sizes, cumsum(sizes))
  if (has_caps(fit)) {
    caps <- unique(signif(fit$coding$cap$shown, 3))
    found <- cap_effects(fit, rating, caps)
    tables <- c(tables, list(effect_rows("cap", figures(caps), found, fit$level)))
  }
  stack_columns(tables)
}

# The core's effects of risks that have one coded `part`, and are average but for its `columns`.
effects_of <- function(part, columns, rating) {
  is_other <- !rating$average$columns %in% columns
  count <- nrow(part$values)
  check_memory(50 * count * sum(is_other))
  others <- lapply(rating$average, function(all) outer(rep(1, count), all[is_other]))
  core(core_risk_effects(rating, new_risks(list(part, others)), log(large_rarity)))
}

cap_effects <- function(fit, rating, caps) {
  part <- cap_part(fit$coding, caps)
  effects_of(part, part$columns[1, ], rating)
}

effect_rows <- function(label, levels, found, level) {
  factors <- function(name, columns) {
    ends <- normal_interval(found[[name]], found[[paste0(name, "_se")]], level)
    rlang::set_names(lapply(c(found[name], ends), exp), columns)
  }
  c(
    list(term = rep(label, length(levels)), level = levels),
    factors("size", c("effect", "lower", "upper")),
    factors("heaviness", paste0("heaviness", c("", "_lower", "_upper")))
  )
}

#' The claims that show a term: one for each level, or five across the range of a number
#' @param values,variables Lists: the term's variables, as values and as code.
#' @param data Data frame of the claims' columns.
#' @return A list of each one's `row`, and its `level` in words. A number is given as its column
#'   has it, and not as its log or its spline.
#' @noRd
shown_rows <- function(values, variables, data) {
  is_number <- vapply(values, is.matrix, NA)
  columns <- unname(Map(function(value, code) {
    used <- data[intersect(all.vars(code), names(data))]
    if (length(used) == 1 && is.null(dim(used[[1]]))) used[[1]] else value[, 1]
  }, values[is_number], variables[is_number]))
  keys <- level_keys(values)
  level <- sorted_codes(keys %||% rep(1L, nrow(data)))
  row <- level$first
  if (any(is_number)) {
    ranks <- c(list(level$code), lapply(columns, function(column) key_codes(column, "")$code))
    rising <- do.call(order, c(ranks, na.last = NA, method = "radix"))
    row <- unlist(use.names = FALSE, lapply(split(rising, level$code[rising]), function(own) {
      own[ceiling(length(own) * c(0.01, 0.25, 0.5, 0.75, 0.99))]
    }))
    row <- as.integer(row[!duplicated(do.call(cbind, ranks)[row, , drop = FALSE])])
  }
  words <- lapply(columns, function(column) {
    if (is.numeric(column)) figures(plain_doubles(column[row])) else as.character(column[row])
  })
  list(row = row, level = key_values(c(if (!is.null(keys)) list(keys[row]), words), ":"))
}
