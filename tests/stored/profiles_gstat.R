# Writes profiles_samples.csv, made-up holes that also serve as stations, and gstat's answers for them in
# profiles_gstat.csv. Run it from the repository's root.
suppressMessages({library(sp); library(spacetime); library(gstat)})
set.seed(1)
holes <- data.frame(x = round(runif(12, 0, 1000)), y = round(runif(12, 0, 800)))
samples <- data.frame(holes[rep(1:12, 8), ], level = rep(c(0, 1, 2, 3, 5, 6, 8, 11), each = 12))
samples$level <- samples$level + rep(c(0, 0, 0.25), 32)  # a third are read six hours later
samples$value <- with(samples, round(10 + sin(x / 200) + cos(y / 150 + level / 2) + level / 4 + rnorm(96, 0, 0.4), 3))
samples <- samples[sort(sample(96, 80)), ]
samples <- samples[order(samples$level), ]
# Between the holes, and within three of them at levels that were not sampled.
targets <- rbind(data.frame(x = c(130, 480, 905, 1200), y = c(700, 333, 60, 400), level = c(0.5, 2, 3, 4)),
                 data.frame(holes[1:3, ], level = c(4, 7, 9.5)))

in_depth <- function(formula, model) {
  answer <- krige(formula, ~ x + y + level, samples, targets, model, debug.level = 0)
  answer[, c("var1.pred", "var1.var")]
}
dated <- function(table) STI(SpatialPoints(unname(as.matrix(table[, 1:2]))), as.POSIXct("2024-03-01", tz = "UTC") + 86400 * table$level)
in_time <- function() {
  model <- vgmST("sumMetric", space = vgm(0.5, "Sph", 600, 0.2), time = vgm(0.4, "Exp", 3, 0.05),
                 joint = vgm(0.8, "Exp", 300, 0.1), stAni = 120)
  attr(model, "temporal unit") <- "days"
  places <- dated(samples)
  readings <- STIDF(places@sp, places@time, data.frame(value = samples$value), places@endTime)
  krigeST(value ~ 1, readings, dated(targets), model, computeVar = TRUE, progress = FALSE)@data
}
answers <- list(
  flat = in_depth(value ~ 1, vgm(1.2, "Sph", 500, 0.15, anis = c(0, 0, 0, 1, 0.02))),
  turned = in_depth(value ~ level, vgm(1.2, "Exp", 400, 0.15, anis = c(30, 0, 0, 0.5, 0.01))),
  sum_metric = in_time()
)
rows <- lapply(names(answers), function(name) data.frame(case = name, targets, pred = answers[[name]][[1]], variance = answers[[name]][[2]]))
write.csv(samples, "tests/stored/profiles_samples.csv", row.names = FALSE, quote = FALSE)
write.csv(do.call(rbind, rows), "tests/stored/profiles_gstat.csv", row.names = FALSE, quote = FALSE)
