PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: lab test lint docs bench validate

lab: $(READY)
	$(BIN)/workbench lab $(ARGS)

# One BLAS thread for each worker: more would only contend for the cores.
test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile -m "not slow" $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY)
	$(BIN)/sphinx-build --fail-on-warning --fresh-env --quiet docs build/docs $(ARGS)
	@echo "The manual is at build/docs/index.html"

bench: $(READY)
	$(BIN)/python -m benchmarks.speed $(ARGS)
	$(BIN)/python -m benchmarks.loading
	$(BIN)/python -m benchmarks.rays
	$(BIN)/python -m benchmarks.maps
	$(BIN)/python -m benchmarks.egf
	$(BIN)/python -m benchmarks.mechanism
	$(BIN)/python -m benchmarks.shallow
	$(BIN)/python -m benchmarks.modes
	$(BIN)/python -m benchmarks.tensors
	$(BIN)/python -m benchmarks.cmt
	$(BIN)/python -m benchmarks.panels

validate: $(READY)
	$(BIN)/python -m benchmarks.validation $(ARGS)

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=/path/to/python3.11")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@
