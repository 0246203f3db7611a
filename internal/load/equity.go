package load

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/equity"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// Equity reads what the equity model may know on the window's last date.
func Equity(ctx context.Context, conn *pgx.Conn, window Window) (book.EquityInputs, Digest, error) {
	window.From = window.To - dates.Date(equity.HistoryDays)
	l := &loader{conn: conn, window: window}
	inputs := book.EquityInputs{
		Prices: readBulk(ctx, l, "equity_prices", equityPricesSQL, equityPriceFields),
		Sheets: read[balanceSheetRow](ctx, l, "balance_sheets", balanceSheetsSQL),
		Macro:  read[macroRow](ctx, l, "macro", macroSQL),
	}
	return inputs, l.digest, l.err
}

const equityPricesSQL = `
	SELECT @columns
	FROM equity_prices_as_of(@snapshot)
	WHERE date BETWEEN @from AND @to`

func equityPriceFields(price *book.EquityPrice) pgwire.Fields {
	return pgwire.Fields{
		pgwire.Date("date", &price.Date),
		pgwire.Text("entity", &price.Entity),
		pgwire.Float("market_cap", &price.MarketCap),
	}
}

const balanceSheetsSQL = `
	SELECT revision, entity, period_end, published_date,
		short_term_debt, long_term_debt, other_liabilities, total_assets
	FROM balance_sheets_as_of(@snapshot)
	WHERE published_date < @to`

type balanceSheetRow struct {
	versioned
	Entity                                                     string
	PeriodEnd, PublishedDate                                   dateColumn
	ShortTermDebt, LongTermDebt, OtherLiabilities, TotalAssets float64
}

func (r balanceSheetRow) value() book.BalanceSheet {
	return book.BalanceSheet{
		Entity:           r.Entity,
		PeriodEnd:        r.PeriodEnd.Date,
		Published:        r.PublishedDate.Date,
		ShortTermDebt:    r.ShortTermDebt,
		LongTermDebt:     r.LongTermDebt,
		OtherLiabilities: r.OtherLiabilities,
		TotalAssets:      r.TotalAssets,
	}
}

const macroSQL = `
	SELECT revision, date, index_level, bill_rate_pct
	FROM macro_as_of(@snapshot)
	WHERE date BETWEEN @from AND @to`

type macroRow struct {
	versioned
	Date                    dateColumn
	IndexLevel, BillRatePct float64
}

func (r macroRow) value() book.MacroDay {
	return book.MacroDay{Date: r.Date.Date, IndexLevel: r.IndexLevel, BillRatePct: r.BillRatePct}
}

const storedSignalsSQL = `
	SELECT entity, is_financial, status, reason, price_date, intensity, firm_intensity, dtd_star
	FROM equity_signal_results
	WHERE run_id = $1
	ORDER BY entity`

type signalRow struct {
	Entity                            string
	IsFinancial                       bool
	Status                            equity.Status
	Reason                            pgtype.Text
	PriceDate                         dateColumn
	Intensity, FirmIntensity, DTDStar *float64
}

func (r signalRow) value() equity.Signal {
	distanceToDefault := optional(r.DTDStar).Or(math.Inf(1)) // a firm without debt has none stored
	return equity.Signal{
		Entity:        r.Entity,
		IsFinancial:   r.IsFinancial,
		Status:        r.Status,
		Reason:        r.Reason.String,
		LastPrice:     r.PriceDate.Date,
		Intensity:     optional(r.Intensity).Value,
		FirmIntensity: optional(r.FirmIntensity).Value,
		Merton:        &equity.Merton{DTDStar: distanceToDefault},
	}
}

// StoredSignals returns as much of a published run's signals as its curves were made from,
// which spares fitting them again.
func StoredSignals(ctx context.Context, conn *pgx.Conn, run book.RunID) ([]equity.Signal, error) {
	rows, _ := conn.Query(ctx, storedSignalsSQL, run) // rows carries the error
	return pgx.CollectRows(rows, func(next pgx.CollectableRow) (equity.Signal, error) {
		row, err := pgx.RowToStructByName[signalRow](next)
		return row.value(), err
	})
}

const coefficientsSQL = `
	SELECT shocks, estimates
	FROM equity_fits
	WHERE name = $1
	ORDER BY fit_id DESC
	LIMIT 1`

// Coefficients returns the latest fit stored under a name.
func Coefficients(ctx context.Context, q database.Querier, name string) (equity.Coefficients, error) {
	set := equity.Coefficients{Name: name}
	err := q.QueryRow(ctx, coefficientsSQL, name).Scan(&set.Shocks, &set.Values)
	if errors.Is(err, pgx.ErrNoRows) {
		err = fmt.Errorf("no equity coefficients are named %q; list them with: eodmtm equity list", name)
	}
	return set, err
}
