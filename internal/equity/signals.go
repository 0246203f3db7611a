package equity

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"runtime/debug"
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
	SuspectUnits       Status = "suspect_units"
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
	// Stack is where the fit panicked, for the log. It is blank unless Status is Faulted.
	Stack string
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
// If something that all firms need is missing, it also returns an exception that says what.
func Signals(
	ctx context.Context, today dates.Date, inputs book.EquityInputs, entities []book.Entity,
	settings Settings, workers int,
) ([]Signal, []*book.Exception, error) {
	firms := groupFirms(today, inputs, entities)
	macro := slices.Clone(inputs.Macro)
	slices.SortFunc(macro, func(a, b book.MacroDay) int { return cmp.Compare(a.Date, b.Date) })

	signals := make([]Signal, len(firms))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	for i, f := range firms {
		group.Go(func() error {
			if ctx.Err() == nil {
				signals[i] = fitOrRecover(f.entity, func() Signal { return f.fit(today, macro, settings.Rules) })
			}
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return nil, nil, err
	}

	economy, missing := economyOf(today, macro, signals, settings)
	if missing == nil {
		setIntensities(signals, economy, settings)
		return signals, nil, nil
	}
	// The exception is raised only if it costs a firm its intensity. Without any macro row no firm can be fitted,
	// so a price for today is then taken as the sign that one would have been.
	costsAFirm := len(macro) == 0 && slices.ContainsFunc(firms, func(f *firm) bool { return f.lastPriceIsOn(today) })
	for i := range signals {
		if s := &signals[i]; s.Status == OK {
			s.Status = Status(missing.Code)
			s.Reason = missing.Message
			costsAFirm = true
		}
	}
	if !costsAFirm {
		return signals, nil, nil
	}
	return signals, []*book.Exception{missing}, nil
}

// fitOrRecover turns a panic in fit into a Faulted signal, so that one firm cannot end the run.
func fitOrRecover(entity string, fit func() Signal) (signal Signal) {
	defer func() {
		if cause := recover(); cause != nil {
			signal = Signal{
				Entity: entity,
				Status: Faulted,
				Reason: fmt.Sprintf("a fault in eodmtm: %v; please report it with this message", cause),
				Stack:  string(debug.Stack()),
			}
		}
	}()
	return fit()
}

func (f *firm) lastPriceIsOn(date dates.Date) bool {
	return len(f.prices) > 0 && f.prices[len(f.prices)-1].Date == date
}

// setIntensities completes the signals of the firms that were fitted.
func setIntensities(signals []Signal, economy Economy, settings Settings) {
	for i := range signals {
		s := &signals[i]
		if s.Status != OK {
			continue
		}
		all, own := settings.Coefficients.Intensity(s.DTDStar, s.FirmReturn, economy)
		s.Economy = economy
		s.Intensity = settings.clamp(all)
		s.FirmIntensity = settings.clamp(own)
	}
}

func (r Rules) clamp(intensity float64) float64 {
	return min(max(intensity, r.LowestIntensity), r.HighestIntensity)
}

// groupFirms sorts the inputs by firm, in order of name. It leaves out all that was not yet known on today.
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
func economyOf(
	today dates.Date, macro []book.MacroDay, signals []Signal, settings Settings,
) (economy Economy, missing *book.Exception) {
	macro = slices.DeleteFunc(slices.Clone(macro), func(day book.MacroDay) bool { return day.Date > today })
	indexReturn, known := yearReturn(macro, today, indexLevelOf)
	if !known {
		return Economy{}, book.Errorf(book.NoMacro, "",
			"equity-implied intensities need a row in macro on or up to %d days before both %s and %s; import them",
			returnSlackDays, today-windowDays, today)
	}
	economy = Economy{IndexReturn: indexReturn, BillRatePct: macro[len(macro)-1].BillRatePct}

	financials := largestFinancials(signals)
	switch {
	case len(financials) >= settings.FewestFinancials:
		for _, s := range financials {
			economy.FinancialDTD += s.DTDStar / float64(len(financials))
		}
	case settings.Coefficients.Shocks == FirmShock: // which does not use it
		economy.FinancialDTD = math.NaN()
	default:
		return Economy{}, book.Errorf(book.TooFewFinancials, "",
			"the common shock of the coefficients %s needs %d financial firms with a distance to default, "+
				"and there are %d; import more, or choose a set fitted with --shocks firm",
			settings.Coefficients.Name, settings.FewestFinancials, len(financials))
	}
	return economy, nil
}

func indexLevelOf(day book.MacroDay) (dates.Date, float64) { return day.Date, day.IndexLevel }

// largestFinancials returns the financial firms with a finite distance to default that have the most assets.
func largestFinancials(signals []Signal) []Signal {
	const mostFinancials = 100
	var financials []Signal
	for _, s := range signals {
		if s.IsFinancial && s.Status == OK && !math.IsInf(s.DTDStar, 0) {
			financials = append(financials, s)
		}
	}
	slices.SortStableFunc(financials, func(a, b Signal) int {
		return cmp.Compare(b.Sheet.TotalAssets, a.Sheet.TotalAssets)
	})
	return financials[:min(len(financials), mostFinancials)]
}
