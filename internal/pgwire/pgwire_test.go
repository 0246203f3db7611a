package pgwire_test

import (
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/pgtest"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// randomAmount goes through every length, count of trailing zeros and sign as i rises.
func randomAmount(random *rand.Rand, i int) book.Cents {
	amount := book.Cents(random.Int64N(int64(math.Pow10(1 + i%17))))
	amount -= amount % book.Cents(math.Pow10(i%7))
	if i%2 == 1 {
		return -amount
	}
	return amount
}

// PostgreSQL's own reading of each value's text is the reference, in both directions.
func TestValuesMeanWhatPostgreSQLSays(t *testing.T) {
	db := pgtest.Empty(t)
	db.Exec(`CREATE TEMP TABLE t (
		amount numeric, amount_text text, day date, day_text text, figures float8[], padding text)`)
	random := rand.New(rand.NewPCG(4, 4))
	var spool pgwire.Spool
	defer spool.Close()
	const count = 3000
	for i := range count {
		amount := randomAmount(random, i)
		day := dates.New(dates.FirstYear, 1, 1) + dates.Date(random.IntN(90000))
		var row pgwire.Rows
		row.Start(6)
		row.Numeric(amount)
		row.Text(amount.String())
		row.Date(day)
		row.Text(day.String())
		row.Floats([]float64{1.5, math.NaN(), math.Inf(-1), math.Copysign(0, -1)})
		row.Text(strings.Repeat("x", 2000)) // enough for the spool to spill into its file
		if err := spool.Add(&row); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := pgwire.Copy(t.Context(), db.Conn.PgConn(), "t", spool.Reader(), false); err != nil {
		t.Fatal(err)
	}
	db.Expect("SELECT count(*), figures FROM t WHERE amount = amount_text::numeric AND day = day_text::date GROUP BY 2",
		"3000|{1.5,NULL,NULL,0}")

	var amount book.Cents
	var day dates.Date
	var amountText, dayText string
	rows := pgwire.Select(t.Context(), db.Conn, pgwire.Fields{
		pgwire.Numeric("amount_text::numeric", &amount),
		pgwire.Text("amount_text", &amountText),
		pgwire.Date("day_text::date", &day),
		pgwire.Text("day_text", &dayText),
	}, "SELECT @columns FROM t")
	var read int
	for rows.Next() {
		read++
		if amount.String() != amountText || day.String() != dayText {
			t.Fatalf("read %s and %s as %s and %s", amountText, dayText, amount, day)
		}
	}
	if err := rows.Close(); err != nil || read != count {
		t.Fatal(read, err)
	}
}

func TestSelectRefusesWhatItCannotDecode(t *testing.T) {
	db := pgtest.Empty(t)
	var spread float64
	var tenor dates.Tenor
	fields := pgwire.Fields{pgwire.Float("spread", &spread), pgwire.Parsed("tenor", &tenor, dates.ParseTenor)}
	for sql, want := range map[string]string{
		"SELECT 1::float4 AS spread, '5Y'": "the column spread has the type float4, and float8 is expected",
		"SELECT 1::bigint AS spread, '5Y'": "the column spread has the type int8, and float8 is expected",
		"SELECT 1::float8":                 "gives 1 columns, and 2 are expected",
		"SELECT 1::float8, 'soon'":         "soon",
	} {
		rows := pgwire.Select(t.Context(), db.Conn, fields, sql)
		if rows.Next() {
			t.Errorf("%s: a row was read", sql)
		}
		if err := rows.Close(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", sql, err, want)
		}
	}
}

func TestExpandReplacesWholeNamesOnce(t *testing.T) {
	got := pgwire.Expand("@to <@ @total, @later", pgwire.Fragments{"to": "@total", "total": "2"})
	if want := "@total <@ 2, @later"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
