package main

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/equity"
	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/plural"
	"github.com/eodmtm/eodmtm/internal/report"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
)

const shippedCoefficients = "shipped"

// equityFlags are a run's settings for the equity model.
type equityFlags struct {
	Coefficients    string   `default:"shipped" placeholder:"NAME" help:"A set stored by equity fit (default: shipped, which is unverified)."`
	Premium         *float64 `placeholder:"FACTOR" help:"Hazard rate over intensity, for when too few names are quoted to fit it."`
	WarningRatio    float64  `default:"2" help:"Warn if shares imply more than this many times a name's quoted hazard rate; 0 turns it off."`
	MinObservations int      `default:"125" help:"Days of the last year that need a price."`
	MaxPriceDays    int      `default:"7" help:"How many days old the last price may be."`
	MaxSheetDays    int      `default:"456" help:"How many days ago the last balance sheet's period may have ended."`
	MinSigma        float64  `default:"0.005" help:"The lowest asset volatility tried."`
	MaxSigma        float64  `default:"3" help:"The highest asset volatility tried."`
	FlatDelta       float64  `default:"0.5" help:"The share of a financial firm's other liabilities that counts as debt, if prices cannot tell."`
	MinIntensity    float64  `default:"0.00001" help:"The floor of a default intensity, per year."`
	MaxIntensity    float64  `default:"5" help:"The cap of an intensity or hazard rate, per year."`
	MinFinancials   int      `default:"10" help:"Financial firms needed for the common shock."`
	MinPeers        int      `default:"5" help:"Quoted names needed to fit the risk premium."`
	MinCapToAssets  float64  `default:"0.00001" help:"Refuse a market cap below this many times total assets; 0 turns it off."`
	MaxCapToAssets  float64  `default:"1000" help:"Refuse a market cap above this many times total assets; 0 turns it off."`
}

// settings returns all but a stored set of coefficients, which needs the database.
func (f equityFlags) settings() (equity.Settings, error) {
	settings := equity.Settings{
		Coefficients: equity.Shipped(),
		WarningRatio: f.WarningRatio,
		Rules: equity.Rules{
			FewestObservations: f.MinObservations,
			OldestPriceDays:    f.MaxPriceDays,
			OldestSheetDays:    f.MaxSheetDays,
			LowestSigma:        f.MinSigma,
			HighestSigma:       f.MaxSigma,
			FlatDelta:          f.FlatDelta,
			LowestIntensity:    f.MinIntensity,
			HighestIntensity:   f.MaxIntensity,
			FewestFinancials:   f.MinFinancials,
			FewestPeers:        f.MinPeers,
			LowestCapToAssets:  f.MinCapToAssets,
			HighestCapToAssets: f.MaxCapToAssets,
		},
	}
	if f.Premium != nil {
		settings.PremiumFactor = *f.Premium
	}
	return settings, cmp.Or(
		within("equity-premium", f.Premium, 0.01, 1e4),
		within("equity-warning-ratio", &f.WarningRatio, 0, 1e6),
		within("equity-min-observations", &f.MinObservations, 20, 366),
		within("equity-max-price-days", &f.MaxPriceDays, 0, 7),
		within("equity-max-sheet-days", &f.MaxSheetDays, 1, 3660),
		within("equity-min-sigma", &f.MinSigma, 1e-4, 1),
		within("equity-max-sigma", &f.MaxSigma, 2*f.MinSigma, 10),
		within("equity-flat-delta", &f.FlatDelta, 0, 1),
		within("equity-min-intensity", &f.MinIntensity, 1e-12, 1),
		within("equity-max-intensity", &f.MaxIntensity, f.MinIntensity, 10),
		within("equity-min-financials", &f.MinFinancials, 1, 100),
		within("equity-min-peers", &f.MinPeers, 1, 1e6),
		within("equity-min-cap-to-assets", &f.MinCapToAssets, 0, 1),
		within("equity-max-cap-to-assets", &f.MaxCapToAssets, 0, 1e12),
	)
}

