package curves

import (
	"fmt"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/memo"
)

// Pricing is a model, a date and a discount curve: what every name in a currency shares.
// It is safe for concurrent use.
type Pricing struct {
	Settings Settings
	Today    dates.Date
	Rates    Rates
	Discount *legs.DiscountCurve
	Warnings []*book.Exception

	// rateShifts holds what has been added to each of the quotes in Rates.
	rateShifts []float64

	shifted           memo.Map[*RateShift, *Pricing]
	isda              memo.Value[*Pricing]
	quotedPricers     memo.Map[quotedTerms, legs.Pricer]
	standardContracts memo.Value[[]legs.Contract]
	standardPricers   memo.Value[[]legs.Pricer]
	// schedules are those of the quoted and the standard contracts. Every shift of the rates shares them.
	schedules *memo.Map[legs.Contract, *legs.Schedule]
}

type quotedTerms struct {
	maturity dates.Date
	book.Conventions
}

// NewPricing builds the discount curve of rates as of today.
func NewPricing(settings Settings, today dates.Date, rates Rates) (*Pricing, error) {
	settings.Model.Holidays = dates.Weekends // the settings may be another Pricing's
	settings.Model.Timing = settings.TimingOf(rates.Curve.Currency, today)
	return newPricing(settings, today, rates, make([]float64, len(rates.Quotes)))
}

func newPricing(settings Settings, today dates.Date, rates Rates, rateShifts []float64) (*Pricing, error) {
	discount, warnings, err := rates.bootstrap(today, &settings.Model, rateShifts)
	if err != nil {
		return nil, fmt.Errorf("%s on %s: %w", rates.Curve.Name, rates.QuoteDate(), err)
	}
	return &Pricing{
		Settings:   settings,
		Today:      today,
		Rates:      rates,
		Discount:   discount,
		Warnings:   warnings,
		rateShifts: rateShifts,
		schedules:  new(memo.Map[legs.Contract, *legs.Schedule]),
	}, nil
}

// Model returns the model in use.
func (p *Pricing) Model() *legs.Model { return &p.Settings.Model }

// SettlementDiscount returns the discount factor of the cash settlement date.
func (p *Pricing) SettlementDiscount() float64 { return p.Discount.On(p.Model().Settlement(p.Today)) }

// Shifted returns the pricing with its rate quotes moved, or nil if no discount curve fits them.
// It is built once for each shift, so that all names share it.
func (p *Pricing) Shifted(shift *RateShift) *Pricing {
	if shift == nil {
		return p
	}
	return p.shifted.Get(shift, func() *Pricing {
		rateShifts := slices.Clone(p.rateShifts)
		for i := range rateShifts {
			rateShifts[i] += shift.ByQuote(&p.Rates.Quotes[i])
		}
		shifted, err := newPricing(p.Settings, p.Today, p.Rates, rateShifts)
		if err != nil {
			return nil
		}
		shifted.schedules = p.schedules
		return shifted
	})
}

// underISDA returns the same rates under the ISDA model, which converts between spreads and upfronts.
// It is nil if that model cannot read them.
func (p *Pricing) underISDA() *Pricing {
	if p.Model().IsISDA {
		return p
	}
	return p.isda.Get(func() *Pricing {
		settings := p.Settings
		settings.Model = legs.ISDA
		isda, _ := newPricing(settings, p.Today, p.Rates, p.rateShifts) // nil says that there is none
		return isda
	})
}

// day counts the days from today to a date.
func (p *Pricing) day(date dates.Date) float64 { return float64(date - p.Today) }

// quotedPricer returns the pricer of the contract that a quote stands for. Names share these.
func (p *Pricing) quotedPricer(maturity dates.Date, conventions book.Conventions) legs.Pricer {
	return p.quotedPricers.Get(quotedTerms{maturity, conventions}, func() legs.Pricer {
		return p.newPricer(p.Model().QuotedContract(p.Today, maturity, conventions))
	})
}

// parPricer returns the pricer of the contract whose breakeven is a maturity's par spread.
func (p *Pricing) parPricer(maturity dates.Date) legs.Pricer {
	return p.quotedPricer(maturity, book.StandardConventions)
}

func (p *Pricing) standard() []legs.Contract {
	return p.standardContracts.Get(func() []legs.Contract { return StandardContracts(p.Today, p.Model().Timing) })
}

// pricersOfStandardContracts returns a pricer for each of today's StandardContracts.
func (p *Pricing) pricersOfStandardContracts() []legs.Pricer {
	return p.standardPricers.Get(func() (pricers []legs.Pricer) {
		for _, contract := range p.standard() {
			pricers = append(pricers, p.newPricer(contract))
		}
		return pricers
	})
}

func (p *Pricing) newPricer(contract legs.Contract) legs.Pricer {
	schedule := p.schedules.Get(contract, func() *legs.Schedule { return p.newSchedule(contract) })
	pricer := p.Model().NewPricer()
	pricer.Load(schedule, p.Discount)
	return pricer
}

func (p *Pricing) newSchedule(contract legs.Contract) *legs.Schedule {
	schedule := new(legs.Schedule)
	schedule.Fill(contract, p.Model().Timing, p.Today)
	return schedule
}

// standardMaturities reaches the ten-year contract, beyond which few trades mature.
const standardMaturities = 44

// StandardContracts returns the running standard contracts that mature on the next roll dates, in order.
// Nearly every trade is one of them.
func StandardContracts(today dates.Date, timing legs.Timing) []legs.Contract {
	contracts := make([]legs.Contract, standardMaturities)
	for i := range contracts {
		contracts[i] = legs.Contract{
			Start:       dates.StandardAccrualStart(today-1, timing.Holidays),
			Maturity:    dates.NextRollDate(today).AddMonths(3 * i),
			Conventions: book.StandardConventions,
		}
		contracts[i].Calendar = timing.Holidays
	}
	return contracts
}
