"""Bayesian regression: the published results, the coverage of its intervals, and its speed."""

import json

import harness
import numpy as np
from scipy.spatial.distance import cdist

from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.data.survey import Rows
from kriging_toolbox.core.methods.bayes.fitting import fit_posterior
from kriging_toolbox.core.methods.bayes.gathering import gather
from kriging_toolbox.core.methods.bayes.priors_file import parse_priors
from kriging_toolbox.core.methods.bayes.sampler import ChainSettings
from kriging_toolbox.core.methods.bayes.specification import Specification

# Finley, Banerjee and Carlin (2007), tables 1 and 2.
PAPER_PRIORS = {
    "K": {"inverse_wishart": {"df": 2, "scale": [[3, 0], [0, 6]]}},
    "Psi": [{"inverse_gamma": {"shape": 2, "scale": scale}} for scale in (7, 5)],
    "phi": {"uniform": {"low": 0.06, "high": 3}},
}
PAPER_POSTERIOR = {
    "beta[1,intercept]": (1.086, 0.555, 1.628),
    "beta[2,intercept]": (-0.273, -1.619, 1.157),
    "K[1,1]": (1.801, 0.542, 6.949),
    "K[2,1]": (-1.784, -3.604, -0.357),
    "K[2,2]": (8.253, 4.645, 13.221),
    "Psi[1,1]": (7.478, 3.020, 10.276),
    "Psi[2,2]": (2.276, 0.832, 5.063),
    "phi[1]": (1.024, 0.243, 2.805),
    "phi[2]": (0.193, 0.073, 0.437),
}
PAPER_CRITERIA = [
    (3.0, 993.0),
    (3.5, 987.1),
    (4.5, 979.4),
    (5.4, 966.2),
    (6.5, 958.6),
    (6.1, 957.2),
    (5.9, 957.9),
]
SMOKE = {"CHAINS": 2, "DRAWS": 20, "BURN_IN": 20}
HEADER = ["Work", "Target", "Result", "Peak memory"]


def intervals(path):
    """The rows (median, lower, upper) of a posterior table."""
    return np.column_stack([harness.read_field(path, name) for name in ("median", "lower", "upper")])


def spell(row):
    return "{:.3f} ({:.3f}, {:.3f})".format(*row)


def fbc07(folder, quick):
    if not (path := harness.data_file("fbc07.csv")):
        return []
    data, table, posterior = harness.read_csv(path), folder / "table.gpkg", folder / "fbc07.npz"
    layer = harness.write_points(
        folder / "fbc07.gpkg", np.column_stack([data["x"], data["y"]]), y1=data["y1"], y2=data["y2"]
    )
    (folder / "priors.json").write_text(json.dumps(PAPER_PRIORS))
    options = {
        "INPUT": layer,
        "FIELDS": ["y1", "y2"],
        "PRIORS": folder / "priors.json",
        **(SMOKE if quick else {}),
    }
    fit = harness.run_algorithm("bayesfit", OUTPUT=posterior, OUTPUT_TABLE=table, **options)
    harness.print_table(
        ["fbc07, model 6", "Paper", "Result", "Gap of medians, in widths (target 0.1)"],
        [
            [name, spell(paper), spell(found), f"{abs(found[0] - paper[0]) / (paper[2] - paper[1]):.3f}"]
            for (name, paper), found in zip(PAPER_POSTERIOR.items(), intervals(table))
        ],
    )
    comparison = harness.run_algorithm("bayescompare", OUTPUT_TABLE=folder / "ranks.gpkg", **options)
    ranks = zip(*(harness.read_field(folder / "ranks.gpkg", name) for name in ("model", "pd", "dic")))
    harness.print_table(
        ["fbc07, best model first", "Paper's pD", "Paper's DIC", "pD", "DIC"],
        [
            [int(model), *PAPER_CRITERIA[int(model) - 1], f"{pd:.1f}", f"{dic:.1f}"]
            for model, pd, dic in ranks
        ],
    )
    rasters = {
        name: folder / f"{name}.tif" for name in ("OUTPUT", "OUTPUT_VARIANCE", "OUTPUT_LOWER", "OUTPUT_UPPER")
    }
    area = {"EXTENT": "0,50,0,50", "PIXEL_SIZE": 50 / (20 if quick else 317)}
    mapped = harness.run_algorithm("bayespredict", POSTERIOR=posterior, **area, **rasters)
    ess = fit.results["MIN_ESS"]
    rate = f"{ess / fit.seconds:.0f} (ESS {ess:.0f} in {fit.seconds:.1f} s)"
    cells = 400 if quick else 317**2
    return [
        ["fbc07, model 6: DIC", "957.2 ± 3", f"{fit.results['DIC']:.1f}", fit.memory],
        [
            "fbc07, model 6: effective draws a second, slowest parameter, burn-in included",
            "≥ 13",
            rate,
            fit.memory,
        ],
        ["fbc07: seven models", "–", f"{comparison.seconds:.1f} s", comparison.memory],
        [
            f"Mean, variance and limits of 2 responses on {cells:,} cells",
            "≤ 60 s",
            f"{mapped.seconds:.1f} s",
            mapped.memory,
        ],
    ]


