# gstat's side of cokriging.py. Usage: Rscript cokriging_gstat.R TASK FOLDER
# The folder holds samples.csv (x, y and the variables, the primary first, with gaps) and targets.csv.
suppressMessages({library(sp); library(gstat)})
options(warn = -1)
arguments <- commandArgs(TRUE)
read_points <- function(name) {
  points <- read.csv(file.path(arguments[2], name), na.strings = "nan")
  coordinates(points) <- ~ x + y
  points
}
samples <- read_points("samples.csv")
targets <- read_points("targets.csv")
fields <- names(samples)

spherical <- function(points) {
  model <- fit.variogram(variogram(z ~ 1, points), vgm(NA, "Sph", NA, NA))
  if (any(model$range < 0)) vgm(var(points$z), "Nug", 0) else model
}
known <- function(field, points = samples) {
  points$z <- points[[field]]
  points[!is.na(points$z), ]
}
gather <- function(points, ...) {
  g <- NULL
  for (field in fields) g <- gstat(g, field, z ~ 1, known(field, points), ...)
  g
}
# fit.lmc needs cross variograms, and so the places that have every variable.
cokrige <- function(...) {
  g <- gstat(gather(samples, ...), model = spherical(known(fields[1])), fill.all = TRUE)
  fit.lmc(variogram(gather(samples[complete.cases(samples@data), ])), g, correct.diagonal = 1.01)
}
indicator <- function(field) {
  points <- known(field)
  if (sum(points$z) == 0) return(rep(0, length(targets)))
  krige(z ~ 1, points, targets, spherical(points), debug.level = 0)$var1.pred
}

seconds <- 0
if (arguments[1] == "speed") {
  # The first call takes what does not grow with the targets, so that the rest can be scaled up.
  g <- cokrige()
  setup <- system.time(predict(g, targets[1:2, ], debug.level = 0))[["elapsed"]]
  seconds <- system.time(answer <- predict(g, targets, debug.level = 0)[[1]])[["elapsed"]] - setup
} else if (arguments[1] == "cokrige") {
  answer <- predict(cokrige(nmax = 24), targets, debug.level = 0)[[1]]
} else {
  answer <- pmin(pmax(sapply(fields, indicator), 0), 1)
  answer <- answer / rowSums(answer)
}
writeBin(as.vector(answer), file.path(arguments[2], "answer.bin"))
cat(sprintf('\n{"seconds": %f, "peak_bytes": 0}\n', seconds))
