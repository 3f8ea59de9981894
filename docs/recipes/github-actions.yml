# Save as .github/workflows/specs.yml. It expects popbound as a submodule in
# tools/popbound, and the specs in protocols/.
name: specs
on: [push, pull_request]
permissions:
  contents: read
jobs:
  validate:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          submodules: true
      - uses: actions/setup-go@v7
        with:
          go-version-file: tools/popbound/go.mod
          cache-dependency-path: tools/popbound/go.sum
      - run: go -C tools/popbound install ./cmd/analyze
      - run: analyze validate --strict --format github protocols/
