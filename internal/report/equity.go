package report

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/equity"
)

// NamedFit is a fit to keep, and the files that it came from.
type NamedFit struct {
	equity.Fit
	Panel                     *equity.Panel
	PanelSHA256, MonthsSHA256 string
}

const storeFitSQL = `
	INSERT INTO equity_fits (name, shocks, terms, estimates, std_errors, loglik,
		panel_rows, panel_defaults, panel_sha256, months_sha256)
	VALUES (@name, @shocks, @terms, @estimates, @std_errors, @loglik,
		@panel_rows, @panel_defaults, @panel_sha256, @months_sha256)`

// StoreFit keeps a fit under its name. Runs hold their own copy of the coefficients,
// so replacing a name changes no replay.
func StoreFit(ctx context.Context, conn *pgx.Conn, fit NamedFit) error {
	_, err := conn.Exec(ctx, storeFitSQL, pgx.StrictNamedArgs{
		"name":           fit.Name,
		"shocks":         fit.Shocks,
		"terms":          fit.Shocks.Terms(),
		"estimates":      fit.Values,
		"std_errors":     fit.StdErrors,
		"loglik":         fit.LogLikelihood,
		"panel_rows":     fit.Panel.Rows,
		"panel_defaults": fit.Panel.Defaults,
		"panel_sha256":   fit.PanelSHA256,
		"months_sha256":  fit.MonthsSHA256,
	})
	return err
}
