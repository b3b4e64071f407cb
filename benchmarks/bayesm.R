# Usage: Rscript bayesm.R CHOICES ITERATIONS FOLDER
# One normal with a full covariance, under bayesm's default priors. CHOICES has the columns
# respondent, chosen and then the attributes, with four rows a task. A fifth is warm-up.

given <- commandArgs(trailingOnly = TRUE)
choices <- read.csv(given[1])
people <- lapply(split(choices, choices$respondent), function(own) {
  list(y = (which(own$chosen == 1) - 1) %% 4 + 1, X = as.matrix(own[, -(1:2)]))
})
set.seed(0)
timing <- system.time(fitted <- bayesm::rhierMnlRwMixture(
  Data = list(p = 4, lgtdata = people),
  Prior = list(ncomp = 1),
  Mcmc = list(R = as.integer(given[2]), keep = 5, nprint = 0)
))

draws <- length(fitted$nmix$compdraw)
kept <- (draws %/% 5 + 1):draws
trace <- sapply(fitted$nmix$compdraw[kept], function(draw) {
  c(draw[[1]]$mu, sqrt(diag(chol2inv(solve(draw[[1]]$rooti)))))
})
save <- function(values, name) write.csv(values, file.path(given[3], name), row.names = FALSE)
save(t(trace), "trace.csv")
save(rowMeans(fitted$betadraw[, , kept], dims = 2), "partworths.csv")
save(timing[["user.self"]] + timing[["sys.self"]], "seconds.csv")
