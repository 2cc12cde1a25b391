import json
from pathlib import Path

import numpy as np
import pytest
from datasets import BUNDLED, read_csv
from numpy.testing import assert_allclose, assert_array_equal
from qgis.core import QgsProcessingException, QgsVectorLayer
from table_files import write_workbook
from toolbox import column, geometries

MEUSE = BUNDLED / "meuse.csv"
TABLES = Path(__file__).parents[2] / "stored" / "tables"
EXPECTED = json.loads((TABLES / "expected.json").read_text())


def written(toolbox, text, encoding="utf-8"):
    path = toolbox.path(".csv")
    Path(path).write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
def test_a_german_export_gives_the_points_of_the_clean_file(toolbox, suffix):
    text = "Bodenproben Maas\r\n\r\n" + MEUSE.read_text().replace(",", ";").replace(".", ",")
    table = written(toolbox, text, "utf-16")
    output = toolbox.run("importtable", INPUT=table, CRS="EPSG:28992", OUTPUT=suffix)["OUTPUT"]
    clean = read_csv(MEUSE)
    assert [point.GetPoint_2D() for point in geometries(output)] == list(zip(clean["x"], clean["y"]))
    for name in clean.dtype.names:
        assert_allclose(column(output, name), clean[name], rtol=1e-14)
    assert QgsVectorLayer(output).crs().authid() == "EPSG:28992"
    assert not toolbox.warnings


def test_a_workbook_in_degrees_becomes_a_temporary_layer(toolbox, tmp_path):
    rows = [
        ["Well", "Lat", "Long", "Depth", "Year"],
        ["007", "45°30'N", "122°15'W", 3.5, 2020],
        [None, 45, -122],
    ]
    path = write_workbook(tmp_path / "wells.xlsx", {"Wells": rows})
    layer = toolbox.run("importtable", INPUT=str(path), OUTPUT="TEMPORARY_OUTPUT")["OUTPUT"]
    first, second = layer.getFeatures()
    assert layer.crs().authid() == "EPSG:4326" and first.geometry().asWkt() == "Point (-122.25 45.5)"
    assert first.attributes() == ["007", 45.5, -122.25, 3.5, 2020] and isinstance(first["Year"], int)
    assert not second["Well"] and not isinstance(second["Depth"], float)


def test_every_option_reaches_the_reader(toolbox):
    path = written(toolbox, "x|y|z\na|b|Łódź\n1|2|1,234\n", "cp1250")
    options = {"DELIMITER": "pipe", "DECIMAL": "point", "ENCODING": "cp1250", "HEADER_ROW": 2}
    output = toolbox.run("importtable", INPUT=path, X_FIELD="b", Y_FIELD=1, OUTPUT=".gpkg", **options)[
        "OUTPUT"
    ]
    assert geometries(output)[0].GetPoint_2D() == (2, 1) and column(output, "Łódź") == [1234]
    assert "CRS is not set" in toolbox.warnings


def test_names_that_a_geopackage_reserves(toolbox):
    path = written(toolbox, "FID,geom,x,y\n7,a,1,2\n7,b,3,4\n")
    output = toolbox.run("importtable", INPUT=path, OUTPUT=".gpkg")["OUTPUT"]
    assert_array_equal(column(output, "FID_2"), np.array([7, 7]))
    assert column(output, "geom_2") == ["a", "b"]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [({}, "Set DECIMAL"), ({"CRS": "EPSG:99999"}, "CRS"), ({"INPUT": "absent.csv"}, "absent.csv")],
)
def test_a_refusal_leaves_an_earlier_output_intact(toolbox, parameters, message):
    earlier = written(toolbox, "earlier")
    with pytest.raises(QgsProcessingException, match=message):
        toolbox.run(
            "importtable", **{"INPUT": written(toolbox, "x;y\n1,234;5\n"), **parameters}, OUTPUT=earlier
        )
    assert Path(earlier).read_text() == "earlier"


def test_the_table_is_not_written_over(toolbox):
    path = written(toolbox, "x,y\n1,2\n")
    with pytest.raises(QgsProcessingException, match="also an input"):
        toolbox.run("importtable", INPUT=path, OUTPUT=path)


