package export

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/value"
)

var upcomingCashColumns = []column{
	{name: "trade_id"},
	{name: "book"},
	{name: "counterparty"},
	{name: "currency"},
	{name: "kind"},
	{name: "pay_date", kind: dateCell},
	{name: "amount", kind: numberCell, isMoney: true},
}

// WriteUpcomingCash writes all that is paid from a run's date to so many days later, on the inputs that the run saw.
func WriteUpcomingCash(
	ctx context.Context, db *database.DB, conn *pgx.Conn, run *load.Run, aheadDays int, output Output,
) error {
	runMarket, err := load.MarketOf(ctx, conn, run)
	if err != nil {
		return err
	}
	table, err := output.open("upcoming_cash", upcomingCashColumns)
	if err != nil {
		return err
	}
	upcoming := value.NewUpcomingCash(runMarket, run.Date+dates.Date(aheadDays))
	err = load.EachRecord(ctx, db, run, run.Date-value.LongestPaymentLagDays, func(record *book.Record) error {
		flows, err := upcoming.Of(record)
		if err != nil {
			return err
		}
		for _, flow := range flows {
			if err := table.writeRow(cashCells(record.Trade.ID, flow)); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return table.close()
}

func cashCells(tradeID string, flow value.Cashflow) [][]byte {
	return [][]byte{
		[]byte(tradeID),
		[]byte(flow.Book),
		[]byte(flow.Counterparty),
		[]byte(flow.Currency),
		[]byte(flow.Kind),
		[]byte(flow.PayDate.String()),
		[]byte(flow.Amount.String()),
	}
}
