# Each target sets up all that it needs, in .venv. With a sourced ROS 2 that is .venv-DISTRO.

PYTHON ?= python3
VENV := .venv$(if $(ROS_DISTRO),-$(ROS_DISTRO))
PREFIX := $(CURDIR)/$(VENV)
INTERFACES := $(PREFIX)/interfaces
PIP := $(VENV)/bin/python -m pip --quiet --disable-pip-version-check
BUILD := $(PREFIX)/build
CHECKED := $(PREFIX)/checked
SOURCES := $(shell find collprob_ros config examples msg cmake -type f -not -name '*.pyc' -not -name '*.so')
CYTHON_SOURCES := $(filter %.pyx %.pxd %.pxi,$(SOURCES))

export PATH := $(PREFIX)/bin:$(PATH)
export LD_LIBRARY_PATH := $(PREFIX)/lib$(if $(LD_LIBRARY_PATH),:$(LD_LIBRARY_PATH))
# For tests and benchmarks: the foreign message packages, and one BLAS thread.
WITH_INTERFACES = OPENBLAS_NUM_THREADS=1 LD_LIBRARY_PATH="$$LD_LIBRARY_PATH:$(INTERFACES)/install/lib" \
	PYTHONPATH="$(IN_FRONT)$$(find "$(INTERFACES)/install" -name '*-packages' -prune)$${PYTHONPATH:+:$$PYTHONPATH}"

.PHONY: demo test lint pytest packaging packaging-longest packaging-rest install bench clean

demo: install
	$(VENV)/bin/collprob demo

# Each of the first three steps takes one core, and they do not depend on each other.
test: $(VENV)/.tools install
	@$(MAKE) --no-print-directory -j 3 lint $(VENV)/.interfaces $(VENV)/.checked
	@$(MAKE) --no-print-directory pytest packaging

lint: $(VENV)/.tools
	ruff check .
	ruff format --check .
	$(if $(CYTHON_SOURCES),cython-lint $(CYTHON_SOURCES))
	mypy

# Against the checked build. The node's tests mostly wait, hence a third process. Arguments go in ARGS.
pytest: IN_FRONT := $(CHECKED):
pytest: $(VENV)/.tools $(VENV)/.interfaces $(VENV)/.checked
	$(WITH_INTERFACES) pytest -n 3 --dist worksteal --ignore test/packaging $(ARGS)

# Apart from the others, as compiling beside them would starve the running nodes.
# One of them takes as long as all the rest, so it gets a core to itself.
packaging: $(VENV)/.tools install
	@$(MAKE) --no-print-directory --output-sync -j 2 packaging-longest packaging-rest

packaging-longest:
	pytest -p no:cacheprovider test/packaging -k ubuntu_22_04

packaging-rest:
	pytest -p no:cacheprovider test/packaging -k "not ubuntu_22_04"

bench: bench-speed bench-live

# bench-NAME runs benchmark/NAME.py, with the arguments in ARGS.
bench-%: $(VENV)/.interfaces install
	$(WITH_INTERFACES) python benchmark/$*.py $(ARGS)

install: $(VENV)/.installed

clean:
	rm -rf $(VENV) build
	find collprob_ros -name '*.so' -delete

$(VENV)/.made: pyproject.toml tools/environment.sh
	@echo "Setting up $(VENV). The first run takes a few minutes."
	@PATH="$${PATH#*:}" sh tools/environment.sh $(VENV) $(PYTHON)
	@touch $@

# The compiled modules also go into the checkout, since a Python that is started there imports that.
$(VENV)/.installed: $(VENV)/.made $(SOURCES) CMakeLists.txt setup.py tools/extensions.py
	@echo "Building and installing collprob_ros."
	@COLLPROB_BUILD_DIR="$(BUILD)" $(PIP) install --no-build-isolation --no-deps .
	@python tools/extensions.py "$(BUILD)/extensions" .
	@touch $@

# A copy of the installed package, whose compiled modules check bounds and use no wide vectors.
$(VENV)/.checked: $(VENV)/.installed
	@echo "Building the checked copy for the tests."
	@rm -rf "$(CHECKED)" && mkdir "$(CHECKED)"
	@cp -a "$(PREFIX)"/lib/python3*/site-packages/collprob_ros "$(CHECKED)"
	@CFLAGS="-O1 -DCOLLPROB_PLAIN $$CFLAGS" python tools/extensions.py --checked "$(BUILD)/extensions" "$(CHECKED)"
	@touch $@

$(VENV)/.tools: $(VENV)/.made tools/requirements.txt
	$(PIP) install -r tools/requirements.txt -c $(VENV)/constraints.txt
	@touch $@

$(VENV)/.interfaces: $(VENV)/.made tools/build_interfaces.py collprob_ros/formats/cdr/layouts.txt | install
	@echo "Building the message packages for the tests."
	@python tools/build_interfaces.py "$(INTERFACES)"
	@touch $@
