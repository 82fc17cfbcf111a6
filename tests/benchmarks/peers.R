# R's side of peers.py: Rscript peers.R DATA STARTS
# Prints, for each data set, the residual sum of squares and the seconds taken,
# and for those marked, the seconds and failures of a residual bootstrap.

somers <- function(t, Linf, K, t0, a, b) {
  S <- function(x) a * K / (2 * pi) * sin(2 * pi * (x - b))
  Linf * (1 - exp(-(K * (t - t0) + S(t) - S(t0))))
}
pauly <- function(t, Linf, K, t0, a, b) {
  stop_at <- a + 0.5 - b / 2
  y <- floor(t - stop_at)
  tp <- y * (1 - b) + pmax(t - stop_at - y - b, 0) + stop_at
  V <- function(x) K * (1 - b) / (2 * pi) * sin(2 * pi / (1 - b) * (x - a))
  Linf * (1 - exp(-(K * (tp - t0) + V(tp) - V(t0))))
}
lower <- list(somers = c(0, 1e-4, -Inf, 0, -Inf), pauly = c(0, 1e-4, -Inf, -Inf, 0))
upper <- list(somers = c(Inf, 30, Inf, 10, Inf), pauly = c(Inf, 30, Inf, Inf, 0.95))

attempt <- function(curve, age, len, start) {
  f <- get(curve)
  tryCatch(
    nls(len ~ f(age, Linf, K, t0, a, b), start = start, algorithm = "port",
        lower = lower[[curve]], upper = upper[[curve]], control = list(maxiter = 200)),
    error = function(e) NULL)
}
seconds <- function(since) as.numeric(Sys.time() - since, units = "secs")

files <- commandArgs(trailingOnly = TRUE)
fish <- read.csv(files[1])
sets <- split(fish, fish$set)
starts <- read.csv(files[2])
set.seed(1)
for (i in seq_len(nrow(starts))) {
  d <- sets[[i]]
  began <- Sys.time()
  fit <- attempt(starts$curve[i], d$age, d$length, as.list(starts[i, c("Linf", "K", "t0", "a", "b")]))
  result <- c(if (is.null(fit)) Inf else deviance(fit), seconds(began), NaN, NaN)
  if (starts$bootstrap[i] == 1) {
    e <- residuals(fit) - mean(residuals(fit))
    began <- Sys.time()
    failed <- replicate(999, is.null(
      attempt(starts$curve[i], d$age, as.numeric(fitted(fit)) + sample(e, replace = TRUE), as.list(coef(fit)))))
    result[3:4] <- c(seconds(began), sum(failed))
  }
  cat(format(result, digits = 12), "\n")
}
