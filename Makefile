PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
# Tests run side by side, so each keeps to one thread.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile

.PHONY: book test accept bench

book: $(READY)
	$(BIN)/tailplan build

test: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy lib
	$(PYTEST) --nbval --nbval-current-env tests lib notebooks

accept: $(READY)
	$(BIN)/python -m tailplan.runner.accept $(NAME)

bench: $(READY)
	$(BIN)/python benchmarks/run.py

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[test]"
	touch $@
