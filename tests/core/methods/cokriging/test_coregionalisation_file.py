import json

import numpy as np
import pytest
from cokriging_cases import MEUSE_MODEL, meuse_variables

from kriging_toolbox.core.base.errors import KrigingError
from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.methods.cokriging.file import read_coregionalisation, write_coregionalisation

VARIABLES = meuse_variables(slice(30), slice(40))


def edited(tmp_path, **entries):
    path = tmp_path / "edited.json"
    path.write_text(json.dumps({**json.loads(MEUSE_MODEL.read_text()), **entries}))
    return path


def test_version_1_is_read_and_written_whole(tmp_path):
    write_coregionalisation(read_coregionalisation(MEUSE_MODEL).model, VARIABLES, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == MEUSE_MODEL.read_text()


def test_a_run_takes_its_own_fields_in_its_own_order():
    saved = read_coregionalisation(MEUSE_MODEL)
    arranged = saved.arranged(["elev", "cadmium"], "file")
    assert arranged.transforms == ("none", "log") and arranged.primary.transform == "none"
    np.testing.assert_array_equal(arranged.model.nugget, [[0.3, -0.1], [-0.1, 0.4]])
    with pytest.raises(KrigingError, match="no model for 'lead'; its variables are cadmium, zinc, elev"):
        saved.arranged(["cadmium", "lead"], "file")


def test_ranges_are_converted_to_the_unit_of_the_samples(tmp_path):
    saved = read_coregionalisation(edited(tmp_path, unit="kilometre", unit_in_metres=1000))
    assert [each.range for each in saved.model_for(VARIABLES, "file", Feedback()).structures] == [8e4, 9e5]


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"nugget": [[1, 2, 0], [2, 1, 0], [0, 0, 1]]}, "between 'cadmium' and 'zinc' is 2; .* at most 1,"),
        ({"nugget": [[1, 0.5, 0], [0.2, 1, 0], [0, 0, 1]]}, "Make them equal"),
        ({"nugget": [[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]}, "not positive semidefinite"),
        ({"nugget": np.diag([1, -1, 1]).tolist()}, "is -1 for 'zinc'"),
        ({"nugget": np.diag([1, np.nan, 1]).tolist()}, "holds nan"),
        ({"nugget": [[1, 0], [0, 1]]}, "3 rows of 3 numbers"),
        ({"nugget": [["1"]]}, "must be a number"),
        ({"structures": []}, "0 structures"),
        ({"ratio": 2}, "RATIO is 2"),
        ({"ration": 0.5}, "'ration' is unknown"),
        ({"version": 2}, "newer format"),
        ({"format": "kriging-toolbox-variogram"}, "another kind"),
    ],
)
def test_a_faulty_edit_is_named(tmp_path, entries, message):
    with pytest.raises(KrigingError, match=rf"edited\.json.*{message}"):
        read_coregionalisation(edited(tmp_path, **entries))
