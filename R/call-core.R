#' Unwrap a reply from Rust, putting any problem into words
#' @param reply The value of a `core_*()` call.
#' @noRd
core <- function(reply) {
  if (!is.list(reply) || is.null(reply[["tailscore_problem"]])) {
    return(reply)
  }
  switch(reply$tailscore_problem,
    interrupt = {
      rlang::interrupt()
      fail("interrupted", "The call was interrupted.", "Run it again.")
    },
    memory = fail(
      "size", "There is not enough memory for this request.",
      ask_for_less()
    ),
    threads = fail(
      "size", "The system refused to start a thread.",
      "Free some memory, or set `options(tailscore.threads = 1)`."
    ),
    draw = fail(
      "argument", "A simulated loss is too large or too small to hold as a number.",
      "Use a smaller `gamma`, a `rho` nearer -1, or a milder `scaling`."
    ),
    rough = fail(
      "rough", "A model's function is too noisy or too jumpy to integrate.",
      "Compute small survival chances directly, not as 1 - p, or give simulated losses."
    ),
    overflow = fail(
      "score", "A score is too large to hold as a number.",
      "Check the largest losses and the candidates, or use the log score."
    ),
    fail(
      "internal", paste0("An internal check failed: ", reply$detail, "."),
      "This is a fault in tailscore. Please report it, with the call."
    )
  )
}

#' Call Rust with functions for it to call back
#'
#' A condition must not jump over Rust's frames, so it is held until Rust returns.
#' @param routine A `core_*()` function.
#' @param f Its first argument: a function that returns numbers, or a list that holds some.
#' @noRd
core_calling <- function(routine, f, ...) {
  failure <- NULL
  guard <- function(f) {
    function(...) {
      tryCatch(f(...), interrupt = function(i) NULL, error = function(e) {
        failure <<- e
        NULL
      })
    }
  }
  reply <- routine(rapply(list(f), guard, "function", how = "replace")[[1]], ...)
  if (!is.null(failure)) {
    failure$call <- user_call()
    stop(failure)
  }
  core(reply)
}

# The most rows in a result, the largest k, and the largest simulated sample.
size_limit <- 1e8

#' Refuse at once a table that is past the limit or past memory
#' @param rows Number of rows.
#' @param row_bytes Number of bytes that a row needs while it is built.
#' @noRd
check_room <- function(rows, row_bytes) {
  if (rows > size_limit) {
    limit <- whole(size_limit)
    fail(
      "size", paste0("This needs ", whole(rows), " rows or values, past the limit of ", limit, "."),
      ask_for_less()
    )
  }
  check_memory(rows * row_bytes)
}

check_memory <- function(bytes) {
  if (bytes > 1e8) core(core_reserve(bytes))
}

ask_for_less <- function() {
  advice_on(
    "k", "Ask for fewer values of `k`, fewer candidates or a smaller sample.",
    "Ask for less at a time: fewer losses, groups or values."
  )
}
