package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/recon"
	"github.com/eodmtm/eodmtm/internal/report/morning"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
)

// DatabaseName is the demo's own database on a server that a URL names.
const DatabaseName = "eodmtm_demo"

// marker is the comment by which the demo knows a database that it may erase.
const marker = "The eodmtm demo's invented book. The next demo erases it."

// DefaultFolder returns where the demo keeps its private server.
func DefaultFolder() string {
	if cache, err := os.UserCacheDir(); err == nil && os.MkdirAll(filepath.Join(cache, "eodmtm"), 0o700) == nil {
		return filepath.Join(cache, "eodmtm", "demo")
	}
	return filepath.Join(os.TempDir(), fmt.Sprintf("eodmtm-demo-%d", os.Geteuid()))
}

// Reset gives the demo an empty database. admin is another database on the same server.
func Reset(ctx context.Context, admin, db *database.DB) error {
	var comment *string
	err := admin.With(ctx, func(conn *pgx.Conn) error {
		return conn.QueryRow(ctx, "SELECT shobj_description(oid, 'pg_database') FROM pg_database WHERE datname = $1", db.Name()).Scan(&comment)
	})
	name := pgx.Identifier{db.Name()}.Sanitize()
	statements := []string{"CREATE DATABASE " + name, fmt.Sprintf("COMMENT ON DATABASE %s IS $$%s$$", name, marker)}
	switch {
	case errors.Is(err, pgx.ErrNoRows):
	case err != nil:
		return err
	case comment != nil && *comment == marker:
		statements = append([]string{"DROP DATABASE " + name + " WITH (FORCE)"}, statements...)
	default:
		return fmt.Errorf("the database %s there is not the demo's, so it was left alone; leave out --db, or give a new folder", db.Name())
	}
	err = admin.With(ctx, func(conn *pgx.Conn) error {
		for _, statement := range statements {
			// Not cancellable: a database without its comment would stop the next demo.
			if _, err := conn.Exec(context.WithoutCancel(ctx), statement); err != nil {
				return fmt.Errorf("making the demo's database: %w; leave out --db to use a private server", err)
			}
		}
		return nil
	})
	if err == nil {
		_, err = db.Migrate(ctx)
	}
	return err
}

// Run fills an empty database, marks every night, reconciles two statements, prints a summary and writes the last night's report.
func Run(ctx context.Context, j job.Job, out, page io.Writer) error {
	return j.DB.With(ctx, func(conn *pgx.Conn) error {
		if result, err := ingest.Import(ctx, conn, Files(), ingest.Options{}); err != nil {
			return fmt.Errorf("%w %v", err, result.Problems.First)
		}
		settings := load.DefaultSettings()
		settings.ReportCurrency = "USD"
		for _, date := range Nights {
			if outcome, err := j.Run(ctx, job.Request{Date: date, Settings: settings}); err != nil {
				return err
			} else if outcome.Counts.Errors > 0 {
				return fmt.Errorf("the demo's book has errors on %s: %v", date, outcome.Notable)
			}
		}
		b := terminal.NewBuilder(ctx, conn)
		for _, section := range summary {
			b.Table("", section.title, section.sql)
		}
		nights, err := b.Done()
		if err != nil {
			return err
		}
		if _, err := reconcile(ctx, conn, Nights[1]); err != nil {
			return err
		}
		outcome, err := reconcile(ctx, conn, lastNight())
		if err != nil {
			return err
		}
		breaks, err := recon.Summarise(ctx, conn, outcome, 0)
		if err != nil {
			return err
		}
		if _, err := fmt.Fprintf(out, "%s\nThe reconciliation of a statement from %s\n", nights, breaks.Document); err != nil {
			return err
		}
		return morning.Write(ctx, j.DB, outcome.Run, page)
	})
}

var onLastNight = "date = '" + lastNight().String() + "'"

var summary = []struct{ title, sql string }{
	{"An invented book, marked with the ISDA standard model. Amounts are in dollars.", `
		SELECT date, (counts -> 'marks')::int AS marks, (counts -> 'curves')::int AS curves, (counts -> 'warnings')::int AS warnings,
			(SELECT round(sum(mtm_report)) FROM marks WHERE date = runs.date) AS mtm,
			(SELECT round(sum(pnl_report)) FROM pnl WHERE date = runs.date) AS pnl
		FROM runs WHERE official ORDER BY date`},
	{"The last night's P&L, by book and cause:", `
		SELECT book, round(sum(pnl_report)) AS pnl, round(sum(new_trade_report + amendment_report)) AS trading, round(sum(time_report)) AS "time",
			round(sum(rates_report)) AS rates, round(sum(spread_report)) AS spread, round(sum(credit_event_report)) AS credit_event, round(sum(fx)) AS fx
		FROM pnl WHERE ` + onLastNight + ` GROUP BY book ORDER BY book`},
	{"What the marks rest on:", `
		SELECT curve_source, fair_value_level, count(DISTINCT entity) AS names, count(*) AS trades
		FROM marks WHERE ` + onLastNight + ` GROUP BY 1, 2 ORDER BY 2, 4 DESC, 1`},
}

// NextCommands are worth trying on the demo's database.
var NextCommands = []string{
	"explain CDS0001",
	"query totals_by_book",
	"query open_breaks",
	"export marks -o marks.xlsx",
	"run --date " + lastNight().String() + " --trial --model okane-turnbull",
	"query model_comparison",
	"price --date " + lastNight().String() + " --spread-bp 180 --coupon-bp 100 --maturity 5Y",
	"psql",
}
