package market

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/equity"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/memo"
	"github.com/eodmtm/eodmtm/internal/quotes"
)

// EquitySource turns default intensities from share prices into hazard rates, by the risk premium of quoted peers.
type EquitySource struct {
	market   *Market
	signals  []equity.Signal // in order of name
	peers    memo.Value[[]equity.Peer]
	outlooks memo.Map[string, Outlook]
}

// Outlook is a name's equity signal beside the credit market. Hazard rates are per year, and NaN where there is none.
type Outlook struct {
	*equity.Signal
	Premium              equity.Premium
	Hazard, MarketHazard float64
	EarlyWarning         bool
}

func (s *EquitySource) signalOf(entity string) *equity.Signal {
	byName := func(signal equity.Signal, entity string) int { return strings.Compare(signal.Entity, entity) }
	if i, found := slices.BinarySearchFunc(s.signals, entity, byName); found {
		return &s.signals[i]
	}
	return nil
}

// findPeers gives each name with an intensity the five-year hazard rate of its fresh quotes, senior ones for choice.
func (s *EquitySource) findPeers() (peers []equity.Peer) {
	const years = 5
	isSenior := func(p peer) bool { return p.Key.Seniority == book.SeniorUnsecured }
	for _, signal := range s.signals {
		if signal.Status != equity.OK {
			continue
		}
		tiers := s.market.Peers.of(signal.Entity)
		if len(tiers) == 0 {
			continue
		}
		quoted := tiers[max(slices.IndexFunc(tiers, isSenior), 0)]
		hazard := -math.Log(quoted.SurvivalTo(s.market.Today+years*legs.DaysPerYear)) / years
		if hazard > 0 && !math.IsInf(hazard, 0) {
			peers = append(peers, equity.Peer{Entity: signal.Entity, Intensity: signal.Intensity, MarketHazard: hazard})
		}
	}
	return peers
}

func (s *EquitySource) outlookOf(signal *equity.Signal) Outlook {
	return s.outlooks.Get(signal.Entity, func() Outlook {
		outlook := Outlook{Signal: signal, Hazard: math.NaN(), MarketHazard: math.NaN()}
		if signal.Status != equity.OK {
			return outlook
		}
		peers := s.peers.Get(s.findPeers)
		settings := s.market.Settings.Equity
		outlook.Premium = equity.FitPremium(peers, signal.Entity, signal.Intensity, settings)
		outlook.Hazard = outlook.Premium.Hazard(signal.Intensity)
		if i := slices.IndexFunc(peers, func(p equity.Peer) bool { return p.Entity == signal.Entity }); i >= 0 {
			outlook.MarketHazard = peers[i].MarketHazard
		}
		outlook.EarlyWarning = settings.WarningRatio > 0 && outlook.Hazard > settings.WarningRatio*outlook.MarketHazard
		return outlook
	})
}

// Outlooks returns the outlook of every name with equity data, traded or not, and the early warnings among them.
func (s *EquitySource) Outlooks() (outlooks []Outlook, warnings []*book.Exception) {
	for i := range s.signals {
		outlook := s.outlookOf(&s.signals[i])
		outlooks = append(outlooks, outlook)
		if warning := s.earlyWarning(outlook); warning != nil {
			warnings = append(warnings, warning)
		}
	}
	return outlooks, warnings
}

func (s *EquitySource) earlyWarning(outlook Outlook) *book.Exception {
	m := s.market
	name := outlook.Entity
	if outlook.EarlyWarning {
		return book.Warnf(book.EquityWarning, name,
			"the shares of %s imply a hazard rate of %.2f%% a year, %.1f times the %.2f%% of its CDS quotes, on %s; "+
				"check that the quotes are current",
			name, outlook.Hazard/book.Percent, outlook.Hazard/outlook.MarketHazard, outlook.MarketHazard/book.Percent,
			s.describe(outlook))
	}
	if outlook.TooVolatile && m.Settings.Equity.WarningRatio > 0 && len(m.Peers.of(name)) > 0 {
		return book.Warnf(book.EquityWarning, name,
			"the shares of %s have moved too violently for the model to fit; "+
				"check them, and that its CDS quotes are current", name)
	}
	return nil
}

