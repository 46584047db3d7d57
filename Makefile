# Every target sets up what it needs in $(VENV). It takes Python 3.11 or later and a C compiler.

PYTHON ?= python3
VENV ?= .venv
MODEL ?= models/nl/p01.nl
# Further flags for the command that a target runs.
OPTIONS ?=
# Seconds a model, models at a time, and where the results go, for the runs over test sets.
TIME_LIMIT ?= 10
JOBS ?= 1
RESULTS ?= results
# The sets of `make bench`, `check-sets` and `check-certificates`. None means all that are at hand.
SETS ?=

# Paths reach recipes through the environment, so that neither make nor the shell interprets them.
override MODEL := $(value MODEL)
override RESULTS := $(value RESULTS)
export MODEL RESULTS

PY := $(VENV)/bin/python
PIP := $(PY) -m pip --disable-pip-version-check --quiet
GALBB := $(VENV)/bin/galbb
READY := $(VENV)/ready
PACKAGING := pyproject.toml setup.py
KERNELS := $(shell grep -rlE --include='*.py' '^(import|from) cython' galbb; find galbb -name '*.pxd')

.PHONY: solve test lint wheel check-install check-lowest models floudas coconut bench check-sets \
	check-certificates papers fuzz soak soak-medium metamorphic clean

solve: $(READY)
	@$(GALBB) solve $(OPTIONS) -- "$$MODEL"

test: $(READY)-test
	$(PY) -m pytest -n auto

lint: $(READY)-lint $(READY)-test
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy

# On Linux, auditwheel checks that the wheel needs nothing of this machine, and tags it so.
wheel: $(VENV)/toolchain
	$(PIP) install build 'auditwheel>=6.8; sys_platform == "linux"'
	rm -rf build/wheel
	$(PY) -m build --outdir build/wheel
	if [ "$$(uname)" = Linux ]; \
	then $(PY) -m auditwheel repair --patcher none --wheel-dir dist build/wheel/*.whl; \
	else mkdir -p dist && cp build/wheel/*.whl dist; fi

check-install: $(VENV)/toolchain
	$(PY) scripts/check_install.py $(OPTIONS)

check-lowest:
	$(PYTHON) scripts/check_lowest.py $(OPTIONS)

models: $(READY)-pyomo
	$(PY) -m models

floudas coconut: $(READY)-pyomo
	$(PY) -m scripts.run_suite $@ --out "$$RESULTS/$@-$(TIME_LIMIT)s.csv" \
		--time-limit $(TIME_LIMIT) --jobs $(JOBS) $(OPTIONS)

bench: $(READY)-pyomo $(READY)-bench
	$(PY) -m scripts.benchmark $(SETS) --out "$$RESULTS/bench-$(TIME_LIMIT)s" \
		--time-limit $(TIME_LIMIT) --jobs $(JOBS) $(OPTIONS)

check-sets: $(READY)-pyomo
	$(PY) -m scripts.check_sets $(SETS) --out "$$RESULTS/sets-$(TIME_LIMIT)s" \
		--time-limit $(TIME_LIMIT) --jobs $(JOBS) $(OPTIONS)

check-certificates: $(READY)-pyomo
	$(PY) -m scripts.certificate_figures $(SETS) --within $(TIME_LIMIT) \
		--time-limit $(TIME_LIMIT) --jobs $(JOBS) $(OPTIONS)

# Seconds for each of the papers' runs that may stay open.
PAPERS_TIME_LIMIT ?= 10
papers: $(READY)-pyomo $(READY)-plots
	$(PY) -m scripts.papers --time-limit $(PAPERS_TIME_LIMIT)

FUZZ_SECONDS ?= 60
fuzz: $(READY)-fuzz
	$(PY) -m scripts.fuzz_reader build/fuzz -artifact_prefix=build/ \
		-max_total_time=$(FUZZ_SECONDS) -timeout=10
	$(PY) -m scripts.fuzz_certificate build/fuzz-certificate -artifact_prefix=build/ \
		-max_total_time=$(FUZZ_SECONDS) -timeout=10

SOAK_MODELS ?= 50000
soak: $(READY)
	$(PY) -m scripts.soak --count $(SOAK_MODELS) $(OPTIONS)

SOAK_ROUNDS ?= 1
soak-medium: $(READY)
	$(PY) -m scripts.medium --rounds $(SOAK_ROUNDS) --jobs $(JOBS) $(OPTIONS)

metamorphic: $(READY)-pyomo
	$(PY) -m scripts.metamorphic --jobs $(JOBS) --seconds $(TIME_LIMIT) $(OPTIONS)

# Keeps the fetched test sets and the results.
clean:
	rm -rf $(VENV) build dist galbb.egg-info .hypothesis .mypy_cache .pytest_cache .ruff_cache
	find galbb models scripts tests \( -name __pycache__ -o -name '*.so' \) -prune -exec rm -rf {} +

$(VENV)/toolchain:
	$(PYTHON) -m venv $(VENV)
	$(PIP) install --upgrade setuptools Cython
	@touch $@

# pip compiles every kernel, so when only kernels have changed, setup.py compiles just those.
$(READY): $(PACKAGING) $(KERNELS) | $(VENV)/toolchain
	@echo "Compiling galbb; the first time, this takes a few minutes."
	$(if $(filter $(PACKAGING),$?),$(PIP) install --no-build-isolation --editable .,$(PY) setup.py --quiet build_ext --inplace)
	@$(PY) -m compileall -q galbb
	@touch $@

# $(READY)-NAME adds the extra NAME to the installed galbb, and compiles nothing.
$(READY)-%: pyproject.toml | $(READY)
	$(PIP) install 'galbb[$*]'
	@touch $@
