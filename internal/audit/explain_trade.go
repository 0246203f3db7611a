package audit

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/report/export"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
	"github.com/eodmtm/eodmtm/internal/value"
)

// termColumns are the columns of ingest.Trades, in the order that a reader of a confirmation expects.
const termColumns = `trade_id, book, counterparty, their_trade_id, entity, seniority, currency, doc_clause,
	side, notional, coupon_bp, trade_date, effective_date, first_coupon_date, maturity_date,
	frequency, day_count, calendar, pay_accrued_on_default,
	binary_payout_pct, fixed_recovery_pct, reference_coupon_pct,
	upfront_amount, termination_date, termination_amount, cancelled`

// termsSQL gives one version of a trade, which may have been replaced or deleted since.
const termsSQL = `
	SELECT ` + termColumns + ` FROM trades WHERE trade_id = $1 AND revision = $2
	UNION ALL
	SELECT ` + termColumns + ` FROM trades_history WHERE trade_id = $1 AND revision = $2`

// explainTrade shows the trade's terms on the night, and the events and successions that made them so.
func explainTrade(
	ctx context.Context, conn *pgx.Conn, b *terminal.Builder, m *market.Market, record *book.Record,
) error {
	booked := &record.Trade
	query := export.Query{SQL: termsSQL, Args: []any{booked.ID, booked.Revision}}
	rows, err := terminal.QueryFigures(ctx, conn, query)
	if err != nil {
		return err
	}
	if record.DeletedOn != dates.None {
		b.Say("deleted", "The trade had been deleted when this run was made. These are its last terms and events.")
	}
	tonight := value.TermsOf(m, record)
	history := value.HistoryOf(m, record)
	b.List("terms", "Terms", withTonightsTerms(slices.Concat(rows...), booked, &tonight))
	b.Grid("events", "Events", eventRows(record.Events, history, m.Today))
	b.Grid("shares", "Shares, each valued as a trade of its own", shareRows(history))
	b.Grid("successions", "Successions", successionRows(m.Events.Successions(booked.Entity)))
	return nil
}

// withTonightsTerms puts tonight's terms in place of the booked ones, and adds those that they replace.
func withTonightsTerms(figures terminal.Figures, booked, tonight *book.Trade) terminal.Figures {
	replacements := terminal.Figures{
		terminal.Text("book", tonight.Book),
		terminal.Text("counterparty", tonight.Counterparty),
		terminal.Text("entity", tonight.Entity),
		terminal.Money("notional", tonight.Notional),
	}
	for _, replacement := range replacements {
		i := slices.IndexFunc(figures, func(figure terminal.Figure) bool { return figure.Name == replacement.Name })
		figures[i] = replacement
	}
	ifChanged := func(name, was, is string) terminal.Figure {
		if was == is {
			return terminal.Text(name, "")
		}
		return terminal.Text(name, was)
	}
	return append(figures,
		terminal.Money("traded_notional", booked.Notional),
		ifChanged("traded_book", booked.Book, tonight.Book),
		ifChanged("traded_counterparty", booked.Counterparty, tonight.Counterparty),
		ifChanged("traded_entity", booked.Entity, tonight.Entity),
	)
}

func eventRows(tradeEvents []book.TradeEvent, history *events.TradeHistory, today dates.Date) []terminal.Figures {
	notionalAfter := make(map[book.TradeEvent]book.Optional[book.Cents])
	for _, resize := range history.Resizes() {
		notionalAfter[resize.Event] = book.Some(resize.After)
	}
	var rows []terminal.Figures
	for _, event := range tradeEvents {
		status := "left out"
		if event.Date > today {
			status = "to come"
		} else if slices.Contains(history.Applied, event) {
			status = "applied"
		}
		rows = append(rows, terminal.Figures{
			terminal.Text("date", event.Date.String()),
			terminal.Text("kind", string(event.Kind)),
			terminal.Text("reference", event.Reference),
			optionalMoney("notional", event.Notional),
			optionalMoney("amount", event.Amount),
			terminal.Text("counterparty", event.Counterparty),
			terminal.Text("book", event.Book),
			optionalMoney("notional_after", notionalAfter[event]),
			terminal.Text("status", status),
		})
	}
	return rows
}

// shareRows lists nothing for a trade that is in one piece.
func shareRows(history *events.TradeHistory) (rows []terminal.Figures) {
	if len(history.Shares) == 1 {
		return nil
	}
	for _, share := range history.Shares {
		rows = append(rows, terminal.Figures{
			terminal.Text("trade_date", share.TradeDate.String()),
			terminal.Money("notional", share.Notional),
			terminal.Text("termination_date", share.TerminationDate.String()),
		})
	}
	return rows
}

func successionRows(predecessors []book.Entity) (rows []terminal.Figures) {
	for _, entity := range predecessors {
		rows = append(rows, terminal.Figures{
			terminal.Text("entity", entity.ID),
			terminal.Text("successor", entity.Successor),
			terminal.Text("succession_date", entity.SuccessionDate.String()),
		})
	}
	return rows
}

func optionalMoney(name string, amount book.Optional[book.Cents]) terminal.Figure {
	if !amount.Set {
		return terminal.Text(name, "")
	}
	return terminal.Money(name, amount.Value)
}
