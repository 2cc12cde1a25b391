"""The metric frame: the coordinates in which distances are measured."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.errors import KrigingError
from ..base.feedback import Feedback
from .distances import diagonal
from .projection import facts, reproject, run_pipeline
from .space import PLANE, Globe, Space

_LOCAL_RADIUS = 1_100_000  # metres; so far out, the projection bends distances by 0.4%


@dataclass(frozen=True)
class Frame:
    """`planar`: the layer's own coordinates. `local`: metres in an equal-area projection about `centre`.

    `globe`: (x, y, z) in metres on a sphere, with x east, y north and z up at `centre`.
    """

    crs: str = ""
    kind: str = "planar"
    centre: tuple[float, float] = (0.0, 0.0)  # longitude and latitude, in degrees

    @classmethod
    def around(cls, xy: Array, crs: str, feedback: Feedback) -> Frame:
        about = facts(crs)
        if not about.geographic:
            if about.mercator:
                _warn_of_stretch(xy, crs, feedback)
            return cls(crs)
        degrees = xy * (about.unit_size or 1.0)
        _require_degrees(degrees, about.name)
        points = _unit_vectors(degrees)
        # A box along the data's own east and north, so that the centre turns with them.
        axes = _axes(*_degrees(points.mean(axis=0, keepdims=True))[0])
        middle = np.array([column.min() + column.max() for column in axes @ points.T]) @ axes / 2
        if np.linalg.norm(middle) < 0.1:  # the data circle the globe
            middle = np.array([1.0, 0, 0])
        middle /= np.linalg.norm(middle)
        centre = _degrees(middle[None])[0].round(6)
        reach = np.arccos(np.clip((points @ middle).min(), -1, 1)) * about.semi_axes[0]
        frame = cls(crs, "local" if reach <= _LOCAL_RADIUS else "globe", (float(centre[0]), float(centre[1])))
        feedback.info(
            "Longitude and latitude: distances are in metres, "
            + (
                f"in a projection centred on {centre[0]:.4f}°, {centre[1]:.4f}°."
                if frame.kind == "local"
                else "as chords through the globe."
            )
        )
        return frame

    @property
    def unit(self) -> str:
        return facts(self.crs).unit if self.kind == "planar" else "metre"

    @property
    def unit_in_metres(self) -> float | None:
        return facts(self.crs).unit_size if self.kind == "planar" else 1.0

    @property
    def unit_label(self) -> str:
        """The unit as it stands after a number."""
        short = {
            "metre": "m",
            "kilometre": "km",
            "foot": "ft",
            "US survey foot": "ft",
            "map unit": "map units",
        }
        return short.get(self.unit, self.unit)

    @property
    def radius(self) -> float:
        major, minor = facts(self.crs).semi_axes
        return (2 * major + minor) / 3

    @property
    def space(self) -> Space:
        """The space of the points that `to_metric` gives."""
        return Globe(radius=self.radius) if self.kind == "globe" else PLANE

    @property
    def rounding(self) -> float:
        """How far apart `to_metric` may put two spellings of one place."""
        return 0.0 if self.kind == "planar" else 2e-15 * self.radius

    @property
    def without_barriers(self) -> Frame:
        """The frame of straight distances on the map, for sizes and outlines."""
        return self

    @property
    def has_barriers(self) -> bool:
        return self.without_barriers is not self

    def is_solid(self, coords: Array) -> Array:
        """Marks the results of `to_metric` that lie inside a barrier."""
        return np.zeros(len(coords), bool)

    def barrier_outline(self, crs: str) -> Array:
        """The vertices of all barriers in `crs`, for drawing. A row that is not finite ends each line."""
        return np.empty((0, 2))

    def to_metric(self, xy: Array, crs: str = "") -> Array:
        """From `crs`, or from the frame's own. Points that have no place come back not finite."""
        xy = reproject(xy, crs, self.crs)
        if self.kind == "planar":
            return xy
        degrees = xy * (facts(self.crs).unit_size or 1.0)
        degrees[~(np.abs(degrees[:, 1]) <= 90) | ~np.isfinite(degrees[:, 0])] = np.nan
        if self.kind == "local":
            return run_pipeline(degrees, self._projection())
        return self.radius * _unit_vectors(degrees) @ _axes(*self.centre).T

    def from_metric(self, coords: Array) -> Array:
        """Back to the frame's CRS, with longitudes within 180° of the centre."""
        if self.kind == "planar":
            return coords
        if self.kind == "local":
            degrees = run_pipeline(coords, self._projection(), inverse=True)
        else:
            degrees = _degrees(coords @ _axes(*self.centre))
        degrees[:, 0] = (degrees[:, 0] - self.centre[0] + 180) % 360 + self.centre[0] - 180
        return degrees / (facts(self.crs).unit_size or 1.0)

    def _projection(self) -> str:
        major, minor = facts(self.crs).semi_axes
        return f"+proj=laea +lon_0={self.centre[0]} +lat_0={self.centre[1]} +a={major} +b={minor}"


def unwrap_longitudes(xy: Array, crs: str) -> Array:
    """Shifts longitudes by a turn where that joins data lying on both sides of a seam."""
    about = facts(crs)
    turn = 360 / (about.unit_size or 1.0)
    if not about.geographic or np.ptp(xy[:, 0]) < turn / 2:
        return xy
    longitudes = np.sort(xy[:, 0])
    gaps = np.diff(longitudes)
    if gaps.max() <= max(turn - np.ptp(longitudes), turn / 8):
        return xy
    west = longitudes[gaps.argmax() + 1]
    shifted = np.where(xy[:, 0] < west, xy[:, 0] + turn, xy[:, 0])
    return np.column_stack([shifted - (turn if west > turn / 2 else 0), xy[:, 1]])


def _unit_vectors(degrees: Array) -> Array:
    longitude, latitude = np.radians(degrees).T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


def _degrees(vectors: Array) -> Array:
    x, y, z = vectors.T
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))


def _axes(longitude: float, latitude: float) -> Array:
    """East, north and up at a place, as rows."""
    return _unit_vectors(np.array([[longitude + 90, 0], [longitude, latitude + 90], [longitude, latitude]]))


def _require_degrees(degrees: Array, name: str) -> None:
    beyond = (np.abs(degrees) > [360, 90]).any(axis=1)
    if beyond.any():
        x, y = degrees[beyond.argmax()]
        swapped = (np.abs(degrees) <= [90, 360]).all()
        raise KrigingError(
            f"The CRS '{name}' is in degrees, but {beyond.sum():,} of the points lie beyond latitude ±90 "
            f"or longitude ±360, such as x={x:.10g}, y={y:.10g}. "
            + (
                "Longitude and latitude are probably swapped: run 'Swap X and Y coordinates'."
                if swapped
                else "They are probably metres labelled as degrees: run 'Assign projection'."
            )
        )


def _warn_of_stretch(xy: Array, crs: str, feedback: Feedback) -> None:
    about = facts(crs)
    middle = np.median(xy, axis=0)
    degrees = reproject(np.array([middle, middle + [1, 0]]), crs, "EPSG:4326")
    if np.isfinite(degrees).all():
        stretch = (about.unit_size or 1.0) / (diagonal(_unit_vectors(degrees)) * about.semi_axes[0])
        if stretch > 1.05:
            feedback.warn(
                f"'{about.name}' is a Mercator projection: at latitude {degrees[0, 1]:.0f}° its distances "
                f"are stretched {stretch:.2f} times. For true metres, reproject the layer to a local CRS "
                "or to longitude and latitude."
            )
