package ingest_test

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/ingest/ingesttest"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

func discard(_ string, write func(io.Writer) error) error { return write(io.Discard) }

func quote(tenor, spread string) string {
	return "2026-06-15,ACME,USD," + tenor + "," + spread + ",40\n"
}

func expectCounts(t *testing.T, result ingest.Result, want string) {
	t.Helper()
	got := result.Stored[0]
	text := fmt.Sprintf("%d added, %d changed, %d unchanged, %d rejected",
		got.Added, got.Changed, got.Unchanged, got.Rejected)
	if text != want {
		t.Errorf("got %s, want %s", text, want)
	}
}

func TestImportingAgainChangesNothingAndIsLogged(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	file := quotesHeader + quote("3Y", "60") + quote("5Y", "85") + quote("60M", "85")
	first := ingesttest.MustImport(t, db, ingest.Options{}, file)
	expectCounts(t, first, "2 added, 0 changed, 0 unchanged, 0 rejected")
	second := ingesttest.MustImport(t, db, ingest.Options{}, file)
	expectCounts(t, second, "0 added, 0 changed, 2 unchanged, 0 rejected")
	db.Expect("SELECT count(*) FROM cds_quotes_history", "0")
	db.Expect("SELECT file, sha256, kind, count(*) FROM imports GROUP BY 1, 2, 3",
		fmt.Sprintf("f1|%x|cds_quotes|2", sha256.Sum256([]byte(file))))
}

func TestADryRunShowsChangesAndStoresNothing(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	ingesttest.MustImport(t, db, ingest.Options{}, quotesHeader+quote("3Y", "60")+quote("5Y", "85"))
	changed := quotesHeader + quote("3Y", "60") + quote("5Y", "90") + quote("7Y", "99")
	result := ingesttest.MustImport(t, db, ingest.Options{DryRun: true}, changed)
	expectCounts(t, result, "1 added, 1 changed, 1 unchanged, 0 rejected")
	const want = "line 3, 2026-06-15 ACME SNRFOR USD 5Y: spread_bp 85 -> 90; " +
		"line 4, 2026-06-15 ACME SNRFOR USD 7Y: new with quote_type par_spread, spread_bp 99, recovery_pct 40, " +
		"frequency 3M, day_count ACT/360, pay_accrued_on_default true"
	if got := strings.Join(result.Stored[0].Examples, "; "); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	db.Expect("SELECT sum(spread_bp), (SELECT count(*) FROM imports) FROM cds_quotes", "145|1")
}

func TestOneBadFileStopsAllAndProblemsAreCounted(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	good := quotesHeader + quote("5Y", "85")
	bad := quotesHeader + strings.Repeat(quote("3Y", "wide"), 70)
	result, err := ingesttest.Import(t, db, ingest.Options{}, good, bad)
	const want = "70 problems in the input, of which the first 50 are shown"
	if !errors.Is(err, ingest.ErrBadInput) || !strings.Contains(err.Error(), want) || len(result.Problems.First) != 50 {
		t.Fatalf("got %v, with %d shown", err, len(result.Problems.First))
	}
	ingesttest.ExpectMessages(t, result.Problems.First[49:],
		`f2, line 51, column spread_bp, value "wide": not a number`)
	db.Expect("SELECT count(*), (SELECT count(*) FROM imports) FROM cds_quotes", "0|0")
}

func TestSkippedRowsCanBeMendedAndImported(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct{ file, bad, good, query, before, after string }{
		"a table": {
			file:   quotesHeader + quote("1Y", "50") + quote("3Y", "wide"),
			bad:    "wide",
			good:   "60",
			query:  "SELECT sum(spread_bp) FROM cds_quotes",
			before: "50",
			after:  "110",
		},
		// The line's good tenor waits with its bad one.
		"a vendor's wide table": {
			file:   "Date,1 Yr,2 Yr\n2026-06-12,1,2\n2026-06-15,4,high\n",
			bad:    "high",
			good:   "8",
			query:  "SELECT sum(rate_pct) FROM rates",
			before: "3",
			after:  "15",
		},
	} {
		t.Run(name, func(t *testing.T) {
			db := pgtest.New(t)
			var rejects strings.Builder
			keep := func(_ string, write func(io.Writer) error) error { return write(&rejects) }
			result := ingesttest.MustImport(t, db, ingest.Options{Rejects: keep}, tc.file)
			ingesttest.ExpectMessages(t, result.Problems.First, "line 3")
			db.Expect(tc.query, tc.before)
			mended := ingesttest.MustImport(t, db, ingest.Options{}, edited(rejects.String(), tc.bad, tc.good))
			ingesttest.ExpectMessages(t, mended.Warnings)
			db.Expect(tc.query, tc.after)
		})
	}
}

