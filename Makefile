GO ?= go
GOLANGCI_LINT_VERSION = v2.15.0
GOLANGCI_LINT = $(firstword $(subst :, ,$(shell $(GO) env GOPATH)))/bin/golangci-lint-$(GOLANGCI_LINT_VERSION)/golangci-lint
GENERATED = docs/performance.md shaders/spirv $(addprefix internal/simd/,formulas.txt $(foreach tier,avx2_amd64 avx512_amd64 neon_arm64,$(tier).go $(tier).s))
# The packages that start goroutines, or whose values several share.
CONCURRENT = ./cpu ./gpu ./raster/... ./scene ./internal/outfile ./internal/pipeline/... ./internal/stimuli \
	./internal/backend ./cmd/internal/batch ./cmd/bipole-view/internal/viewer
ARM64 = qemu-aarch64 -L /usr/aarch64-linux-gnu
# The system's own, since that has the packages which scripts/packages.sh installs.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
VENV = bin/venv
PREFIX ?= /usr/local
PLATFORMS = linux/amd64 linux/arm64 darwin/arm64 windows/amd64

.PHONY: build demo view test test-all test-view test-arm64 venv test-python race lint lint-python generate check-generated check-shaders install dist bench bench-python clean

build:
	CGO_ENABLED=0 $(GO) build -trimpath -o bin/ ./cmd/bipole

demo: build
	bin/bipole demo

view:
	@scripts/packages.sh view
	CGO_ENABLED=1 $(GO) build -trimpath -tags view -o bin/ ./cmd/bipole-view

test:
	@scripts/packages.sh test
	CGO_ENABLED=0 $(GO) test ./...

# This installs a browser, Orfeo ToolBox, and Slurm's and munge's daemons.
test-all:
	@scripts/packages.sh test test-all
	BIPOLE_TEST_ALL=1 CGO_ENABLED=0 $(GO) test -timeout 20m ./...

test-view:
	@scripts/packages.sh view test-view
	CGO_ENABLED=1 $(GO) test -tags view ./cmd/bipole-view

# Emulation shows that the NEON loops are right, and nothing of their speed.
test-arm64: export GOARCH = arm64
test-arm64: export CGO_ENABLED = 0
test-arm64:
	@scripts/packages.sh test-arm64
	$(GO) test -exec '$(ARM64)' -short ./internal/simd ./cpu
	for model in enhance despeckle; do $(GO) run -exec '$(ARM64)' ./cmd/bipole selftest --backend cpu --only $$model || exit 1; done

# The Python package is tested as it is installed, with the command inside it.
venv:
	@scripts/packages.sh wheel python
	$(PYTHON) -m venv --clear --system-site-packages --without-pip $(VENV)
	GO=$(GO) $(VENV)/bin/python -m pip -q install --no-build-isolation --no-index ./python

test-python: venv
	cd python && ../$(VENV)/bin/python -m pytest -q

# With as many threads as a workstation has, which take paths that two never do.
race:
	GOMAXPROCS=32 BIPOLE_TEST_ALL=1 $(GO) test -race -short -p 2 -parallel 2 $(CONCURRENT)

lint: $(GOLANGCI_LINT) lint-python
	@scripts/packages.sh view
	$(GO) vet -tags view,large ./...
	GOARCH=arm64 $(GO) vet ./cpu/... ./internal/simd
	$(GOLANGCI_LINT) run --allow-serial-runners ./...

lint-python:
	@scripts/packages.sh wheel python
	cd python && $(PYTHON) -m flake8 && $(PYTHON) -m mypy --strict

$(GOLANGCI_LINT):
	GOBIN=$(@D) $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)

generate:
	@scripts/packages.sh generate
	$(GO) generate ./shaders ./internal/simd
	$(GO) run ./bench counts

check-generated: generate
	for shader in shaders/spirv/*.spv; do spirv-val --target-env vulkan1.1 $$shader || exit 1; done
	@test -z "$$(git status --porcelain $(GENERATED))" || { git status --short $(GENERATED); echo "run make generate, and commit"; exit 1; }

# AMD's compiler makes every model's pipelines for a new card and an old one, and none may spill.
check-shaders:
	@scripts/packages.sh test
	$(GO) run ./shaders/report -family navi21 -size 512
	$(GO) run ./shaders/report -family polaris10 -size 512

install: build
	scripts/install.sh bin $(DESTDIR)$(PREFIX)

dist: build
	@scripts/packages.sh dist wheel
	GO=$(GO) PYTHON=$(PYTHON) scripts/dist.sh $(PLATFORMS)

bench: build
	@scripts/packages.sh bench
	bin/bipole bench --all --counts
	bin/bipole bench --only kernel/diffusion,kernel/coupled --backend reference,cpu --sizes 256 --limit 30s
	$(GO) run ./bench

bench-python: venv
	$(VENV)/bin/python python/bench.py

clean:
	rm -rf bin dist bipole-demo-*
