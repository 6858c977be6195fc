# Each target installs what it needs into .venv. Only Python 3.11 or later is assumed.

PYTHON ?= $(shell for python in python3 python3.11 python3.12 python3.13 python3.14; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$python && break; done)
BIN := .venv/bin
PIP := $(BIN)/python -m pip --quiet --disable-pip-version-check
RELEASED_SCHEMA := proto/released.binpb
FIRST_RELEASE := a0d4bbb

# $(call generate,FOLDER) writes the code for proto/ under FOLDER.
generate = $(BIN)/python -m grpc_tools.protoc -Iproto --python_out=$(1) --mypy_out=quiet:$(1) \
	--plugin=protoc-gen-mypy=$(BIN)/protoc-gen-mypy \
	--include_source_info --descriptor_set_out=$(1)/antfleet/v1/schema.binpb \
	$(sort $(wildcard proto/antfleet/v1/*.proto))

.PHONY: help install demo test faults alerts upgrade month lint lint-code lint-schema lint-deploy format proto \
	release-schema constraints

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  make %-15s %s\n", $$1, $$2}' Makefile

install: .venv/has-antfleet ## Install the command as .venv/bin/antfleet

demo: .venv/has-antfleet ## Stream a generated day through the real services
	@$(BIN)/antfleet demo

test: .venv/has-test ## Run the tests
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

faults: .venv/has-test ## Run the long fault test
	$(BIN)/python -m tests.faults

alerts: .venv/has-test ## Check which alerts each lasting fault fires; needs prometheus on PATH
	$(BIN)/python -m tests.faults.alerts

upgrade: .venv/has-test build/first-release/bin/antfleet ## Test upgrades from the first release
	$(BIN)/python -m pytest tests/upgrade

month: .venv/has-antfleet ## Audit two simulated months with unreliable drivers
	$(BIN)/python -m benchmarks.month

lint: lint-code lint-schema lint-deploy ## Run every static check; needs promtool on PATH

lint-code: .venv/has-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-schema: .venv/has-lint
	$(BIN)/buf lint proto
	$(BIN)/buf breaking proto --against $(RELEASED_SCHEMA)
	rm -rf build/generated && mkdir -p build/generated/antfleet/v1
	$(call generate,build/generated)
	diff -rq -x '__*' build/generated/antfleet/v1 shared/antfleet/v1 \
		|| { echo 'The generated code is out of date: run `make proto`.'; exit 1; }

lint-deploy: .venv/has-lint
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec docker-compose.yml
	$(BIN)/kubernetes-validate --strict deploy/kubernetes/*.yaml
	promtool check config --lint-fatal deploy/prometheus/prometheus.yml

format: .venv/has-lint ## Format the code
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format

proto: .venv/has-lint ## Generate the code for proto/
	$(call generate,shared)

release-schema: .venv/has-lint ## Record today's schema as the one later changes must not break
	$(BIN)/buf build proto --exclude-source-info --output $(RELEASED_SCHEMA)

constraints: ## Pin every dependency at its newest version
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/pip install --quiet --editable '.[test,lint]'
	{ echo '# The versions that are tested. Written by `make constraints`.'; \
		build/pins/bin/pip list --format=freeze --exclude-editable \
		--exclude pip --exclude setuptools; } > constraints.txt

build/first-release/bin/antfleet:
	$(PYTHON) -m venv --clear build/first-release
	git archive --prefix=source/ $(FIRST_RELEASE) | tar --extract --directory build/first-release
	cd build/first-release && bin/pip install --quiet --constraint source/constraints.txt ./source

$(BIN)/pip:
	@test -n '$(PYTHON)' || { echo 'antfleet needs Python 3.11 or later on PATH.'; exit 1; }
	$(PYTHON) -m venv .venv

.venv/has-antfleet: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) install --constraint constraints.txt --editable .
	@touch $@

# One of pyproject.toml's extras.
.venv/has-%: pyproject.toml constraints.txt | $(BIN)/pip
	$(PIP) install --constraint constraints.txt --editable '.[$*]'
	@touch $@ .venv/has-antfleet
