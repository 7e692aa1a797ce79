PYTHON ?= python3
VENV ?= .venv
# Files go to the workers in the order of tests/conftest.py, which puts the longest first.
PYTEST = $(VENV)/bin/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder
export PATH := $(abspath $(VENV))/bin:$(PATH)

.PHONY: install demo test test-system test-all lint rebuild extras promote benchmark

install: $(VENV)/installed

$(VENV)/installed: pyproject.toml constraints.txt
	$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed" if sys.version_info < (3, 11) else 0)'
	test -x $(VENV)/bin/pip || $(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install $(PIP_FLAGS) --constraint constraints.txt --editable ".[pipeline,dev]"
	touch $@

demo: install
	$(VENV)/bin/beatforge run --preset demo
	@echo "Simulated results are in runs/demo/results"

test: install
	$(PYTEST) -m "not system"

test-system: install
	$(PYTEST) -m system

test-all: install
	$(PYTEST) --durations 20

lint: install
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/snakefmt --check Snakefile workflow
	$(VENV)/bin/lint-imports

# Snakemake runs jobs side by side, which DVC cannot. DVC's stages then check and record them.
# What may be missing at the end is the checkpoints and journals, which a clone lacks.
rebuild: install
	$(VENV)/bin/python workflow/stopwatch.py results/timings/rebuild.csv sh -ec '\
		beatforge run fetch -- --forceall; \
		beatforge run; \
		beatforge plan; \
		dvc repro plan; \
		dvc repro --allow-missing'

# The ablations and further studies, outside the lock. They start from the results that are there.
extras: install
	test -d runs/budget-extras || { mkdir -p runs/budget-extras && cp -R results runs/budget-extras; }
	$(VENV)/bin/beatforge run --preset budget --preset extras extras
	cp runs/budget-extras/results/extras.md docs/extras.md

# Runs one study of the extras or of the budget, and keeps its tables.
studies/%: install
	$(VENV)/bin/beatforge run --preset budget --preset extras --dir runs/studies results/$@
	mkdir -p $@ && cp runs/studies/results/$@/*.csv runs/studies/results/$@/winner.json $@

docs/rules.svg: Snakefile $(wildcard workflow/rules/*.smk) | install
	$(VENV)/bin/beatforge run --preset budget --dir "$$(mktemp -d)" -- --rulegraph > $@.dot
	dot -Tsvg $@.dot > $@ && rm $@.dot

promote: install
	$(VENV)/bin/beatforge promote
	$(VENV)/bin/dvc repro plan

benchmark: install
	$(VENV)/bin/pip install --constraint constraints.txt --editable ".[peers]"
	$(VENV)/bin/beatforge run all fetch prepare
	for name in workflow_speed detection_speed classification_speed analysis_speed device_path \
		detection_peers delineation_peers variability_peers two_leads; \
		do $(VENV)/bin/python benchmarks/$$name.py || exit; done
	$(MAKE) rebuild
