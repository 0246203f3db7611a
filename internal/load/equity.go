package load

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/equity"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// Equity reads what the equity model may know on the window's last date.
func Equity(ctx context.Context, conn *pgx.Conn, window Window) (inputs book.EquityInputs, _ Digest, _ error) {
	window.From = window.To - dates.Date(equity.HistoryDays)
	l := &loader{conn: conn, Window: window}
	inputs.Prices = read(ctx, l, "equity_prices", `SELECT revision, date, entity, market_cap FROM equity_prices_as_of(@snapshot) WHERE date BETWEEN @from AND @to`,
		func(r *pgwire.Reader) book.EquityPrice {
			return book.EquityPrice{Date: r.Date(), Entity: r.Text(), MarketCap: r.Float()}
		})
	inputs.Sheets = read(ctx, l, "balance_sheets", `
		SELECT revision, entity, period_end, published_date, short_term_debt, long_term_debt, other_liabilities, total_assets
		FROM balance_sheets_as_of(@snapshot) WHERE published_date < @to`,
		func(r *pgwire.Reader) book.BalanceSheet {
			return book.BalanceSheet{
				Entity: r.Text(), PeriodEnd: r.Date(), Published: r.Date(),
				ShortTermDebt: r.Float(), LongTermDebt: r.Float(), OtherLiabilities: r.Float(), TotalAssets: r.Float(),
			}
		})
	inputs.Macro = read(ctx, l, "macro", `SELECT revision, date, index_level, bill_rate_pct FROM macro_as_of(@snapshot) WHERE date BETWEEN @from AND @to`,
		func(r *pgwire.Reader) book.MacroDay {
			return book.MacroDay{Date: r.Date(), IndexLevel: r.Float(), BillRatePct: r.Float()}
		})
	return inputs, l.digest, l.err
}

// StoredSignals returns as much of a published run's signals as its curves were made from, which spares fitting them again.
func StoredSignals(ctx context.Context, conn *pgx.Conn, run book.RunID) (signals []equity.Signal, err error) {
	r := pgwire.Query(ctx, conn, fmt.Sprintf(`SELECT entity, is_financial, status, reason, price_date, intensity, firm_intensity, dtd_star
		FROM equity_signal_results WHERE run_id = %d ORDER BY entity`, run))
	for r.Next() {
		signal := equity.Signal{
			Entity: r.Text(), IsFinancial: r.Bool(), Status: equity.Status(r.Text()), Reason: r.Text(), LastPrice: r.Date(),
			Intensity: r.Float(), FirmIntensity: r.Float(), Merton: &equity.Merton{DTDStar: math.Inf(1)},
		}
		if distance := r.OptionalFloat(); distance.Set {
			signal.DTDStar = distance.Value
		}
		signals = append(signals, signal)
	}
	return signals, r.Close()
}

// Coefficients returns the latest fit stored under a name.
func Coefficients(ctx context.Context, q database.Querier, name string) (equity.Coefficients, error) {
	set := equity.Coefficients{Name: name}
	err := q.QueryRow(ctx, "SELECT shocks, estimates FROM equity_fits WHERE name = $1 ORDER BY fit_id DESC LIMIT 1", name).Scan(&set.Shocks, &set.Values)
	if errors.Is(err, pgx.ErrNoRows) {
		err = fmt.Errorf("no equity coefficients are named %q; list them with: eodmtm equity list", name)
	}
	return set, err
}
