# Each target sets up what it needs, in .venv.
PYTHON ?= python3
RUN ?=
STUDIES ?= iterations lookahead interval threshold
BENCHMARKS ?= paper peer towns zonal city scaling estimates browser metropolis loading replanning vulnerable learning walking contraflow multimodal everyone studies routers
PARTS ?=

BIN := .venv/bin
INSTALLED := .venv/installed
DEV_INSTALLED := .venv/dev-installed
OSRM := .venv/osrm/installed
UXSIM := .venv/uxsim-installed

# Downloaded maps and converted networks are kept in osm/. Maps are also looked for in the
# folders of EVACPLAN_DATA, in osm/ itself, and in an optional data folder beside the checkout.
export EVACPLAN_CACHE ?= $(CURDIR)/osm
SHARED := $(abspath $(wildcard ../shared/data))
override EVACPLAN_DATA := $(if $(EVACPLAN_DATA),$(EVACPLAN_DATA):)$(CURDIR)/osm$(if $(SHARED),:$(SHARED)/osm:$(SHARED)/pmed:$(SHARED)/shelters:$(SHARED)/events/camp-fire:$(SHARED)/events/arahama)
export EVACPLAN_DATA

.PHONY: help install serve demo luxembourg luxembourg-60k paper gui quick test lint docs benchmark validate routers clean

help:
	@echo "make serve           plan in a browser; the work is kept in plans/"
	@echo "make demo            plan a small evacuation in Berlin; needs no map"
	@echo "make luxembourg      compare the methods on Luxembourg City"
	@echo "make luxembourg-60k  plan for 60,000 vehicles there"
	@echo "make paper           repeat the sensitivity studies of Idoudi et al.; can be resumed"
	@echo "make gui             play the latest plan in sumo-gui (or RUN=folder)"
	@echo "make quick           run the tests that are not marked slow"
	@echo "make test            run all the tests"
	@echo "make lint            run ruff, mypy and import-linter"
	@echo "make docs            build the manual into site/, and check its links"
	@echo "make benchmark       measure the figures of docs/benchmarks.md"
	@echo "make validate        measure the figures of docs/validation.md"
	@echo "make routers         check our reading of three maps against OSRM"
	@echo "make clean           remove .venv; runs and maps stay"

install: $(INSTALLED)

# Most modules are never imported, so Python compiles those that are, and pip none.
$(INSTALLED): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("evacplan needs Python 3.11 or later. Name one: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv .venv
	@echo "Installing evacplan, SUMO and HiGHS into .venv ..."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable .
	@touch $@

$(DEV_INSTALLED): $(INSTALLED)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	@touch $@

$(UXSIM): $(INSTALLED)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[peers]"
	@touch $@

# OSRM's wheels are for Python 3.12 and later, but only the programs in them are used.
$(OSRM): $(INSTALLED)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --upgrade --target $(@D) \
		--no-deps --only-binary :all: --python-version 3.12 osrm-bindings==26.10.0
	@touch $@

serve: $(INSTALLED)
	$(BIN)/evacplan serve plans

demo: $(INSTALLED)
	$(BIN)/evacplan demo --out runs/demo

luxembourg: $(INSTALLED)
	$(BIN)/evacplan compare sumo_configs/luxembourg.toml --methods unmanaged,nearest,zonal,fixed,dynamic,joint \
		--set control.officers=10 --set control.signal_plans=30 --out runs/luxembourg

luxembourg-60k: $(INSTALLED)
	$(BIN)/evacplan run sumo_configs/luxembourg-60k.toml --method joint --out runs/luxembourg-60k

paper: $(INSTALLED)
	for name in $(STUDIES); do $(BIN)/evacplan study studies/$$name.toml --out runs/paper/$$name || exit; done

gui: $(INSTALLED)
	@run="$(RUN)"; \
	if [ -z "$$run" ]; then \
		run=$$(dirname "$$(ls -t runs/*/metrics.json runs/*/*/metrics.json 2>/dev/null | head -n 1)"); \
		if [ "$$run" = . ]; then $(BIN)/evacplan demo --out runs/demo || exit; run=runs/demo; fi; \
	fi; \
	echo "Playing $$run"; $(BIN)/evacplan play "$$run"

quick: $(DEV_INSTALLED)
	$(BIN)/pytest --numprocesses=2 --dist=worksteal -m "not slow"

test: $(DEV_INSTALLED)
	$(BIN)/pytest --numprocesses=2 --dist=worksteal

lint: $(DEV_INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: $(DEV_INSTALLED)
	$(BIN)/mkdocs build

benchmark: $(DEV_INSTALLED) $(if $(filter routers,$(BENCHMARKS)),$(OSRM)) $(if $(filter loading,$(BENCHMARKS)),$(UXSIM))
	$(BIN)/evacplan demo --out runs/demo  # compiles the inner loops before anything is timed
	for name in $(BENCHMARKS); do $(BIN)/python benchmarks/$$name.py $(PARTS) || exit; done

validate: $(DEV_INSTALLED)
	$(BIN)/python benchmarks/validation.py $(PARTS)

routers: $(DEV_INSTALLED) $(OSRM)
	$(BIN)/python benchmarks/routers.py $(PARTS)

clean:
	rm -rf .venv .hypothesis .mypy_cache .pytest_cache .ruff_cache
