for (engine in test_engines()) {
  test_that(paste(engine, "keeps a table's ordering only where a window or a limit needs it"), {
    claims <- data.frame(id = 1:200, paid = ppoints(200)^-0.5)
    lazy <- lazy_table(local_database(engine), claims, c("INTEGER", "DOUBLE PRECISION"))
    arranged <- dplyr::arrange(lazy, dplyr::desc(id))
    terms <- list(loss = rlang::syms("paid"))
    from <- function(table) expect_silent(claims_query(table, terms))$from
    for (table in list(arranged, dbplyr::window_order(lazy, id))) {
      expect_false(grepl("ORDER BY", from(table), fixed = TRUE))
    }
    same <- function(table, rows) {
      found <- expect_silent(tail_index(table, paid, k = 20))
      expect_equal(tidy(found), tidy(tail_index(claims[rows, ], paid, k = 20)))
    }
    same(utils::head(arranged, 100), 101:200)
    same(dplyr::filter(arranged, dplyr::row_number() <= 50L), 151:200)
  })

  test_that(paste(engine, "fits from a summary, and checks at given amounts"), {
    set.seed(1)
    claims <- data.frame(paid = rlnorm(45000, 5, 1.5), limit = 2000 * rpareto_tail(45000, 1))
    claims <- with(claims, data.frame(paid = pmin(paid, limit), capped = paid > limit))
    lazy <- lazy_table(local_database(engine), claims, c("DOUBLE PRECISION", "BOOLEAN"))
    expect_lt(sum(rows_fetched(fit <- tail_fit(lazy, paid, censored = capped))), 25000)
    quantiles <- function(fit) tail_quantile(fit, c(0.01, 0.3, 0.9, 0.9999))$quantile
    expect_close(quantiles(fit), quantiles(tail_fit(claims, paid, censored = capped)), 0.01)
    check <- function(x) tail_check(x, paid, models = lognormal, thresholds = c(3000, 1e7))
    expect_equal(check(lazy), check(claims))
    withr::local_options(tailscore.large_fetch = 1e4)
    expect_message(tail_index(lazy, paid, k = "paper"), "Fetching 11,251 losses.*tail_fit")
  })

  test_that(paste(engine, "keeps as many amounts of a rounded book as a data frame does"), {
    set.seed(2)
    claims <- data.frame(paid = ceiling(rlnorm(80000, 2, 1) * rpareto_tail(80000, 0.5)))
    lazy <- lazy_table(local_database(engine), claims, "INTEGER")
    quantiles <- function(x) tail_quantile(quietly(tail_fit(x, paid)), c(0.01, 0.3, 1 - 1e-6))
    expect_equal(quantiles(lazy), quantiles(claims), tolerance = 1e-6)
  })

  test_that(paste(engine, "keeps a heap that lies among the bins, beside a near neighbour"), {
    claims <- data.frame(paid = c(qlnorm(ppoints(45000), 8, 1.5), 1000.001, rep(1000, 20000)))
    lazy <- lazy_table(local_database(engine), claims, "DOUBLE PRECISION")
    q <- c(990, 999.9, 1000, 1010)
    found <- tail_probability(tail_fit(lazy, paid), q)
    expect_close(found$probability, colMeans(outer(claims$paid, q, ">")), 0.01)
  })
}
