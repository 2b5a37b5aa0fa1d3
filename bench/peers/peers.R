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

# Its own predict() is left out: the factors are enough, and only the fit is timed.
cmfrec_fit <- function(...) {
  suppressMessages({
    library(cmfrec)
    library(Matrix)
  })
  train <- read_triplets("train")
  test <- read_triplets("test")
  shape <- readBin(file.path(args[2], "train.shape"), "integer", n = 2)
  observed <- sparseMatrix(train$rows, train$cols, x = train$values, dims = shape, repr = "T")
  seconds <- system.time(
    fit <- CMF(observed, ..., verbose = FALSE, precompute_for_predictions = FALSE)
  )[["elapsed"]]
  parts <- fit$matrices
  predicted <- colSums(parts$A[, test$rows] * parts$B[, test$cols]) + parts$glob_mean
  if (length(parts$user_bias) > 0) {
    predicted <- predicted + parts$user_bias[test$rows] + parts$item_bias[test$cols]
  }
  predicted <- pmin(pmax(predicted, min(train$values)), max(train$values))
  c(seconds = seconds, rmse = sqrt(mean((predicted - test$values)^2)))
}

# Five iterations, half its default, bring it within 0.001 of our error.
cmfrec_als <- function() {
  cmfrec_fit(k = 10, lambda = 1, niter = 5, user_bias = FALSE, item_bias = FALSE, center = FALSE)
}

cmfrec_implicit <- function() {
  cmfrec_fit(add_implicit_features = TRUE)
}

read_dense <- function() {
  sizes <- readBin(file.path(args[2], "sizes"), "integer", n = 2)
  entries <- readBin(file.path(args[2], "entries"), "double", n = sizes[1] * sizes[2])
  matrix(entries, sizes[1], sizes[2], byrow = TRUE)
}

top_twenty <- function(solve) {
  if (file.exists(file.path(args[2], "entries"))) {
    a <- read_dense()
  } else {
    train <- read_triplets("train")
    a <- Matrix::sparseMatrix(train$rows, train$cols, x = train$values)
  }
  seconds <- system.time(fit <- solve(a))[["elapsed"]]
  c(seconds = seconds, total = sum(fit$d))
}

irlba_top <- function() {
  loadNamespace("irlba")
  top_twenty(function(a) irlba::irlba(a, 20, tol = 1e-8))
}

spectra_top <- function() {
  loadNamespace("RSpectra")
  top_twenty(function(a) RSpectra::svds(a, 20, opts = list(tol = 1e-8)))
}

# The first `count` samples are the outliers. Its score is ours: the larger distance, over its cutoff.
pca_hubert <- function() {
  suppressMessages(library(rrcov))
  sizes <- readBin(file.path(args[2], "sizes"), "integer", n = 3)
  data <- read_dense()
  seconds <- system.time(fit <- PcaHubert(data, k = 5))[["elapsed"]]
  scores <- pmax(fit@sd / fit@cutoff.sd, fit@od / fit@cutoff.od)
  count <- as.numeric(sizes[3])
  outliers <- seq_len(count)
  auc <- (sum(rank(scores)[outliers]) - count * (count + 1) / 2) / (count * (sizes[1] - count))
  c(seconds = seconds, auc = auc, found = mean(!fit@flag[outliers]), false = mean(!fit@flag[-outliers]))
}

set.seed(1)
measured <- get(args[1])()
cat("{", paste(sprintf('"%s": %.12g', names(measured), measured), collapse = ", "), "}\n")
