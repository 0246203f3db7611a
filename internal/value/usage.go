package value

import (
	"maps"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/market"
)

// Usage is the market data that a night's trades drew on, and what was wrong with it.
type Usage struct {
	Curves    []NumberedCurve
	Discounts []*curves.Pricing
	Indices   []IndexRisk
	Checks    []market.PriceCheck
	// CrossSections are the regressions on peers, if a mark or a check rests on them.
	CrossSections []*market.CrossSection
	Outlooks      []market.Outlook
	// Exceptions are those that name no marked trade, each once.
	Exceptions []*book.Exception
}

// NumberedCurve is a credit curve and the number by which marks refer to it.
type NumberedCurve struct {
	No int
	*market.Curve
}

// Usage is to be called once every trade has been valued.
func (night *Night) Usage() (usage Usage) {
	all := newTally(len(night.prepared))
	for _, t := range night.tallies {
		all.merge(t)
	}
	byCurrency := make(map[book.Currency][]*preparedKey)
	isListed := make(map[*market.Curve]bool)
	for place := range night.prepared {
		p := &night.prepared[place]
		if all.of(p).isHeld && p.terms.status != nil {
			all.noteAll(p.terms.status.Exceptions, p)
		}
		if !all.of(p).needsCurve {
			continue
		}
		byCurrency[p.key.Currency] = append(byCurrency[p.key.Currency], p)
		all.noteAll(p.exceptions, p)
		if p.curve != nil && !isListed[p.curve] {
			isListed[p.curve] = true
			usage.Curves = append(usage.Curves, NumberedCurve{p.provenance.CurveNo, p.curve})
			usage.Checks = append(usage.Checks, p.checks...)
		}
	}
	if slices.ContainsFunc(usage.Checks, func(check market.PriceCheck) bool { return check.FromPeers }) {
		usage.CrossSections = night.Market.Peers.CrossSections()
	}
	for _, currency := range slices.Sorted(maps.Keys(byCurrency)) {
		discounting := night.Market.Discounting(currency)
		all.noteAll(discounting.Exceptions, byCurrency[currency]...)
		if discounting.Pricing != nil {
			usage.Discounts = append(usage.Discounts, discounting.Pricing)
			all.noteAll(night.checkRates(discounting.Pricing.Rates), byCurrency[currency]...)
		}
	}
	night.checkFX(all)
	usage.Indices = all.indexRisks(night.prepared)

	byEntity := night.keysByPresentEntity()
	outlooks, earlyWarnings := night.Market.Equity.Outlooks()
	usage.Outlooks = outlooks
	for _, warning := range append(earlyWarnings, night.Market.Peers.Faults()...) {
		all.note(warning, byEntity[warning.Entity]...)
	}
	night.checkEntityNames(all, byEntity)
	usage.Exceptions = slices.Concat(night.withAmounts(all), night.checkHolderNames(all), night.unusedOverrides())
	return usage
}

func (night *Night) checkRates(rates curves.Rates) []*book.Exception {
	lastChecked := dates.None
	if night.previous != nil {
		if old := night.previous.market.Discounting(rates.Curve.Currency).Pricing; old != nil {
			lastChecked = old.Rates.QuoteDate()
		}
	}
	return night.checker.CheckRates(rates, lastChecked)
}

// checkFX checks each rate that converts a trade tonight.
func (night *Night) checkFX(t *tally) {
	if night.ReportCurrency == "" {
		return
	}
	byCurrency := make(map[book.Currency][]*preparedKey)
	for place := range night.prepared {
		if p := &night.prepared[place]; t.of(p).isHeld || t.of(p).pnl.hasPnL {
			byCurrency[p.key.Currency] = append(byCurrency[p.key.Currency], p)
		}
	}
	for currency, keys := range byCurrency {
		lastChecked := dates.None
		if night.previous != nil {
			lastChecked = night.previous.market.Convert(currency, night.ReportCurrency).Date
		}
		t.noteAll(night.checker.CheckFX(currency, night.ReportCurrency, lastChecked), keys...)
	}
}

func (night *Night) keysByPresentEntity() map[string][]*preparedKey {
	byEntity := make(map[string][]*preparedKey, len(night.byEntity))
	for place := range night.prepared {
		p := &night.prepared[place]
		byEntity[p.entity] = append(byEntity[p.entity], p)
	}
	return byEntity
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
