"""Cokriging and indicator kriging with no settings: speed, and accuracy beside gstat's."""

import csv

import harness
import numpy as np

from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.data.survey import Rows, prepare
from kriging_toolbox.core.estimates.predictor import Targets
from kriging_toolbox.core.methods.cokriging.settling import settle
from kriging_toolbox.core.methods.cokriging.variables import gather_variables
from kriging_toolbox.core.methods.indicator.classes import Classes
from kriging_toolbox.core.methods.indicator.method import make_indicator_kriging
from kriging_toolbox.core.methods.indicator.models import model_indicators
from kriging_toolbox.core.methods.indicator.survey import prepare_classes
from kriging_toolbox.core.methods.kriging.method import make_kriging
from kriging_toolbox.core.variogram.fitting import fit_variogram
from kriging_toolbox.core.variogram.request import ModelRequest

SIDE = 10_000
GSTAT_CELLS = 300
GRADES = [("Fe", "SiO2"), ("Fe", "Al2O3"), ("Al2O3", "Fe"), ("P", "LOI"), ("Fe", "SiO2", "Al2O3")]


def related(xy, count):
    """Variables (count, n) that share a rough field, each with a smaller one of its own and with noise."""
    generator = np.random.default_rng(0)
    fields = np.zeros((count + 1, len(xy)))
    for field in fields:
        for _ in range(200):
            wave = generator.normal(size=2) / abs(generator.normal()) / (SIDE / 8)
            field += 0.1 * np.cos(xy @ wave + generator.uniform(0, 2 * np.pi))
    return fields[0] + 0.4 * fields[1:] + 0.2 * generator.normal(size=(count, len(xy)))


def gstat(task, folder, xy, columns, targets):
    for name, table in (("samples", np.column_stack([xy, *columns])), ("targets", targets)):
        header = ",".join(["x", "y", *(f"v{index}" for index in range(table.shape[1] - 2))])
        np.savetxt(folder / f"{name}.csv", table, delimiter=",", header=header, comments="")
    run = harness.run_command("Rscript", harness.ROOT / "benchmarks" / "cokriging_gstat.R", task, folder)
    return run, np.fromfile(folder / "answer.bin").reshape(-1, len(targets))


def cokrige(folder, across, **parameters):
    outputs = {"OUTPUT": folder / "map.tif", "OUTPUT_VARIANCE": folder / "variance.tif"}
    grid = {"EXTENT": f"0,{SIDE},0,{SIDE}", "PIXEL_SIZE": SIDE / across}
    run = harness.run_algorithm("cokrige", FIELD="a", **parameters, **grid, **outputs)
    if not run.results["RMSE"] < run.results["RMSE_ALONE"]:
        raise RuntimeError("The field was kriged alone, so this is no timing of cokriging.")
    return run


