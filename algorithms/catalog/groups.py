"""The groups of parameters that several algorithms share."""

from __future__ import annotations

from qgis.core import (
    QgsProcessingParameterCrs,
    QgsProcessingParameterExtent,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterRasterLayer,
)

from ...core.base import choices
from ..host.compat import source_type
from . import parameters as p
from .parameters import Definition, tr

VARIOGRAM_FILES = "Variogram files (*.json)"
_SMALL = 15  # decimals, for values such as concentrations, and for their variances


def sample_layer() -> Definition:
    return p.layer(
        "INPUT",
        "Samples",
        "The points at which values were measured. A table is not listed until 'Import table as points' has "
        "made points of it.",
    )


def value_field() -> Definition:
    return p.field(
        "FIELD",
        "Field",
        "The measured value; needed unless the points' Z is used. Rows without a number are skipped and "
        "counted.",
        optional=True,
    )


def samples(duplicates: tuple[str, ...] = choices.DUPLICATES) -> list[Definition]:
    return [
        sample_layer(),
        value_field(),
        p.choice(
            "TRANSFORM",
            "Transform",
            "Models the values on another scale: log or boxcox for skewed positive values, sqrt or anscombe "
            "for counts, normalscore for any shape. Results come back in the data's unit.",
            choices.TRANSFORMS,
            advanced=False,
        ),
        p.choice(
            "DUPLICATES",
            "Samples at one place",
            "What to do with coincident samples. Keeping them all needs a measurement error.",
            duplicates,
        ),
        use_z(),
        no_data(),
        non_detects(),
    ]


def use_z() -> Definition:
    return p.added_later(
        p.flag("USE_Z", "Use the points' Z", "Takes the value from the points' own Z, in place of a field.")
    )


def no_data() -> Definition:
    return p.text(
        "NO_DATA",
        "Codes for no data",
        "Numbers that mean no value, in the field and in the covariates, such as -999; 9999.",
    )


def non_detects() -> Definition:
    return p.added_later(
        p.choice(
            "NON_DETECTS",
            "Non-detects",
            "What to do with values below a detection limit. 'skip' leaves them out, which makes the map too "
            "high. 'half' uses half of the limit, and 'limit' uses the limit itself.",
            choices.NON_DETECTS,
        )
    )


def covariate_rasters(advanced: bool = True) -> Definition:
    parameter = QgsProcessingParameterMultipleLayers(
        "COVARIATES", tr("Covariate rasters"), source_type("raster"), optional=True
    )
    return p.described(
        parameter,
        "Rasters that help to explain the value, in any CRS and resolution. Each band is a covariate.",
        advanced,
    )


def class_rasters() -> Definition:
    parameter = QgsProcessingParameterMultipleLayers(
        "CLASS_COVARIATES", tr("Class rasters"), source_type("raster"), optional=True
    )
    return p.described(
        parameter,
        "Rasters of class codes, such as land cover; each class gets its own term. Covariate rasters with a "
        "palette or category names count as such too.",
        True,
    )


def covariate_fields() -> Definition:
    return p.field(
        "COVARIATE_FIELDS",
        "Covariate fields",
        "Fields that help to explain the value. The target points must have them too. To make a raster, "
        "use covariate rasters instead.",
        multiple=True,
        optional=True,
        advanced=True,
    )


def trend() -> list[Definition]:
    return [
        p.number(
            "TREND_ORDER",
            "Trend order (0: constant, 1: plane)",
            "The degree of a polynomial in the coordinates: 0 is a constant mean, 1 a plane, 2 and 3 curved.",
            default=0,
            integer=True,
            minimum=0,
            maximum=3,
            advanced=False,
        ),
        covariate_rasters(),
        class_rasters(),
        covariate_fields(),
    ]


