.PHONY: build test lint bench demo ci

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

demo:
	go run ./cmd/ambit serve --demo

# Everything that a change must pass. Installs the tools that are missing.
ci:
	.ci/run
