# The SQL of every query that reads `lazy`, on one line each.
queries_for <- function(lazy, keys = character()) {
  terms <- list(loss = rlang::syms("paid"), censored = rlang::syms("capped"))
  terms$by <- rlang::syms(rep("line", length(keys)))
  rows <- recode_flags(select_terms(lazy, terms, keys), 0L, 1L)
  queries <- list(
    counts = count_query(rows, keys), top = top_query(rows, keys, 10L, 11),
    sums = kaplan_meier_query(rows, keys)
  )
  vapply(queries, function(query) gsub("\\s+", " ", dbplyr::sql_render(query)), "")
}

for (engine in c("SQLite", "PostgreSQL")) {
  test_that(paste(engine, "sorts only where a window or a limit needs it"), {
    claims <- data.frame(id = 1:200, line = 1:2, paid = ppoints(200)^-0.5, capped = 0L)
    types <- c("INTEGER", "INTEGER", "DOUBLE PRECISION", "INTEGER")
    lazy <- lazy_table(local_database(engine), claims, types)
    arranged <- dplyr::arrange(lazy, dplyr::desc(id))
    for (keys in list(character(), "tailscore_key1")) {
      plain <- expect_silent(queries_for(lazy, keys))
      sorts <- lengths(regmatches(plain, gregexpr("ORDER BY", plain, fixed = TRUE)))
      expect_equal(sorts, c(counts = 0, top = 1, sums = 1))
      expect_equal(expect_silent(queries_for(arranged, keys)), plain)
      expect_equal(expect_silent(queries_for(dbplyr::window_order(lazy, id), keys)), plain)
    }

    same <- function(table, rows) {
      found <- expect_silent(tail_index(table, paid, k = 20))
      expect_equal(tidy(found), tidy(tail_index(claims[rows, ], paid, k = 20)))
    }
    same(utils::head(arranged, 100), 101:200)
    same(dplyr::filter(arranged, dplyr::row_number() <= 50L), 151:200)
  })
}
