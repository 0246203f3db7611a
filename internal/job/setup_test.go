package job_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// Weekdays in June 2026.
const (
	mon = "2026-06-08"
	tue = "2026-06-09"
	wed = "2026-06-10"
	thu = "2026-06-11"
)

// desk is a database and a job on it.
type desk struct {
	*pgtest.DB
	t   *testing.T
	job job.Job
}

func setup(t *testing.T) desk {
	t.Parallel()
	return newDesk(t)
}

func newDesk(t *testing.T) desk {
	db := pgtest.New(t)
	return desk{db, t, job.Job{DB: db.DB, Workers: 2}}
}

func (d desk) importFiles(files ...*ingest.File) {
	d.t.Helper()
	if result, err := ingest.Import(d.t.Context(), d.Conn, files, ingest.Options{}); err != nil {
		d.t.Fatal(err, result.Problems.First)
	}
}

// rates gives dollars a flat curve of 4% on each date.
func (d desk) rates(days ...string) {
	d.t.Helper()
	d.Exec(`
		INSERT INTO rates (date, curve, instrument, tenor, rate_pct)
		SELECT day::date, 'USD-SOFR', 'ois', tenor, 4
		FROM unnest($1::text[]) day, unnest('{1Y,5Y,10Y}'::text[]) tenor`, days)
}

// quotes gives a name a rising dollar curve through its five-year spread on each date.
func (d desk) quotes(entity string, spreadBP float64, days ...string) {
	d.t.Helper()
	d.Exec(`
		INSERT INTO cds_quotes (date, entity, currency, tenor, spread_bp)
		SELECT day::date, $1, 'USD', tenor, $2 * shape
		FROM unnest($3::text[]) day, (VALUES ('1Y', 0.75::float8), ('3Y', 0.875), ('5Y', 1)) s (tenor, shape)`,
		entity, spreadBP, days)
}

// trade buys ten million of five-year protection at 100 bp; changes are SQL assignments.
func (d desk) trade(id, entity string, changes ...string) {
	d.t.Helper()
	d.Exec(`
		INSERT INTO trades (
			trade_id, book, counterparty, entity, currency, side, notional, coupon_bp, trade_date, maturity_date)
		VALUES ($1, 'CREDIT', 'BANK', $2, 'USD', 'buy', 1e7, 100, '2026-04-01', '2031-06-20')`, id, entity)
	for _, change := range changes {
		d.Exec(fmt.Sprintf("UPDATE trades SET %s WHERE trade_id = $1", change), id)
	}
}

// smallBook has two quoted names with a trade each.
func (d desk) smallBook(days ...string) {
	d.t.Helper()
	d.rates(days...)
	d.quotes("ACME", 120, days...)
	d.quotes("BOREAL", 400, days...)
	d.trade("A", "ACME")
	d.trade("B", "BOREAL", "side = 'sell', coupon_bp = 500")
}

type option func(*job.Request)

func force(r *job.Request) { r.Force = true }
func trial(r *job.Request) { r.Trial = true }

func under(model legs.Model) option { return func(r *job.Request) { r.Settings.Model = model } }

func request(date string, options ...option) job.Request {
	request := job.Request{Date: dates.MustParse(date), Settings: load.DefaultSettings()}
	for _, option := range options {
		option(&request)
	}
	return request
}

func (d desk) try(date string, options ...option) (job.Outcome, error) {
	return d.job.Run(d.t.Context(), request(date, options...))
}

func (d desk) run(date string, options ...option) job.Outcome {
	d.t.Helper()
	outcome, err := d.try(date, options...)
	if err != nil {
		d.t.Fatal(err)
	}
	return outcome
}

// expectExceptions checks a date's exceptions, each as severity|code|entity|trade.
func (d desk) expectExceptions(date string, want ...string) {
	d.t.Helper()
	d.Expect(`
		SELECT severity, code, entity, trade_id
		FROM exceptions
		WHERE date = '`+date+`'
		ORDER BY 1, 2, 3, 4`, want...)
}