func (f equityFlags) coefficients(ctx context.Context, db *database.DB) (set equity.Coefficients, err error) {
	if f.Coefficients == shippedCoefficients {
		return equity.Shipped(), nil
	}
	err = db.With(ctx, func(conn *pgx.Conn) (err error) {
		set, err = load.Coefficients(ctx, conn, f.Coefficients)
		return err
	})
	return set, err
}

type equityCommand struct {
	Fit  equityFitCommand  `cmd:"" help:"Estimate default intensities on a monthly panel, and store the coefficients."`
	List equityListCommand `cmd:"" help:"Show the sets of coefficients that a run can choose."`
}

type equityFitCommand struct {
	Panel   string        `arg:"" help:"One row per firm and month: month, entity, group, dtd, firm_return, outcome."`
	Months  string        `arg:"" help:"One row per month: month, index_return, bill_rate_pct, fin_dtd."`
	Name    string        `required:"" placeholder:"NAME" help:"What run --equity-coefficients is to call the set."`
	Shocks  equity.Shocks `enum:"firm,common,full" default:"full" help:"firm: each firm's own; common: also one for all firms; full: also one per group."`
	Replace bool          `help:"Take over a name that is in use. Earlier runs keep their coefficients."`
	textOrJSON
}

func (c *equityFitCommand) read(env *environment) (fit report.NamedFit, err error) {
	panelFile, err := ingest.Open(c.Panel, env.stdin)
	if err != nil {
		return fit, err
	}
	defer panelFile.Close()
	monthsFile, err := ingest.Open(c.Months, env.stdin)
	if err != nil {
		return fit, err
	}
	defer monthsFile.Close()
	rows, months, result, err := ingest.ReadPanel(panelFile, monthsFile)
	env.reportImport(result)
	if err != nil {
		return fit, err
	}
	fit.PanelSHA256 = panelFile.SHA256
	fit.MonthsSHA256 = monthsFile.SHA256
	fit.Panel, err = equity.NewPanel(rows, months, c.Shocks)
	return fit, err
}

func (c *equityFitCommand) Run(ctx context.Context, env *environment) error {
	if err := notBlank("name", c.Name); err != nil {
		return err
	}
	if strings.HasPrefix(c.Name, shippedCoefficients) {
		return usagef("--name %s could be taken for the built-in set; choose another", c.Name)
	}
	fit, err := c.read(env)
	if err != nil {
		return err
	}
	return env.withConn(ctx, writing, func(_ *database.DB, conn *pgx.Conn) error {
		if _, err := load.Coefficients(ctx, conn, c.Name); err == nil && !c.Replace {
			return fmt.Errorf("a set is already named %s; choose another --name, or add --replace", c.Name)
		}
		fits, err := fit.Panel.Fit(ctx, c.Shocks)
		if err == nil {
			fit.Fit = fits[len(fits)-1]
			fit.Name = c.Name
			err = report.StoreFit(ctx, conn, fit)
		}
		b := terminal.NewBuilder(ctx, conn)
		b.Say("panel", fmt.Sprintf("%s over %s, with %s and %s.",
			plural.Count(fit.Panel.Rows, "row"), plural.Count(fit.Panel.Months(), "month"),
			plural.Count(fit.Panel.Defaults, "default"), plural.Count(fit.Panel.OtherExits, "other exit")))
		terminal.DescribeFits(b, fits) // the stages that did converge are shown even after an error
		if err == nil {
			b.Say("stored", fmt.Sprintf("Stored. Use it with: eodmtm run --equity-coefficients %q", c.Name))
		} else {
			err = fmt.Errorf("%w; nothing was stored", err)
		}
		document, buildErr := b.Done()
		return cmp.Or(err, buildErr, c.print(env, document))
	})
}

type equityListCommand struct{ textOrJSON }

func (c *equityListCommand) Run(ctx context.Context, env *environment) error {
	return env.withConn(ctx, reading, func(_ *database.DB, conn *pgx.Conn) error {
		b := terminal.NewBuilder(ctx, conn)
		terminal.DescribeCoefficients(b)
		document, err := b.Done()
		if err != nil {
			return err
		}
		return c.print(env, document)
	})
}
