"""Answers of an independent program; tests/stored/meuse_gstat.R makes them."""

from dataclasses import replace

import numpy as np
import pytest
from datasets import BUNDLED, STORED, read_csv

from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.covariance.model import Structure, Variogram
from kriging_toolbox.core.data.samples import Samples
from kriging_toolbox.core.estimates.predictor import Targets
from kriging_toolbox.core.methods.kriging.method import make_kriging
from kriging_toolbox.core.solvers.search.settings import Search

SPHERICAL = Variogram(25000, (Structure("spherical", 135000, 830),))
MODELS = {
    "spherical": SPHERICAL,
    "exponential": Variogram(9500, (Structure("exponential", 163000, 380),)),
    "gaussian": Variogram(40000, (Structure("gaussian", 115000, 370),)),
    "matern": Variogram(30000, (Structure("matern", 130000, 190, 1.3),)),
    "power": Variogram(10000, (Structure("power", 2500, None, 0.6),)),
    "linear": Variogram(30000, (Structure("linear", 160),)),
    "nested": Variogram(25000, (*SPHERICAL.structures, Structure("exponential", 50000, 90))),
    "anisotropic": replace(SPHERICAL, azimuth=30, ratio=0.4),
}
SETTINGS = {
    "simple": {"mean": 450},
    "quadratic": {"trend_order": 2},
    "covariate": {},
    "nearest": {"search": Search(16)},
    "radius": {"search": Search(12, 4, 250)},
    "local_trend": {"trend_order": 1, "search": Search(24)},
    "block": {},
    "local_block": {"search": Search(16)},
    "held_out": {},
    "local_held_out": {"search": Search(20)},
}


@pytest.mark.parametrize("case", [*MODELS, *SETTINGS])
def test_meuse_agrees_with_gstat(case):
    meuse, rows = read_csv(BUNDLED / "meuse.csv"), np.arange(0, 155, 13)
    stored = np.genfromtxt(
        STORED / "meuse_gstat.csv", delimiter=",", names=True, dtype=None, encoding="ascii"
    )
    stored = stored[stored["case"] == case]
    samples = Samples.plain(np.column_stack([meuse["x"], meuse["y"]]), meuse["zinc"])
    targets = Targets.plain(np.column_stack([stored["x"], stored["y"]]))
    if case == "covariate":
        samples = replace(samples, covariates=meuse["dist"][:, None], covariate_names=("dist",))
        targets = replace(targets, covariates=samples.covariates[[*rows, 0]])
    if "block" in case:
        targets = replace(targets, edges=np.tile(np.diag([80.0, 50.0]), (len(targets), 1, 1)))
    kriging = make_kriging(samples, MODELS.get(case, SPHERICAL), Feedback(), **SETTINGS.get(case, {}))
    estimate = kriging.leave_one_out(rows) if "held_out" in case else kriging.predict(targets)
    assert len(stored) >= 12
    np.testing.assert_allclose(estimate.mean, stored["pred"], rtol=1e-6)
    np.testing.assert_allclose(estimate.variance, stored["variance"], rtol=1e-6)
