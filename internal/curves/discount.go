package curves

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// Rates is one date's quotes of one discount curve.
type Rates struct {
	Curve  book.RateCurve
	Quotes []book.RateQuote
}

// QuoteDate returns the date that the quotes are from.
func (r Rates) QuoteDate() dates.Date { return r.Quotes[0].Date }

// bootstrap solves one node for each quote, in date order. shifts holds what is added to each quoted rate.
// Quotes from an earlier date are read as if they were today's: a tenor stays that tenor.
func (r Rates) bootstrap(
	today dates.Date, model *legs.Model, shifts []float64,
) (*legs.DiscountCurve, []*book.Exception, error) {
	instruments, err := r.instruments(today, model.Holidays, shifts)
	if err != nil {
		return nil, nil, err
	}
	interpolation := legs.FlatForward
	if r.Curve.Family == book.Treasury {
		interpolation = model.Treasury
	}
	discount := legs.NewDiscountCurve(today, interpolation)
	var warnings []*book.Exception
	var solved rateInstrument
	var logFactor float64
	for _, instrument := range instruments {
		if instrument.node == solved.node {
			warnings = append(warnings, r.duplicateNode(instrument, solved))
			continue
		}
		logFactor, err = instrument.solveNode(discount, logFactor)
		if err != nil {
			return nil, nil, err
		}
		solved = instrument
	}
	discount.Tabulate()
	return discount, warnings, nil
}

// instrumentRank settles which of two instruments keeps a date that they share.
var instrumentRank = []book.Instrument{
	book.DiscountFactor, book.ZeroRate, book.Deposit, book.Bill, book.OIS, book.Swap, book.TreasuryBond, book.ParYield,
}

// instruments returns the quotes that have not matured, in order of node.
func (r Rates) instruments(today dates.Date, holidays dates.Calendar, shifts []float64) ([]rateInstrument, error) {
	var instruments []rateInstrument
	for i := range r.Quotes {
		quote := &r.Quotes[i]
		instrument, err := r.instrument(quote, today, holidays, shifts[i])
		if err != nil {
			return nil, fmt.Errorf("the %s %s: %w", quote.Term, quote.Instrument, err)
		}
		if instrument.flows != nil {
			instruments = append(instruments, instrument)
		}
	}
	if len(instruments) == 0 {
		return nil, errors.New("every instrument has matured")
	}
	rank := func(i rateInstrument) int { return slices.Index(instrumentRank, i.quote.Instrument) }
	slices.SortFunc(instruments, func(a, b rateInstrument) int {
		return cmp.Or(
			cmp.Compare(a.node, b.node),
			cmp.Compare(rank(a), rank(b)),
			cmp.Compare(a.quote.Term.String(), b.quote.Term.String()),
		)
	})
	return instruments, nil
}

// solveNode adds the node at which the instrument is worth nothing, and returns the log of its discount factor.
func (i rateInstrument) solveNode(discount *legs.DiscountCurve, guess float64) (float64, error) {
	const firstStep, widestLogFactor = 0.01, 50
	valueAt := func(logFactor float64) float64 {
		discount.SetNode(i.node, logFactor)
		return presentValue(i.flows, discount)
	}
	logFactor, err := legs.Root(valueAt, guess, firstStep, -widestLogFactor, widestLogFactor)
	if err != nil {
		return 0, fmt.Errorf("no positive discount factor reprices the %s", i)
	}
	discount.SetNode(i.node, logFactor)
	return logFactor, nil
}

func (r Rates) duplicateNode(leftOut, kept rateInstrument) *book.Exception {
	return book.Warnf(book.DuplicateRateNode, "",
		"%s on %s: the %s ends on %s like the %s and is left out; delete the one that you do not want",
		r.Curve.Name, r.QuoteDate(), leftOut, kept.node, kept)
}
