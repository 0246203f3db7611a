package market

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/quotes"
)

// creditData is a credit curve in use, with what it is held against.
type creditData struct {
	curve     *Curve
	benchmark dates.Date
	// moves has one for the benchmark and one for each node, against each earlier curve.
	moves []spreadMove
	// quotes and lastQuotes are the curve's own CDS quotes, on its date and on the last date before.
	quotes, lastQuotes []book.CDSQuote
	// maturities and lastMaturities are those of its CDS or bonds on the same two dates, if the first is new.
	maturities, lastMaturities []dates.Date
	lastDate                   dates.Date
	// unchanged and unchangedBenchmark count the dates in a row with today's quotes, and with today's 5Y.
	unchanged, unchangedBenchmark int
}

// spreadMove is the par spread of one maturity on an earlier curve and on tonight's.
type spreadMove struct {
	node         curves.Node
	fromBP, toBP float64
	earlier      *Curve
	isBenchmark  bool
}

func (m spreadMove) sizeBP() float64 { return math.Abs(m.toBP - m.fromBP) }

// ratio is that of the larger spread to the smaller, so that a rise and a fall count alike.
func (m spreadMove) ratio() float64 {
	return max(m.fromBP, m.toBP) / max(0, min(m.fromBP, m.toBP))
}

// creditDataOf gathers what a curve is checked against. lastOfficial is the last official night's curve, or nil.
func (c *Checker) creditDataOf(curve, lastOfficial *Curve, benchmark dates.Date) *creditData {
	m := c.Market
	d := &creditData{curve: curve, benchmark: benchmark}
	isOwn := curve.Source.isOwnQuotes()
	if curve.Source == FromCDS || curve.Source == FromStale {
		d.quotes, _ = curve.Inputs.Quotes()
	}
	isSameSource := lastOfficial != nil && curve.Source.family() == lastOfficial.Source.family()
	isNew := !isSameSource || m.isNew(curve.QuoteDate, lastOfficial.QuoteDate)
	if isOwn && isNew {
		d.addMoves(m.curveBefore(curve))
		c.addLastQuotes(d)
	}
	isRecent := lastOfficial != nil && lastOfficial.Pricing.Today >= m.Settings.OldestUsable(m.Today)
	if lastOfficial != nil && !isSameSource || !isOwn && isRecent {
		d.addMoves(lastOfficial)
	}
	if curve.QuoteDate == m.Today {
		c.countUnchanged(d)
	}
	return d
}

// curveBefore returns the curve that a name's own last earlier prices give today, or nil.
func (m *Market) curveBefore(curve *Curve) *Curve {
	switch curve.Source {
	case FromCDS, FromStale:
		return m.cds.before(curve.Key, curve.QuoteDate).Curve
	case FromBonds:
		return m.bonds.upTo(curve.Key, curve.QuoteDate-1).Curve
	}
	return nil
}

func (d *creditData) addMoves(earlier *Curve) {
	if earlier == nil {
		return
	}
	add := func(node curves.Node) {
		d.moves = append(d.moves, spreadMove{
			node:        node,
			fromBP:      earlier.ParSpread(node.Date) / book.BasisPoint,
			toBP:        d.curve.ParSpread(node.Date) / book.BasisPoint,
			earlier:     earlier,
			isBenchmark: node.Date == d.benchmark,
		})
	}
	for _, node := range d.curve.Nodes {
		add(node)
	}
	if !slices.ContainsFunc(d.curve.Nodes, func(node curves.Node) bool { return node.Date == d.benchmark }) {
		add(curves.Node{Date: d.benchmark})
	}
}

// addLastQuotes finds the curve's prices of the last date before its own, even if they were refused.
func (c *Checker) addLastQuotes(d *creditData) {
	m := c.Market
	curve := d.curve
	if curve.Source != FromBonds {
		last, found := m.cds.setBefore(curve.Key, curve.QuoteDate)
		if found {
			d.lastDate = last.Date
			d.lastQuotes = slices.DeleteFunc(slices.Clone(last.Quotes), quotes.IsRecoveryOnly)
			d.maturities = m.maturitiesOf(d.quotes)
			d.lastMaturities = m.maturitiesOf(d.lastQuotes)
			d.followRoll()
		}
		return
	}
	maturitiesOf := func(bonds []book.BondQuote) (maturities []dates.Date) {
		for _, bond := range bonds {
			maturities = append(maturities, bond.Maturity)
		}
		return m.stillRunning(maturities)
	}
	for _, set := range m.Quotes.Bonds(curve.Key.Entity) {
		if set.Key == curve.Key && set.Date < curve.QuoteDate && set.Date >= m.oldestUsable(curve.Key) {
			_, bonds := curve.Inputs.Quotes()
			d.lastDate = set.Date
			d.maturities = maturitiesOf(bonds)
			d.lastMaturities = maturitiesOf(set.Quotes)
			return
		}
	}
}

