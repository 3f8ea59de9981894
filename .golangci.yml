version: "2"
run:
  build-tags: [playground]
linters:
  default: standard
  enable: [copyloopvar, errorlint, forbidigo, gocritic, misspell, nilerr, unconvert, unparam, usetesting, wastedassign]
  settings:
    forbidigo:
      forbid:
        - pattern: ^math\.(Exp|Exp2|Expm1|Log|Log2|Log10|Log1p|Pow|Lgamma|Gamma)$
          msg: its last bit differs between processors; use package portable
  exclusions:
    rules:
      - path: _test\.go|/(portable|figure|spectest)/|bench/
        linters: [forbidigo]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
