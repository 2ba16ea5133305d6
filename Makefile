VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
# The folder of real market data that eval and bench read; docs/accuracy.md gives its layout.
DATA ?= ../shared/data
# The studies, benchmarks or fuzz targets to run. Empty means all.
ONLY ?=
# What dist builds, such as linux/amd64, and where it puts the archives. Empty means all.
PLATFORMS ?=
DIST ?= dist
SOURCE_DATE_EPOCH ?= $(shell git log -1 --format=%ct 2>/dev/null || date +%s)
# How long fuzz runs each target.
FUZZTIME ?= 30s

# lint runs go vet. Collecting garbage less often speeds up the compiler and the tests alike.
GO_TEST = CGO_ENABLED=0 GOGC=400 GOMEMLIMIT=1GiB go test -vet=off
CONCURRENT = ./api/... ./internal/feed/... ./internal/httpd/... ./internal/numeric/parallel ./internal/service/... ./internal/store/...
GENERATED = api/client/client.gen.go api/internal/contract/contract.gen.go

.PHONY: build dist run test test-race test-e2e fuzz lint generate eval bench postgresql

build:
	CGO_ENABLED=0 go build -trimpath -ldflags '-X main.release=$(VERSION)' -o bin/meritcast ./cmd/meritcast

dist:
	@CGO_ENABLED=0 go run -trimpath ./cmd/dist -version '$(VERSION)' -time '$(SOURCE_DATE_EPOCH)' -out '$(DIST)' $(PLATFORMS)

run: build
	@[ -n "$$DATABASE_URL" ] || scripts/install.sh postgresql
	exec bin/meritcast serve --demo

test: postgresql
	$(GO_TEST) ./...
	$(GO_TEST) -tags purego ./internal/numeric/...

# -short leaves out the tests that are long and have nothing concurrent of their own.
test-race: postgresql
	@scripts/install.sh gcc
	CGO_ENABLED=1 go test -vet=off -race -short $(CONCURRENT)

test-e2e: build postgresql
	@scripts/install.sh chromium
	@scripts/install.sh promtool
	@scripts/install.sh curl
	@scripts/install.sh python3
	go test -count=1 -tags e2e ./e2e/...

fuzz:
	@scripts/fuzz.sh '$(FUZZTIME)' $(ONLY)

lint: bin/golangci-lint bin/oapi-codegen bin/oasdiff tools/web/node_modules/.package-lock.json
	@scripts/install.sh shellcheck
	@scripts/install.sh flake8
	shellcheck .ci/run scripts/*.sh examples/curl/*.sh tools/web/check.sh
	tools/web/check.sh
	flake8 --extend-ignore=E501 cmd examples internal
	go mod tidy -diff
	go vet -tags e2e ./...
	bin/golangci-lint run
	scripts/check-contract.sh
	@before=$$(cat $(GENERATED) | cksum) && $(MAKE) -s generate && [ "$$before" = "$$(cat $(GENERATED) | cksum)" ] || \
		{ echo "The generated code did not match openapi.yaml. Commit what make generate writes." >&2; exit 1; }

generate: bin/oapi-codegen
	bin/oapi-codegen -config tools/codegen/contract.yaml openapi.yaml
	bin/oapi-codegen -config tools/codegen/client.yaml openapi.yaml

eval:
	@go run ./cmd/eval -data '$(DATA)' $(ONLY)

bench: build postgresql
	@scripts/install.sh peers
	@scripts/install.sh wrk
	@scripts/install.sh chromium
	@go run ./cmd/bench -data '$(DATA)' -binary bin/meritcast $(ONLY)

postgresql:
	@scripts/install.sh postgresql

bin/golangci-lint: tools/lint/go.mod
	go -C tools/lint build -o ../../$@ github.com/golangci/golangci-lint/v2/cmd/golangci-lint

bin/oasdiff: tools/oasdiff/go.mod
	go -C tools/oasdiff build -o ../../$@ github.com/oasdiff/oasdiff

bin/oapi-codegen: tools/codegen/go.mod
	go -C tools/codegen build -o ../../$@ github.com/oapi-codegen/oapi-codegen/v2/cmd/oapi-codegen

tools/web/node_modules/.package-lock.json: tools/web/package-lock.json
	@scripts/install.sh npm
	cd tools/web && npm ci --ignore-scripts --no-audit --no-fund
