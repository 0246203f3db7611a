package curves

import (
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// highestHazardPerDay is 10,000% a year, at which default comes within days.
const highestHazardPerDay = 100.0 / legs.DaysPerYear

// ParSpreads returns the unshifted spreads of the nodes. The caller must not change them.
func (s Shifter) ParSpreads() []float64 { return s.parSpreads }

// Stress returns the curve with other par spreads and another recovery, on other rates of its date.
// Unlike Apply it always gives a curve: a node that no hazard rate up to the highest can fit takes the highest,
// and ends the curve.
func (s Shifter) Stress(p *Pricing, spreads []float64, recovery float64) *CreditCurve {
	base := s.base
	stressed := &CreditCurve{Pricing: p, Recovery: recovery, Nodes: base.Nodes}
	if base.isFlatPerTrade() {
		stressed.flatSpreads = slices.Clone(spreads)
		return stressed
	}
	// The base curve's levels are the first guesses.
	segments := slices.Clone(base.survival.Segments[:len(base.Nodes)])
	for node, spread := range spreads {
		stressed.survival = legs.SurvivalCurve{Shape: base.survival.Shape, Segments: segments[:node+1]}
		target := legs.Target{Coupon: spread, Payout: stressed.Payout()}
		if !fitUpToHighest(p.parPricer(base.Nodes[node].Date), stressed.survival, target) {
			break
		}
	}
	return stressed.finished()
}

// fitUpToHighest fits the last level of survival, or else sets the highest. It reports whether the target is met.
func fitUpToHighest(pricer legs.Pricer, survival legs.SurvivalCurve, target legs.Target) bool {
	last := len(survival.Segments) - 1
	highest := highestHazardPerDay
	if survival.Shape == legs.FlatDensity {
		highest *= survival.At(survival.StartDay(last))
	}
	level := &survival.Segments[last].LevelPerDay
	err := legs.Fit(pricer, survival, target)
	if err == nil && *level <= highest {
		return true
	}
	*level = highest
	return false
}

// ContractSet values the same contracts on one stressed curve after another. It builds each schedule once.
// Each goroutine needs its own.
type ContractSet struct {
	contracts []scheduledContract
	pricer    legs.Pricer
	flat      flatCurve
}

type scheduledContract struct {
	maturity dates.Date
	// standard is the contract's position among the StandardContracts. Any other has a schedule.
	standard int
	schedule *legs.Schedule
	// spot is the schedule that a forward start's flat curve is fitted on.
	spot *legs.Schedule
}

// NewContractSet prepares contracts that have not matured, for p and any shift of it.
func NewContractSet(p *Pricing, contracts []legs.Contract) *ContractSet {
	model := p.Model()
	set := &ContractSet{pricer: model.NewPricer(), flat: newFlatCurve()}
	for _, contract := range contracts {
		next := scheduledContract{maturity: contract.Maturity, standard: slices.Index(p.standard(), contract)}
		if next.standard < 0 {
			next.schedule = p.newSchedule(contract)
		}
		if model.FlatPerTrade && contract.Start > model.StepIn(p.Today) {
			contract.Start = model.StepIn(p.Today)
			next.spot = p.newSchedule(contract)
		}
		set.contracts = append(set.contracts, next)
	}
	return set
}

// Legs fills values with each contract's legs on a curve.
func (s *ContractSet) Legs(curve *CreditCurve, values []legs.Legs) {
	p := curve.Pricing
	standardPricers := p.pricersOfStandardContracts()
	for i := range s.contracts {
		contract := &s.contracts[i]
		if contract.spot != nil {
			s.pricer.Load(contract.spot, p.Discount)
			s.fitFlat(s.pricer, curve, contract.maturity)
		}
		pricer := s.pricer
		if contract.schedule == nil {
			pricer = standardPricers[contract.standard]
		} else {
			pricer.Load(contract.schedule, p.Discount)
		}
		if !curve.isFlatPerTrade() {
			values[i] = pricer.Legs(curve.survival)
			continue
		}
		if contract.spot == nil {
			s.fitFlat(pricer, curve, contract.maturity)
		}
		values[i] = pricer.Legs(s.flat.SurvivalCurve)
	}
}

func (s *ContractSet) fitFlat(pricer legs.Pricer, curve *CreditCurve, maturity dates.Date) {
	target := legs.Target{Coupon: curve.flatSpread(maturity), Payout: curve.Payout()}
	s.flat.Segments[0].LevelPerDay = min(triangleHazardPerDay(target.Coupon, target.Payout), highestHazardPerDay)
	fitUpToHighest(pricer, s.flat.SurvivalCurve, target)
}

// RateNode is a rate quote and the node that it fixes.
type RateNode struct {
	Quote *book.RateQuote
	Date  dates.Date
}

// RateNodes lists the quotes that the discount curve is made from, in order of node.
func (p *Pricing) RateNodes() (nodes []RateNode) {
	instruments, _ := p.Rates.instruments(p.Today, p.Model().Holidays, p.rateShifts) // they gave the curve
	for i, instrument := range instruments {
		if i == 0 || instrument.node != instruments[i-1].node {
			nodes = append(nodes, RateNode{Quote: instrument.quote, Date: instrument.node})
		}
	}
	return nodes
}

// QuotedSpreadOf converts a quote of p's date, an upfront or a price, as the market does. It is NaN if no spread fits.
func (p *Pricing) QuotedSpreadOf(quote *book.CDSQuote, maturity dates.Date) float64 {
	isda := p.underISDA()
	if isda == nil {
		return math.NaN()
	}
	recovery := quote.Seniority.StandardRecovery()
	if quote.RecoveryPct.Set {
		recovery = quote.RecoveryPct.Value * book.Percent
	}
	target := legs.Target{
		Coupon:  quote.CouponBP * book.BasisPoint,
		Payout:  1 - recovery,
		Upfront: quote.UpfrontPct().Value * book.Percent,
	}
	guess := max(0, target.Coupon+target.Upfront*legs.DaysPerYear/p.day(maturity))
	return newFlatCurve().quotedSpread(isda.quotedPricer(maturity, quote.Conventions), target, guess)
}
