package market

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/plural"
	"github.com/eodmtm/eodmtm/internal/quotes"
)

// holidayMessage is the one message of all the quotes that stand in because a currency's market is shut.
// It is blank on a business day, and for quotes that are older than the last business day.
func holidayMessage(currency book.Currency, today, dataDate dates.Date) string {
	calendar := currency.BankCalendar()
	if today.IsWeekend() || calendar.Following(dataDate+1) <= today {
		return ""
	}
	return fmt.Sprintf("%s is a bank holiday for %s, so the quotes of %s stand in", today, currency, dataDate)
}

func (m *Market) staleQuotes(what string, set quotes.SetID) *book.Exception {
	if message := holidayMessage(set.Key.Currency, m.Today, set.Date); message != "" {
		return book.Warnf(book.StaleQuotes, set.Key.Entity, "%s", message)
	}
	return book.Warnf(book.StaleQuotes, set.Key.Entity,
		"%s has no usable %s for %s; the stale quotes of %s stand in", set.Key, what, m.Today, set.Date)
}

func staleRates(rates curves.Rates, today dates.Date) *book.Exception {
	return book.Warnf(book.StaleRates, "",
		"%s has no usable rates for %s; those of %s stand in", rates.Curve.Name, today, rates.QuoteDate())
}

// standInCodes are the warnings that say where a curve came from.
var standInCodes = []book.Code{book.StaleQuotes, book.IntrinsicCurve, book.ProxyCurve, book.EquityCurve}

// foldRefusals leaves one exception for one cause. Of a key's prices that were refused on several dates for one reason,
// it keeps the latest. The warning about what stands in becomes a part of that error.
func foldRefusals(exceptions []*book.Exception, key book.CurveKey) (folded []*book.Exception) {
	isRefusal := func(exception *book.Exception) bool {
		refused := exception.Refused
		refused.DocClause = key.DocClause // a blank clause takes the quotes of any
		return refused == key
	}
	if !slices.ContainsFunc(exceptions, isRefusal) {
		return exceptions
	}
	var standIn *book.Exception
	for _, exception := range exceptions {
		isSameCause := func(kept *book.Exception) bool { return isRefusal(kept) && kept.Code == exception.Code }
		if isRefusal(exception) && slices.ContainsFunc(folded, isSameCause) {
			continue
		}
		if exception.Entity == key.Entity && slices.Contains(standInCodes, exception.Code) {
			standIn = exception
		}
		folded = append(folded, exception)
	}
	if standIn == nil {
		return folded
	}
	latest := slices.IndexFunc(folded, isRefusal)
	folded[latest] = withStandIn(folded[latest], standIn)
	return slices.DeleteFunc(folded, func(exception *book.Exception) bool { return exception == standIn })
}

func withStandIn(refusal, standIn *book.Exception) *book.Exception {
	return book.Errorf(refusal.Code, refusal.Entity, "%s. Meanwhile %s", refusal.Message, standIn.Message)
}

// Reach says how far beyond its last node a curve can be trusted.
type Reach struct {
	// A trade that matures after WarnBeyond gets Warning, and one after ObservedUpTo is fair value level 3.
	WarnBeyond, ObservedUpTo dates.Date
	Warning                  *book.Exception
}

// Reach allows a third of a trade's remaining life beyond the last node without a warning, and half at level 2.
// A short last segment has a hazard rate that a small error in a quote moves a lot, so it reaches only a year.
func (c *Curve) Reach() Reach {
	const shortSegmentDays = 60
	today := c.Pricing.Today
	last := c.LastNode()
	reach := Reach{WarnBeyond: last + (last-today)/2, ObservedUpTo: last + (last - today)}
	segmentStart := today
	if len(c.Nodes) > 1 {
		segmentStart = c.Nodes[len(c.Nodes)-2].Date
	}
	cause := fmt.Sprintf("its last price, which matures on %s", last)
	if last-segmentStart < shortSegmentDays {
		reach.WarnBeyond = min(reach.WarnBeyond, last.AddMonths(12))
		reach.ObservedUpTo = min(reach.ObservedUpTo, last.AddMonths(12))
		cause = fmt.Sprintf("its last segment, of only %s to %s", plural.Count(int(last-segmentStart), "day"), last)
	}
	reach.Warning = book.Warnf(book.Extrapolated, c.Key.Entity,
		"%s marks trades that mature after %s, far beyond %s; those after %s are level 3; import longer prices",
		c.Key, reach.WarnBeyond, cause, reach.ObservedUpTo)
	return reach
}

// nameSuspects adds, to each arbitrage in a set, the quote that is most likely at fault.
func (s *cdsSource) nameSuspects(exceptions []*book.Exception, set quotes.CDSSet) {
	for _, exception := range exceptions {
		if exception.Code != book.NegativeHazard {
			continue
		}
		// Only the quotes up to the one that failed have had a part in it.
		inOrder := slices.DeleteFunc(slices.Clone(s.withMaturities(set)), quotes.IsRecoveryOnly)
		maturityOf := func(q book.CDSQuote) dates.Date {
			return cmp.Or(q.Maturity, dates.StandardMaturity(s.market.Today, q.Tenor))
		}
		slices.SortFunc(inOrder, func(a, b book.CDSQuote) int { return cmp.Compare(maturityOf(a), maturityOf(b)) })
		failed := slices.IndexFunc(inOrder, func(q book.CDSQuote) bool { return q.Term == exception.Quote })
		exception.Message += describeSuspect(inOrder[:failed+1], s.lastSoundQuotes(set))
	}
}

// lastSoundQuotes returns the last quotes before a set that gave a curve. A bad quote that stays has not moved
// since yesterday, so refused ones would put the blame on its neighbour.
func (s *cdsSource) lastSoundQuotes(set quotes.CDSSet) []book.CDSQuote {
	last := s.before(set.Key, set.Date).Curve
	if last == nil {
		return nil
	}
	sound, _ := last.Inputs.Quotes()
	return sound
}

// describeSuspect names the quote that has moved most since the last date, or else both around the last segment.
func describeSuspect(upToFailure, lastQuotes []book.CDSQuote) string {
	var suspect string
	var largest float64
	for _, quote := range upToFailure {
		last := findSameTerm(lastQuotes, quote)
		if last == nil || last.Type != quote.Type {
			continue
		}
		// Ten points of upfront count about as much as a spread that doubles or halves.
		move := math.Abs(quote.Level-last.Level) / 10
		if !quote.UpfrontPct().Set {
			move = math.Abs(math.Log2(quote.Level / last.Level))
		}
		if move > largest {
			largest = move
			suspect = fmt.Sprintf("; most likely at fault is the %s %s, which was %.10g on %s",
				quote.Term, quote.LevelText(), last.Level, last.Date)
		}
	}
	if count := len(upToFailure); suspect == "" && count > 1 {
		before := upToFailure[count-2]
		return fmt.Sprintf("; either it or the %s %s before it is at fault", before.Term, before.LevelText())
	}
	return suspect
}
