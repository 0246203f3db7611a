package equity

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// Status is OK, or why a firm has no intensity.
type Status string

// The statuses.
const (
	OK                 Status = "ok"
	TooFewObservations Status = "too_few_observations"
	StalePrice         Status = "stale_price"
	StaleBalanceSheet  Status = "stale_balance_sheet"
	SigmaAtBound       Status = "sigma_at_bound"
	NoMacro            Status = "no_macro"
	TooFewFinancials   Status = "too_few_financials"
	Faulted            Status = "internal_error"
)

// Signal is what one firm's shares say on one date.
type Signal struct {
	Entity      string
	IsFinancial bool
	Status      Status
	Reason      string
	// TooVolatile says that the fit was refused at the upper bound, as after a crash.
	TooVolatile  bool
	Observations int
	LastPrice    dates.Date
	Sheet        book.BalanceSheet
	// Merton is nil if the fit was refused.
	*Merton
	FirmReturn   float64
	ShortHistory bool
	Economy
	// Intensity is the real-world default rate per year, and FirmIntensity the part due to the firm's own shock.
	Intensity, FirmIntensity float64
}

// Signals fits every firm that has a price or a balance sheet, and returns them in order of name.
func Signals(ctx context.Context, today dates.Date, inputs book.EquityInputs, entities []book.Entity, settings Settings, workers int) ([]Signal, []*book.Exception, error) {
	firms, macro := groupFirms(today, inputs, entities), slices.SortedFunc(slices.Values(inputs.Macro), func(a, b book.MacroDay) int { return cmp.Compare(a.Date, b.Date) })
	signals := make([]Signal, len(firms))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	for i, f := range firms {
		group.Go(func() error {
			defer func() {
				if cause := recover(); cause != nil {
					signals[i] = Signal{Entity: f.entity, Status: Faulted, Reason: fmt.Sprintf("a fault in eodmtm: %v; please report it with this message", cause)}
				}
			}()
			if ctx.Err() == nil {
				signals[i] = f.fit(today, macro, settings.Rules)
			}
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return nil, nil, err
	}

	economy, lack := economyOf(today, macro, signals, settings)
	needed := false
	for i := range signals {
		s := &signals[i]
		prices := firms[i].prices
		needed = needed || s.Status == OK || len(macro) == 0 && len(prices) > 0 && prices[len(prices)-1].Date == today
		switch {
		case s.Status != OK:
		case lack != nil:
			s.Status, s.Reason = Status(lack.Code), lack.Message
		default:
			s.Economy = economy
			all, own := settings.Coefficients.Intensity(s.DTDStar, s.FirmReturn, economy)
			s.Intensity, s.FirmIntensity = settings.clamp(all), settings.clamp(own)
		}
	}
	if lack != nil && needed {
		return signals, []*book.Exception{lack}, nil
	}
	return signals, nil, nil
}

func (r Rules) clamp(intensity float64) float64 {
	return min(max(intensity, r.LowestIntensity), r.HighestIntensity)
}

// groupFirms leaves out all that was not yet known on today.
func groupFirms(today dates.Date, inputs book.EquityInputs, entities []book.Entity) []*firm {
	firms := make(map[string]*firm)
	named := func(entity string) *firm {
		if firms[entity] == nil {
			firms[entity] = &firm{entity: entity}
		}
		return firms[entity]
	}
	for _, price := range inputs.Prices {
		if price.Date <= today {
			f := named(price.Entity)
			f.prices = append(f.prices, price)
		}
	}
	for _, sheet := range inputs.Sheets {
		if sheet.Published < today {
			f := named(sheet.Entity)
			f.sheets = append(f.sheets, sheet)
		}
	}
	for _, entity := range entities {
		if f := firms[entity.ID]; f != nil {
			f.isFinancial = entity.IsFinancial
		}
	}
	for _, f := range firms {
		slices.SortFunc(f.prices, func(a, b book.EquityPrice) int { return cmp.Compare(a.Date, b.Date) })
		slices.SortFunc(f.sheets, func(a, b book.BalanceSheet) int { return cmp.Compare(a.Published, b.Published) })
	}
	return slices.SortedFunc(maps.Values(firms), func(a, b *firm) int { return cmp.Compare(a.entity, b.entity) })
}

// economyOf returns the covariates that all firms share, or what is missing for them.
func economyOf(today dates.Date, macro []book.MacroDay, signals []Signal, settings Settings) (economy Economy, lack *book.Exception) {
	macro = slices.DeleteFunc(slices.Clone(macro), func(d book.MacroDay) bool { return d.Date > today })
	var known bool
	if economy.IndexReturn, known = yearReturn(macro, today, func(d book.MacroDay) (dates.Date, float64) { return d.Date, d.IndexLevel }); !known {
		return economy, book.Errorf(book.NoMacro, "", "equity-implied intensities need a row in macro on or up to %d days before both %s and %s; import them",
			returnSlackDays, today-windowDays, today)
	}
	economy.BillRatePct, economy.FinancialDTD = macro[len(macro)-1].BillRatePct, math.NaN()

	const mostFinancials = 100
	financials := slices.DeleteFunc(slices.Clone(signals), func(s Signal) bool { return !s.IsFinancial || s.Status != OK || math.IsInf(s.DTDStar, 0) })
	slices.SortStableFunc(financials, func(a, b Signal) int { return cmp.Compare(b.Sheet.TotalAssets, a.Sheet.TotalAssets) })
	if financials = financials[:min(len(financials), mostFinancials)]; len(financials) >= settings.FewestFinancials {
		economy.FinancialDTD = 0
		for _, s := range financials {
			economy.FinancialDTD += s.DTDStar / float64(len(financials))
		}
	} else if settings.Coefficients.Shocks != FirmShock {
		return economy, book.Errorf(book.TooFewFinancials, "", "the common shock of the coefficients %s needs %d financial firms with a distance to default, and there are %d; "+
			"import more, or choose a set fitted with --shocks firm", settings.Coefficients.Name, settings.FewestFinancials, len(financials))
	}
	return economy, nil
}
