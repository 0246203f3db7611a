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
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/value"
)

// describeUnmatchedLines says what we know of the trades that lines name but that have no mark with the counterparty.
func describeUnmatchedLines(
	ctx context.Context, conn *pgx.Conn, run *load.Run, runMarket *market.Market, counterparty string, items []item,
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
	withTheirIDs, err := load.TradesOf(ctx, conn, run, "their_trade_id = ANY ($1)", ids)
	if err != nil {
		return err
	}
	for i := range withTheirIDs {
		ids = append(ids, withTheirIDs[i].ID)
	}
	records, err := load.RecordsOf(ctx, conn, run, ids)
	if err != nil {
		return err
	}
	detailByID := make(map[string]string)
	detailByTheirID := make(map[string]string)
	for i := range records {
		record := &records[i]
		trade := &record.Trade
		detail := fmt.Sprintf("our trade %s %s", trade.ID, whyNoMark(runMarket, record, counterparty))
		detailByID[trade.ID] = detail
		// Two counterparties may use the same id.
		if trade.TheirTradeID != "" && isEverWith(record, counterparty) {
			detailByTheirID[trade.TheirTradeID] = detail
		}
	}
	for _, it := range unmatched {
		theirID := cmp.Or(it.theirs.TheirTradeID, it.theirs.TradeID)
		it.detail = cmp.Or(detailByID[it.theirs.TradeID], detailByTheirID[theirID], it.detail)
	}
	return nil
}

func isEverWith(record *book.Record, counterparty string) bool {
	isNovationToIt := func(event book.TradeEvent) bool { return event.Counterparty == counterparty }
	return record.Trade.Counterparty == counterparty || slices.ContainsFunc(record.Events, isNovationToIt)
}

func whyNoMark(runMarket *market.Market, record *book.Record, counterparty string) string {
	today := runMarket.Today
	history := value.HistoryOf(runMarket, record)
	holder := history.HolderOn(today).Counterparty
	if holder == counterparty {
		state := history.WhyNotLive(today)
		if state == "" && record.DeletedOn != dates.None {
			return "has been deleted"
		}
		return cmp.Or(state, "has no mark tonight; see the exceptions")
	}
	if novation, found := history.NovationFrom(counterparty); found {
		return fmt.Sprintf("was novated to %s on %s", novation.Counterparty, novation.Date)
	}
	for _, event := range record.Events {
		if event.Date > today && event.Counterparty == counterparty {
			return fmt.Sprintf("is with %s until %s", holder, event)
		}
	}
	return "is booked with " + holder
}
