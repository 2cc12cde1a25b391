# gstat's side of speed.py and decisions.py. Usage: Rscript speed_gstat.R TASK FOLDER NUGGET PARTIAL_SILL RANGE NEIGHBOURS
# The folder holds samples.bin (x, y, z) and targets.bin (x, y) as doubles, row by row; answer.bin is written.
suppressMessages({library(sp); library(gstat)})
arguments <- commandArgs(TRUE)
task <- arguments[1]
path <- function(name) file.path(arguments[2], name)
numbers <- as.numeric(arguments[3:6])

read_points <- function(name, columns) {
  values <- readBin(path(name), "double", file.size(path(name)) / 8)
  points <- as.data.frame(matrix(values, ncol = length(columns), byrow = TRUE, dimnames = list(NULL, columns)))
  coordinates(points) <- ~ x + y
  points
}

samples <- read_points("samples.bin", c("x", "y", "z"))
if (task %in% c("krige", "simulate")) targets <- read_points("targets.bin", c("x", "y"))
model <- vgm(numbers[2], "Sph", numbers[3], numbers[1])
neighbours <- if (numbers[4] > 0) numbers[4] else Inf

seconds <- system.time(answer <- switch(task,
  krige = krige(z ~ 1, samples, targets, model, nmax = neighbours, debug.level = 0)@data,
  simulate = krige(z ~ 1, samples, targets, model, nmax = neighbours, nsim = 100, debug.level = 0)@data[, 1:2],
  crossvalidate = krige.cv(z ~ 1, samples, model, verbose = FALSE)@data[, 1:2],
  variogram = variogram(z ~ 1, samples, cutoff = numbers[3], width = numbers[3] / 15)[, c("np", "gamma")]
))[["elapsed"]]

writeBin(as.vector(as.matrix(answer)), path("answer.bin"))
peak <- as.numeric(gsub("\\D", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE)))
cat(sprintf('\n{"seconds": %f, "peak_bytes": %.0f}\n', seconds, 1024 * peak))
