package curves

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

type bondSet = quoteSet[book.BondQuote]

func (m *Market) fromBonds(key book.CurveKey) Finding {
	return m.fromBondsBetween(key, m.oldestUsable(key), m.Today)
}

// fromBondsBetween uses the latest date in a range whose bonds give a curve. Bonds serve every doc clause.
func (m *Market) fromBondsBetween(key book.CurveKey, oldest, newest dates.Date) (result Finding) {
	key.DocClause, result.Lack = "", "no bonds"
	for _, set := range m.bonds[key.Entity] {
		if set.key == key && oldest <= set.date && set.date <= newest {
			found := m.fromBondSet(set)
			if result = (Finding{found.Curve, append(result.Exceptions, found.Exceptions...), found.Lack}); found.Curve != nil {
				break
			}
		}
	}
	return result
}

func (m *Market) fromBondSet(set bondSet) Finding {
	return m.bonded.get(set.datedKey, func() Finding {
		curve := Curve{Key: set.key, Source: FromBonds, QuoteDate: set.date, Origin: "the bonds of " + set.date.String()}
		var err error
		if curve.Inputs, err = bondRecipe(set); err != nil {
			return refused(curve, err)
		}
		found := m.build(curve)
		if found.Curve != nil && set.date != m.Today {
			found.Exceptions = append(found.Exceptions, book.Warnf(book.StaleQuotes, set.key.Entity,
				"%s has no usable bond quotes for %s; the stale quotes of %s stand in", set.key, m.Today, set.date))
		}
		return found
	})
}

func bondRecipe(set bondSet) (CurveInputs, error) {
	recovery, err := sharedRecovery(set.quotes, set.key.Seniority, func(q *book.BondQuote) book.Optional[float64] { return q.RecoveryPct })
	return CurveInputs{Prices: BondPrices(set.quotes), Recovery: recovery}, err
}
