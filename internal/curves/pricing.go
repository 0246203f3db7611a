package curves

import (
	"fmt"
	"sync"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// Pricing is a model, a date and a discount curve: what every name in a currency shares. It is safe for concurrent use.
type Pricing struct {
	Settings Settings
	Today    dates.Date
	Rates    Rates
	Discount *legs.DiscountCurve
	Warnings []*book.Exception

	// bumped has every rate a basis point higher, or is nil if that curve cannot exist.
	bumped func() *Pricing
	// standard is the same rates under the ISDA model, which converts between spreads and upfronts.
	standard func() *Pricing
	pricers  memo[quotedTerms, legs.Pricer]
	// ladder holds the pricer of each of the date's Ladder of standard contracts.
	ladder func() []legs.Pricer
}

type quotedTerms struct {
	maturity dates.Date
	book.Conventions
}

// NewPricing builds the discount curve of rates as of today.
func NewPricing(settings Settings, today dates.Date, rates Rates) (*Pricing, error) {
	return newPricing(settings, today, rates, 0)
}

func newPricing(settings Settings, today dates.Date, rates Rates, shift float64) (*Pricing, error) {
	discount, warnings, err := rates.bootstrap(today, settings.Model.Treasury, shift)
	if err != nil {
		return nil, fmt.Errorf("%s on %s: %w", rates.Curve.Name, rates.QuoteDate(), err)
	}
	p := &Pricing{Settings: settings, Today: today, Rates: rates, Discount: discount, Warnings: warnings}
	p.bumped = sync.OnceValue(func() *Pricing {
		bumped, _ := newPricing(settings, today, rates, shift+book.BasisPoint)
		return bumped
	})
	p.standard = sync.OnceValue(func() *Pricing {
		if settings.Model.IsISDA {
			return p
		}
		settings := settings
		settings.Model = legs.ISDA
		standard, _ := newPricing(settings, today, rates, shift)
		return standard
	})
	p.ladder = sync.OnceValue(func() (pricers []legs.Pricer) {
		for _, contract := range Ladder(today) {
			pricers = append(pricers, p.newPricer(contract))
		}
		return pricers
	})
	return p, nil
}

// Model returns the model in use.
func (p *Pricing) Model() *legs.Model { return &p.Settings.Model }

// SettlementDiscount returns the discount factor of the cash settlement date.
func (p *Pricing) SettlementDiscount() float64 { return p.Discount.On(p.Model().Settlement(p.Today)) }

func (p *Pricing) day(date dates.Date) float64 { return float64(date - p.Today) }

// quoted returns the pricer of the contract that a quote stands for. Names share these.
func (p *Pricing) quoted(maturity dates.Date, conventions book.Conventions) legs.Pricer {
	return p.pricers.get(quotedTerms{maturity, conventions}, func() legs.Pricer {
		return p.newPricer(p.Model().QuotedContract(p.Today, maturity, conventions))
	})
}

func (p *Pricing) newPricer(contract legs.Contract) legs.Pricer {
	var schedule legs.Schedule
	schedule.Fill(contract, p.Model().Timing, p.Today)
	pricer := p.Model().NewPricer()
	pricer.Load(&schedule, p.Discount)
	return pricer
}
