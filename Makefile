# BLENDER=/path/to/blender picks a Blender, BPY=4.2 picks the bpy wheel, ARGS goes to the tool.
PYTHON ?= python3
TASK = @$(PYTHON) tools/tasks.py
export BLENDER BPY

.PHONY: help build install demo test test-gui test-packaging lint bench pictures fixtures

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  make %-15s %s\n", $$1, $$2}' Makefile

build: ## Build and validate the extension's zip in dist/
	$(TASK) build

install: ## Build, then install and enable it in your Blender
	$(TASK) install

demo: ## Open a demo scene in Blender, or render it if there is no window to open
	$(TASK) demo

test: ## Run the tests in your Blender, or else on the bpy wheel
	$(TASK) test $(ARGS)

test-gui: ## Run the tests that drive a real window under Xvfb
	$(TASK) test-gui $(ARGS)

test-packaging: ## Test the installed zip and the pip package
	$(TASK) test-packaging $(ARGS)

lint: ## Run ruff and mypy
	$(TASK) lint

bench: ## Measure speed and error beside other tools
	$(TASK) bench $(ARGS)

pictures: ## Make the pictures in docs/ again
	$(TASK) pictures $(ARGS)

fixtures: ## Pin new public names, and save the test files of a new format version
	$(TASK) fixtures