def model(shows_file: bool = True) -> list[Definition]:
    return [
        p.choice(
            "MODEL",
            "Variogram model",
            "The shape of the variogram's curve. 'auto' chooses the one that fits the data best, and 'file' "
            "uses the model in the variogram file.",
            (*choices.MODELS, choices.FROM_FILE),
            advanced=False,
        ),
        p.file(
            "VARIOGRAM",
            "Variogram file",
            "A model from the Variogram algorithm or the editor, used as it is in place of a fit. It brings "
            "its transform and trend order along.",
            VARIOGRAM_FILES,
            advanced=not shows_file,
        ),
        p.number(
            "NUGGET",
            "Nugget",
            "The variance at the shortest distances. Unset: fitted.",
            minimum=0,
            decimals=_SMALL,
        ),
        p.number(
            "PARTIAL_SILL",
            "Partial sill",
            "The sill minus the nugget, or the slope of a power or linear model. Unset: fitted.",
            minimum=0,
            decimals=_SMALL,
        ),
        p.number(
            "RANGE",
            "Range (layer's unit; m for lon/lat)",
            "The range parameter as in gstat, not the effective range. In the layer's unit, or in metres "
            "for longitude and latitude. Unset: fitted.",
            minimum=0,
        ),
        p.number(
            "SHAPE",
            "Shape",
            "The smoothness of the Matérn model, or the exponent of the power model. Unset: fitted.",
            minimum=0,
            decimals=4,
        ),
        p.number(
            "AZIMUTH",
            "Anisotropy azimuth (degrees)",
            "The direction of the longest range, in degrees clockwise from north.",
            minimum=-360,
            maximum=360,
        ),
        p.number(
            "RATIO", "Anisotropy ratio", "The shortest range divided by the longest.", minimum=0, maximum=1
        ),
        p.flag(
            "FIT_ANISOTROPY",
            "Fit anisotropy",
            "Fits the azimuth and the ratio. The automatic model does so anyway if the evidence is clear.",
        ),
    ]


def fitted_model() -> list[Definition]:
    return [
        p.text_result("FITTED_MODEL", "Model"),
        p.number_result("FITTED_NUGGET", "Nugget"),
        p.number_result("FITTED_PARTIAL_SILL", "Partial sill"),
        p.number_result("FITTED_RANGE", "Range"),
    ]


def error() -> list[Definition]:
    return [
        p.number(
            "MEASUREMENT_ERROR",
            "Measurement error variance",
            "The variance of noise that is to be smoothed away, on the transformed scale.",
            minimum=0,
            decimals=_SMALL,
        ),
        p.field(
            "ERROR_FIELD",
            "Measurement error field",
            "A standard deviation for each sample, on the transformed scale.",
            optional=True,
            advanced=True,
        ),
    ]


def barriers() -> Definition:
    return p.lines_or_polygons(
        "BARRIERS",
        "Barriers",
        "What correlation must go round. Lines are walls, such as faults. Polygons are ground that it cannot "
        "cross, such as land for a lake survey, and their cells get no value.",
    )


def search() -> list[Definition]:
    return [
        p.number(
            "MAX_POINTS",
            "Most neighbours",
            "How many of the nearest samples are used for each place. Unset: all samples, however many. "
            "0 also uses all, but always solves the equations directly, which needs more memory.",
            integer=True,
            minimum=0,
        ),
        p.number(
            "MIN_POINTS",
            "Fewest neighbours",
            "Places with fewer samples within the radius get no value.",
            default=1,
            integer=True,
            minimum=0,
        ),
        p.number(
            "RADIUS",
            "Search radius (layer's unit; m for lon/lat)",
            "Samples that are farther away than this are ignored.",
            minimum=0,
        ),
        p.number(
            "SECTORS",
            "Search sectors",
            "With 4 or 8, the neighbours are taken evenly from all sides, which helps with survey lines.",
            default=1,
            integer=True,
            minimum=1,
            maximum=8,
        ),
        p.number(
            "MEAN", "Known mean", "For simple kriging: the mean, on the transformed scale.", decimals=_SMALL
        ),
    ]


def folds() -> list[Definition]:
    return [
        p.number(
            "FOLDS",
            "Folds (0: leave one out)",
            "How many groups are held out in turn; 0 leaves out one sample at a time.",
            default=0,
            integer=True,
            minimum=0,
            advanced=False,
        ),
        p.choice(
            "FOLD_LAYOUT",
            "Fold layout",
            "Random folds judge the map near the samples; spatial blocks judge it in gaps.",
            choices.FOLD_LAYOUTS,
            advanced=False,
        ),
        seed(),
    ]


def seed() -> Definition:
    return p.number(
        "SEED", "Seed", "The same seed gives the same result.", default=0, integer=True, minimum=0
    )


def contour_interval(advanced: bool = True) -> Definition:
    return p.number(
        "CONTOUR_INTERVAL",
        "Contour interval (unit of the values)",
        "The step between contours. Unset: a round number that gives about ten.",
        minimum=0,
        decimals=_SMALL,
        advanced=advanced,
    )


def unit() -> Definition:
    return p.text(
        "UNIT", "Unit of the values", "Such as mg/kg. Legends, raster bands and the report show it."
    )