def test_kriging_points_a_table_to_the_import_and_takes_its_result(toolbox):
    with pytest.raises(QgsProcessingException, match="kriging:importtable"):
        toolbox.run("krige", INPUT=str(MEUSE), FIELD="zinc", OUTPUT=".tif")
    points = toolbox.run("importtable", INPUT=str(BUNDLED / "sinjar_wells.csv"), OUTPUT=".gpkg")["OUTPUT"]
    model = {"MODEL": "spherical", "NUGGET": 0, "PARTIAL_SILL": 1, "RANGE": 2}
    result = toolbox.run(
        "krige", INPUT=points, FIELD="height", TARGETS=points, OUTPUT_POINTS=".gpkg", **model
    )
    assert_allclose(column(result["OUTPUT_POINTS"], "pred"), column(points, "height"), atol=1e-6)
    assert "Longitude and latitude" not in toolbox.notes


@pytest.mark.parametrize("name", sorted(set(EXPECTED) - {"side_by_side.xlsx"}))
def test_tables_of_laboratories_agencies_and_instruments(toolbox, name):
    right = EXPECTED[name]
    split = {"SPLIT_FIELD": "analyte"} if name == "long_format.csv" else {}
    parameters = {"INPUT": str(TABLES / name), **right["parameters"], **split}
    output = toolbox.run("importtable", **parameters, OUTPUT=".gpkg")["OUTPUT"]
    x, y = np.array([point.GetPoint_2D() for point in geometries(output)]).T
    values = column(output, right["field"])
    assert_allclose(
        [len(x), x.sum(), y.sum(), np.nansum(values), np.nansum(x * values)],
        [right[key] for key in ("count", "sum_x", "sum_y", "sum_value", "sum_x_times_value")],
        rtol=1e-7,
    )
    if "date_field" in right:
        assert column(output, right["date_field"])[0] == right["first_date"]


def test_two_tables_side_by_side_are_refused(toolbox):
    with pytest.raises(QgsProcessingException, match="two tables side by side.*'Well'"):
        toolbox.run("importtable", INPUT=str(TABLES / "side_by_side.xlsx"), OUTPUT=".gpkg")


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("long_format.csv", "set SPLIT_FIELD to 'analyte'"),
        ("qualifier_column.csv", "'qualifier' marks 4 values of 'result' as non-detects"),
        ("short_rows.dat", "of the rows, first row 6, have fewer cells"),
    ],
)
def test_warnings_name_the_cause(toolbox, name, warning):
    toolbox.run("importtable", INPUT=str(TABLES / name), OUTPUT=".gpkg")
    assert warning in toolbox.warnings


def test_a_temporary_layer_of_plain_x_and_y_has_no_crs(toolbox):
    table = written(toolbox, "x,y,z\n1,2,3\n")
    assert not toolbox.run("importtable", INPUT=table, OUTPUT="TEMPORARY_OUTPUT")["OUTPUT"].crs().isValid()


@pytest.mark.parametrize("crs", ["EPSG:28992", None])
def test_a_layer_filled_in_bulk_equals_one_written_by_feature(toolbox, monkeypatch, crs):
    table = written(toolbox, 'x,y,"a""b",count,note\n1.5,2,<1,7,é\n-3,4,2.5,,\n5,6e6,3,9,0012\n')

    def imported(name):
        path = str(toolbox.folder / name)
        layer = QgsVectorLayer(toolbox.run("importtable", INPUT=table, CRS=crs, OUTPUT=path)["OUTPUT"])
        rows = [(each.geometry().asWkt(), repr(each.attributes())) for each in layer.getFeatures()]
        return rows, layer.fields().names(), layer.featureCount(), layer.extent(), layer.crs().toWkt()

    by_feature = imported("plain.gpkg")
    monkeypatch.setattr("kriging_toolbox.algorithms.outputs.bulk.FEWEST_POINTS", 1)
    assert imported("Ann's wells.gpkg") == by_feature
    assert "no spatial index" in toolbox.notes
