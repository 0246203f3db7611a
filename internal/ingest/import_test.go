package ingest

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/pgtest"
)

func discard(_ string, write func(io.Writer) error) error { return write(io.Discard) }

func quote(tenor, spread string) string {
	return "2026-06-15,ACME,USD," + tenor + "," + spread + ",40\n"
}

func expectTally(t *testing.T, result Result, want string) {
	t.Helper()
	got := result.Stored[0]
	if text := fmt.Sprintf("%d added, %d changed, %d unchanged, %d rejected", got.Added, got.Changed, got.Unchanged, got.Rejected); text != want {
		t.Errorf("got %s, want %s", text, want)
	}
}

func TestImportingAgainChangesNothingAndIsLogged(t *testing.T) {
	t.Parallel()
	db, file := pgtest.New(t), quotesHeader+quote("3Y", "60")+quote("5Y", "85")+quote("60M", "85")
	expectTally(t, mustImport(t, db, Options{}, file), "2 added, 0 changed, 0 unchanged, 0 rejected")
	expectTally(t, mustImport(t, db, Options{}, file), "0 added, 0 changed, 2 unchanged, 0 rejected")
	db.Expect("SELECT count(*) FROM cds_quotes_history", "0")
	db.Expect("SELECT file, sha256, kind, count(*) FROM imports GROUP BY 1, 2, 3", fmt.Sprintf("f1|%x|cds_quotes|2", sha256.Sum256([]byte(file))))
}

func TestADryRunShowsChangesAndStoresNothing(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	mustImport(t, db, Options{}, quotesHeader+quote("3Y", "60")+quote("5Y", "85"))
	result := mustImport(t, db, Options{DryRun: true}, quotesHeader+quote("3Y", "60")+quote("5Y", "90")+quote("7Y", "99"))
	expectTally(t, result, "1 added, 1 changed, 1 unchanged, 0 rejected")
	const want = "line 3, 2026-06-15 ACME SNRFOR USD 5Y: spread_bp 85 -> 90; line 4, 2026-06-15 ACME SNRFOR USD 7Y: new"
	if got := strings.Join(result.Stored[0].Examples, "; "); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	db.Expect("SELECT sum(spread_bp), (SELECT count(*) FROM imports) FROM cds_quotes", "145|1")
}

func TestOneBadFileStopsAllAndProblemsAreCounted(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	result, err := importTexts(t, db, Options{}, quotesHeader+quote("5Y", "85"), quotesHeader+strings.Repeat(quote("3Y", "wide"), 70))
	if !errors.Is(err, ErrBadInput) || !strings.Contains(err.Error(), "70 problems in the input, of which the first 50 are shown") || len(result.Problems.First) != 50 {
		t.Fatalf("got %v, with %d shown", err, len(result.Problems.First))
	}
	expectSaid(t, result.Problems.First[49:], `f2, line 51, column spread_bp, value "wide": not a number`)
	db.Expect("SELECT count(*), (SELECT count(*) FROM imports) FROM cds_quotes", "0|0")
}

func TestSkippedRowsCanBeMendedAndImported(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct{ file, bad, good, query, before, after string }{
		"a table": {quotesHeader + quote("1Y", "50") + quote("3Y", "wide"), "wide", "60", "SELECT sum(spread_bp) FROM cds_quotes", "50", "110"},
		// The line's good tenor waits with its bad one.
		"a vendor's wide table": {"Date,1 Yr,2 Yr\n2026-06-12,1,2\n2026-06-15,4,high\n", "high", "8", "SELECT sum(rate_pct) FROM rates", "3", "15"},
	} {
		t.Run(name, func(t *testing.T) {
			db, rejects := pgtest.New(t), new(strings.Builder)
			result := mustImport(t, db, Options{Rejects: func(_ string, write func(io.Writer) error) error { return write(rejects) }}, tc.file)
			expectSaid(t, result.Problems.First, "line 3")
			db.Expect(tc.query, tc.before)
			expectSaid(t, mustImport(t, db, Options{}, edited(rejects.String(), tc.bad, tc.good)).Warnings)
			db.Expect(tc.query, tc.after)
		})
	}
}

func TestBothRowsOfAConflictAreSetAside(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	result := mustImport(t, db, Options{Rejects: discard}, quotesHeader+quote("5Y", "85")+quote("3Y", "60")+quote("60M", "86"))
	expectSaid(t, result.Problems.First, "line 4 has the same key as line 2")
	expectTally(t, result, "1 added, 0 changed, 0 unchanged, 2 rejected")
	db.Expect("SELECT tenor FROM cds_quotes", "3Y")
}

func TestNothingIsStoredIfBadRowsCannotBeWritten(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	_, err := importTexts(t, db, Options{Rejects: func(string, func(io.Writer) error) error { return io.ErrShortWrite }}, quotesHeader+quote("1Y", "50")+quote("3Y", "wide"))
	if !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("got %v", err)
	}
	db.Expect("SELECT count(*) FROM cds_quotes", "0")
}

func TestStatements(t *testing.T) {
	t.Parallel()
	for file, want := range map[string]string{
		"Your Ref,Our Ref,Market Value\nT1,X9,\"(1,234.50)\"\n":               "T1 X9 -123450 ;",
		"trade_id,entity,mtm\n1001,Total SA,5\nGrand Total,,5\n":              "1001  500 ;",
		"trade_id,currency,MTM (€)\nT1,USD,5\n,,5\nE. & O. E. apply here,,\n": "T1  500 EUR;",
	} {
		lines, result, err := ReadStatement(FromBytes("f", []byte(file)), Options{})
		var got string
		for _, line := range lines {
			got += fmt.Sprintf("%s %s %d %s;", line.TradeID, line.TheirTradeID, int64(line.MTM), line.MTMCurrency)
		}
		if err != nil || got != want {
			t.Errorf("%q: got %q, want %q: %v", file, got, want, result.Problems.First)
		}
	}
}
