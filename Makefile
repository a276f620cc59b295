PYTHON ?= python3
UV := $(shell command -v uv 2>/dev/null || echo .tools/bin/uv)
BIN := .venv/bin

.PHONY: install demo test test-slow test-all lint docs bench results

install: $(UV)
	$(UV) sync --locked --all-extras --quiet

.tools/bin/uv:
	$(PYTHON) -m venv .tools
	.tools/bin/pip install --quiet uv

demo: install
	$(BIN)/twmort demo --home twmort-demo

test: install
	$(BIN)/pytest --numprocesses=2 -m "not slow"

test-slow: install
	$(BIN)/pytest --numprocesses=2 -m slow

# Both tiers in one session, where they share their fixtures.
test-all: install
	$(BIN)/pytest --numprocesses=2

lint: install
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: install
	$(BIN)/python -m twmort.report.manual docs

bench: $(UV)
	$(UV) sync --locked --all-extras --group benchmark --quiet
	$(BIN)/python -m benchmarks $(ONLY)

# STUDIED is a home after `twmort run` and `twmort study` on the real extracts. It is only read.
results: install
	$(BIN)/python -m benchmarks.results $(STUDIED)
