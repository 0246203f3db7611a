package value

import (
	"fmt"
	"math"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// NameRisk is the risk to one name in one currency, with index trades looked through.
type NameRisk struct {
	nameInCurrency
	All, Direct, ThroughIndex Risk
}

type nameInCurrency struct {
	Entity   string
	Currency book.Currency
}

// Risk is some trades' CS01 and jump to default.
type Risk struct{ CS01, JTD RiskSum }

func (r *Risk) add(cs01, jtd float64) {
	r.CS01.add(cs01)
	r.JTD.add(jtd)
}

type keyRisk struct {
	key book.CurveKey
	Risk
}

// riskByKey adds up the marks on each curve key.
func (s *Summary) riskByKey() []*keyRisk {
	var held groups[book.CurveKey, keyRisk]
	for _, name := range s.Names() {
		if name.Trades == 0 {
			continue
		}
		risk := held.byKey[name.Key]
		if risk == nil {
			risk = held.start(name.Key, &keyRisk{key: name.Key})
		}
		risk.add(name.CS01.Value(), name.jtd.Value())
	}
	return held.inOrder
}

// NameRisks shares each index's risk out among its members. What they do not account for stays with the index.
func (s *Summary) NameRisks(indices []IndexRisk) []*NameRisk {
	const roundingError = 1e-9
	members := make(map[book.CurveKey][]MemberRisk)
	for _, index := range indices {
		members[index.Key] = index.Members
	}
	var names groups[nameInCurrency, NameRisk]
	riskOf := func(name nameInCurrency) *NameRisk {
		if risk := names.byKey[name]; risk != nil {
			return risk
		}
		return names.start(name, &NameRisk{nameInCurrency: name})
	}
	for _, held := range s.riskByKey() {
		cs01 := held.CS01.Value()
		var listed RiskSum
		for _, member := range members[held.key] {
			listed.add(member.OfRunning)
			memberCS01 := finiteOr(member.CS01, cs01*member.OfRunning)
			memberJTD := finiteOr(member.JTD, 0)
			risk := riskOf(nameInCurrency{member.Entity, held.key.Currency})
			risk.All.add(memberCS01, memberJTD)
			risk.ThroughIndex.add(memberCS01, memberJTD)
		}
		unlisted := 1 - listed.sum
		if unlisted <= roundingError {
			continue
		}
		jtd := held.JTD.Value()
		if listed.hasAny {
			jtd = math.NaN() // the names that could default are not known
		}
		risk := riskOf(nameInCurrency{held.key.Entity, held.key.Currency})
		risk.All.add(cs01*unlisted, jtd)
		risk.Direct.add(cs01*unlisted, jtd)
	}
	return names.inOrder
}

func finiteOr(figure, fallback float64) float64 {
	if isFinite(figure) {
		return figure
	}
	return fallback
}

// TenorRisk is the CS01 of one tenor in one currency.
type TenorRisk struct {
	tenorInCurrency
	// Years is the time to its earliest node.
	Years float64
	CS01  RiskSum
}

type tenorInCurrency struct {
	Tenor    string
	Currency book.Currency
}

// Ladder adds up the marks' CS01 by the tenors of their curves' nodes.
func (s *Summary) Ladder(numbered []NumberedCurve, today dates.Date) []*TenorRisk {
	const daysInYear = 365.25
	byNumber := make(map[int]NumberedCurve)
	for _, curve := range numbered {
		byNumber[curve.No] = curve
	}
	var ladder groups[tenorInCurrency, TenorRisk]
	for _, name := range s.Names() {
		curve, hasCurve := byNumber[name.curveNo]
		if !hasCurve || len(name.buckets) == 0 {
			continue
		}
		for node, point := range curve.Points() {
			years := float64(point.Date-today) / daysInYear
			tenor := tenorInCurrency{point.Tenor.String(), curve.Key.Currency}
			if tenor.Tenor == "" {
				tenor.Tenor = nearestTenor(years)
			}
			risk := ladder.byKey[tenor]
			if risk == nil {
				risk = ladder.start(tenor, &TenorRisk{tenorInCurrency: tenor, Years: years})
			}
			risk.Years = min(risk.Years, years)
			if node < len(name.buckets) {
				risk.CS01.add(name.buckets[node].Value())
			}
		}
	}
	return ladder.inOrder
}

// nearestTenor places a node that was quoted by date, or comes from a bond.
func nearestTenor(years float64) string {
	const nineMonths = 0.75
	if years < nineMonths {
		return "6M"
	}
	return fmt.Sprintf("%.0fY", years)
}