func TestBothRowsOfAConflictAreSetAside(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	file := quotesHeader + quote("5Y", "85") + quote("3Y", "60") + quote("60M", "86")
	result := ingesttest.MustImport(t, db, ingest.Options{Rejects: discard}, file)
	ingesttest.ExpectMessages(t, result.Problems.First, "line 4 has the same key as line 2")
	expectCounts(t, result, "1 added, 0 changed, 0 unchanged, 2 rejected")
	db.Expect("SELECT tenor FROM cds_quotes", "3Y")
}

func TestNothingIsStoredIfBadRowsCannotBeWritten(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	fail := func(string, func(io.Writer) error) error { return io.ErrShortWrite }
	file := quotesHeader + quote("1Y", "50") + quote("3Y", "wide")
	_, err := ingesttest.Import(t, db, ingest.Options{Rejects: fail}, file)
	if !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("got %v", err)
	}
	db.Expect("SELECT count(*) FROM cds_quotes", "0")
}

func TestAColumnAddedToAnInputTableIsLeftAlone(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	// The name is one that the staging table has too.
	db.Exec("ALTER TABLE cds_quotes ADD COLUMN line text DEFAULT 'kept' CHECK (line <> '')")
	db.Exec("ALTER TABLE cds_quotes_history ADD COLUMN line text")

	copied := ingesttest.MustImport(t, db, ingest.Options{}, quotesHeader+quote("3Y", "60")+quote("5Y", "85"))
	expectCounts(t, copied, "2 added, 0 changed, 0 unchanged, 0 rejected")
	changed := quotesHeader + quote("3Y", "60") + quote("5Y", "90") + quote("7Y", "99")
	for _, dryRun := range []bool{true, false} {
		staged := ingesttest.MustImport(t, db, ingest.Options{DryRun: dryRun}, changed)
		expectCounts(t, staged, "1 added, 1 changed, 1 unchanged, 0 rejected")
	}
	db.Expect("SELECT spread_bp, line FROM cds_quotes ORDER BY 1", "60|kept", "90|kept", "99|kept")
}

func TestAPanelsHeaderIsNotToBeMendedWithFlags(t *testing.T) {
	t.Parallel()
	firms := ingest.FromBytes("firms", []byte("month,entity,dtd\n2026-01,ACME,3\n"))
	months := ingest.FromBytes("months", []byte("a,b\n1,2\n"))
	_, _, result, err := ingest.ReadPanel(firms, months)
	if !errors.Is(err, ingest.ErrBadInput) {
		t.Errorf("got %v", err)
	}
	ingesttest.ExpectMessages(t, result.Problems.First,
		"firms, line 1: its header does not fit; give it the columns month, entity, group, dtd, firm_return, outcome",
		"months: its header does not fit; give it the columns month, index_return, bill_rate_pct, fin_dtd")
}

func TestStatements(t *testing.T) {
	t.Parallel()
	for file, want := range map[string]string{
		"Your Ref,Our Ref,Market Value\nT1,X9,\"(1,234.50)\"\n":               "T1 X9 -123450 ;",
		"trade_id,entity,mtm\n1001,Total SA,5\nGrand Total,,5\n":              "1001  500 ;",
		"trade_id,entity,mtm\n1001,TOTAL,5\nTotal,1,5\n":                      "1001  500 ;",
		"trade_id,currency,MTM (€)\nT1,USD,5\n,,5\nE. & O. E. apply here,,\n": "T1  500 EUR;",
	} {
		lines, result, err := ingest.ReadStatement(ingest.FromBytes("f", []byte(file)), ingest.Options{})
		var got string
		for _, line := range lines {
			got += fmt.Sprintf("%s %s %d %s;", line.TradeID, line.TheirTradeID, int64(line.MTM.Value), line.MTMCurrency)
		}
		if err != nil || got != want {
			t.Errorf("%q: got %q, want %q: %v", file, got, want, result.Problems.First)
		}
	}
}
