import gc
import importlib.util
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, max_examples=20, deadline=None, database=None)
# With --hypothesis-profile=thorough. The seeded examples shift with the constants in the source.
settings.register_profile("thorough", max_examples=300, deadline=None, database=None)
settings.load_profile("seeded")

# The checkout is the package, whatever its folder is called.
_spec = importlib.util.spec_from_file_location("kriging_toolbox", Path(__file__).parents[1] / "__init__.py")
sys.modules["kriging_toolbox"] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(sys.modules["kriging_toolbox"])


@pytest.fixture(scope="session")
def plugin(qgis_app, qgis_processing):
    plugin = sys.modules["kriging_toolbox"].classFactory(None)
    plugin.initProcessing()
    yield plugin
    gc.collect()  # a refusal holds on to its layers, and QGIS crashes if they outlive it


@pytest.fixture
def toolbox(plugin, tmp_path):
    from toolbox import Toolbox

    return Toolbox(tmp_path)
