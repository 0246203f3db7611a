package market

import (
	"errors"
	"fmt"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// Source says what a mark rests on.
type Source string

// The sources of a credit curve.
const (
	FromCDS     Source = "cds"
	FromStale   Source = "stale"
	FromMembers Source = "intrinsic"
	FromBonds   Source = "bond"
	FromProxy   Source = "proxy"
	FromEquity  Source = "equity"
)

// The sources of a mark that needs no curve.
const (
	FromRecovery Source = "recovery"
	FromAuction  Source = "auction"
	// FromOverride is the source of an overridden mark that the model has no value for.
	FromOverride Source = "override"
)

// isObserved reports whether a curve source is market prices of the name itself, and not an estimate.
func (s Source) isObserved() bool {
	return s == FromCDS || s == FromStale || s == FromMembers || s == FromBonds
}

// isOwnQuotes reports whether a curve source is prices of the curve's own key.
func (s Source) isOwnQuotes() bool { return s == FromCDS || s == FromStale || s == FromBonds }

// family counts stale quotes as the same source as today's.
func (s Source) family() Source {
	if s == FromStale {
		return FromCDS
	}
	return s
}

type source struct {
	name    Source
	resolve func(book.CurveKey) Resolution
}

// Curve is a credit curve and where it came from.
type Curve struct {
	*curves.CreditCurve
	Key       book.CurveKey
	Source    Source
	QuoteDate dates.Date
	// Origin says in words what the curve was made from.
	Origin string
	Inputs curves.CurveInputs
	// Lender is the key whose prices a proxy has borrowed, if it has.
	Lender book.CurveKey
	// FromPeers says that the curve rests on the night's CrossSections.
	FromPeers bool

	restsOnEstimates bool
}

// FairValueLevel returns the curve's place in the fair value hierarchy: 2 for observable inputs, else 3.
func (c *Curve) FairValueLevel() int {
	if c.Source.isObserved() && !c.restsOnEstimates {
		return 2
	}
	return 3
}

// Resolution is what the search for a key's curve gave.
type Resolution struct {
	Curve      *Curve
	Exceptions []*book.Exception
	// WhyNone says why there is no curve.
	WhyNone string
}

// firstOf tries sources in order until one gives a curve.
func firstOf(sources []source, key book.CurveKey) (result Resolution) {
	var reasons []string
	for _, source := range sources {
		found := source.resolve(key)
		result.Exceptions = append(result.Exceptions, found.Exceptions...)
		if found.Curve != nil {
			result.Curve = found.Curve
			break
		}
		if found.WhyNone != "" {
			reasons = append(reasons, found.WhyNone)
		}
	}
	if result.Curve == nil {
		result.WhyNone = strings.Join(reasons, "; ")
	}
	result.Exceptions = foldRefusals(result.Exceptions, key)
	return result
}

// bootstrap completes a curve from its inputs, on its currency's discount curve.
func (m *Market) bootstrap(curve Curve) Resolution {
	if pct := m.Settings.RecoveryPct; pct != nil {
		curve.Inputs = curve.Inputs.WithRecoveryOf(curves.CurveInputs{Recovery: *pct * book.Percent})
	}
	solved, exceptions, err := curve.Inputs.Bootstrap(m.Discounting(curve.Key.Currency).Pricing)
	if err != nil {
		return refused(curve, err, exceptions...)
	}
	curve.CreditCurve = solved
	nameCurveIn(exceptions, curve)
	return Resolution{Curve: &curve, Exceptions: exceptions}
}

// refused words why a curve's inputs cannot be used.
func refused(curve Curve, cause error, exceptions ...*book.Exception) Resolution {
	if errors.Is(cause, curves.ErrAllMatured) {
		return Resolution{WhyNone: fmt.Sprintf("%s all mature by step-in", curve.Origin)}
	}
	refusal, isCoded := errors.AsType[*book.Exception](cause)
	if !isCoded {
		refusal = book.Errorf(book.BadQuotes, "", "%v", cause)
	}
	refusal.Refused = curve.Key
	if !errors.Is(cause, curves.ErrAllRefused) { // each of those bonds has its own error
		exceptions = append(exceptions, refusal)
	}
	nameCurveIn(exceptions, curve)
	return Resolution{Exceptions: exceptions, WhyNone: fmt.Sprintf("%s were refused", curve.Origin)}
}

func nameCurveIn(exceptions []*book.Exception, curve Curve) {
	for _, exception := range exceptions {
		exception.Entity = curve.Key.Entity
		exception.Message = fmt.Sprintf("%s on %s: %s", curve.Key, curve.QuoteDate, exception.Message)
	}
}

// sharedRecovery returns the one recovery rate that a curve's quotes state, a blank standing for the tier's standard.
func sharedRecovery[Quote any](
	quotes []Quote, tier book.Seniority, pctOf func(*Quote) book.Optional[float64],
) (float64, error) {
	var shared float64
	for i := range quotes {
		recovery := tier.StandardRecovery()
		if pct := pctOf(&quotes[i]); pct.Set {
			recovery = pct.Value * book.Percent
		}
		if i > 0 && recovery != shared {
			return 0, fmt.Errorf("the quotes state recoveries of %.6g%% and %.6g%%; give them all the same",
				shared/book.Percent, recovery/book.Percent)
		}
		shared = recovery
	}
	return shared, nil
}