def three_variables(folder, across):
    """500 samples each, of which 250 share their places."""
    xy = np.random.default_rng(1).uniform(0, SIDE, (1_000, 2))
    columns = related(xy, 3)
    for index, column in enumerate(columns, 1):
        column[~np.isin(np.arange(1_000) // 250, [0, index])] = np.nan
    layer = harness.write_points(folder / "three.gpkg", xy, **dict(zip("abc", columns)))
    run = cokrige(folder, across, INPUT=layer, SECONDARY_FIELDS=["b", "c"])
    peer, _ = gstat("speed", folder, xy, columns, xy[:GSTAT_CELLS] + 1)
    scaled = peer.seconds * across**2 / GSTAT_CELLS
    work = f"Three variables of 500 samples, {across**2:,} cells"
    return (
        work,
        f"{run.seconds:.1f} s",
        run.memory,
        f"{scaled:,.0f} s ({GSTAT_CELLS})",
        f"{scaled / run.seconds:.0f}",
    )


def dense_secondary(folder, count, across):
    xy = np.random.default_rng(2).uniform(0, SIDE, (count + 100, 2))
    first, second = related(xy, 2)
    run = cokrige(
        folder,
        across,
        INPUT=harness.write_points(folder / "few.gpkg", xy[:100], a=first[:100]),
        SECONDARY=harness.write_points(folder / "many.gpkg", xy[100:], b=second[100:]),
        SECONDARY_FIELDS=["b"],
    )
    return (
        f"100 samples and a secondary of {count:,}, {across**2:,} cells",
        f"{run.seconds:.1f} s",
        run.memory,
        "",
        "",
    )


def read_table(path):
    with open(path, newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def grade_errors(folder, table, xy, fields):
    is_known = np.arange(len(xy)) % 5 == 0
    truth, *others = (table[field].astype(float) for field in fields)
    targets = Targets.plain(xy[~is_known])
    feedback = Feedback()
    primary = prepare(Rows(xy[is_known], truth[is_known]), feedback)
    variables = gather_variables(primary, [Rows(xy, each) for each in others], feedback)
    alone = make_kriging(
        primary.samples, fit_variogram(primary.samples, ModelRequest(), feedback).model, feedback
    )
    predictions = [
        settle(variables, feedback, places=[targets.coords]).predictor.predict(targets, spread=False).mean,
        gstat("cokrige", folder, xy, [np.where(is_known, truth, np.nan), *others], targets.coords)[1][0],
        alone.predict(targets, spread=False).mean,
    ]
    errors = (np.sqrt(np.mean((each - truth[~is_known]) ** 2)) for each in predictions)
    return f"{fields[0]} with {' and '.join(fields[1:])}", *(f"{error:.3g}" for error in errors)


def brier_scores(folder, xy, names, splits):
    """The plugin's and gstat's. Each split marks the samples that are known."""
    feedback = Feedback()
    classes = Classes.named("class", names, feedback)
    truth = np.arange(len(classes))[:, None] == classes.of_row
    scores = []
    for is_known in splits:
        survey = prepare_classes(
            Rows(np.where(is_known[:, None], xy, np.nan), classes.of_row), classes, feedback
        )
        kriging = make_indicator_kriging(survey, model_indicators(survey, ModelRequest(), feedback), feedback)
        own = kriging.predict(Targets.plain(xy[~is_known])).extras["chances"]
        peer = gstat("indicator", folder, xy[is_known], truth[:, is_known], xy[~is_known])[1]
        scores.append([np.square(each - truth[:, ~is_known]).sum(axis=0).mean() for each in (own, peer)])
    return [f"{score:.4f}" for score in np.mean(scores, axis=0)]


def accuracy(folder, quick):
    meuse = read_table(harness.data_file("meuse.csv"))
    xy = np.column_stack([meuse["x"], meuse["y"]]).astype(float)
    splits = [np.arange(len(xy)) % 5 != fold for fold in range(1 if quick else 5)]
    rows = [["Meuse's soil classes, five folds", *brier_scores(folder, xy, meuse["soil"], splits)]]
    if path := harness.data_file("windarling_bench.csv"):
        table = read_table(path)
        xy = np.column_stack([table["Easting"], table["Northing"]]).astype(float)
        errors = (grade_errors(folder, table, xy, fields) for fields in GRADES[: 1 if quick else None])
        harness.print_table(["Windarling, RMSE", "Cokriging", "gstat's `fit.lmc`", "Kriging alone"], errors)
        splits = [np.arange(len(xy)) % 5 == fold for fold in range(1 if quick else 5)]
        rows.append(
            [
                "Windarling's rock types, from each fifth",
                *brier_scores(folder, xy, table["Lithotype"], splits),
            ]
        )
    harness.print_table(["Brier score", "Plugin", "gstat"], rows)


def main():
    quick = harness.is_quick(__doc__)
    with harness.scratch_folder() as folder:
        timings = [
            three_variables(folder, 100 if quick else 1_000),
            dense_secondary(folder, 6_000 if quick else 100_000, 50 if quick else 500),
        ]
        harness.print_table(["Work", "Plugin", "Memory", "gstat", "Ratio"], timings)
        accuracy(folder, quick)


if __name__ == "__main__":
    main()
