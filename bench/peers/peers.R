# The R side of the benchmarks: Rscript peers.R TASK FOLDER prints one measurement.

args <- commandArgs(trailingOnly = TRUE)

read_triplets <- function(name) {
  column <- function(suffix, type, bytes) {
    path <- file.path(args[2], paste0(name, ".", suffix))
    readBin(path, type, n = file.size(path) / bytes, size = bytes)
  }
  list(
    rows = column("rows", "integer", 4) + 1L,
    cols = column("cols", "integer", 4) + 1L,
    values = column("values", "double", 8)
  )
}

soft_impute <- function() {
  suppressMessages(library(softImpute))
  train <- read_triplets("train")
  observed <- Incomplete(train$rows, train$cols, train$values)
  seconds <- system.time(
    fit <- suppressWarnings(softImpute(observed, rank.max = 15, lambda = 60, type = "als"))
  )[["elapsed"]]
  errors <- impute(fit, train$rows, train$cols) - train$values
  c(seconds = seconds, objective = sum(errors^2) / 2 + 60 * sum(fit$d))
}

set.seed(1)
measured <- get(args[1])()
cat("{", paste(sprintf('"%s": %.12g', names(measured), measured), collapse = ", "), "}\n")
