"""Cancels, kills, full disks and odd paths: nothing half-written, and nothing lost."""

import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from datasets import ROOT, scatter
from qgis.core import QgsProcessingException
from toolbox import Log, cells, column

MODEL = {"MODEL": "exponential", "NUGGET": 0.01, "PARTIAL_SILL": 1, "RANGE": 30}
OUTPUTS = {
    "OUTPUT": "map.tif",
    "OUTPUT_CONTOURS": "lines.gpkg",
    "OUTPUT_POINTS": "points.csv",
    "OUTPUT_CHART": "chart.png",
    "OUTPUT_REPORT": "report.html",
}


@pytest.fixture
def job(toolbox):
    xy = scatter(50)
    layer = toolbox.points(xy, z=np.sin(xy[:, 0] / 9) + xy[:, 1] / 50)
    return {"INPUT": layer, "FIELD": "z", "TARGETS": toolbox.points(scatter(3000)), **MODEL}


@pytest.fixture
def earlier(tmp_path):
    """Outputs that an earlier run has left."""
    (tmp_path / "out").mkdir()
    for name in OUTPUTS.values():
        (tmp_path / "out" / name).write_text("earlier")
    return {output: str(tmp_path / "out" / name) for output, name in OUTPUTS.items()}


def assert_untouched(earlier):
    folder = Path(earlier["OUTPUT"]).parent
    assert {path.name: path.read_text() for path in folder.iterdir()} == dict.fromkeys(
        OUTPUTS.values(), "earlier"
    )


@pytest.mark.parametrize("percent", [1, 26, 33, 50, 85, 94, 99.9])
def test_a_cancel_in_any_phase_changes_nothing(toolbox, job, earlier, percent):
    log = Log()
    log.progressChanged.connect(lambda done: done >= percent and log.cancel())
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        toolbox.run("krige", log, **job, **earlier)
    assert_untouched(earlier)


@pytest.mark.parametrize("output", OUTPUTS)
def test_a_full_disk_changes_nothing(toolbox, job, earlier, output):
    resource = pytest.importorskip("resource")
    toolbox.run("krige", **job, OUTPUT_CHART=".png")  # so that no cache is written under the limit
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, limits[1]))
    try:
        with pytest.raises(QgsProcessingException, match="free space") as caught:
            toolbox.run("krige", **job, **{output: earlier[output]})
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "Traceback" not in str(caught.value)
    assert_untouched(earlier)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_command_leaves_the_earlier_file(job, earlier, stop):
    target = Path(earlier["OUTPUT"])
    arguments = [f"{name}={value}" for name, value in {**job, "PIXEL_SIZE": 0.005, "OUTPUT": target}.items()]
    command = [ROOT / "scripts" / "qgis_process.sh", "run", "kriging:krige", "--", *arguments]
    process = subprocess.Popen(command, start_new_session=True, stdout=subprocess.DEVNULL)
    try:
        while process.poll() is None and not list(target.parent.glob(".unfinished-*/*")):
            time.sleep(0.1)
        assert process.poll() is None
        os.killpg(process.pid, stop)
        process.wait(120)
    finally:
        process.kill()
    assert target.read_text() == "earlier"
    if stop == signal.SIGINT:
        assert_untouched(earlier)


def test_outputs_that_cannot_or_must_not_be_written(toolbox, job, earlier, tmp_path):
    before = Path(job["INPUT"]).read_bytes()
    covariate = toolbox.raster(np.eye(10), 0, 100, 10)
    for parameters, message in (
        ({"OUTPUT_STDDEV": str(tmp_path / "missing" / "map.tif")}, "does not exist"),
        ({"OUTPUT_STDDEV": "/proc/map.tif"}, "cannot be written"),
        ({"OUTPUT_STDDEV": earlier["OUTPUT"]}, "Give each output its own file"),
        ({"OUTPUT_POINTS": job["INPUT"]}, "also an input"),
        ({"OUTPUT_STDDEV": covariate, "COVARIATES": [covariate]}, "also an input"),
    ):
        with pytest.raises(QgsProcessingException, match=message):
            toolbox.run("krige", **job, **{**earlier, **parameters})
        assert_untouched(earlier)
    assert Path(job["INPUT"]).read_bytes() == before


