# Packs the Rust crates into the source package, so that it builds offline. r-universe runs this
# in a checkout before it builds, and so does tools/vendor.

local({
  before <- setwd("src/rust")
  on.exit({
    unlink("vendor", recursive = TRUE)
    setwd(before)
  })
  run <- function(command, ...) {
    if (system2(command, c(...)) != 0) stop("`", command, "` failed; see its output above.")
  }
  cargo <- Sys.which(c("cargo", path.expand("~/.cargo/bin/cargo")))
  if (all(cargo == "")) stop("Packing the crates needs cargo.")
  run(cargo[cargo != ""][1], "vendor", "--locked", "--respect-source-config", "vendor")
  run("tar", "-cJf", "vendor.tar.xz", "vendor")
})
