version: "2"
run:
  tests: true
linters:
  default: standard
  enable: [bodyclose, depguard, errorlint, gocritic, lll, misspell, nilerr, nolintlint, revive, unconvert, unparam, usetesting, wastedassign]
  settings:
    depguard:
      rules:
        pure: # the arithmetic knows nothing of databases, files, logs or the packages that use it
          list-mode: strict
          files: ["**/internal/{dates,book,names,plural,panics,memo,legs,equity,curves,quotes,events,market,value,risk}/*.go", "!$test"]
          allow:
            [cmp, context, embed, encoding/csv, errors, fmt, iter, maps, math, runtime/debug, slices, sort, strconv, strings, sync, time, unicode,
            golang.org/x/sync, gonum.org/v1/gonum,
            github.com/eodmtm/eodmtm/internal/dates,
            github.com/eodmtm/eodmtm/internal/book,
            github.com/eodmtm/eodmtm/internal/names,
            github.com/eodmtm/eodmtm/internal/plural,
            github.com/eodmtm/eodmtm/internal/panics,
            github.com/eodmtm/eodmtm/internal/memo,
            github.com/eodmtm/eodmtm/internal/legs,
            github.com/eodmtm/eodmtm/internal/equity,
            github.com/eodmtm/eodmtm/internal/curves,
            github.com/eodmtm/eodmtm/internal/quotes,
            github.com/eodmtm/eodmtm/internal/events,
            github.com/eodmtm/eodmtm/internal/market,
            github.com/eodmtm/eodmtm/internal/value]
    lll:
      line-length: 120
      tab-width: 4
    errcheck:
      exclude-functions: ["(*os.File).Close"] # closing a file that was written is checked by hand
    staticcheck:
      checks: [all, -QF1008] # naming an embedded field can be the clearer way
    misspell:
      locale: UK
      mode: restricted
  exclusions:
    rules:
      - linters: [lll]
        source: '`.*help:".*`$' # a struct tag cannot be wrapped
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
