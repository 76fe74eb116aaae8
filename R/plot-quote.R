# A quote: the walk from each layer's expected loss to its premium.

most_quoted <- 6

quote_figure <- function(x) {
  steps <- quote_steps(x)
  rows <- seq_len(min(nrow(x$table), most_quoted))
  groups <- rep(group_labels(x$keys), x$rows)[rows]
  labels <- make.unique(
    paste0(groups, ifelse(groups == "", "", ", "), layer_names(x$table[rows, ]))
  )
  bars <- lapply(rows, function(row) waterfall_bars(names(steps), vapply(steps, `[`, 0, row)))
  bars <- new_table(
    c(stack_columns(bars), list(panel = factor(rep(labels, group_sizes(bars)), labels)))
  )
  bars$name <- factor(bars$name, c(names(steps), "premium"))
  left <- nrow(x$table) - length(rows)
  waterfall_figure(bars, length(rows) == 1, min(length(rows), 2)) +
    ggplot2::labs(
      x = NULL, y = paste0("Amount", if (!is.null(x$year)) paste(", for", x$year)),
      caption = caption(
        "The premium is that at inception.", if (left > 0) paste(whole(left), "more not shown.")
      )
    )
}
