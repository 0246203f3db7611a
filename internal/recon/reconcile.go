package recon

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// Statement is what a counterparty sent for a date.
type Statement struct {
	Date         dates.Date
	Counterparty string
	File, SHA256 string
	Lines        []book.StatementLine
}

// View says whose signs and sides a statement has.
type View string

// The views.
const (
	Theirs View = "theirs"
	Ours   View = "ours"
)

// Settings say how to read a statement and how close is close enough.
type Settings struct {
	View View `json:"view"`
	// A difference is a break if it is above both Tolerance and ToleranceBP times the trade's CS01.
	Tolerance   float64 `json:"tolerance"`
	ToleranceBP float64 `json:"tolerance_bp"`
}

// DefaultSettings are those of a reconciliation without flags.
var DefaultSettings = Settings{View: Theirs, Tolerance: 100, ToleranceBP: 0.5}

// Outcome is what a reconciliation stored.
type Outcome struct {
	StatementID int64
	Run         *load.Run
	// Notices concern the whole statement.
	Notices []string
}

// Reconcile compares a statement with its date's official marks and stores every line. It replaces an earlier
// statement for the date and counterparty, which stays on record.
func Reconcile(ctx context.Context, conn *pgx.Conn, statement Statement, settings Settings) (Outcome, error) {
	run, err := load.PublishedRun(ctx, conn, statement.Date, 0)
	if err != nil {
		return Outcome{}, err
	}
	outcome := Outcome{Run: run}
	if err := load.CheckCounterparty(ctx, conn, run, statement.Counterparty); err != nil {
		return outcome, err
	}
	marks, err := loadMarks(ctx, conn, run, statement.Counterparty)
	if err != nil {
		return outcome, err
	}
	runMarket, err := load.MarketOf(ctx, conn, run)
	if err != nil {
		return outcome, err
	}

	items := match(withOurSides(statement.Lines, settings.View), marks)
	j := judge{Settings: settings, runMarket: runMarket}
	if err := j.decideAll(ctx, items); err != nil {
		return outcome, err
	}
	if err := describeUnmatchedLines(ctx, conn, run, statement.Counterparty, items); err != nil {
		return outcome, err
	}
	for _, notice := range []string{j.wholeStatementNotice(items), otherDateNotice(statement.Lines, run.Date)} {
		if notice != "" {
			outcome.Notices = append(outcome.Notices, notice)
		}
	}
	outcome.StatementID, err = store(ctx, conn, run, statement, settings, items)
	return outcome, err
}

// withOurSides returns a copy of the lines in which the side is ours.
func withOurSides(lines []book.StatementLine, view View) []book.StatementLine {
	lines = slices.Clone(lines)
	if view == Theirs {
		for i := range lines {
			lines[i].Side = -lines[i].Side
		}
	}
	return lines
}

// otherDateNotice names the first line that has another date. It is blank if there is none.
func otherDateNotice(lines []book.StatementLine, date dates.Date) string {
	for _, line := range lines {
		if line.Date != dates.None && line.Date != date {
			return fmt.Sprintf("Line %d is dated %s, not %s. Check --date.", line.Line, line.Date, date)
		}
	}
	return ""
}

const nightBeforeSQL = `
	SELECT coalesce(max(date), '-infinity')::text
	FROM official_runs
	WHERE date < $1`

const counterpartyMarksSQL = `
	SELECT trade_id, now.mtm, now.accrued, now.cs01, now.factor, before.mtm
	FROM all_marks now
	LEFT JOIN (SELECT trade_id, mtm FROM marks WHERE date = $4) before USING (trade_id)
	WHERE date = $1 AND run_id = $2 AND counterparty = $3
	ORDER BY trade_id`

// loadMarks returns the run's marks with a counterparty, on the versions of the trades that it read.
func loadMarks(ctx context.Context, conn *pgx.Conn, run *load.Run, counterparty string) (marks []ourMark, err error) {
	trades, err := load.TradesOf(ctx, conn, run, "counterparty = $1", counterparty)
	if err != nil {
		return nil, err
	}
	var nightBefore string
	if err := conn.QueryRow(ctx, nightBeforeSQL, run.Date.Time()).Scan(&nightBefore); err != nil {
		return nil, err
	}
	r := pgwire.Query(ctx, conn, counterpartyMarksSQL, run.Date.Time(), run.ID, counterparty, nightBefore)
	for r.Next() {
		tradeID := r.Text()
		for trades[0].ID != tradeID { // both are in order of id, and each mark has its trade
			trades = trades[1:]
		}
		marks = append(marks, ourMark{
			Trade:       trades[0],
			mtm:         r.Numeric().Value,
			accrued:     r.Numeric().Value,
			cs01:        r.Float(),
			factor:      r.Float(),
			previousMTM: r.Numeric(),
		})
	}
	return marks, r.Close()
}

// describeUnmatchedLines says what we know of the trades that lines name but that have no mark with the counterparty.
func describeUnmatchedLines(
	ctx context.Context, conn *pgx.Conn, run *load.Run, counterparty string, items []item,
) error {
	var unmatched []*item
	var ids []string
	for i := range items {
		if it := &items[i]; it.ours == nil {
			unmatched = append(unmatched, it)
			ids = append(ids, it.theirs.TradeID, it.theirs.TheirTradeID)
		}
	}
	if len(unmatched) == 0 {
		return nil
	}
	const hasOneOfTheIDs = "trade_id = ANY ($1) OR counterparty = $2 AND their_trade_id = ANY ($1)"
	trades, err := load.TradesOf(ctx, conn, run, hasOneOfTheIDs, ids, counterparty)
	if err != nil {
		return err
	}
	detailByID := make(map[string]string)
	detailByTheirID := make(map[string]string)
	for i := range trades {
		trade := &trades[i]
		detail := fmt.Sprintf("our trade %s %s", trade.ID, whyNoMark(trade, counterparty, run.Date))
		detailByID[trade.ID] = detail
		if trade.TheirTradeID != "" {
			detailByTheirID[trade.TheirTradeID] = detail
		}
	}
	for _, it := range unmatched {
		it.detail = cmp.Or(detailByID[it.theirs.TradeID], detailByTheirID[it.theirs.TheirTradeID], it.detail)
	}
	return nil
}

func whyNoMark(trade *book.Trade, counterparty string, date dates.Date) string {
	switch {
	case trade.Counterparty != counterparty:
		return "is booked with " + trade.Counterparty
	case trade.Cancelled:
		return "is cancelled"
	case trade.TradeDate > date:
		return "is dated " + trade.TradeDate.String()
	case !trade.IsOpen(date):
		return "was terminated on " + trade.TerminationDate.String()
	case !trade.IsLive(date):
		return "matured on " + trade.MaturityDate.String()
	}
	return "has no mark tonight; see the exceptions"
}
