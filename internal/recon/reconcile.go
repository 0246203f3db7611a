package recon

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/pgwire"
	"github.com/eodmtm/eodmtm/internal/value"
)

// Statement is what a counterparty sent for a date.
type Statement struct {
	Date         dates.Date
	Counterparty string
	File, SHA256 string
	Lines        []book.StatementLine
}

// Outcome is what a reconciliation stored.
type Outcome struct {
	StatementID int64
	Run         *load.Run
	// Notices concern the whole statement.
	Notices []string
}

// Reconcile compares a statement with its date's official marks and stores every line. It replaces an earlier
// statement for the date and counterparty, which stays on record.
func Reconcile(ctx context.Context, conn *pgx.Conn, statement Statement, settings Settings) (outcome Outcome, err error) {
	if outcome.Run, err = load.PublishedRun(ctx, conn, statement.Date, 0); err != nil {
		return outcome, err
	}
	if err := load.CheckCounterparty(ctx, conn, outcome.Run, statement.Counterparty); err != nil {
		return outcome, err
	}
	marks, err := loadMarks(ctx, conn, outcome.Run, statement.Counterparty)
	if err != nil {
		return outcome, err
	}
	j := judge{Settings: settings}
	if j.market, err = load.MarketOf(ctx, conn, outcome.Run); err != nil {
		return outcome, err
	}
	lines := slices.Clone(statement.Lines)
	for i := range lines {
		if settings.View == Theirs {
			lines[i].Side = -lines[i].Side
		}
	}
	items := match(lines, marks)
	var unexplained []*item
	for i := range items {
		if j.decide(&items[i]); items[i].cause == Spread {
			unexplained = append(unexplained, &items[i])
		}
	}
	if j.otherModels, err = underOtherModels(ctx, j.market, unexplained); err != nil {
		return outcome, err
	}
	for _, it := range unexplained {
		j.decide(it)
	}
	if err := describeStrangers(ctx, conn, outcome.Run, statement.Counterparty, items); err != nil {
		return outcome, err
	}
	if notice := j.wholeStatement(items); notice != "" {
		outcome.Notices = append(outcome.Notices, notice)
	}
	if i := slices.IndexFunc(lines, func(line book.StatementLine) bool { return line.Date != dates.None && line.Date != outcome.Run.Date }); i >= 0 {
		outcome.Notices = append(outcome.Notices, fmt.Sprintf("Line %d is dated %s, not %s. Check --date.", lines[i].Line, lines[i].Date, outcome.Run.Date))
	}
	outcome.StatementID, err = store(ctx, conn, outcome.Run, statement, settings, items)
	return outcome, err
}

// loadMarks returns the run's marks with a counterparty, on the versions of the trades that it read.
func loadMarks(ctx context.Context, conn *pgx.Conn, run *load.Run, counterparty string) (marks []ourMark, err error) {
	trades, err := load.TradesOf(ctx, conn, run, "counterparty = $1", counterparty)
	if err != nil {
		return nil, err
	}
	var nightBefore string
	if err := conn.QueryRow(ctx, "SELECT coalesce(max(date), '-infinity')::text FROM official_runs WHERE date < $1", run.Date.Time()).Scan(&nightBefore); err != nil {
		return nil, err
	}
	r := pgwire.Query(ctx, conn, `
		SELECT trade_id, now.mtm, now.accrued, now.cs01, now.factor, before.mtm
		FROM all_marks now LEFT JOIN (SELECT trade_id, mtm FROM marks WHERE date = $4) before USING (trade_id)
		WHERE date = $1 AND run_id = $2 AND counterparty = $3 ORDER BY trade_id`, run.Date.Time(), run.ID, counterparty, nightBefore)
	for r.Next() {
		for id := r.Text(); trades[0].ID != id; { // both are in order of id, and each mark has its trade
			trades = trades[1:]
		}
		marks = append(marks, ourMark{trades[0], r.Numeric().Value, r.Numeric().Value, r.Float(), r.Float(), r.Numeric()})
	}
	return marks, r.Close()
}

// underOtherModels values trades on the run's own inputs under each ISDA model but the run's.
func underOtherModels(ctx context.Context, market *curves.Market, items []*item) (map[string][]book.Cents, error) {
	values, trades := make(map[string][]book.Cents), make([]book.Trade, len(items))
	for i, it := range items {
		trades[i] = it.ours.Trade
	}
	for _, model := range []legs.Model{legs.ISDA, legs.ISDAFlat} {
		if model.Name == market.Settings.Model.Name || len(trades) == 0 {
			continue
		}
		other, err := market.Under(model)
		if err != nil {
			return nil, err
		}
		_, err = value.MarkOnce(ctx, other, trades, func(result *value.Result) {
			if result.Status != "" && result.ModelMTM.Set {
				values[result.Trade.ID] = append(values[result.Trade.ID], result.ModelMTM.Value)
			}
		})
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

// describeStrangers says what we know of the trades that lines name but that have no mark with the counterparty.
func describeStrangers(ctx context.Context, conn *pgx.Conn, run *load.Run, counterparty string, items []item) error {
	var ids []string
	for i := range items {
		if items[i].ours == nil {
			ids = append(ids, items[i].theirs.TradeID, items[i].theirs.TheirTradeID)
		}
	}
	if len(ids) == 0 {
		return nil
	}
	trades, err := load.TradesOf(ctx, conn, run, "trade_id = ANY ($1) OR counterparty = $2 AND their_trade_id = ANY ($1)", ids, counterparty)
	byID, byTheirID := make(map[string]string), make(map[string]string)
	for i := range trades {
		trade := &trades[i]
		story := "has no mark tonight; see the exceptions"
		switch {
		case trade.Counterparty != counterparty:
			story = "is booked with " + trade.Counterparty
		case trade.Cancelled:
			story = "is cancelled"
		case trade.TradeDate > run.Date:
			story = "is dated " + trade.TradeDate.String()
		case !trade.IsOpen(run.Date):
			story = "was terminated on " + trade.TerminationDate.String()
		case !trade.IsLive(run.Date):
			story = "matured on " + trade.MaturityDate.String()
		}
		if byID[trade.ID] = fmt.Sprintf("our trade %s %s", trade.ID, story); trade.TheirTradeID != "" {
			byTheirID[trade.TheirTradeID] = byID[trade.ID]
		}
	}
	for i := range items {
		if it := &items[i]; it.ours == nil {
			it.detail = cmp.Or(byID[it.theirs.TradeID], byTheirID[it.theirs.TheirTradeID], it.detail)
		}
	}
	return err
}
