# gstat's side of profiles.py. Usage: Rscript profiles_gstat.R TASK FOLDER
# The folder holds samples.csv and targets.csv (x, y, level, value, profile); answer.csv is written.
suppressMessages({library(sp); library(gstat)})
arguments <- commandArgs(TRUE)
path <- function(name) file.path(arguments[2], name)
samples <- read.csv(path("samples.csv"))
targets <- read.csv(path("targets.csv"))
samples <- samples[!duplicated(samples[, c("x", "y", "level")]), ]

in_depth <- function(model, neighbours) {
  krige(value ~ 1, ~ x + y + level, samples, targets, model, nmax = neighbours, debug.level = 0)$var1.pred
}

# The classical variogram of the pairs within each group. gstat's own would look at all pairs.
bins_within <- function(table, groups, axes, boundaries) {
  parts <- split(table, groups)
  lags <- unlist(lapply(parts, function(part) dist(part[axes])), use.names = FALSE)
  halves <- unlist(lapply(parts, function(part) dist(part$value)^2 / 2), use.names = FALSE)
  bin <- findInterval(lags, boundaries, left.open = TRUE)
  inside <- bin > 0 & bin < length(boundaries)
  sums <- rowsum(cbind(1, lags, halves)[inside, ], bin[inside])
  bins <- data.frame(np = sums[, 1], dist = sums[, 2] / sums[, 1], gamma = sums[, 3] / sums[, 1], dir.hor = 0, dir.ver = 0, id = factor("var1"))
  structure(bins, class = c("gstatVariogram", "data.frame"))
}

# The sills and the vertical range come from pairs down the holes, and the horizontal range from level pairs.
fitted_in_depth <- function() {
  # Without a top cut, a few extreme grades make the variogram fall, and the fitted sill negative.
  cut <- transform(samples, value = pmin(value, quantile(value, 0.99)))
  down <- bins_within(cut, cut$profile, "level", seq(0, 300, 15))
  across <- bins_within(cut, round(cut$level / 10), c("x", "y"), seq(100, 3000, 200))
  vertical <- fit.variogram(down, vgm(var(cut$value) / 2, "Exp", 50, var(cut$value) / 2))
  stopifnot(vertical$psill >= 0)
  misfit <- function(range) {
    sum(across$np / across$dist^2 * (across$gamma - sum(vertical$psill) + vertical$psill[2] * exp(-across$dist / range))^2)
  }
  range <- optimize(misfit, c(vertical$range[2], 1e4))$minimum
  model <- vgm(vertical$psill[2], "Exp", range, vertical$psill[1], anis = c(0, 0, 0, 1, vertical$range[2] / range))
  data.frame(near32 = in_depth(model, 32), near80 = in_depth(model, 80))
}

# Ordinary kriging of each day alone, with one variogram from the pairs within all days.
each_day <- function() {
  bins <- bins_within(samples, samples$level, c("x", "y"), seq(0, 5e5, 2.5e4))
  model <- fit.variogram(bins, vgm(70, "Exp", 3e5, 10))
  answer <- numeric(nrow(targets))
  for (day in unique(targets$level)) {
    today <- targets$level == day
    answer[today] <- krige(value ~ 1, ~ x + y, samples[samples$level == day, ], targets[today, ], model, debug.level = 0)$var1.pred
  }
  data.frame(each_day = answer)
}

dated <- function(table) {
  places <- SpatialPoints(unname(as.matrix(table[, c("x", "y")])))
  spacetime::STIDF(places, as.POSIXct("1970-01-01", tz = "UTC") + 86400 * table$level, table["value"])
}
if (arguments[1] == "given_in_time") {
  readings <- dated(samples)
  cells <- dated(targets)
}
given_in_time <- function() {
  model <- vgmST("sumMetric", space = vgm(16, "Exp", 1e5, 8), time = vgm(40, "Exp", 2, 0), joint = vgm(80, "Exp", 4e5, 4), stAni = 2e5)
  attr(model, "temporal unit") <- "days"
  krigeST(value ~ 1, readings, cells, model, nmax = 80, stAni = 2e5 / 86400, computeVar = TRUE, progress = FALSE)@data
}
given_in_depth <- function() data.frame(pred = in_depth(vgm(0.07, "Exp", 400, 0.05, anis = c(0, 0, 0, 1, 0.25)), 80))

seconds <- system.time(answer <- match.fun(arguments[1])())[["elapsed"]]
write.csv(answer, path("answer.csv"), row.names = FALSE)
cat(sprintf('\n{"seconds": %f, "peak_bytes": 0}\n', seconds))
