# Each target sets up all that it needs, in .venv. With a sourced ROS 2 that is .venv-DISTRO.

PYTHON ?= python3
VENV := .venv$(if $(ROS_DISTRO),-$(ROS_DISTRO))
PREFIX := $(CURDIR)/$(VENV)
INTERFACES := $(PREFIX)/interfaces
PIP := $(VENV)/bin/python -m pip --quiet --disable-pip-version-check
SOURCES := $(shell find collprob_ros config examples msg cmake -not -path '*/__pycache__*' -not -name __pycache__ -type f)

export PATH := $(PREFIX)/bin:$(PATH)
export LD_LIBRARY_PATH := $(PREFIX)/lib$(if $(LD_LIBRARY_PATH),:$(LD_LIBRARY_PATH))
# For tests and benchmarks: the foreign message packages, and one BLAS thread.
WITH_INTERFACES = OPENBLAS_NUM_THREADS=1 LD_LIBRARY_PATH="$$LD_LIBRARY_PATH:$(INTERFACES)/install/lib" \
	PYTHONPATH="$$(find "$(INTERFACES)/install" -name '*-packages' -prune)$${PYTHONPATH:+:$$PYTHONPATH}"

.PHONY: demo test lint pytest packaging install bench clean

demo: install
	$(VENV)/bin/collprob demo

test: lint pytest packaging

lint: $(VENV)/.tools
	ruff check .
	ruff format --check .
	mypy

# Arguments for pytest go in ARGS.
pytest: $(VENV)/.tools $(VENV)/.interfaces install
	$(WITH_INTERFACES) pytest -n 2 --dist worksteal --ignore test/packaging $(ARGS)

# Apart from the others, as compiling beside them would starve the running nodes.
packaging: $(VENV)/.tools install
	pytest -n 2 --dist load --maxschedchunk 1 test/packaging

bench: bench-speed bench-live

# bench-NAME runs benchmark/NAME.py, with the arguments in ARGS.
bench-%: $(VENV)/.interfaces install
	$(WITH_INTERFACES) python benchmark/$*.py $(ARGS)

install: $(VENV)/.installed

clean:
	rm -rf $(VENV) build

$(VENV)/.made: pyproject.toml tools/environment.sh
	@echo "Setting up $(VENV). The first run takes a few minutes."
	@PATH="$${PATH#*:}" sh tools/environment.sh $(VENV) $(PYTHON)
	@touch $@

$(VENV)/.installed: $(VENV)/.made $(SOURCES) CMakeLists.txt setup.py
	@echo "Building and installing collprob_ros."
	@COLLPROB_BUILD_DIR="$(PREFIX)/messages" $(PIP) install --no-build-isolation --no-deps .
	@touch $@

$(VENV)/.tools: $(VENV)/.made tools/requirements.txt
	$(PIP) install -r tools/requirements.txt -c $(VENV)/constraints.txt
	@touch $@

$(VENV)/.interfaces: $(VENV)/.made tools/build_interfaces.py collprob_ros/formats/cdr/layouts.txt | install
	@echo "Building the message packages for the tests."
	@python tools/build_interfaces.py "$(INTERFACES)"
	@touch $@
