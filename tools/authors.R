# Writes inst/AUTHORS from the crates that Cargo.lock names.

metadata <- system(
  "cargo metadata --quiet --locked --format-version 1 --manifest-path src/rust/Cargo.toml",
  intern = TRUE
)
crates <- jsonlite::fromJSON(metadata)$packages
crates <- crates[!is.na(crates$source), ]
crates <- crates[order(crates$name, method = "radix"), ]
authors <- vapply(crates$authors, function(names) toString(sub(" *<.*", "", names)), "")
unnamed <- authors == ""
authors[unnamed] <- paste("the contributors to", crates$repository[unnamed])
writeLines(c(
  "tailscore links these Rust crates, or uses them to build. A tarball made for offline use",
  "holds their sources and licence files in src/rust/vendor.tar.xz.",
  paste0("\n", crates$name, " ", crates$version, " (", crates$license, ")\n  by ", authors)
), "inst/AUTHORS", useBytes = TRUE)
