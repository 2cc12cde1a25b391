"""Scripts and models that were written for an earlier release keep working."""

import json

import pytest
from datasets import ROOT
from qgis.core import QgsApplication, QgsProcessingParameterDefinition

RELEASED = json.loads((ROOT / "tests" / "stored" / "algorithms_1.0.json").read_text(encoding="utf-8"))
OPTIONAL = QgsProcessingParameterDefinition.Flag.FlagOptional


@pytest.mark.parametrize("name", RELEASED)
def test_no_name_is_gone_and_no_parameter_has_become_mandatory(plugin, name):
    then, now = RELEASED[name], QgsApplication.processingRegistry().algorithmById(f"kriging:{name}")
    parameters = now.parameterDefinitions()
    assert {*then["optional"], *then["mandatory"]} <= {each.name() for each in parameters}
    assert set(then["results"]) <= {each.name() for each in now.outputDefinitions()}
    assert {each.name() for each in parameters if not each.flags() & OPTIONAL} <= set(then["mandatory"])