// maturitiesOf resolves every tenor as it would be today, so that a roll loses no quote.
func (m *Market) maturitiesOf(cds []book.CDSQuote) (maturities []dates.Date) {
	for _, quote := range cds {
		maturity := quote.Maturity
		if !quote.Tenor.IsZero() {
			maturity = dates.StandardMaturity(cmp.Or(m.Events.SeriesStart(quote.Entity), m.Today), quote.Tenor)
		}
		maturities = append(maturities, maturity)
	}
	return m.stillRunning(maturities)
}

// followRoll moves on the last maturities that a roll has replaced, for a feed that gives dates in place of tenors.
func (d *creditData) followRoll() {
	fiveYearsOn := func(date dates.Date) dates.Date { return dates.StandardMaturity(date, dates.Years(5)) }
	months := fiveYearsOn(d.curve.QuoteDate).MonthsSince(fiveYearsOn(d.lastDate))
	for i, maturity := range d.lastMaturities {
		rolled := maturity.AddMonths(months)
		isByDate := slices.ContainsFunc(d.lastQuotes, func(quote book.CDSQuote) bool {
			return quote.Tenor.IsZero() && quote.Maturity == maturity
		})
		if isByDate && slices.Contains(d.maturities, rolled) {
			d.lastMaturities[i] = rolled
		}
	}
}

func (m *Market) stillRunning(maturities []dates.Date) []dates.Date {
	stepIn := m.Settings.Model.StepIn(m.Today)
	return slices.DeleteFunc(maturities, func(maturity dates.Date) bool { return maturity <= stepIn })
}

func (c *Checker) countUnchanged(d *creditData) {
	key := d.curve.Key
	switch d.curve.Source {
	case FromCDS:
		sets := c.Market.Quotes.CDS(key.Entity)
		d.unchanged = unchangedDates(sets, key, func(a, b []book.CDSQuote) bool {
			return slices.EqualFunc(a, b, sameCDSQuote)
		})
		isBenchmark := func(quote book.CDSQuote) bool {
			return quote.Tenor == dates.Years(5) || quote.Maturity == d.benchmark
		}
		d.unchangedBenchmark = unchangedDates(sets, key, func(a, b []book.CDSQuote) bool {
			inA := slices.IndexFunc(a, isBenchmark)
			inB := slices.IndexFunc(b, isBenchmark)
			return inA >= 0 && inB >= 0 && sameCDSQuote(a[inA], b[inB])
		})
	case FromBonds:
		d.unchanged = unchangedDates(c.Market.Quotes.Bonds(key.Entity), key, func(a, b []book.BondQuote) bool {
			return slices.EqualFunc(a, b, sameBondQuote)
		})
	}
}

func sameCDSQuote(a, b book.CDSQuote) bool {
	a.Date = b.Date
	return a == b
}

func sameBondQuote(a, b book.BondQuote) bool {
	a.Date = b.Date
	return a == b
}

// unchangedDates counts the key's latest sets that are all the same.
func unchangedDates[Quote any](sets []quotes.Set[Quote], key book.CurveKey, same func(a, b []Quote) bool) (count int) {
	var latest []Quote
	for _, set := range sets {
		if set.Key != key {
			continue
		}
		if count > 0 && !same(set.Quotes, latest) {
			break
		}
		latest = set.Quotes
		count++
	}
	return count
}

// describe words a move with both values and their dates, and says where to look.
func (d *creditData) describe(move spreadMove) string {
	curve := d.curve
	at := "to " + move.node.Date.String()
	if !move.node.Tenor.IsZero() {
		at = "at " + move.node.Tenor.String()
	}
	text := fmt.Sprintf("%s %s moved from %.1f bp on %s to %.1f bp on %s",
		curve.Key, at, move.fromBP, move.earlier.QuoteDate, move.toBP, curve.QuoteDate)
	switch {
	case move.earlier.Source.family() != curve.Source.family():
		return fmt.Sprintf("%s, as its source changed from %s to %s; check that the new source suits it, "+
			"or import its quotes, or override the marks", text, move.earlier.Source, curve.Source)
	case curve.Source == FromEquity:
		return text + "; check its row and its peers' in equity_signals"
	case !curve.Source.isOwnQuotes():
		return text + "; check " + curve.Origin
	}
	return text + "; check the quotes"
}
