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

// PostgreSQL's own reading of each value's text is the reference, in both directions.
func TestValuesMeanWhatPostgreSQLSays(t *testing.T) {
	db := pgtest.Empty(t)
	db.Exec("CREATE TEMP TABLE t (amount numeric, amount_text text, day date, day_text text, figures float8[], padding text)")
	random := rand.New(rand.NewPCG(4, 4))
	var spool pgwire.Spool
	defer spool.Close()
	const count = 3000
	for i := range count {
		amount := book.Cents(random.Int64N(int64(math.Pow10(1+i%17)))) / book.Cents(math.Pow10(i%7)) * book.Cents(math.Pow10(i%7)) * book.Cents(1-i%2*2)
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
	db.Expect("SELECT count(*), figures FROM t WHERE amount = amount_text::numeric AND day = day_text::date GROUP BY 2", "3000|{1.5,NULL,NULL,0}")

	r := pgwire.Query(t.Context(), db.Conn, "SELECT amount_text::numeric, amount_text, day_text::date, day_text FROM t")
	var read int
	for ; r.Next(); read++ {
		if amount, amountText, day, dayText := r.Numeric().Value, r.Text(), r.Date(), r.Text(); amount.String() != amountText || day.String() != dayText {
			t.Fatalf("read %s and %s as %s and %s", amountText, dayText, amount, day)
		}
	}
	if err := r.Close(); err != nil || read != count {
		t.Fatal(read, err)
	}
}
