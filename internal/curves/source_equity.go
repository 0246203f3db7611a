package curves

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/equity"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// Outlook is a name's equity signal beside the credit market. Hazard rates are per year, and NaN where there is none.
type Outlook struct {
	*equity.Signal
	Premium              equity.Premium
	Hazard, MarketHazard float64
	EarlyWarning         bool
}

func (m *Market) signalOf(entity string) *equity.Signal {
	if i, found := slices.BinarySearchFunc(m.Signals, entity, func(s equity.Signal, entity string) int { return strings.Compare(s.Entity, entity) }); found {
		return &m.Signals[i]
	}
	return nil
}

// findEquityPeers gives each name with an intensity the five-year hazard rate of its fresh quotes, the senior ones if it has them.
func (m *Market) findEquityPeers() (peers []equity.Peer) {
	const years = 5
	for _, signal := range m.Signals {
		if signal.Status != equity.OK {
			continue
		}
		if quoted := m.peersOf(signal.Entity); len(quoted) > 0 {
			senior := slices.IndexFunc(quoted, func(p peer) bool { return p.Key.Seniority == book.SeniorUnsecured })
			if hazard := -math.Log(quoted[max(senior, 0)].SurvivalTo(m.Today+years*legs.DaysPerYear)) / years; hazard > 0 && !math.IsInf(hazard, 0) {
				peers = append(peers, equity.Peer{Entity: signal.Entity, Intensity: signal.Intensity, MarketHazard: hazard})
			}
		}
	}
	return peers
}

