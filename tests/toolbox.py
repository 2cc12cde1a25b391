"""Runs algorithms through Processing, on layers made from arrays."""

import itertools

import numpy as np
from osgeo import gdal, ogr, osr
from qgis.core import QgsProcessingException, QgsProcessingFeedback


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.notes, self.warnings = [], []

    def pushInfo(self, text):
        self.notes.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    def reportError(self, text, fatalError=False):
        self.warnings.append(text)


def _reference(crs):
    reference = osr.SpatialReference()
    reference.SetFromUserInput(crs)
    return reference


class Toolbox:
    """The fixture `toolbox`. After `run`, `notes` and `warnings` hold the log as text."""

    def __init__(self, folder):
        self.folder, self._numbers = folder, itertools.count()

    def path(self, suffix):
        return str(self.folder / f"file{next(self._numbers)}{suffix}")

    def run(self, algorithm, log=None, **parameters):
        """An output given as a suffix, such as OUTPUT=".tif", gets a fresh path."""
        import processing
        from processing.tools.dataobjects import createContext

        for name, value in parameters.items():
            if name.startswith("OUTPUT") and isinstance(value, str) and value.startswith("."):
                parameters[name] = self.path(value)
        log = log or Log()
        context = createContext(log)
        try:
            return processing.run(f"kriging:{algorithm}", parameters, feedback=log, context=context)
        except QgsProcessingException:
            # QGIS never frees a refusal's traceback, which holds the context. A VRT that is still
            # open when QGIS exits can crash GDAL.
            context.temporaryLayerStore().removeAllMapLayers()
            raise
        finally:
            self.notes, self.warnings = "\n".join(log.notes), "\n".join(log.warnings)

    def points(self, xy, crs="EPSG:32631", **fields):
        """A GeoPackage. None is NULL, and a field with any string in it is text."""
        shapes = [
            None if point is None else f"POINT ({float(point[0])!r} {float(point[1])!r})" for point in xy
        ]
        return self.layer(shapes, crs, ogr.wkbPoint, **fields)

    def layer(self, shapes, crs="EPSG:32631", kind=ogr.wkbUnknown, **fields):
        path = self.path(".gpkg")
        source = ogr.GetDriverByName("GPKG").CreateDataSource(path)
        layer = source.CreateLayer("layer", _reference(crs) if crs else None, kind)
        for name, values in fields.items():
            is_text = any(isinstance(value, str) for value in values)
            layer.CreateField(ogr.FieldDefn(name, ogr.OFTString if is_text else ogr.OFTReal))
        layer.StartTransaction()
        for shape, *values in zip(shapes, *fields.values()):
            feature = ogr.Feature(layer.GetLayerDefn())
            for index, value in enumerate(values):
                if value is not None:
                    feature.SetField(index, value if isinstance(value, str) else float(value))
            if shape is not None:
                feature.SetGeometry(ogr.CreateGeometryFromWkt(shape))
            layer.CreateFeature(feature)
        layer.CommitTransaction()
        return path

    def raster(self, cells, left, top, pixel, crs="EPSG:32631", nodata=-9999.0):
        """A GeoTIFF in which NaN is nodata."""
        path, cells = self.path(".tif"), np.asarray(cells, float)
        raster = gdal.GetDriverByName("GTiff").Create(path, *cells.shape[::-1], 1, gdal.GDT_Float32)
        raster.SetGeoTransform((left, pixel, 0, top, 0, -pixel))
        raster.SetSpatialRef(_reference(crs))
        raster.GetRasterBand(1).SetNoDataValue(nodata)
        raster.GetRasterBand(1).WriteArray(np.where(np.isnan(cells), nodata, cells))
        return path


def column(path, name):
    """One field of a vector file: numbers as an array with NaN for NULL, text as a list."""
    source = ogr.Open(str(path))
    values = [feature.GetField(name) for feature in source.GetLayer()]
    return values if any(isinstance(value, str) for value in values) else np.array(values, float)


def geometries(path):
    source = ogr.Open(str(path))
    return [feature.GetGeometryRef().Clone() for feature in source.GetLayer()]


def cells(path, band=1):
    """A raster's band, with NaN for nodata."""
    source = gdal.Open(str(path))
    values = source.GetRasterBand(band).ReadAsArray().astype(float)
    values[source.GetRasterBand(band).GetMaskBand().ReadAsArray() == 0] = np.nan
    return values


def centres(path):
    """The x and the y of each cell of a raster."""
    source = gdal.Open(str(path))
    left, pixel, _, top, _, _ = source.GetGeoTransform()
    columns, rows = np.arange(source.RasterXSize) + 0.5, np.arange(source.RasterYSize) + 0.5
    return np.meshgrid(left + columns * pixel, top - rows * pixel)