def bartlett(folder, quick):
    if not (path := harness.data_file("bartlett_forest.csv")):
        return []
    data, responses, covariates = (
        harness.read_csv(path),
        ["basal_area", "biomass"],
        ["elev", "tc1", "tc2", "tc3"],
    )
    parts = np.split(data[np.random.default_rng(0).permutation(len(data))], [150])
    fitted, held_out = (
        harness.write_points(
            folder / f"bartlett{index}.gpkg",
            np.column_stack([part["x"], part["y"]]),
            **{name: part[name] for name in responses + covariates},
        )
        for index, part in enumerate(parts)
    )
    table, posterior, points = (folder / name for name in ("forest.gpkg", "forest.npz", "plots.gpkg"))
    options = {
        "FIELDS": responses,
        "COVARIATE_FIELDS": covariates,
        "NOISE": "full",
        **(SMOKE if quick else {}),
    }
    fit = harness.run_algorithm("bayesfit", INPUT=fitted, OUTPUT=posterior, OUTPUT_TABLE=table, **options)
    run = harness.run_algorithm("bayespredict", POSTERIOR=posterior, TARGETS=held_out, OUTPUT_POINTS=points)
    rows = [
        [
            f"Bartlett, model 7: correlation in {symbol}",
            f"strong; the paper has {paper}",
            spell(found),
            fit.memory,
        ]
        for symbol, paper, found in zip(("K", "Psi"), (0.89, 0.84), intervals(table)[-4:-2])
    ]
    for name in responses:
        lower, upper = (harness.read_field(points, f"{name}_{end}") for end in ("lower", "upper"))
        share = np.mean((lower <= parts[1][name]) & (parts[1][name] <= upper))
        rows.append(
            [
                f"Bartlett: 95% coverage of {name} on {len(lower)} plots",
                "0.90 to 0.99",
                f"{share:.3f}",
                run.memory,
            ]
        )
    return rows


def large(folder, quick):
    """An exponential field of variance 1 and decay 0.1, as a sum of waves, with noise of variance 0.25."""
    count, random = 2_100 if quick else 10_000, np.random.default_rng(0)
    xy, values = random.uniform(0, 100, (count, 2)), random.normal(0, 0.5, count)
    for _ in range(5_000):
        wave = 0.1 * random.normal(size=2) / abs(random.normal())
        values += np.sqrt(2 / 5_000) * np.cos(xy @ wave + random.uniform(0, 2 * np.pi))
    layer, table = harness.write_points(folder / "large.gpkg", xy, z=values), folder / "large_table.gpkg"
    run = harness.run_algorithm(
        "bayesfit", INPUT=layer, FIELDS=["z"], OUTPUT_TABLE=table, **(SMOKE if quick else {})
    )
    result = f"{run.seconds:.1f} s (ESS {run.results['MIN_ESS']:.0f}, R-hat {run.results['MAX_RHAT']:.3f})"
    return [
        [f"Fit of {count:,} samples", "≤ 600 s", result, run.memory],
        *(
            [f"Its {name}", f"holds {true}", spell(found), "–"]
            for name, true, found in zip(("K", "Psi", "phi"), (1, 0.25, 0.1), intervals(table)[1:])
        ),
    ]


def calibration(quick):
    """With the truth drawn from the priors, a right sampler's intervals cover it as often as they claim."""
    priors = parse_priors(
        {
            "beta": {"normal": {"mean": [0] * 2, "variance": [4] * 2}},
            "K": {"inverse_wishart": {"df": 5, "scale": [[6, 2], [2, 9]]}},
            "Psi": {"inverse_gamma": {"shape": 3, "scale": 2}},
            "phi": {"uniform": {"low": 1, "high": 15}},
        }
    )
    sets, sites, random, levels = 3 if quick else 200, 25, np.random.default_rng(0), []
    for seed in range(sets):
        beta, spatial = priors.beta.sample(random, 1)[0], priors.K.sample(random, 1)[0]
        noise, phi, xy = (
            priors.Psi[0].sample(random, 2),
            priors.phi[0].sample(random, 2),
            random.random((sites, 2)),
        )
        effects = [
            np.linalg.cholesky(np.exp(-each * cdist(xy, xy))) @ random.normal(size=sites) for each in phi
        ]
        values = (
            beta + (np.linalg.cholesky(spatial) @ effects).T + random.normal(0, np.sqrt(noise), (sites, 2))
        )
        values[:4, 1] = np.nan
        observations = gather(
            [Rows(xy, column, name=name) for name, column in zip("ab", values.T)], Feedback()
        )
        sampling = ChainSettings(chains=1, draws=1_000, burn_in=500, seed=seed)
        draws = fit_posterior(
            observations, Specification(), priors, sampling, Feedback()
        ).posterior.quantities()
        truth = [*beta, spatial[0, 0], spatial[1, 0], spatial[1, 1], *noise, *phi]
        levels.append([np.mean(each < true) for each, true in zip(draws.values(), truth)])
    covered = [np.abs(np.array(levels) - 0.5) < claim / 2 for claim in (0.5, 0.95)]
    claims = [f"Target {claim} ± {2 * np.sqrt(claim * (1 - claim) / sets):.2f}" for claim in (0.5, 0.95)]
    rows = [
        [name, *(f"{each[:, index].mean():.3f}" for each in covered)]
        for index, name in enumerate(PAPER_POSTERIOR)
    ]
    harness.print_table(
        [f"Coverage over {sets} simulated data sets", *claims],
        [*rows, ["all", *(f"{each.mean():.3f}" for each in covered)]],
    )


if __name__ == "__main__":
    is_quick = harness.is_quick(__doc__)
    with harness.scratch_folder() as scratch:
        harness.print_table(
            HEADER, [row for part in (fbc07, bartlett, large) for row in part(scratch, is_quick)]
        )
    calibration(is_quick)
