PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
TOO_OLD := sys.version_info < (3, 11)
NEEDED := tailplan needs Python 3.11 or later, not %d.%d. Name one, as in: make PYTHON=python3.12
# Tests run side by side, so each keeps to one thread. Files start in the order that
# tests/conftest.py gives them.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

.PHONY: book test accept bench

book: $(READY)
	$(BIN)/tailplan build

test: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(PYTEST) --nbval --nbval-current-env tests lib tools notebooks

accept: $(READY)
	$(BIN)/python -m tailplan_book.runner.accept $(NAME)

bench: $(READY)
	$(BIN)/python benchmarks/run.py

# An environment is replaced only if it is of no use, as after a try with too old a Python.
$(READY): pyproject.toml constraints.txt
	@$(BIN)/python -c "import sys, pip; sys.exit($(TOO_OLD))" 2>/dev/null || { \
	  $(PYTHON) -c "import sys; sys.exit($(TOO_OLD) and '$(NEEDED)' % sys.version_info[:2] or 0)" && \
	  $(PYTHON) -m venv --clear .venv; }
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[test]"
	touch $@
