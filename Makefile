PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)

.PHONY: book pdf test test-oldest test-course test-newest refresh stress bench clean

book: .venv/installed
	"$(BIN)/jupyter-book" build . --all -W -n --keep-going

pdf: book
	"$(BIN)/python" -m tools.handout

test: .venv/installed
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/pytest" -q -n 2 --dist loadscope --no-loadscope-reorder $(PYTEST)

# Lax, because old libraries print differently. Every check in the notebooks still runs and raises.
test-oldest: .venv-oldest/installed
	.venv-oldest/bin/python -m pytest -q -n 2 --dist loadscope --nbval-lax \
	  --ignore tests/book/test_site.py tests chapters brinelib $(PYTEST)

test-course: pdf
	"$(BIN)/pytest" -q -n 2 --dist loadscope tests/published

test-newest: book
	BRINELIB_UNPINNED=1 "$(BIN)/pytest" -q tests/published/test_pack.py

refresh: .venv/installed
	"$(BIN)/python" -m tools.refresh

stress: .venv/installed
	BRINELIB_WATERS=700 "$(BIN)/pytest" -q -n 2 tests/models/test_evaporation.py

bench: .venv/installed
	"$(BIN)/python" -m pip install -q -c constraints.txt -e '.[bench]'
	XLA_FLAGS=--xla_cpu_multi_thread_eigen=false "$(BIN)/python" -m tools.benchmarks.run $(BENCH)

clean:
	rm -rf _build

# Setuptools comes first, because an isolated build would take the newest and not the pinned one.
.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	"$(BIN)/python" -m pip install -q -c constraints.txt setuptools
	"$(BIN)/python" -m pip install -q -c constraints.txt --no-build-isolation -e '.[dev]'
	touch $@

# Wheels only: on a Python too new for the old versions, pip stops at once and does not compile them.
.venv-oldest/installed: pyproject.toml constraints.txt tools/oldest.py
	$(PYTHON) -m venv --clear .venv-oldest
	.venv-oldest/bin/python -m tools.oldest > .venv-oldest/constraints.txt
	.venv-oldest/bin/python -m pip install -q -c .venv-oldest/constraints.txt setuptools
	.venv-oldest/bin/python -m pip install -q -c .venv-oldest/constraints.txt --only-binary :all: \
	  --no-build-isolation -e '.[dev]'
	touch $@
