# Runs a study's samples, here or on the user's future::plan().

#' Give each cell its values of k, and refuse a study that cannot finish
#' @param cells As returned by `design_cells()`.
#' @param k As the user gave it.
#' @param default_k Function of n, for n of 200 or more.
#' @param reps Whole number.
#' @noRd
plan_study <- function(cells, k, default_k, reps) {
  sizes <- vapply(cells, `[[`, 0, "n")
  if (sum(sizes) * reps > 1e12) {
    fail(
      "size",
      paste("This study needs", number(sum(sizes) * reps), "draws, past the limit of 1e12."),
      "Use a smaller `n` or fewer `reps`."
    )
  }
  if (is.null(k) && min(sizes) < 200) {
    fail("argument", "The default `k` needs an `n` of 200 or more.", "Give `k` yourself.")
  }
  if (is.character(k)) refuse("k", "whole numbers in a study, which reports each k", k)
  k <- check_k(k)
  if (any(last(k) >= min(sizes))) {
    fail("argument", "Every `k` must be below every `n`.", largest_usable(min(sizes) - 1))
  }
  check_room(max(sizes), 16 * threads())
  check_room(4 * length(k) * length(cells), 200)
  lapply(cells, function(cell) {
    c(cell, list(k = k %||% unique(as.integer(round(default_k(cell$n))))))
  })
}

check_reps <- function(reps, least) check_count(reps, "reps", least, most = 1e7)

#' Total a measure over each cell's samples
#'
#' Tasks depend on the design alone, and are added up in order, so the totals
#' are the same wherever they run.
#' @param cells As returned by `plan_study()`.
#' @param reps Whole number.
#' @param measure Function of a task, and of `...`, returning numbers.
#' @return A list with the totals of each cell.
#' @noRd
run_study <- function(cells, reps, measure, ...) {
  tasks <- do.call(c, Map(cell_tasks, cells, seq_along(cells), reps))
  workers <- future_workers()
  wave <- (seq_along(tasks) - 1) %/% max(1, 4 * workers)
  draws <- vapply(tasks, function(task) task$n * (task$to - task$from), 0)
  totals <- rep(list(0), length(cells))
  # Interrupts wait for cli, which fails when it clears a half-drawn bar.
  suspendInterrupts(cli::cli_progress_bar("Simulating", total = 1000))
  for (now in split(seq_along(tasks), wave)) {
    apply_all <- if (workers > 0) on_workers else lapply
    found <- apply_all(tasks[now], measure, ...)
    for (i in seq_along(now)) {
      cell <- tasks[[now[i]]]$cell
      totals[[cell]] <- totals[[cell]] + found[[i]]
    }
    done <- floor(1000 * sum(draws[seq_len(last(now))]) / sum(draws))
    suspendInterrupts(cli::cli_progress_update(set = done))
  }
  totals
}

# A task is about ten million draws, but a cell has at most 256 of them.
cell_tasks <- function(cell, number, reps) {
  size <- ceiling(max(4, 1e7 / max(cell$n, 5000), reps / 256))
  lapply(seq(0, reps - 1, by = size), function(from) {
    c(cell, list(cell = number, from = from, to = min(from + size, reps)))
  })
}

# 0 unless the user has set a plan that runs elsewhere.
future_workers <- function() {
  if (!isNamespaceLoaded("future") || inherits(future::plan(), "sequential")) {
    return(0)
  }
  need_package("future.apply", "follow `future::plan()`")
  min(future::nbrOfWorkers(), 1000)
}

on_workers <- function(tasks, measure, ...) {
  rlang::try_fetch(
    future.apply::future_lapply(tasks, measure, ..., future.packages = "tailscore"),
    error = function(e) {
      if (inherits(e, "tailscore_error")) {
        return(rlang::zap())
      }
      fail(
        "worker", paste("A worker failed, so the study has no result:", conditionMessage(e)),
        "Check that every worker is alive and has tailscore, then set `future::plan()` again."
      )
    }
  )
}
