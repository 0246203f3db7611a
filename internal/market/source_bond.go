package market

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/memo"
	"github.com/eodmtm/eodmtm/internal/quotes"
)

// bondSource makes curves from a name's own bonds, floaters and asset swaps.
type bondSource struct {
	market *Market
	bySet  memo.Map[quotes.SetID, Resolution]
}

func (s *bondSource) resolve(key book.CurveKey) Resolution { return s.upTo(key, s.market.Today) }

// upTo uses the latest usable date, no later than newest, whose bonds give a curve.
func (s *bondSource) upTo(key book.CurveKey, newest dates.Date) Resolution {
	oldest := s.market.oldestUsable(key)
	key.DocClause = "" // bonds serve every doc clause
	result := Resolution{WhyNone: "no bonds"}
	for _, set := range s.market.Quotes.Bonds(key.Entity) {
		if set.Key != key || set.Date < oldest || set.Date > newest {
			continue
		}
		found := s.fromSet(set)
		result.Curve = found.Curve
		result.WhyNone = found.WhyNone
		result.Exceptions = append(result.Exceptions, found.Exceptions...)
		if found.Curve != nil {
			break
		}
	}
	return result
}

func (s *bondSource) fromSet(set quotes.BondSet) Resolution {
	m := s.market
	return s.bySet.Get(set.SetID, func() Resolution {
		curve := Curve{Key: set.Key, Source: FromBonds, QuoteDate: set.Date}
		curve.Origin = "the bonds of " + set.Date.String()
		inputs, err := bondInputs(set)
		if err != nil {
			return refused(curve, err)
		}
		curve.Inputs = inputs
		found := m.bootstrap(curve)
		if found.Curve != nil && set.Date != m.Today {
			found.Exceptions = append(found.Exceptions, m.staleQuotes("bond quotes", set.SetID))
		}
		return found
	})
}

func bondInputs(set quotes.BondSet) (curves.CurveInputs, error) {
	recoveryPct := func(quote *book.BondQuote) book.Optional[float64] { return quote.RecoveryPct }
	recovery, err := sharedRecovery(set.Quotes, set.Key.Seniority, recoveryPct)
	return curves.CurveInputs{Prices: curves.BondPrices(set.Quotes), Recovery: recovery}, err
}
