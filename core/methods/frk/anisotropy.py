"""Finds the direction in which values stay alike longest, so that the basis can be drawn out along it."""

from __future__ import annotations

from ...base.arrays import subsample
from ...base.errors import KrigingError
from ...base.feedback import Feedback
from ...covariance.model import ISOTROPY, Anisotropy
from ...data.coincidence import first_at_each_place
from ...data.samples import Samples
from ...variogram.fitting import fit_variogram
from ...variogram.request import ModelRequest

LEAST_RATIO = 0.2

# No default basis has more functions, so closer pairs would tell of scales that it cannot show.
_MOST_SAMPLES = 20_000
# One Matérn structure, halfway between rough and smooth. It takes anisotropy only on clear evidence.
_REQUEST = ModelRequest(shape=1.0, structures=1)


def find_anisotropy(samples: Samples, trend_order: int, feedback: Feedback) -> Anisotropy:
    """That of a quick variogram fit; none where the evidence is unclear."""
    if not samples.space.has_directions:
        return ISOTROPY
    some = samples.take(subsample(len(samples), _MOST_SAMPLES))
    some = some.take(first_at_each_place(some.coords))
    try:
        model = fit_variogram(some, _REQUEST, feedback.quiet(), trend_order=trend_order).model
    except KrigingError:  # these samples carry no variogram, which FRK does not need
        return ISOTROPY
    if model.ratio == 1:
        return ISOTROPY
    # Rounded, so that the fit's last digits do not move the basis.
    return Anisotropy(float(round(model.azimuth) % 180), max(round(model.ratio, 2), LEAST_RATIO))
