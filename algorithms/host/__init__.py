"""One run inside QGIS: the job, and QGIS's versions and faults."""
