package curves

import (
	"cmp"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// UsualTenors are the nodes of a curve that has no quotes of its own, and the points at which peers are compared.
var UsualTenors = [...]dates.Tenor{
	dates.Months(6), dates.Years(1), dates.Years(2), dates.Years(3),
	dates.Years(4), dates.Years(5), dates.Years(7), dates.Years(10),
}

// EstimatedPrices are par spreads that were worked out rather than quoted.
// Nobody can correct one that makes an arbitrage, so its hazard rate is floored.
type EstimatedPrices []book.CDSQuote

// With appends a par spread, given as a decimal.
func (e EstimatedPrices) With(term book.Term, spread float64) EstimatedPrices {
	return append(e, book.CDSQuote{
		Term:        term,
		Conventions: book.StandardConventions,
		Type:        book.ParSpread,
		Level:       spread / book.BasisPoint,
	})
}

func (e EstimatedPrices) bootstrap(p *Pricing, recovery float64) (*CreditCurve, []*book.Exception, error) {
	return CDSPrices(e).bootstrapUnder(Floor, p, recovery)
}

// ShapePoint is the log of a tenor's spread less the log of the five-year spread.
type ShapePoint struct {
	Tenor     dates.Tenor
	LogSpread float64
}

// ShapedPrices are a single quote, and a curve's shape to scale through it.
type ShapedPrices struct {
	Quote CDSPrices
	Shape []ShapePoint
	// TenorsFrom is the date that the shape's tenors count from. None means the valuation date.
	TenorsFrom dates.Date
}

func (s ShapedPrices) bootstrap(p *Pricing, recovery float64) (*CreditCurve, []*book.Exception, error) {
	curve, _, err := s.Quote.bootstrap(p, recovery)
	if err != nil {
		return nil, nil, err
	}
	quotedMaturity := curve.Nodes[0].Date
	var nodes []Node
	var logSpreads []float64
	for _, point := range s.Shape {
		nodes = append(nodes, Node{Date: dates.StandardMaturity(cmp.Or(s.TenorsFrom, p.Today), point.Tenor)})
		logSpreads = append(logSpreads, point.LogSpread)
	}
	shapeAtQuote := math.Exp(interpolate(nodes, logSpreads, quotedMaturity))

	// An upfront's par spread depends a little on the shape, so the scale takes a few rounds to settle.
	const rounds = 4
	for range rounds {
		scale := curve.ParSpread(quotedMaturity) / shapeAtQuote
		spreads := EstimatedPrices(slices.Clone(s.Quote))
		for i, point := range s.Shape {
			if nodes[i].Date != quotedMaturity {
				term := book.Term{Tenor: point.Tenor, Maturity: nodes[i].Date}
				spreads = spreads.With(term, scale*math.Exp(point.LogSpread))
			}
		}
		curve, _, err = CDSPrices(spreads).bootstrapUnder(Refuse, p, recovery)
		if err != nil {
			return nil, nil, err
		}
	}
	return curve, nil, nil
}

// FlatHazard is one hazard rate per year for all maturities.
type FlatHazard float64

func (h FlatHazard) bootstrap(p *Pricing, recovery float64) (*CreditCurve, []*book.Exception, error) {
	return h.Curve(p, recovery), nil, nil
}

// Curve has the usual nodes, for risk to be bucketed by, as far out as the name has some chance of lasting.
func (h FlatHazard) Curve(p *Pricing, recovery float64) *CreditCurve {
	const mostExpectedDefaults = 7
	var nodes []Node
	var survival legs.SurvivalCurve
	for _, tenor := range UsualTenors {
		maturity := dates.StandardMaturity(p.Today, tenor)
		expectedDefaults := float64(h) * p.day(maturity) / legs.DaysPerYear
		if len(nodes) == 0 || expectedDefaults < mostExpectedDefaults {
			nodes = append(nodes, Node{maturity, tenor})
			segment := legs.Segment{EndDay: p.day(maturity), LevelPerDay: float64(h) / legs.DaysPerYear}
			survival.Segments = append(survival.Segments, segment)
		}
	}
	return newCreditCurve(p, recovery, nodes, survival)
}
