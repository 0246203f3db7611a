package demo

import (
	"context"
	"fmt"
	"io"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/recon"
	"github.com/eodmtm/eodmtm/internal/report/morning"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
	"github.com/eodmtm/eodmtm/internal/risk"
)

// Run fills an empty database, marks every night and reconciles two statements.
// It prints a summary to out, and writes the last night's report to page.
func Run(ctx context.Context, j job.Job, out, page io.Writer) error {
	return j.DB.With(ctx, func(conn *pgx.Conn) error {
		if result, err := ingest.Import(ctx, conn, Files(), ingest.Options{}); err != nil {
			return fmt.Errorf("%w %v", err, result.Problems.First)
		}
		lastRisk, err := markNights(ctx, j)
		if err != nil {
			return err
		}
		nights, err := summariseNights(ctx, conn)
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
		_, err = fmt.Fprintf(out, "%s\n%s\nThe reconciliation of a statement from %s\n",
			nights, lastRisk, breaks.Document)
		if err != nil {
			return err
		}
		return morning.Write(ctx, j.DB, outcome.Run, page)
	})
}

// markNights also stores each night's risk, and describes the last one's.
func markNights(ctx context.Context, j job.Job) (lastRisk terminal.Document, err error) {
	settings := load.DefaultSettings()
	settings.ReportCurrency = "USD"
	riskSettings := risk.DefaultSettings()
	riskSettings.Stressed = roughAutumn
	for _, date := range Nights {
		outcome, err := j.Run(ctx, job.Request{Date: date, Settings: settings})
		if err != nil {
			return nil, err
		}
		if outcome.Counts.Errors > 0 {
			return nil, fmt.Errorf("the demo's book has errors on %s: %v", date, outcome.Notable)
		}
		stored, err := j.Risk(ctx, job.RiskRequest{Date: date, Settings: riskSettings})
		if err != nil {
			return nil, err
		}
		lastRisk = terminal.DescribeRisk(stored.Results.Summary(), riskSettings)
	}
	return lastRisk, nil
}

const nightsSQL = `
	SELECT date,
		(counts -> 'marks')::int AS marks,
		(counts -> 'curves')::int AS curves,
		(counts -> 'warnings')::int AS warnings,
		(SELECT round(sum(mtm_report)) FROM marks WHERE date = runs.date) AS mtm,
		(SELECT round(sum(pnl_report)) FROM pnl WHERE date = runs.date) AS pnl
	FROM runs
	WHERE official
	ORDER BY date`

const pnlByBookSQL = `
	SELECT book,
		round(sum(pnl_report)) AS pnl,
		round(sum(new_trade_report + amendment_report)) AS trading,
		round(sum(time_report)) AS "time",
		round(sum(rates_report)) AS rates,
		round(sum(spread_report)) AS spread,
		round(sum(credit_event_report)) AS credit_event,
		round(sum(fx)) AS fx
	FROM pnl
	WHERE date = @last_night
	GROUP BY book
	ORDER BY book`

const curveSourcesSQL = `
	SELECT curve_source, fair_value_level, count(DISTINCT entity) AS names, count(*) AS trades
	FROM marks
	WHERE date = @last_night
	GROUP BY curve_source, fair_value_level
	ORDER BY fair_value_level, trades DESC, curve_source`

func summariseNights(ctx context.Context, conn *pgx.Conn) (terminal.Document, error) {
	b := terminal.NewBuilder(ctx, conn, pgx.NamedArgs{"last_night": lastNight().Time()})
	b.Table("", "An invented book, marked with the ISDA standard model. Amounts are in dollars.", nightsSQL)
	b.Table("", "The last night's P&L, by book and cause:", pnlByBookSQL)
	b.Table("", "What the marks rest on:", curveSourcesSQL)
	return b.Done()
}

// NextCommands are worth trying on the demo's database.
var NextCommands = []string{
	"explain CDS0001",
	"query totals_by_book",
	"query open_breaks",
	"query var_by_book",
	"query stress_by_book",
	"export marks -o marks.xlsx",
	"run --date " + lastNight().String() + " --trial --model okane-turnbull",
	"query model_comparison",
	"price --date " + lastNight().String() + " --spread-bp 180 --coupon-bp 100 --maturity 5Y",
	"psql",
}
