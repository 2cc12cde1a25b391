# Block kriging of Meuse's zinc over polygons, by gstat. Run it in this folder.
suppressMessages({library(sp); library(gstat)})
meuse <- read.csv("../../resources/data/meuse.csv")
coordinates(meuse) <- ~ x + y
model <- vgm(135000, "Sph", 830, 25000)

ring <- function(...) { xy <- matrix(c(...), ncol = 2, byrow = TRUE); rbind(xy, xy[1, ]) }
square <- function(x, y, side) ring(x, y, x + side, y, x + side, y + side, x, y + side)
zones <- list(
  square = list(square(179500, 331000, 400)),
  triangle = list(ring(180400, 332000, 181300, 333000, 180700, 333400)),
  holed = list(square(178900, 330000, 1000), square(179200, 330300, 400)),
  tiny = list(square(180000, 331500, 2)),
  outside = list(square(181000, 330500, 500))
)

rows <- list()
for (name in names(zones)) {
  rings <- zones[[name]]
  parts <- lapply(seq_along(rings), function(i) Polygon(rings[[i]], hole = i > 1))
  zone <- SpatialPolygons(list(Polygons(parts, name)))
  text <- sapply(rings, function(xy) paste0("(", paste(sprintf("%d %d", xy[, 1], xy[, 2]), collapse = ", "), ")"))
  points <- coordinates(spsample(zone, type = "regular", cellsize = diff(bbox(zone)[1, ]) / 50, offset = c(0.5, 0.5)))
  offsets <- data.frame(x = points[, 1] - mean(points[, 1]), y = points[, 2] - mean(points[, 2]))
  centre <- SpatialPoints(data.frame(x = mean(points[, 1]), y = mean(points[, 2])))
  for (order in 0:1) {
    kriging <- gstat(formula = if (order) zinc ~ x + y else zinc ~ 1, data = meuse, model = model)
    found <- predict(kriging, centre, block = offsets, debug.level = 0)
    rows[[length(rows) + 1]] <- data.frame(
      name, order, mean = found$var1.pred, variance = found$var1.var,
      wkt = paste0("POLYGON (", paste(text, collapse = ", "), ")")
    )
  }
}
write.csv(do.call(rbind, rows), "meuse_zones_gstat.csv", row.names = FALSE)
