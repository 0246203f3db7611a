LINT = go tool -modfile=tools/lint.mod golangci-lint

# To test on another PostgreSQL, name the folder of its programs: make test PG_BIN=/usr/lib/postgresql/18/bin
ifdef PG_BIN
export EODMTM_PG_BIN = $(abspath $(PG_BIN))
endif

.PHONY: demo build test lint bench postgres

demo: postgres build ## Mark an invented book in a private database
	bin/eodmtm demo

build:
	go build -o bin/eodmtm ./cmd/eodmtm

test: ## Every test, on a real PostgreSQL, under the race detector
	@scripts/install postgres pgbouncer chromium cc
	go test -race -pgo=off -timeout 60m ./...

lint:
	@unformatted=$$(gofmt -l .); [ -z "$$unformatted" ] || { echo "run gofmt -w on: $$unformatted"; exit 1; }
	go vet ./...
	$(LINT) run

bench: postgres ## The Go benchmarks, and a night beside PostgreSQL's floor
	go test -p 1 -run '^$$' -bench . -benchmem -timeout 30m ./...

postgres:
	@scripts/install postgres
