PYTHON ?= python3
BIN := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
DEMO := .venv-demo/$(BIN)
DEV := .venv/$(BIN)
PEERS := tests/site/node

# The tests start hundreds of processes, and each would compile the packages anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test system-packages lint bench generated

demo: .venv-demo/ready
	$(DEMO)/scriptlift convert examples/tank/tank.bas -o build/tank.py
	@cat build/tank.py
	$(DEMO)/python build/tank.py --scenario examples/tank/scenario.toml

# tcc compiles the thousand cases fifty times as fast as gcc does.
test: system-packages
	$(MAKE) --no-print-directory lint $(PEERS)/node_modules/ready
	$(DEV)/pytest -q -n auto --cython tcc

system-packages:
	@sh tests/system_packages.sh $(PYTHON)

lint: .venv/ready
	$(DEV)/ruff check .
	$(DEV)/ruff format --check .
	$(DEV)/mypy
	$(DEV)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(DEV)/lint-imports

bench: .venv/ready
	$(DEV)/python benchmarks/speed.py
	$(DEV)/python benchmarks/conversion.py

# Rewrites what is made from the source: the examples' Python, and the tables and schemas in docs/.
generated: .venv/ready
	$(DEV)/scriptlift convert examples --force
	$(DEV)/python docs/tables.py
	$(DEV)/scriptlift schema site > docs/site.schema.json
	$(DEV)/scriptlift schema scenario > docs/scenario.schema.json

.venv-demo/ready: pyproject.toml
	$(PYTHON) -m venv .venv-demo
	$(DEMO)/python -m pip install --quiet --editable .
	touch $@

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(DEV)/python -m pip install --quiet --editable ".[all]"
	touch $@

# The S7 and OPC UA servers of the tests. The first is compiled.
$(PEERS)/node_modules/ready: $(PEERS)/package-lock.json
	cd $(PEERS) && npm ci --silent
	touch $@
