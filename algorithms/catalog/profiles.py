"""Kriging with depth, and with time."""

from __future__ import annotations

from . import parameters as p
from .groups import maps, model, samples, trend
from .parameters import Definition, Spec


def _samples(*axis: Definition) -> list[Definition]:
    layer, field, *others = samples.settings()
    return [layer, field, *axis, *others]


def _trend(name: str, label: str, help: str) -> list[Definition]:
    on_the_map = "The degree of a polynomial in x and y: 0 is a constant mean, 1 a plane, 2 and 3 curved."
    along = p.number(name, label, help, integer=True, minimum=0, maximum=3)
    return [p.described(trend.order(), on_the_map, advanced=True), along, *trend.covariates()]


def _model() -> list[Definition]:
    family, *numbers = model.settings(shows_file=False)
    help = "The model of the part that varies along all three axes. 'auto' is Matérn, with a second part."
    return [p.described(family, help, advanced=True), *numbers]


def _search() -> list[Definition]:
    most, *others = p.without(model.search(), "SECTORS")
    help = (
        "How many samples are used for each place, shared among the nearest holes or stations. 0 uses all. "
        "Unset: all if there are up to 1,000 samples, and otherwise 80."
    )
    return [p.described(most, help, advanced=True), *others]


def _map() -> list[Definition]:
    options = maps.settings()
    (pixel,) = (each for each in options if each.name() == "PIXEL_SIZE")
    p.described(
        pixel, "In the raster's unit. Unset: a round number that gives about a million cells in all bands."
    )
    (extent,) = (each for each in options if each.name() == "EXTENT")
    p.described(extent, extent.help(), advanced=True)  # the third axis needs its room in the dialog
    return [*options, maps.block(), *maps.outputs()]


def _model_outputs() -> list[Definition]:
    return [
        model.chart(),
        model.variogram_file("OUTPUT_VARIOGRAM"),
        *model.results(),
        p.number_result("RMSE", "Root mean squared error"),
        p.number_result("COVERAGE95", "Share within the 95% limits"),
    ]


def _depth() -> list[Definition]:
    return [
        p.field(
            "Z_FIELD",
            "Depth or elevation field",
            "The third coordinate, of the samples and of any target points. Unset: the points' Z.",
            optional=True,
        ),
        p.field(
            "GROUP_FIELD",
            "Hole or profile field",
            "The name of each sample's hole. Unset: samples that lie above each other are one hole.",
            optional=True,
        ),
        p.text(
            "LEVELS",
            "Levels",
            "The depths or elevations to map, such as 10, 20, 50. Each gives a band. Unset: about ten round "
            "levels.",
            advanced=False,
        ),
        p.layer(
            "SECTION", "Section line", "A line along which to draw a vertical section.", "line", optional=True
        ),
    ]


def _krige3d() -> list[Definition]:
    return [
        *p.without(_samples(*_depth()), "USE_Z"),
        *_trend(
            "VERTICAL_TREND",
            "Trend order with depth",
            "The degree of a polynomial in the third coordinate. Unset: 0, 1 or 2, as the data show.",
        ),
        *_model(),
        p.number(
            "VERTICAL_RATIO",
            "Vertical ratio",
            "The vertical range divided by the horizontal range, each in its own unit. Unset: fitted.",
            minimum=0,
        ),
        p.number(
            "GROUP_SILL",
            "Variance shared by a hole",
            "The variance of an offset that all samples of one hole share. Unset: fitted.",
            minimum=0,
            decimals=p.MOST_DECIMALS,
        ),
        *samples.errors(),
        *_search(),
        *_map(),
        p.chart_output(
            "OUTPUT_SECTION",
            "Section chart",
            "The prediction and its standard deviation along the section line, with the holes nearby.",
        ),
        *_model_outputs(),
        p.number_result("FITTED_VERTICAL_RATIO", "Vertical ratio"),
    ]


def _spacetime() -> list[Definition]:
    return [
        *_samples(
            p.field(
                "TIME_FIELD",
                "Time field",
                "The time of each sample and target point: a date, a date and time, ISO text or a number.",
            ),
            p.text(
                "START",
                "First time",
                "The time of the first band, such as 2024-03-01. Unset: the first reading.",
                advanced=False,
            ),
            p.text("END", "Last time", "No band lies after it. Unset: the last reading.", advanced=False),
            p.text(
                "STEP",
                "Time step",
                "The time between bands, as a number of days or as text such as 6 hours, 1 week or 1 month. "
                "If the time field holds numbers, give a number. Unset: the stations' usual step, lengthened "
                "to give at most 400 bands.",
                advanced=False,
            ),
        ),
        *_trend(
            "TIME_TREND",
            "Trend order with time",
            "The degree of a polynomial in time. Unset: 0 or 1, as the data show. Seasons need none.",
        ),
        *_model(),
        p.number(
            "TIME_SCALE",
            "Distance that one day counts as (layer's unit; metres for degrees)",
            "The range in space divided by the range in time, which gstat calls stAni. If the time field "
            "holds numbers, it is per unit of that field. Unset: fitted.",
            minimum=0,
        ),
        p.number(
            "GROUP_SILL",
            "Variance of a station's offset",
            "The variance of the lasting offset that all readings of one station share. Unset: fitted.",
            minimum=0,
            decimals=p.MOST_DECIMALS,
        ),
        *samples.errors(),
        *_search(),
        *_map(),
        *_model_outputs(),
        p.number_result("RMSE_GAPS", "Root mean squared error in gaps"),
        p.number_result("COVERAGE95_GAPS", "Share within the 95% limits in gaps"),
    ]


SPECS = (
    Spec(
        "krige3d",
        "Kriging with depth (3D)",
        "kinds",
        "Maps samples from boreholes or soil profiles at any depth or elevation. It gives a band for each "
        "level, values at target points, and a vertical section along a line.\n\n"
        "The horizontal and the vertical range, a trend with depth and the offset that a whole hole shares "
        "are fitted, and each can be given. The log says how well whole holes are predicted when they are "
        "left out.",
        "3d,three-dimensional,depth,borehole,drillhole,well,soil profile,section,cross-section,block model,"
        "kriging,interpolation,geostatistics,voxel,volume,horizons,layers",
        _krige3d,
    ),
    Spec(
        "spacetime",
        "Kriging with time (space-time)",
        "kinds",
        "Maps the records of stations through time, and fills their gaps. It gives a dated band for each "
        "step, and values at dated target points. Stations may come and go, and need not be read at the "
        "same times.\n\n"
        "The model has a spatial, a temporal and a joint part, and a lasting offset for each station. The "
        "log says how well gaps and whole stations are predicted when they are left out.",
        "space-time,spatio-temporal,time series,station,monitoring,gap filling,animation,temporal,kriging,"
        "interpolation,geostatistics,spatiotemporal,spacetime,dates,daily,monthly",
        _spacetime,
    ),
)
