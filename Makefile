PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test soak lint pictures install

demo: $(VENV)/installed-for-use
	$(BIN)/simcore run prior-quality --overwrite

test: install
	$(BIN)/python -m pytest -n 2

soak: install
	$(BIN)/python -m tests.soak $(SOAK)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy

pictures: install
	$(BIN)/python -m docs.redraw

install: $(VENV)/installed

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

# Python compiles the modules that it uses when it meets them, which is far quicker than pip compiling them all.
$(VENV)/installed-for-use: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	touch $@

$(VENV)/installed: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[dev]"
	touch $@ $(VENV)/installed-for-use
