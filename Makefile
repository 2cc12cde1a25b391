BUILD ?= .build
# Where QGIS comes from: "debian" or "conda".
QGIS_FROM ?= $(if $(shell command -v apt-get),debian,conda)
export BUILD QGIS_FROM
export PYTHONPATH := $(abspath $(BUILD))/plugins
export QT_QPA_PLATFORM ?= offscreen

ifeq ($(QGIS_FROM),debian)
RUN := env PATH="$(abspath $(BUILD))/venv/bin:$$PATH"
else
RUN := scripts/conda.sh qgis
endif
PYTEST := pytest -q -c tests/pytest.ini

.PHONY: setup demo test lint scan test-conda test-oldest test-installs bench package reference

setup:
	@scripts/setup.sh

demo: setup
	@$(RUN) scripts/demo.sh

test: setup
	$(RUN) $(PYTEST) tests

lint: setup
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	MYPYPATH=$(BUILD)/plugins PYTHONPATH= $(RUN) mypy -p kriging_toolbox

scan: setup
	$(RUN) scripts/scan.sh

test-conda:
	scripts/conda.sh qgis $(PYTEST) tests

test-oldest:
	scripts/conda.sh oldest $(PYTEST) tests/core

test-installs: setup
	PYTHONPATH= $(RUN) scripts/check_installs.sh

bench:
	@scripts/setup.sh r-cran-gstat r-cran-sp
	$(RUN) pip install --quiet -r benchmarks/requirements.txt
	set -e; for name in speed automatic profiles barriers frk cokriging bayes decisions tenfold accuracy large national; do $(RUN) python benchmarks/$$name.py $(ARGS); done

package:
	python3 scripts/package.py $(ARGS)

reference: setup
	$(RUN) python scripts/reference.py
	$(RUN) python scripts/translations.py
