version: "2"
run:
  tests: true
linters:
  default: standard
  enable: [bodyclose, depguard, errorlint, gocritic, misspell, nilerr, nolintlint, revive, unconvert, unparam, usetesting, wastedassign]
  settings:
    depguard:
      rules:
        pure: # the arithmetic knows nothing of databases, files, logs or the packages that use it
          list-mode: strict
          files: ["**/internal/{dates,book,legs,equity,curves,value}/*.go", "!$test"]
          allow: [cmp, context, errors, fmt, iter, maps, math, runtime/debug, slices, sort, strconv, strings, sync, time, golang.org/x/sync, gonum.org/v1/gonum,
            github.com/eodmtm/eodmtm/internal/dates, github.com/eodmtm/eodmtm/internal/book, github.com/eodmtm/eodmtm/internal/legs,
            github.com/eodmtm/eodmtm/internal/equity, github.com/eodmtm/eodmtm/internal/curves]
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
