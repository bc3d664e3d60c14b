.PHONY: build test lint bench fuzz demo dist ci

# bin/ambit and bin/ambit-bench
build:
	go build -trimpath -o bin/ ./cmd/...

test:
	go test ./...

lint:
	.ci/run format lint

# Compares Ambit with slapd. Pass flags as ARGS='...'.
bench:
	go run ./cmd/ambit-bench $(ARGS)

# Runs every fuzz target, or those that match ONLY, each for TIME.
fuzz:
	.ci/fuzz '$(or $(TIME),30s)' '$(ONLY)'

demo:
	go run ./cmd/ambit serve --demo

# Static binaries, Debian packages and checksums, in dist/. VERSION and ARCHS override.
dist:
	packaging/dist

# Everything that a change must pass. Installs the tools that are missing.
ci:
	.ci/run
