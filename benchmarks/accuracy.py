"""The automatic fit: its accuracy beside gstat's on synthetic fields, its time, and the MODIS split."""

import shutil
import subprocess
import time
from pathlib import Path

import harness
import numpy as np
from fields import KINDS, make_field

from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.data.samples import Samples
from kriging_toolbox.core.estimates.predictor import Targets
from kriging_toolbox.core.methods.kriging.method import make_kriging
from kriging_toolbox.core.variogram.fitting import fit_variogram
from kriging_toolbox.core.variogram.request import ModelRequest

FIELDS_OF_EACH_KIND = {30: 16, 100: 12, 300: 5, 1_000: 2, 3_000: 1}  # by the number of samples
# gstat's fit sometimes fails wildly. No one field may count for more than this in our favour.
BEST_RATIO = 0.75


def verdict(is_met):
    return "met" if is_met else "MISSED"


def errors_and_coverage(truth, mean, variance):
    errors = mean - truth
    return np.sqrt(np.mean(errors**2)), np.mean(errors**2 <= 1.96**2 * variance)


def automatic_scores(field):
    samples = Samples.plain(field.train[:, :2], field.train[:, 2])
    model = fit_variogram(samples, ModelRequest(), Feedback()).model
    estimate = make_kriging(samples, model, Feedback()).predict(Targets.plain(field.test[:, :2]))
    return errors_and_coverage(field.test[:, 2], estimate.mean, estimate.variance)


def gstat_scores(fields):
    with harness.scratch_folder() as folder:
        for number, field in enumerate(fields):
            for name, table in (("train", field.train), ("test", field.test)):
                np.savetxt(folder / f"{number}_{name}.csv", table, delimiter=",", header="x,y,z", comments="")
        subprocess.run(["Rscript", Path(__file__).with_suffix(".R"), folder], check=True, capture_output=True)
        answers = [harness.read_csv(folder / f"{number}_gstat.csv") for number in range(len(fields))]
    return [
        errors_and_coverage(field.test[:, 2], answer["pred"], answer["variance"])
        for field, answer in zip(fields, answers)
    ]


def compare_with_gstat(counts):
    fields = [
        make_field(kind, size, seed) for kind in KINDS for size in counts for seed in range(counts[size])
    ]
    theirs, ours = np.array(gstat_scores(fields)), np.array([automatic_scores(field) for field in fields])
    ratios = np.maximum(ours[:, 0] / theirs[:, 0], BEST_RATIO)
    groups = [(kind, [field.kind == kind for field in fields], 1.05) for kind in KINDS]
    groups += [(f"{size:,} samples", [len(each.train) == size for each in fields], None) for size in counts]
    rows = []
    for name, members, target in [*groups, ("all", [True] * len(fields), 0.98)]:
        compared = np.array(members) & np.isfinite(ratios)
        ratio, coverage = ratios[compared].mean(), ours[members, 1].mean()
        is_met = target and ratio <= target and 0.90 <= coverage <= 0.98
        goal = f"≤ {target}, 0.90 to 0.98: {verdict(is_met)}" if target else ""
        numbers = ratio, np.median(ratios[compared]), coverage, theirs[compared, 1].mean()
        rows.append([name, sum(members), *(f"{number:.3f}" for number in numbers), goal])
    harness.print_table(
        ["Fields", "Count", "RMSE over gstat's, mean", "Median", "95% coverage", "gstat's", "Target"], rows
    )
    print(f"Fields where gstat gave no answer, which the ratios leave out: {np.isnan(ratios).sum()}.\n")


def time_fit(size):
    """Two scales, anisotropy and noise, so that the fit takes every step that it can."""
    random = np.random.default_rng(size)
    coords, values = random.uniform(0, 1000, (size, 2)), random.normal(0, 0.3, size)
    for length in (8, 150) * 100:
        values += 0.14 * np.cos(coords @ random.normal(0, [1 / length, 0.4 / length]) + random.uniform(0, 7))
    start = time.perf_counter()
    model = fit_variogram(Samples.plain(coords, values), ModelRequest(), Feedback()).model
    harness.report(time.perf_counter() - start, {"model": model.name})


def timing_rows(targets):
    for size, target in targets.items():
        run = harness.run_function(time_fit, size)
        goal = f"< {target} s: {verdict(run.seconds < target)}"
        yield [f"{size:,}", run.results["model"], f"{run.seconds:.1f} s", goal, run.memory]


def modis(step):
    """The whole algorithm, with nothing set but the samples and the targets."""
    paths = [harness.data_file(f"modis_{name}.csv.gz") for name in ("train", "test")]
    if None in paths:
        return
    train, test = (np.loadtxt(path, delimiter=",", skiprows=1)[::step] for path in paths)
    with harness.scratch_folder() as folder:
        samples, targets = (
            harness.write_points(folder / f"{name}.gpkg", table[:, :2], "EPSG:4326", value=table[:, 2])
            for name, table in (("train", train), ("test", test))
        )
        output = folder / "kriged.gpkg"
        run = harness.run_algorithm(
            "krige", INPUT=samples, FIELD="value", TARGETS=targets, OUTPUT_POINTS=output
        )
        rmse, coverage = errors_and_coverage(
            *(harness.read_field(output, n) for n in ("value", "pred", "variance"))
        )
    harness.print_table(
        [f"MODIS, {len(train):,} samples", "Result", "Target"],
        [
            ["RMSE", f"{rmse:.3f}", f"≤ 1.65: {verdict(rmse <= 1.65)} (Heaton et al.'s best: 1.53)"],
            ["95% coverage", f"{coverage:.3f}", f"0.92 to 0.98: {verdict(0.92 <= coverage <= 0.98)}"],
            ["Time", f"{run.seconds:.0f} s", f"≤ 60 s: {verdict(run.seconds <= 60)}"],
            ["Peak memory", run.memory, ""],
        ],
    )


def main():
    quick = harness.is_quick(__doc__)
    if quick:
        print("A smoke run on a few small inputs: the targets do not apply to it.\n")
    probe = ["Rscript", "-e", "library(gstat)"]
    if shutil.which("Rscript") and subprocess.run(probe, capture_output=True).returncode == 0:
        compare_with_gstat({30: 1, 100: 1} if quick else FIELDS_OF_EACH_KIND)
    else:
        print("Skipped: the comparison needs R with gstat (Debian's r-cran-gstat).\n")
    harness.print_table(
        ["Samples", "Automatic fit", "Time", "Target", "Peak memory"],
        timing_rows({100: 3} if quick else {500: 3, 3_000: 20, 1_000_000: 20}),
    )
    modis(300 if quick else 1)


if __name__ == "__main__":
    main()
