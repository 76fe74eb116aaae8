# Connections that close when the calling test ends.

local_database <- function(engine, frame = parent.frame(), ...) {
  # dbplyr takes a second or so to write each call's SQL.
  skip_on_cran()
  skip_if_not_installed("dbplyr")
  if (engine == "SQLite") {
    skip_if_not_installed("RSQLite")
    connection <- DBI::dbConnect(RSQLite::SQLite())
  } else if (engine == "DuckDB") {
    # Debian lacks duckdb, so it is not in Suggests, and R CMD check would object to `duckdb::`.
    driver <- getExportedValue("duckdb", "duckdb")
    config <- list(threads = "2", autoinstall_known_extensions = "false")
    connection <- DBI::dbConnect(driver(config = config), ...)
  } else {
    skip_if_not_installed("RPostgreSQL")
    port <- Sys.getenv("TAILSCORE_PG_PORT")
    skip_if(port == "", "needs the PostgreSQL server that tools/with-postgres starts")
    connection <- DBI::dbConnect(
      RPostgreSQL::PostgreSQL(),
      host = "127.0.0.1", port = port, dbname = "postgres",
      user = "tailscore", password = Sys.getenv("TAILSCORE_PG_PASSWORD")
    )
  }
  # dbplyr remarks on the age of RPostgreSQL.
  withr::local_options(rlib_warning_verbosity = "quiet", .local_envir = frame)
  withr::defer(try(suppressWarnings(DBI::dbDisconnect(connection)), silent = TRUE), frame)
  connection
}

# A temporary table whose columns have the given SQL types.
lazy_table <- function(connection, data, types) {
  table <- basename(tempfile("claims"))
  columns <- paste(DBI::dbQuoteIdentifier(connection, names(data)), types, collapse = ", ")
  DBI::dbExecute(connection, paste0("CREATE TEMPORARY TABLE ", table, " (", columns, ")"))
  literals <- lapply(data, function(values) {
    text <- if (is.character(values)) {
      as.character(DBI::dbQuoteString(connection, values))
    } else if (is.double(values)) {
      sprintf("%.17g", values)
    } else {
      as.character(values)
    }
    replace(text, is.na(values), "NULL")
  })
  if (nrow(data) > 0) {
    rows <- paste0("(", do.call(paste, c(unname(literals), sep = ", ")), ")", collapse = ", ")
    DBI::dbExecute(connection, paste("INSERT INTO", table, "VALUES", rows))
  }
  dplyr::tbl(connection, table)
}

# The number of rows in each reply that `call` gets from a database.
rows_fetched <- function(call) {
  rows <- integer()
  record <- function(reply) rows <<- c(rows, NROW(reply))
  home <- asNamespace("dbplyr")
  suppressMessages(
    trace("db_collect", exit = bquote(.(record)(returnValue())), where = home, print = FALSE)
  )
  on.exit(suppressMessages(untrace("db_collect", where = home)))
  force(call)
  rows
}

# tools/test-current names others.
test_engines <- function() strsplit(Sys.getenv("TAILSCORE_DRIVERS", "SQLite PostgreSQL"), " ")[[1]]
