VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
# A Python that can import ppsim, for make bench. Without one, that part is left out.
PYTHON ?= python3
FUZZTIME ?= 1m
# The release against which make bench measures the speed of check.
BASELINE ?= 1873f82

.PHONY: build test test-long lint promises docs figures fuzz bench measure dist playground test-playground

build:
	go build -o analyze ./cmd/analyze

test:
	go test ./...

# Every test with its long sample, as before a release. It records which code has passed, so that CI repeats only the rest.
test-long:
	sh scripts/long.sh all

lint:
	go build ./...
	go vet -tags playground ./...
	golangci-lint run
	GOOS=js GOARCH=wasm go vet ./playground/engine
	GOOS=js GOARCH=wasm golangci-lint run ./playground/engine

# The released API still holds, and another processor gives the same results.
promises:
	sh scripts/api.sh
	sh scripts/portable.sh

# Rewrites the command output and the lemmas that the README and docs/ show, and the golden files.
docs:
	go test ./cmd/analyze -run 'TestDocsShowRealOutput|TestGolden' -update
	go test ./internal/lemma -run TestManualShowsTheTexts -update

# The pictures of the README and docs/. The sweeps and the search take minutes.
figures: build playground
	./analyze reach eager-commit -o docs/diagram.svg
	./analyze simulate doty-majority --n 10001 --lead 1 --majority 1 --trials 1 --trace docs/trace.svg
	./analyze simulate three-state --graph torus --n 2500 --p 0.6 --majority 1 --trials 1 --picture docs/beliefs.svg
	./analyze sweep three-state super-majority four-state average-and-conquer cancel-double doty-majority \
		fhpr-async-practical --n 1e3..1e5 --majority 1 -o docs/table.svg
	./analyze sweep three-state fhpr-async-practical fhpr-sync --engine fluid \
		--n 2^32,2^64,2^80,2^96,2^112,2^128 --majority 1 --trials 10 -o docs/cost.svg
	./analyze sweep zealots --n 1e4 --p 1 --majority 0 --set z=0.11..0.16:0.01 --max-time 300 -o docs/zealots.svg
	./analyze search --states 3..16 --n 1e6 --format json | go run ./bench/memory >docs/memory.svg
	go test -tags playground -count 1 ./playground -run TestScreenshot -screenshot $(CURDIR)/docs/playground.png

fuzz:
	go test ./specs -run '^$$' -fuzz FuzzParse -fuzztime $(FUZZTIME)
	go test ./internal/trusted/expr -run '^$$' -fuzz FuzzCompile -fuzztime $(FUZZTIME)
	go test ./sim/internal/graphfile -run '^$$' -fuzz FuzzRead -fuzztime $(FUZZTIME) -fuzzminimizetime 10x

# The figures under "Performance" in docs/protocols.md.
bench: build
	go test -run '^$$' -bench . -cpu 1 -p 1 -timeout 0 ./sim/... ./reach ./bounds
	go run ./bench/ppsim $(PYTHON)
	rm -rf dist/baseline && mkdir -p dist/baseline
	git archive $(BASELINE) | tar -x -C dist/baseline
	cd dist/baseline && go build -buildvcs=false -o analyze ./cmd/analyze
	go run ./bench/speed dist/baseline/analyze ./analyze

# The other figures of docs/protocols.md. It resumes where it was stopped.
measure: build
	sh bench/measure.sh

# The playground needs Node, and its tests need Chromium and Firefox. Nothing else does.
playground/node_modules: playground/package-lock.json
	cd playground && npm ci && touch node_modules

playground: playground/node_modules
	go run ./playground/build dist/playground

test-playground: playground
	cd playground && npm run lint
	go test -tags playground -count 1 ./playground

dist:
	sh scripts/dist.sh '$(VERSION)'
