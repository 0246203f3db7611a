package market

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/memo"
	"github.com/eodmtm/eodmtm/internal/quotes"
)

// cdsSource makes curves from a name's own CDS quotes.
type cdsSource struct {
	market   *Market
	asQuoted memo.Map[quotes.SetID, Resolution]
	shaped   memo.Map[quotes.SetID, Resolution]
}

// today uses the quotes of the valuation date.
func (s *cdsSource) today(key book.CurveKey) Resolution {
	matches := s.market.Quotes.Matching(key, s.market.Today)
	switch len(matches) {
	case 0:
		return Resolution{WhyNone: "no CDS quotes for that date"}
	case 1:
		return s.fromSet(matches[0])
	}
	clauses := make([]string, len(matches))
	for i, set := range matches {
		clauses[i] = string(set.Key.DocClause)
	}
	return Resolution{WhyNone: fmt.Sprintf(
		"the doc clause is blank and the quotes have several (%s), so set the trade's doc_clause",
		strings.Join(clauses, ", "))}
}

func (s *cdsSource) stale(key book.CurveKey) Resolution { return s.before(key, s.market.Today) }

// setBefore returns a key's quotes of the latest usable date before another, whether or not they give a curve.
func (s *cdsSource) setBefore(key book.CurveKey, later dates.Date) (set quotes.CDSSet, found bool) {
	oldest := s.market.oldestUsable(key)
	for date := later - 1; date >= oldest; date-- {
		if matches := s.market.Quotes.Matching(key, date); len(matches) == 1 {
			return matches[0], true
		}
	}
	return set, false
}

// before uses the latest usable date, earlier than another, whose quotes give a curve.
func (s *cdsSource) before(key book.CurveKey, later dates.Date) (result Resolution) {
	m := s.market
	oldest := m.oldestUsable(key)
	for date := later - 1; date >= oldest && result.Curve == nil; date-- {
		if matches := m.Quotes.Matching(key, date); len(matches) == 1 {
			found := s.fromSet(matches[0])
			result.Curve = found.Curve
			result.Exceptions = append(result.Exceptions, found.Exceptions...)
		}
	}
	switch {
	case oldest > m.Settings.OldestUsable(m.Today):
		result.WhyNone = fmt.Sprintf(
			"no usable quotes since the auction of %s, and earlier ones still hold its loss", oldest-1)
	case oldest < m.Today:
		result.WhyNone = fmt.Sprintf("no usable earlier quotes since %s", oldest)
	}
	return result
}

// fromSet returns a set's curve. A lone quote takes its peers' shape, if the settings ask for that.
func (s *cdsSource) fromSet(set quotes.CDSSet) Resolution {
	m := s.market
	found := s.fromSetAsQuoted(set)
	if !m.Settings.BorrowShape || found.Curve == nil || len(found.Curve.Nodes) > 1 || m.Events.IsIndex(set.Key.Entity) {
		return found
	}
	return s.shaped.Get(set.SetID, func() Resolution { return s.inPeersShape(found) })
}

func (s *cdsSource) fromSetAsQuoted(set quotes.CDSSet) Resolution {
	m := s.market
	return s.asQuoted.Get(set.SetID, func() Resolution {
		curve := Curve{Key: set.Key, Source: FromCDS, QuoteDate: set.Date}
		curve.Origin = "the CDS quotes of " + set.Date.String()
		if set.Date != m.Today {
			curve.Source = FromStale
		}
		inputs, err := s.inputsOf(set)
		if err != nil {
			return refused(curve, err)
		}
		curve.Inputs = inputs
		found := m.bootstrap(curve)
		s.nameSuspects(found.Exceptions, set)
		if found.Curve != nil && curve.Source == FromStale {
			found.Exceptions = append(found.Exceptions, m.staleQuotes("quotes", set.SetID))
		}
		return found
	})
}

// inPeersShape bends a flat curve like those of the peers with its rating, or else like those of all peers.
func (s *cdsSource) inPeersShape(flat Resolution) Resolution {
	m := s.market
	key := flat.Curve.Key
	quote, _ := flat.Curve.Inputs.Quotes()
	const anyRating = ""
	for _, rating := range []string{m.Events.Entity(key.Entity).Rating, anyRating} {
		shape := m.Peers.shape(rating)
		if len(shape) <= 1 {
			continue
		}
		curve := *flat.Curve
		curve.Inputs.Prices = curves.ShapedPrices{
			Quote:      quote,
			Shape:      shape,
			TenorsFrom: s.tenorsFrom(quotes.SetID{Date: curve.QuoteDate, Key: key}),
		}
		curve.Origin += ", in the shape of " + cmp.Or(rating, "all") + " peers"
		if found := m.bootstrap(curve); found.Curve != nil {
			warning := book.Warnf(book.BorrowedShape, key.Entity,
				"%s has one quoted tenor; its curve is %s", key, curve.Origin)
			return Resolution{Curve: found.Curve, Exceptions: append(slices.Clip(flat.Exceptions), warning)}
		}
	}
	return flat
}

// tenorsFrom returns the date that a set's tenors count from: its own, so that a roll moves no value by itself,
// or the start of an index series, whose maturities never roll. Under the first rules it is None: the valuation date.
func (s *cdsSource) tenorsFrom(set quotes.SetID) dates.Date {
	if s.market.Settings.Rules == book.FirstRules {
		return dates.None
	}
	return cmp.Or(s.market.Events.SeriesStart(set.Key.Entity), set.Date)
}

// withMaturities returns a set's quotes with their tenors resolved.
func (s *cdsSource) withMaturities(set quotes.CDSSet) []book.CDSQuote {
	start := s.tenorsFrom(set.SetID)
	if start == dates.None {
		return set.Quotes
	}
	resolved := slices.Clone(set.Quotes)
	for i := range resolved {
		if quote := &resolved[i]; !quote.Tenor.IsZero() {
			quote.Maturity = dates.StandardMaturity(start, quote.Tenor)
		}
	}
	return resolved
}

func (s *cdsSource) inputsOf(set quotes.CDSSet) (curves.CurveInputs, error) {
	prices := s.withMaturities(set)
	if slices.ContainsFunc(prices, quotes.IsRecoveryOnly) {
		prices = slices.DeleteFunc(slices.Clone(prices), quotes.IsRecoveryOnly)
	}
	recoveryPct := func(quote *book.CDSQuote) book.Optional[float64] { return quote.RecoveryPct }
	recovery, err := sharedRecovery(prices, set.Key.Seniority, recoveryPct)
	return curves.CurveInputs{Prices: curves.CDSPrices(prices), Recovery: recovery}, err
}
