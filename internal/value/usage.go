package value

import (
	"maps"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
)

// Usage is the market data that a night's trades drew on, and what was wrong with it.
type Usage struct {
	Curves    []NumberedCurve
	Discounts []*curves.Pricing
	Indices   []IndexShares
	Checks    []curves.PriceCheck
	// CrossSections are the regressions on peers, if a mark or a check rests on them.
	CrossSections []*curves.CrossSection
	Outlooks      []curves.Outlook
	Exceptions    []*book.Exception
}

// NumberedCurve is a credit curve and the number by which marks refer to it.
type NumberedCurve struct {
	No int
	*curves.Curve
}

// IndexShares is what a traded index is made of.
type IndexShares struct {
	Key    book.CurveKey
	Shares []curves.Share
}

// Usage is to be called once every trade has been valued. A problem that names share appears once for each.
func (night *Night) Usage() (usage Usage) {
	usage.Outlooks, usage.Exceptions = night.Market.Outlooks()
	currencies, listed := make(map[book.Currency]bool), make(map[int]bool)
	for i := range night.names {
		n := &night.names[i]
		if !n.needed.Load() {
			continue
		}
		currencies[n.key.Currency] = true
		usage.Exceptions = append(usage.Exceptions, n.Exceptions...)
		if len(n.shares) > 0 {
			usage.Indices = append(usage.Indices, IndexShares{n.key, n.shares})
		}
		if n.Curve != nil && !listed[n.provenance.CurveNo] {
			listed[n.provenance.CurveNo] = true
			usage.Curves = append(usage.Curves, NumberedCurve{n.provenance.CurveNo, n.Curve})
			usage.Checks = append(usage.Checks, n.checks...)
			if slices.ContainsFunc(n.checks, func(check curves.PriceCheck) bool { return check.FromPeers }) {
				usage.CrossSections = night.Market.CrossSections()
			}
		}
	}
	for _, currency := range slices.Sorted(maps.Keys(currencies)) {
		discounting := night.Market.Discounting(currency)
		if usage.Exceptions = append(usage.Exceptions, discounting.Exceptions...); discounting.Pricing != nil {
			usage.Discounts = append(usage.Discounts, discounting.Pricing)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(night.overrides)) {
		if !night.overrides[id].used.Load() {
			unused := book.Warnf(book.UnusedOverride, "", "the trade has an override for %s but is not live then; check the override's date and trade_id", night.today)
			unused.TradeID, usage.Exceptions = id, append(usage.Exceptions, unused)
		}
	}
	return usage
}
