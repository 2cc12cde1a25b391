import json
import zipfile

import numpy as np
import pytest
from bayes_cases import PRIORS, fixed_posterior, observe, simulate, truth
from datasets import STORED

from kriging_toolbox.core.base.errors import KrigingError
from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.estimates.predictor import Targets
from kriging_toolbox.core.methods.bayes.defaults import cast
from kriging_toolbox.core.methods.bayes.file import read_posterior, write_posterior
from kriging_toolbox.core.methods.bayes.prediction import make_predictor
from kriging_toolbox.core.methods.bayes.priors import HalfCauchy, InverseGamma, Uniform
from kriging_toolbox.core.methods.bayes.priors_file import parse_priors, priors_document, read_priors
from kriging_toolbox.core.methods.bayes.specification import Specification

POSTERIOR = STORED / "posterior_v1.npz"


def test_the_stored_priors_open_whole_and_round_trip():
    priors = read_priors(STORED / "priors_v1.json")
    assert (priors.K.df, priors.K.scale.tolist()) == (4, [[3, 1], [1, 6]])
    assert priors.Psi == (InverseGamma(2, 0.7), HalfCauchy(0.5))
    assert (priors.phi, priors.nu) == ((Uniform(0.0002, 0.002), Uniform(0.0001, 0.003)), (Uniform(0.2, 2),))
    assert (priors.beta.mean.tolist(), priors.beta.covariance.tolist()) == ([0], [[1000]])
    assert priors_document(parse_priors(priors_document(priors))) == priors_document(priors)


def test_the_stored_posterior_opens_whole():
    posterior = read_posterior(POSTERIOR)
    observations = posterior.observations
    assert posterior.specification == Specification("matern")
    assert (observations.names, observations.covariate_names, observations.uses) == (
        ("a", "b"),
        ("c",),
        ((0,), ()),
    )
    assert (observations.frame.crs, observations.frame.kind, observations.trend_order) == (
        "EPSG:4326",
        "local",
        0,
    )
    assert posterior.priors.Psi[1] == HalfCauchy(0.5) and "not converged" in posterior.warnings[0]
    assert posterior.coefficients.shape == (2, 10, 3) and np.isnan(observations.values).any()
    targets = Targets(observations.frame.to_metric(np.array([[10.05, 50.05]])), np.array([[5.0]]))
    estimate = make_predictor(posterior, Feedback()).predict(targets)
    assert np.ravel([estimate.mean, estimate.variance]) == pytest.approx(
        [22.070294, 22.893696, 0.869398, 5.397785], rel=1e-5
    )


def test_a_posterior_round_trips(tmp_path):
    posterior = fixed_posterior(observe(*simulate(truth(), 15, missing=0.2), trend_order=1), truth())
    write_posterior(posterior, tmp_path / "модель 1.bin")
    again = read_posterior(tmp_path / "модель 1.bin")
    assert np.array_equal(again.observations.columns, posterior.observations.columns)
    assert np.array_equal(again.pooled, posterior.pooled)
    with np.load(tmp_path / "модель 1.bin", allow_pickle=False) as archive:
        assert all(archive[name].dtype.kind in "fu" for name in archive.files)


def altered(path, entries=(), **arrays):
    with np.load(POSTERIOR) as archive:
        content = dict(archive)
    header = json.dumps({**json.loads(content["header"].tobytes()), **dict(entries)})
    content["header"] = np.frombuffer(header.encode(), np.uint8)
    np.savez(path, **{**content, **{name: change(content[name]) for name, change in arrays.items()}})
    return path


@pytest.mark.parametrize(
    ("entries", "arrays", "cause"),
    [
        ({"version": 2}, {}, "newer format"),
        ({"format": "kriging-toolbox-variogram"}, {}, "another kind"),
        ({"uses": [[3], []]}, {}, "covariate that it lacks"),
        ({"model": "cubic"}, {}, "MODEL"),
        ({"noise": "full"}, {}, "parameters are not those"),
        ({"frame": {"crs": "", "kind": "local", "centre": [0.0, 0.0]}}, {}, "does not suit"),
        ({}, {"draws": lambda draws: draws.astype(object)}, "plain numbers"),
        ({}, {"draws": lambda draws: draws * np.nan}, "not finite"),
        ({}, {"draws": lambda draws: draws[:0]}, "draws"),
        ({}, {"draws": lambda draws: draws * np.where(np.arange(12) == 3, -1, 1)}, "K is not positive"),
        ({}, {"coords": lambda coords: coords[1:]}, "do not agree"),
        ({}, {"values": lambda values: values[0, 0]}, "do not agree"),
    ],
)
def test_a_damaged_posterior_is_refused(tmp_path, entries, arrays, cause):
    with pytest.raises(KrigingError, match=f"bad.npz.*{cause}"):
        read_posterior(altered(tmp_path / "bad.npz", entries, **arrays))


