# Reads rows of y and x from standard input. For each level given as an argument,
# prints the median seconds of quantreg's two fast methods, and the coefficients.
suppressMessages(library(quantreg))
rows <- matrix(scan("stdin", quiet = TRUE), ncol = 4, byrow = TRUE)
y <- rows[, 1]
x <- rows[, -1]
set.seed(1)
seconds <- function(fit, level) {
  median(replicate(11, system.time(suppressWarnings(fit(x, y, tau = level)))[["elapsed"]]))
}
for (level in as.numeric(commandArgs(trailingOnly = TRUE))) {
  figures <- c(seconds(rq.fit.fnb, level), seconds(rq.fit.pfn, level), rq.fit.fnb(x, y, tau = level)$coefficients)
  cat(sprintf("%.12g", figures), "\n")
}
