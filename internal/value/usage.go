package value

import (
	"maps"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/market"
)

// Usage is the market data that a night's trades drew on, and what was wrong with it.
type Usage struct {
	Curves    []NumberedCurve
	Discounts []*curves.Pricing
	Indices   []IndexShares
	Checks    []market.PriceCheck
	// CrossSections are the regressions on peers, if a mark or a check rests on them.
	CrossSections []*market.CrossSection
	Outlooks      []market.Outlook
	Exceptions    []*book.Exception
}

// NumberedCurve is a credit curve and the number by which marks refer to it.
type NumberedCurve struct {
	No int
	*market.Curve
}

// IndexShares is what a traded index is made of.
type IndexShares struct {
	Key    book.CurveKey
	Shares []events.MemberShare
}

// Usage is to be called once every trade has been valued. An exception that keys share appears once for each.
func (night *Night) Usage() (usage Usage) {
	usage.Outlooks, usage.Exceptions = night.Market.Equity.Outlooks()
	currencies := make(map[book.Currency]bool)
	isListed := make(map[*market.Curve]bool)
	for i := range night.prepared {
		p := &night.prepared[i]
		if !p.isNeeded.Load() {
			continue
		}
		currencies[p.key.Currency] = true
		usage.Exceptions = append(usage.Exceptions, p.exceptions...)
		if len(p.members) > 0 {
			usage.Indices = append(usage.Indices, IndexShares{p.key, p.members})
		}
		if p.curve != nil && !isListed[p.curve] {
			isListed[p.curve] = true
			usage.Curves = append(usage.Curves, NumberedCurve{p.provenance.CurveNo, p.curve})
			usage.Checks = append(usage.Checks, p.checks...)
		}
	}
	if slices.ContainsFunc(usage.Checks, func(check market.PriceCheck) bool { return check.FromPeers }) {
		usage.CrossSections = night.Market.Peers.CrossSections()
	}
	for _, currency := range slices.Sorted(maps.Keys(currencies)) {
		discounting := night.Market.Discounting(currency)
		usage.Exceptions = append(usage.Exceptions, discounting.Exceptions...)
		if discounting.Pricing != nil {
			usage.Discounts = append(usage.Discounts, discounting.Pricing)
		}
	}
	usage.Exceptions = slices.Concat(usage.Exceptions, night.unusedOverrides(), night.Market.Peers.Faults())
	return usage
}

func (night *Night) unusedOverrides() (warnings []*book.Exception) {
	for _, id := range slices.Sorted(maps.Keys(night.overrides)) {
		if night.overrides[id].isUsed.Load() {
			continue
		}
		warning := book.Warnf(book.UnusedOverride, "",
			"the trade has an override for %s but is not live then; check the override's date and trade_id",
			night.today)
		warning.TradeID = id
		warnings = append(warnings, warning)
	}
	return warnings
}