def test_a_posterior_that_is_cut_short_foreign_or_absent_is_refused(tmp_path):
    path, content = tmp_path / "bad.npz", POSTERIOR.read_bytes()
    for damaged in [b"{}", *(content[:length] for length in range(0, len(content), 211))]:
        path.write_bytes(damaged)
        with pytest.raises(KrigingError, match="bad.npz.*(truncated|another kind)"):
            read_posterior(path)
    np.savez(path, other=np.ones(3))
    with pytest.raises(KrigingError, match="another kind"):
        read_posterior(path)
    with pytest.raises(KrigingError, match="cannot be read"):
        read_posterior(tmp_path / "absent.npz")


def test_an_array_that_claims_terabytes_is_refused(tmp_path):
    with zipfile.ZipFile(POSTERIOR) as source, zipfile.ZipFile(tmp_path / "bad.npz", "w") as target:
        for name in source.namelist():
            target.writestr(
                name, source.read(name).replace(b"(2, 10, 12), }" + b" " * 11, b"(200000000000, 10, 12), }")
            )
    with pytest.raises(KrigingError, match="'draws' is truncated"):
        read_posterior(tmp_path / "bad.npz")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"K": {"inverse', "truncated"),
        ('{"format": "kriging-toolbox-variogram", "version": 1}', "another kind"),
        ('{"version": 2}', "newer format"),
        ('{"psi": 1}', "'psi' is unknown"),
        ('{"phi": {"gamma": {}}}', "uniform"),
        ('{"phi": []}', "uniform"),
        ('{"phi": {"uniform": {"low": 3, "high": 1}}}', "low < high"),
        ('{"phi": {"uniform": {"low": NaN, "high": 1}}}', "finite"),
        ('{"nu": {"uniform": {"low": 0, "high": 50}}}', "≤ 20"),
        ('{"Psi": {"inverse_gamma": {"shape": 2, "rate": 1}}}', "shape and scale"),
        ('{"Psi": {"half_cauchy": {"scale": true}}}', "finite number"),
        ('{"Psi": {"half_cauchy": {"scale": 0}}}', "above 0"),
        ('{"K": {"inverse_wishart": {"df": 3, "scale": [[1, 2], [2, 1]]}}}', "positive definite"),
        ('{"K": {"inverse_wishart": {"df": 3, "scale": [[1, 0], [0]]}}}', "square matrix"),
        ('{"K": ' + "[" * 99, "nested"),
    ],
)
def test_faulty_priors_are_refused(tmp_path, text, cause):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(KrigingError, match=f"bad.json.*{cause}"):
        read_priors(tmp_path / "bad.json")


def test_priors_keep_their_marginals_in_another_structure():
    priors = cast(parse_priors(PRIORS), Specification(spatial="diagonal", noise="full"), 2, 2)
    assert (InverseGamma(2.5, 3), InverseGamma(2.5, 4.5)) == priors.K
    assert priors.Psi.marginals() == (InverseGamma(3, 1),) * 2
    assert (InverseGamma(2.5, 3.75),) == cast(parse_priors(PRIORS), Specification(spatial="common"), 2, 2).K


@pytest.mark.parametrize(
    ("change", "responses", "cause"),
    [
        ({}, 3, "'K' for 2 responses, but the model has 3"),
        ({"K": {"inverse_wishart": {"df": 1, "scale": 1}}}, 2, "above 1"),
        ({"beta": {"normal": {"mean": [0, 0, 0], "variance": 1}}}, 2, "3 coefficients"),
    ],
)
def test_priors_of_another_size_are_refused(change, responses, cause):
    with pytest.raises(KrigingError, match=cause):
        cast(parse_priors({**PRIORS, **change}), Specification(), responses, 2)