// describe words what an implied hazard rate rests on.
func (s *EquitySource) describe(outlook Outlook) string {
	premium := fmt.Sprintf("a risk premium from %d peers", outlook.Premium.Peers)
	switch outlook.Premium.Status {
	case equity.Configured:
		premium = fmt.Sprintf("the configured risk premium of %g", outlook.Premium.Factor)
	case equity.Extrapolated:
		premium += ", extrapolated"
	}
	if math.IsInf(outlook.DTDStar, 1) {
		return "the lowest intensity, since it has no debt, and " + premium
	}
	coefficients := s.market.Settings.Equity.Coefficients.Name
	if coefficients == equity.ShippedName && outlook.IsFinancial {
		coefficients += ", whose sample has no financial firms,"
	}
	return fmt.Sprintf("a distance to default of %.2f, the coefficients %s and %s",
		outlook.DTDStar, coefficients, premium)
}

func (s *EquitySource) resolve(key book.CurveKey) Resolution {
	signal := s.signalOf(key.Entity)
	if signal == nil {
		return Resolution{WhyNone: "no equity data"}
	}
	if signal.Status != equity.OK {
		return Resolution{WhyNone: fmt.Sprintf("its equity data is refused as %s (%s)", signal.Status, signal.Reason)}
	}
	outlook := s.outlookOf(signal)
	if outlook.Premium.Status == equity.NoPremium {
		return Resolution{WhyNone: fmt.Sprintf(
			"its shares give no curve (no_premium), since %d other names have both equity data and fresh quotes, "+
				"%d are needed, and --equity-premium is not set",
			outlook.Premium.Peers, s.market.Settings.Equity.FewestPeers)}
	}
	origin := fmt.Sprintf("a hazard rate of %.4g%% a year implied by its shares, from %s",
		outlook.Hazard/book.Percent, s.describe(outlook))
	found := s.market.bootstrap(Curve{
		Key:       key,
		Source:    FromEquity,
		QuoteDate: signal.LastPrice,
		Origin:    origin,
		Inputs:    curves.CurveInputs{Prices: curves.FlatHazard(outlook.Hazard), Recovery: s.recoveryOf(key)},
	})
	if found.Curve != nil {
		warning := book.Warnf(book.EquityCurve, key.Entity, "%s is marked on %s", key, origin)
		found.Exceptions = append(found.Exceptions, warning)
	}
	return found
}

// recoveryOf returns the rate that the name's latest quotes in the key's tier state, or else the tier's standard.
func (s *EquitySource) recoveryOf(key book.CurveKey) float64 {
	for _, set := range s.market.Quotes.CDS(key.Entity) {
		if set.Key.Seniority != key.Seniority || !quotes.HasPrices(set) {
			continue
		}
		if inputs, err := s.market.cds.inputsOf(set); err == nil {
			return inputs.Recovery
		}
	}
	return key.Seniority.StandardRecovery()
}

// firmOnlySpread is an equity curve's par spread without the common and group shocks, at the same premium.
// It is NaN for a curve that has neither.
func (s *EquitySource) firmOnlySpread(curve *Curve, maturity dates.Date) float64 {
	if curve.Source != FromEquity || s.market.Settings.Equity.Coefficients.Shocks == equity.FirmShock {
		return math.NaN()
	}
	outlook := s.outlookOf(s.signalOf(curve.Key.Entity))
	hazard := curves.FlatHazard(outlook.Premium.Hazard(outlook.FirmIntensity))
	return hazard.Curve(curve.Pricing, curve.Recovery).ParSpread(maturity)
}