def captions() -> list[Definition]:
    return [unit(), p.text("TITLE", "Title", "The title of the report, and the name of the layer group.")]


def bands(main: bool = False) -> Definition:
    return p.layer_output(
        "OUTPUT_BANDS",
        "Contour bands",
        "Filled contours, with the fields lower, upper and area. The area is in the CRS's unit squared, or "
        "in square metres for longitude and latitude.",
        "polygon",
        main=main,
    )


def map_options() -> list[Definition]:
    return [
        p.described(
            QgsProcessingParameterExtent("EXTENT", tr("Extent"), optional=True),
            "The area of the rasters. Unset: that of the mask, or else of the samples.",
        ),
        p.number(
            "PIXEL_SIZE",
            "Pixel size (m, ft or degrees, as the CRS)",
            "The width of a cell, in the unit of the raster's CRS. Unset: a round number that gives about "
            "500 cells on the longer side.",
            minimum=0,
            advanced=False,
        ),
        p.layer(
            "MASK",
            "Mask",
            "Polygons outside which cells get no value. Samples outside them still count.",
            "polygon",
            optional=True,
        ),
        p.described(
            QgsProcessingParameterCrs("OUTPUT_CRS", tr("Raster CRS"), optional=True),
            "The CRS of the rasters and contours. Unset: that of the samples.",
            True,
        ),
        p.described(
            QgsProcessingParameterRasterLayer("GRID", tr("Align with raster"), optional=True),
            "A raster whose CRS and cells the outputs take exactly, in place of an extent and a pixel size.",
            True,
        ),
        p.choice(
            "CLIP", "Clip", "'hull' leaves out the cells outside the samples' convex hull.", choices.CLIPS
        ),
        p.number(
            "BORDER",
            "Border to crop (layer's unit; m for lon/lat)",
            "A distance cropped inward from the mask, hull or extent. In the samples' unit, or in metres "
            "for longitude and latitude.",
            minimum=0,
        ),
        p.layer("TARGETS", "Target points", "Points at which to predict.", optional=True, advanced=True),
        contour_interval(),
        p.number(
            "THRESHOLD",
            "Threshold (unit of the values)",
            "The probability output maps the chance of exceeding this value.",
            decimals=_SMALL,
        ),
        p.text(
            "QUANTILES",
            "Quantiles",
            "Percents, such as 2.5, 50, 90. Each gives a band of the quantile raster, and a field of the "
            "predicted points: q2_5, q50, q90.",
        ),
        *captions(),
        p.added_later(
            p.flag(
                "CLOUD_OPTIMISED",
                "Cloud-optimised GeoTIFFs",
                "Lays the rasters out for reading over the web. A name that ends in .cog.tif does the same.",
            )
        ),
        p.text(
            "SCHEDULER",
            "Dask scheduler",
            "The address of a scheduler that you trust, such as tcp://127.0.0.1:8786. Unset: this computer.",
        ),
    ]


def map_outputs() -> list[Definition]:
    return [
        p.raster_output(
            "OUTPUT",
            "Prediction",
            "The predicted value. Rasters can be .tif, .asc or Surfer's .grd.",
            main=True,
        ),
        p.raster_output("OUTPUT_STDDEV", "Standard deviation", "Uncertainty, in the data's unit.", main=True),
        p.raster_output("OUTPUT_VARIANCE", "Variance", "The variance of the prediction's error."),
        p.raster_output("OUTPUT_LOWER", "Lower 95% limit", "The 2.5% quantile."),
        p.raster_output("OUTPUT_UPPER", "Upper 95% limit", "The 97.5% quantile."),
        p.raster_output("OUTPUT_PROBABILITY", "Probability", "The probability of exceeding the threshold."),
        p.raster_output("OUTPUT_QUANTILES", "Quantile raster", "A named band for each of the quantiles."),
        p.layer_output(
            "OUTPUT_CONTOURS",
            "Contours",
            "Lines of the prediction, with the field level; in a .dxf, as their elevation.",
            "line",
        ),
        bands(),
        p.layer_output(
            "OUTPUT_POINTS",
            "Predicted points",
            "The target points with pred, variance, stddev, lower and upper; with a threshold, probability.",
            "point",
        ),
        report(),
    ]


def report(main: bool = False) -> Definition:
    return p.file_output(
        "OUTPUT_REPORT", "Report", "One self-contained page with charts.", "HTML files (*.html)", main=main
    )
