version: "2"
run:
  tests: true
linters:
  default: standard
  enable: [bodyclose, errorlint, gocritic, misspell, nilerr, nolintlint, revive, unconvert, unparam, usetesting, wastedassign]
  settings:
    errcheck:
      exclude-functions: ["(*os.File).Close"] # closing a file that was written is checked by hand
    staticcheck:
      checks: [all, -QF1008] # naming an embedded field can be the clearer way
    misspell:
      locale: UK
      mode: restricted
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
