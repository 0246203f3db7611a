package report

import (
	"context"
	"math"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/equity"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

func (w *Writer) encodeOutlook(row *pgwire.Rows, o curves.Outlook) {
	// figures writes nulls unless the figures are known.
	figures := func(known bool, values ...float64) {
		for _, value := range values {
			row.OptionalFloat(book.Optional[float64]{Value: value, Set: known && !math.IsNaN(value) && !math.IsInf(value, 0)})
		}
	}
	var fit equity.Merton
	if o.Merton != nil {
		fit = *o.Merton
	}
	row.Start(32)
	row.Int64(int64(w.run.ID))
	row.Text(o.Entity)
	row.Bool(o.IsFinancial)
	row.Text(string(o.Status))
	row.Text(o.Reason)
	row.Int32(o.Observations)
	row.Date(o.LastPrice)
	row.Date(o.Sheet.PeriodEnd)
	row.Date(o.Sheet.Published)
	row.Text(string(fit.DeltaStatus))
	figures(o.Merton != nil, fit.Mu, fit.Sigma, fit.Delta, fit.AssetValue, fit.DefaultPoint, fit.LogLikelihood, fit.DTD, fit.DTDStar, o.FirmReturn)
	row.Bool(o.ShortHistory)
	figures(o.Status == equity.OK, o.IndexReturn, o.BillRatePct, o.FinancialDTD, o.Intensity, o.FirmIntensity)
	row.Text(string(o.Premium.Status))
	row.Int32(o.Premium.Peers)
	figures(o.Premium.Factor != 0, o.Premium.Factor, o.Premium.Power)
	figures(true, o.Hazard, o.MarketHazard)
	row.Bool(o.EarlyWarning)
}

// NamedFit is a fit to keep, and the files that it came from.
type NamedFit struct {
	equity.Fit
	Panel                     *equity.Panel
	PanelSHA256, MonthsSHA256 string
}

// StoreFit keeps a fit under its name. Runs hold their own copy of the coefficients, so replacing a name changes no replay.
func StoreFit(ctx context.Context, conn *pgx.Conn, fit NamedFit) error {
	_, err := conn.Exec(ctx, `
		INSERT INTO equity_fits (name, shocks, terms, estimates, std_errors, loglik, panel_rows, panel_defaults, panel_sha256, months_sha256)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)`,
		fit.Name, fit.Shocks, fit.Shocks.Terms(), fit.Values, fit.StdErrors, fit.LogLikelihood, fit.Panel.Rows, fit.Panel.Defaults, fit.PanelSHA256, fit.MonthsSHA256)
	return err
}
