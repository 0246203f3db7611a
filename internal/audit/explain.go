// Package audit shows where published numbers came from: one mark worked out, and two runs compared.
package audit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
	"github.com/eodmtm/eodmtm/internal/value"
)

// Explain works one trade's mark out from the inputs that its run read. The results shown are the stored ones.
func Explain(ctx context.Context, conn *pgx.Conn, run *load.Run, tradeID string) (terminal.Document, error) {
	records, err := load.RecordsOf(ctx, conn, run, []string{tradeID})
	if err != nil {
		return nil, err
	}
	if len(records) == 0 {
		return nil, fmt.Errorf("run %d of %s saw no trade %q; "+
			"check its id, or run the date again if it was booked since", run.ID, run.Date, tradeID)
	}
	record := &records[0]
	runMarket, err := load.MarketOf(ctx, conn, run)
	if err != nil {
		return nil, err
	}
	stored, err := storedMark(ctx, conn, run, tradeID)
	if err != nil {
		return nil, err
	}
	b := terminal.NewBuilder(ctx, conn, run.Date.Time(), run.ID, tradeID)
	pnl := queryRow(b, pnlSQL)
	if stored == nil && len(pnl) == 0 {
		return nil, whyNoMark(ctx, conn, run, runMarket, record)
	}
	b.Say("title", fmt.Sprintf("%s on %s: run %d, model %s", tradeID, run.Date, run.ID, run.Model))
	if err := explainRun(ctx, conn, b, run); err != nil {
		return nil, err
	}
	if err := explainTrade(ctx, conn, b, runMarket, record); err != nil {
		return nil, err
	}
	if stored != nil {
		from := newOrigins(ctx, conn, run)
		if err := explainMark(ctx, b, from, run, runMarket, inTheBooks(*record), stored); err != nil {
			return nil, err
		}
	}
	b.List("pnl", "P&L", pnl)
	b.Table("cashflows", "Cash that left the mark", cashflowsSQL)
	b.Table("exceptions", "Exceptions", exceptionsSQL)
	return b.Done()
}

// queryRow returns the figures of a query that gives one row or none.
func queryRow(b *terminal.Builder, sql string) terminal.Figures {
	return slices.Concat(b.Rows(sql)...)
}

// storedMark returns nil if the run did not mark the trade.
func storedMark(ctx context.Context, conn *pgx.Conn, run *load.Run, tradeID string) (*value.Mark, error) {
	var m value.Mark
	err := conn.QueryRow(ctx, storedMarkSQL, run.Date.Time(), run.ID, tradeID).Scan(
		&m.Status, &m.MTM, &m.Accrued, &m.ModelMTM.Value, &m.ModelMTM.Set,
		&m.Factor, &m.RecoveryPct, &m.PV, &m.ProtectionPV, &m.PremiumPV, &m.RPV01,
		&m.BreakevenBP, &m.UpfrontPct, &m.QuotedSpreadBP,
		&m.CS01, &m.IR01, &m.Rec01, &m.JTD,
	)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil, nil
	}
	return &m, err
}

func whyNoMark(ctx context.Context, conn *pgx.Conn, run *load.Run, m *market.Market, record *book.Record) error {
	tradeID := record.Trade.ID
	var cause string
	if err := conn.QueryRow(ctx, whyNoMarkSQL, run.Date.Time(), run.ID, tradeID).Scan(&cause); err != nil {
		return err
	}
	state := value.HistoryOf(m, record).WhyNotLive(run.Date)
	switch {
	case cause != "":
	case state != "":
		cause = "it was not live then: it " + state
	case record.DeletedOn != dates.None:
		cause = "it had been deleted"
	default:
		cause = "it was not live then"
	}
	return fmt.Errorf("%s has no mark on %s: %s", tradeID, run.Date, cause)
}

// inTheBooks drops a marked trade's opening. The run may have refused it, for coming after earlier marks.
func inTheBooks(record book.Record) *book.Record {
	isOpening := func(event book.TradeEvent) bool { return event.Kind == book.Opening }
	record.Events = slices.DeleteFunc(slices.Clone(record.Events), isOpening)
	return &record
}

const otherValueWarning = "This program values the trade at %s, not the stored %s of version %s, " +
	"so the workings below are not quite that run's."

// explainMark values the trade again, since a run stores its results but not its workings.
func explainMark(
	ctx context.Context, b *terminal.Builder, from *origins, run *load.Run, runMarket *market.Market,
	record *book.Record, stored *value.Mark,
) error {
	trade := value.TermsOf(runMarket, record)
	var revalued book.Optional[book.Cents]
	usage, err := value.MarkOnce(ctx, runMarket, []book.Record{*record}, func(result *value.Result) {
		revalued = result.ModelMTM
	})
	if err != nil {
		return err
	}
	if stored.ModelMTM.Set && revalued != stored.ModelMTM {
		b.Say("warning", fmt.Sprintf(otherValueWarning, revalued.Value, stored.ModelMTM.Value, run.Version))
	}

	timing := runMarket.TimingOf(trade.Currency)
	basis := append(queryRow(b, basisSQL),
		terminal.Text("step_in_date", timing.StepIn(run.Date).String()),
		terminal.Text("cash_settlement_date", timing.Settlement(run.Date).String()),
	)
	if len(usage.Curves) == 0 {
		b.List("basis", "Basis", basis)
	} else if err := explainCurve(b, from, basis, usage.Curves[0].Curve, &trade, stored.Factor); err != nil {
		return err
	}
	b.Grid("defaults", "Defaults awaiting settlement", claimRows(value.ListClaims(runMarket, record)))
	b.List("value", "Value", slices.Concat(terminal.MarkFigures(stored), queryRow(b, reportedValueSQL)))
	for _, override := range runMarket.Inputs.Overrides {
		if override.TradeID == trade.ID {
			adjustment := book.Optional[book.Cents]{Value: override.Amount, Set: override.IsAdjustment}
			b.List("override", "Override", append(queryRow(b, overriddenValueSQL),
				terminal.Text("entered_by", override.EnteredBy),
				terminal.Text("reason", override.Reason),
				optionalMoney("adjustment", adjustment),
				terminal.Text("date", override.From.String()),
				terminal.Text("until_date", override.Until.String()),
			))
		}
	}
	b.List("risk", "Risk", terminal.RiskFigures(stored))
	b.Table("cs01_buckets", "CS01 by node", cs01BucketsSQL)
	return nil
}

func claimRows(claims []value.Claim) (rows []terminal.Figures) {
	for _, claim := range claims {
		rows = append(rows, terminal.Figures{
			terminal.Text("entity", claim.Entity),
			terminal.Number("weight_pct", 100*claim.Weight, 4),
			terminal.Text("determination_date", claim.Determined.String()),
			terminal.Text("auction_date", claim.Auction.String()),
			terminal.Number("price", 100*claim.Price.Or(math.NaN()), 4),
			terminal.Text("price_date", claim.PriceDate.String()),
			terminal.Number("payout", claim.Payout, 2),
			terminal.Number("accrued", claim.Accrued, 2),
		})
	}
	return rows
}