def test_a_file_that_cannot_be_replaced_undoes_the_others(toolbox, job, earlier, monkeypatch):
    replace = os.replace

    def locked(source, target):
        if str(target) == earlier["OUTPUT_CHART"] and Path(source).read_bytes() != b"earlier":
            raise PermissionError(13, "It is open in another program")
        replace(source, target)

    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(QgsProcessingException, match="cannot be replaced"):
        toolbox.run("krige", **job, **earlier)
    assert_untouched(earlier)


def test_success_replaces_the_files_and_their_stale_statistics(toolbox, job, earlier):
    Path(earlier["OUTPUT"] + ".aux.xml").write_text("<PAMDataset/>")
    toolbox.run("krige", **job, **earlier)
    files = list(Path(earlier["OUTPUT"]).parent.iterdir())
    assert {path.name for path in files} == {*OUTPUTS.values(), "map.qml"}
    assert all(path.stat().st_size > 1000 for path in files)


def test_paths_with_spaces_and_other_scripts(toolbox, job, tmp_path):
    folder = tmp_path / "карта 水位"
    folder.mkdir()
    job["INPUT"] = str(Path(job["INPUT"]).rename(folder / "δείγματα 1.gpkg"))
    result = toolbox.run(
        "krige", **job, **{output: str(folder / f"ü {name}") for output, name in OUTPUTS.items()}
    )
    assert np.isfinite(cells(result["OUTPUT"])).all()
    assert len(column(result["OUTPUT_CONTOURS"], "level")) > 3


def test_an_output_without_a_suffix_gets_one(toolbox, job, tmp_path):
    result = toolbox.run("krige", **job, OUTPUT=str(tmp_path / "map"), OUTPUT_POINTS=str(tmp_path / "points"))
    assert [Path(result[name]).name for name in ("OUTPUT", "OUTPUT_POINTS")] == ["map.tif", "points.gpkg"]
    assert len(column(result["OUTPUT_POINTS"], "pred")) == 3000


@pytest.mark.parametrize("name", ["<script>alert(1)</script>", "$x_1^$", "=1+1"])
def test_odd_names_stay_text(toolbox, name):
    xy = scatter(40)
    layer = toolbox.points(xy, **{name: xy[:, 0] + xy[:, 1] ** 2, name + "2": np.sin(xy[:, 0])})
    shared = {"INPUT": layer, "FIELD": name, "COVARIATE_FIELDS": [name + "2"], "OUTPUT_REPORT": ".html"}
    kriged = toolbox.run("krige", OUTPUT_CHART=".svg", **shared, **MODEL)
    trend = toolbox.run("trendsurface", OUTPUT_TABLE=".csv", **shared)
    for path in (kriged["OUTPUT_REPORT"], kriged["OUTPUT_CHART"], trend["OUTPUT_REPORT"]):
        assert "<script" not in Path(path).read_text(encoding="utf-8")
    assert name.replace("<", "&lt;").replace(">", "&gt;") in Path(kriged["OUTPUT_REPORT"]).read_text(
        encoding="utf-8"
    )
    assert column(trend["OUTPUT_TABLE"], "term")[1] == ("'" if name.startswith("=") else "") + name + "2"


def test_under_a_memory_cap_a_large_system_is_refused_with_a_cure(toolbox):
    resource = pytest.importorskip("resource")
    xy = scatter(19_000)
    layer, limits = toolbox.points(xy, z=xy[:, 0]), resource.getrlimit(resource.RLIMIT_AS)
    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (in_use + 10**9, limits[1]))
    try:
        with pytest.raises(QgsProcessingException, match=r"needs about \d\.\d GB of memory.*MAX_POINTS"):
            toolbox.run("krige", INPUT=layer, FIELD="z", MAX_POINTS=0, OUTPUT=".tif", **MODEL)
    finally:
        resource.setrlimit(resource.RLIMIT_AS, limits)
