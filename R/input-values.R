# Turns whatever R's readers return into plain doubles, or says why not.

#' Losses as doubles, where none may be censored
#' @param x Any object.
#' @param name String: what to call it in messages.
#' @return A double vector, copied only if it has to be.
#' @noRd
as_losses <- function(x, name) {
  if (is.object(x)) check_not_summary(x, name)
  if (inherits(x, "Surv")) {
    return(uncensored_times(x, name))
  }
  if (!is.numeric(x)) refuse_losses(x, name)
  if (length(x) != NROW(x) || any(dim(x)[-1] != 1)) {
    fail(
      "input", paste(name, "has more than one column."),
      "Pass the one column that holds the losses, or use `as.vector(x)` if every cell is a loss."
    )
  }
  if (is.object(x)) {
    return(class_amounts(x, name))
  }
  if (is.double(x)) x else as.double(x)
}

# A class may keep several numbers for each element, or have no conversion at all.
class_amounts <- function(x, name) {
  amounts <- tryCatch(plain_doubles(x), error = function(e) {
    if (inherits(e, "tailscore_error")) stop(e)
  })
  if (!is.double(amounts) || length(amounts) != length(x)) {
    fail(
      "input",
      paste0(name, " is ", described(x), ", and `as.double()` does not give one amount a claim."),
      "Take the amounts out of it, as a numeric vector: `str(unclass(x))` shows its parts."
    )
  }
  amounts
}

# Objects whose numbers describe losses and are not losses: what each is, and the remedy.
# The first match counts, as a summary is also a table.
loss_summaries <- local({
  originals <- "Pass the losses that it was made from."
  bands <- "Pass the losses themselves: counts in bands do not show the largest ones."
  list(
    tailscore_developed = c("a result of `tail_develop()`", "Pass it to `tail_fit()`."),
    tailscore_result = c("a result of tailscore", paste(
      "Pass the losses as `x`. A fit goes in `models`, as in `tail_check(x, models = fit)`."
    )),
    summaryDefault = c("a summary of losses", originals),
    table = c("a table of counts", paste(
      "If its names are amounts, expand it with `rep(as.numeric(names(x)), x)`.",
      "If each cell is one claim's amount, use `as.vector(x)`."
    )),
    ftable = c("a table of counts", paste(
      "`as.data.frame(x)` gives a row for each cell: repeat each amount `Freq` times.",
      "If each cell is one claim's amount, use `as.vector(x)`."
    )),
    rle = c("a list of runs", "Expand it with `inverse.rle(x)`."),
    ecdf = c("a distribution function", paste(originals, "`knots(x)` would drop the ties.")),
    density = c("a density estimate", originals),
    dist = c("a matrix of distances", originals),
    histogram = c("a histogram", bands),
    grouped.data = c("a table of counts in bands", bands)
  )
})

check_not_summary <- function(x, name) {
  found <- which(inherits(x, names(loss_summaries), which = TRUE) > 0)
  if (length(found) > 0) {
    words <- loss_summaries[[found[1]]]
    fail("input", paste0(name, " is ", words[1], ", not one amount for each claim."), words[2])
  }
}

refuse_losses <- function(x, name) {
  if (!is.atomic(x) || length(x) == 0) {
    fail(
      "input", paste0(name, " must be numeric, not ", described(x), "."),
      if (inherits(x, "vctrs_rcrd")) {
        "Take the field that holds the amounts, with `vctrs::field()`."
      } else {
        "Pass a numeric vector, or a data frame and its loss column."
      }
    )
  }
  text <- as.character(x[seq_len(min(length(x), 1e5))])
  unreadable <- !is.na(text) &
    is.na(suppressWarnings(as.numeric(iconv(text, to = "ASCII", sub = "?"))))
  example <- c(text[unreadable], text[!is.na(text)], "NA")[1]
  from_text <- paste(
    "Remove currency signs and thousands separators, and make the decimal", "mark a point, then use"
  )
  refuse_kind <- function(kind, remedy) {
    shown <- paste0(kind, ", with values such as ", quoted(example), ".")
    fail("input", paste(name, "must be numeric, but it is", shown), remedy)
  }
  if (is.factor(x)) refuse_kind("a factor", paste(from_text, "`as.numeric(as.character(x))`."))
  if (is.character(x)) refuse_kind("text", paste(from_text, "`as.numeric(x)`."))
  remedy <- "Check that this is the loss column; if so, use `as.numeric(x)`."
  refuse_kind(paste("of class", class(x)[1]), remedy)
}

refuse_missing <- function(count, name) {
  fail(
    "missing", paste0(name, " has ", counted(count, "missing value"), "."),
    "Set `na.rm = TRUE` to leave them out."
  )
}