func (m *Market) outlookOf(signal *equity.Signal) Outlook {
	return m.outlooks.get(signal.Entity, func() Outlook {
		outlook := Outlook{Signal: signal, Hazard: math.NaN(), MarketHazard: math.NaN()}
		if signal.Status != equity.OK {
			return outlook
		}
		peers, settings := m.equityPeers(), m.Settings.Equity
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
func (m *Market) Outlooks() (outlooks []Outlook, warnings []*book.Exception) {
	for i := range m.Signals {
		outlook := m.outlookOf(&m.Signals[i])
		if outlooks = append(outlooks, outlook); outlook.EarlyWarning {
			warnings = append(warnings, book.Warnf(book.EquityWarning, outlook.Entity,
				"the shares of %s imply a hazard rate of %.2f%% a year, %.1f times the %.2f%% of its CDS quotes, on %s; check that the quotes are current",
				outlook.Entity, outlook.Hazard/book.Percent, outlook.Hazard/outlook.MarketHazard, outlook.MarketHazard/book.Percent, m.basisOf(outlook)))
		} else if outlook.TooVolatile && m.Settings.Equity.WarningRatio > 0 && len(m.peersOf(outlook.Entity)) > 0 {
			warnings = append(warnings, book.Warnf(book.EquityWarning, outlook.Entity,
				"the shares of %s have moved too violently for the model to fit; check them, and that its CDS quotes are current", outlook.Entity))
		}
	}
	return outlooks, warnings
}

// basisOf words what an implied hazard rate rests on.
func (m *Market) basisOf(outlook Outlook) string {
	coefficients, premium := m.Settings.Equity.Coefficients.Name, fmt.Sprintf("a risk premium from %d peers", outlook.Premium.Peers)
	if coefficients == equity.ShippedName && outlook.IsFinancial {
		coefficients += ", whose sample has no financial firms,"
	}
	if status := outlook.Premium.Status; status == equity.Configured {
		premium = fmt.Sprintf("the configured risk premium of %g", outlook.Premium.Factor)
	} else if status == equity.Extrapolated {
		premium += ", extrapolated"
	}
	if math.IsInf(outlook.DTDStar, 1) {
		return "the lowest intensity, since it has no debt, and " + premium
	}
	return fmt.Sprintf("a distance to default of %.2f, the coefficients %s and %s", outlook.DTDStar, coefficients, premium)
}

func (m *Market) fromEquity(key book.CurveKey) Finding {
	signal := m.signalOf(key.Entity)
	if signal == nil {
		return Finding{Lack: "no equity data"}
	} else if signal.Status != equity.OK {
		return Finding{Lack: fmt.Sprintf("its equity data is refused as %s (%s)", signal.Status, signal.Reason)}
	}
	outlook := m.outlookOf(signal)
	if outlook.Premium.Status == equity.NoPremium {
		return Finding{Lack: fmt.Sprintf("its shares give no curve (no_premium), since %d other names have both equity data and fresh quotes, %d are needed, and --equity-premium is not set",
			outlook.Premium.Peers, m.Settings.Equity.FewestPeers)}
	}
	found := m.build(Curve{
		Key: key, Source: FromEquity, QuoteDate: signal.LastPrice, Inputs: CurveInputs{Prices: flatHazard(outlook.Hazard), Recovery: m.recoveryOf(key)},
		Origin: fmt.Sprintf("a hazard rate of %.4g%% a year implied by its shares, from %s", outlook.Hazard/book.Percent, m.basisOf(outlook)),
	})
	if found.Curve != nil {
		found.Exceptions = append(found.Exceptions, book.Warnf(book.EquityCurve, key.Entity, "%s is marked on %s", key, found.Curve.Origin))
	}
	return found
}

// CheckEquityMove warns if a curve from shares has jumped since the night before, as its peers' shares alone can make it.
func (m *Market) CheckEquityMove(tonight, before *Curve, limits Limits) []*book.Exception {
	if tonight.Source != FromEquity || before == nil {
		return nil
	}
	maturity := m.benchmarkMaturity(tonight)
	if now, then := tonight.ParSpread(maturity), before.ParSpread(maturity); limits.isLargeMove(then, now) {
		return []*book.Exception{book.Warnf(book.LargeMove, tonight.Key.Entity, "%s moved from %.1f bp on %s to %.1f bp; check its row and its peers' in equity_signals",
			tonight.Key, then/book.BasisPoint, before.Pricing.Today, now/book.BasisPoint)}
	}
	return nil
}

// recoveryOf returns the rate that the name's latest quotes in the key's tier state, or else the tier's standard.
func (m *Market) recoveryOf(key book.CurveKey) float64 {
	for _, set := range m.quotes[key.Entity] {
		if recipe, err := cdsRecipe(set); set.key.Seniority == key.Seniority && hasPrices(set) && err == nil {
			return recipe.Recovery
		}
	}
	return key.Seniority.StandardRecovery()
}

// firmOnlySpread is an equity curve's par spread without the common and group shocks, at the same premium. NaN if it has neither.
func (m *Market) firmOnlySpread(curve *Curve, maturity dates.Date) float64 {
	if curve.Source != FromEquity || m.Settings.Equity.Coefficients.Shocks == equity.FirmShock {
		return math.NaN()
	}
	outlook := m.outlookOf(m.signalOf(curve.Key.Entity))
	return flatHazard(outlook.Premium.Hazard(outlook.FirmIntensity)).credit(curve.Pricing, curve.Recovery).ParSpread(maturity)
}

// flatHazard is one hazard rate per year for all maturities.
type flatHazard float64

func (h flatHazard) calibrate(p *Pricing, recovery float64) (*CreditCurve, []*book.Exception, error) {
	return h.credit(p, recovery), nil, nil
}

// credit has the usual nodes, for risk to be bucketed by, as far out as the name has some chance of lasting.
func (h flatHazard) credit(p *Pricing, recovery float64) *CreditCurve {
	const mostExpectedDefaults = 7
	var nodes []Node
	var survival legs.SurvivalCurve
	for _, tenor := range peerTenors {
		maturity := dates.StandardMaturity(p.Today, tenor)
		if len(nodes) == 0 || float64(h)*float64(maturity-p.Today)/legs.DaysPerYear < mostExpectedDefaults {
			nodes = append(nodes, Node{maturity, tenor})
			survival.Segments = append(survival.Segments, legs.Segment{EndDay: p.day(maturity), LevelPerDay: float64(h) / legs.DaysPerYear})
		}
	}
	return newCreditCurve(p, recovery, nodes, survival)
}
