# Writes meuse_cokriging_gstat.csv, gstat's cokriging of the bundled Meuse sample under the model of
# coregionalisation_v1.json. Run it from the repository's root.
suppressMessages({library(sp); library(gstat)})
meuse <- read.csv("resources/data/meuse.csv")
coordinates(meuse) <- ~ x + y
# Beside every thirteenth sample, on the first three, and one place far from all.
places <- coordinates(meuse)
places <- rbind(sweep(places[seq(1, 155, 13), ], 2, c(61.3, -47.9), "+"), places[1:3, ], c(181500, 330000))
targets <- SpatialPoints(unname(places))
coordnames(targets) <- c("x", "y")

cokrige <- function(primary, secondary, trend = ~ 1, anis = c(35, 0.6), ...) {
  model <- function(nugget, short, long) {
    vgm(long, "Sph", 900, anis = anis, add.to = vgm(short, "Exp", 80, nugget, anis = anis))
  }
  g <- gstat(NULL, "cd", update(log(cadmium) ~ 1, trend), meuse[primary, ], model = model(0.4, 0.2, 1.1), ...)
  g <- gstat(g, "zn", update(log(zinc) ~ 1, trend), meuse[secondary, ], model = model(0.04, 0.05, 0.55), ...)
  g <- gstat(g, "elev", update(elev ~ 1, trend), meuse[secondary, ], model = model(0.3, 0.3, 0.6), ...)
  g <- gstat(g, c("cd", "zn"), model = model(0.08, 0.06, 0.72))
  g <- gstat(g, c("cd", "elev"), model = model(-0.1, -0.12, -0.5))
  g <- gstat(g, c("zn", "elev"), model = model(-0.03, -0.07, -0.4))
  predict(g, targets, debug.level = 0)
}
all <- 1:155
third <- seq(1, 155, 3)
answers <- list(
  same_places = cokrige(all, all),
  more_places = cokrige(third, all),
  other_places = cokrige(third, all[-third]),
  trend = cokrige(third, all, ~ I(x - 18e4) + I(y - 33e4)),
  nearest = cokrige(third, all, anis = c(0, 1), nmax = 12),
  radius = cokrige(third, all, anis = c(0, 1), maxdist = 450)
)
rows <- lapply(names(answers), function(name) {
  answer <- answers[[name]]
  data.frame(case = name, x = answer$x, y = answer$y, pred = answer$cd.pred, variance = answer$cd.var)
})
table <- do.call(rbind, rows)
table[4:5] <- signif(table[4:5], 10)
write.csv(table, "tests/stored/meuse_cokriging_gstat.csv", row.names = FALSE, quote = FALSE, na = "nan")
