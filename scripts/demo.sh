#!/usr/bin/env bash
# Kriges the zinc of the bundled Meuse samples through qgis_process. Usage: demo.sh [FOLDER]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "${1:-demo}"
out=$(cd "${1:-demo}" && pwd)

"$root/scripts/qgis_process.sh" run kriging:importtable -- \
    INPUT="$root/resources/data/meuse.csv" CRS=EPSG:28992 OUTPUT="$out/meuse.gpkg"
"$root/scripts/qgis_process.sh" run kriging:autokrige -- \
    INPUT="$out/meuse.gpkg" FIELD=zinc UNIT=ppm MASK="$root/resources/data/meuse_area.geojson" THRESHOLD=500 \
    OUTPUT="$out/zinc.tif" OUTPUT_STDDEV="$out/zinc_stddev.tif" OUTPUT_PROBABILITY="$out/zinc_above_500.tif" \
    OUTPUT_CONTOURS="$out/zinc_contours.gpkg" OUTPUT_REPORT="$out/report.html"
"$root/scripts/qgis_process.sh" run kriging:variogram -- \
    INPUT="$out/meuse.gpkg" FIELD=zinc TRANSFORM=log OUTPUT_CHART="$out/variogram.png"

cat <<TEXT

The results are in $out:
  rasters    zinc.tif, zinc_stddev.tif, zinc_above_500.tif
  contours   zinc_contours.gpkg
  chart      variogram.png
  report     report.html
TEXT
