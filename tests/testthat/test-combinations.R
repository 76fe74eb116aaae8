# Every combination of options either works or is refused for a stated reason.

combinations <- expand.grid(
  verb = paste0("tail_", c("rank", "check", "scores", "compare", "index", "qq", "range")),
  score = names(scoring_rules), kind = c("pareto", "finite", "limit", "simulated"),
  by = c(FALSE, TRUE), censored = c(FALSE, TRUE), auto = c(FALSE, TRUE),
  stringsAsFactors = FALSE
)
takes_argument <- function(name) {
  vapply(combinations$verb, function(verb) name %in% names(formals(verb)), NA)
}
combinations <- subset(
  combinations,
  (takes_argument("score") | score == "log") & (takes_argument("models") | kind == "pareto") &
    (takes_argument("k") | !auto)
)

refusal_for <- function(case) {
  if (case$score == "energy" && case$kind %in% c("finite", "simulated")) {
    "is for Pareto laws"
  } else if (case$score %in% c("log", "power") && case$kind == "simulated" &&
    case$verb != "tail_qq") {
    "needs a density"
  } else if (case$score != "log" && case$censored) {
    "cannot score censored"
  }
}

run_case <- function(case, x) {
  model <- if (case$kind == "simulated") ppoints(5000)^-0.3 else tail_model("t", df = 3)
  arguments <- list(
    x = x, loss = "paid", gammas = 0.25, models = if (case$kind != "pareto") list(model),
    tail = if (case$kind == "limit") "limit" else "finite",
    score = case$score, beta = if (case$score == "energy") 0.5, k = if (case$auto) "auto",
    by = if (case$by) "line", censored = if (case$censored) "capped"
  )
  do.call(case$verb, arguments[names(arguments) %in% names(formals(case$verb))])
}

test_that("each combination works alike on a data frame and a lazy table, or is refused", {
  skip_on_cran()
  set.seed(1)
  claims <- data.frame(line = c("a", "b"), paid = rpareto_tail(400, 0.25))
  claims$capped <- seq_len(400) %% 7 == 0
  lazy <- lazy_table(local_database("SQLite"), claims, c("TEXT", "REAL", "BOOLEAN"))
  for (case in split(combinations, seq_len(nrow(combinations)))) {
    refusal <- refusal_for(case)
    if (!is.null(refusal)) {
      for (x in list(claims, lazy)) expect_refusal(run_case(case, x), refusal, "score")
      next
    }
    result <- run_case(case, claims)
    table <- tidy(result)
    expect_false(anyNA(table[names(table) != "gamma"]), label = toString(case))
    # The verbs share their input, and dbplyr is slow, so one verb takes the whole crossing.
    is_corner <- case$by == case$censored && case$score == "log" && case$kind == "pareto"
    if (case$verb == "tail_rank" || is_corner) {
      expect_equal(tidy(run_case(case, lazy)), table, label = toString(case))
    }
    if (case$by) {
      alone <- tidy(run_case(replace(case, "by", FALSE), claims[claims$line == "b", ]))
      expect_equal(table[table$line == "b", -1], alone, ignore_attr = TRUE)
    }
    if (case$verb %in% c("tail_rank", "tail_index")) {
      expect_true(all(is.finite(quietly(tail_premium(result, 2.5, 1))$premium)))
    }
  }
})
