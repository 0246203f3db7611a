// Package market is one date's market: it chooses each name's curve source and each currency's discount curve,
// converts between currencies, and checks the data.
package market

import (
	"fmt"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/equity"
	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/memo"
	"github.com/eodmtm/eodmtm/internal/names"
	"github.com/eodmtm/eodmtm/internal/quotes"
)

// Market is one night's inputs, and the curves made from them so far. It is safe for concurrent use.
type Market struct {
	Today    dates.Date
	Settings Settings
	Inputs   *book.Inputs
	Quotes   *quotes.History
	Events   *events.Registry
	Peers    *PeerGroup
	Equity   *EquitySource

	cds     *cdsSource
	bonds   *bondSource
	members *memberSource
	// sources lists where a name's curve may come from, best first.
	sources []source

	resolved    memo.Map[book.CurveKey, resolved]
	quotedNames memo.Value[names.Lookup]
	discounting memo.Map[book.Currency, Discounting]
	conversions memo.Map[currencyPair, Conversion]
}

// New returns the market of some inputs, which it leaves as they are. The equity signals are in order of name.
// It fails if the settings name a discount curve that cannot be used.
func New(inputs *book.Inputs, signals []equity.Signal, settings Settings) (*Market, error) {
	if err := CheckDiscountSetting(inputs, settings); err != nil {
		return nil, err
	}
	m := &Market{Today: inputs.Date, Settings: settings, Inputs: inputs}
	m.Quotes = quotes.NewHistory(inputs.CDSQuotes, inputs.BondQuotes)
	m.Events = events.NewRegistry(inputs, m.Quotes, settings.Rules)
	m.Peers = &PeerGroup{market: m}
	m.Equity = &EquitySource{market: m, signals: signals}
	m.cds = &cdsSource{market: m}
	m.bonds = &bondSource{market: m}
	m.members = &memberSource{market: m}

	// A new source needs a file and a line here.
	m.sources = []source{
		{FromCDS, m.cds.today},
		{FromStale, m.cds.stale},
		{FromMembers, m.members.resolve},
		{FromBonds, m.bonds.resolve},
		{FromProxy, proxySource{market: m}.resolve},
		{FromEquity, m.Equity.resolve},
	}
	return m, nil
}

// Under returns the same market under another model.
func (m *Market) Under(model legs.Model) (*Market, error) {
	settings := m.Settings
	settings.Model = model
	return New(m.Inputs, m.Equity.signals, settings)
}

// Resolve returns the curve of the first source that has one, or the error that a trade without one gets.
// The exceptions are those of every source that was tried. A name that has been succeeded gets its successor's.
func (m *Market) Resolve(key book.CurveKey) (Resolution, *book.Exception) {
	key = m.Events.Current(key)
	result := m.resolved.Get(key, func() (result resolved) {
		result.found, result.failure = m.resolve(key)
		result.found.Exceptions = slices.Clip(result.found.Exceptions) // callers append to it
		return result
	})
	return result.found, result.failure
}

type resolved struct {
	found   Resolution
	failure *book.Exception
}

func (m *Market) resolve(key book.CurveKey) (Resolution, *book.Exception) {
	if discounting := m.Discounting(key.Currency); discounting.Pricing == nil {
		return Resolution{}, discounting.Failure
	}
	if failure := m.Events.ProbableDefault(key); failure != nil {
		return Resolution{}, failure
	}
	found := firstOf(m.sources, key)
	if found.Curve == nil {
		return found, book.Errorf(book.NoCurve, key.Entity,
			"no curve for %s on %s: %s; %s", key, m.Today, found.WhyNone, m.remedyForNoCurve(key.Entity))
	}
	return found, nil
}

func (m *Market) remedyForNoCurve(entity string) string {
	lookup := m.quotedNames.Get(func() names.Lookup { return m.Events.Names.Lookup(m.Quotes.AllEntities()) })
	if near := lookup.Near(entity); len(near) > 0 {
		return fmt.Sprintf("there are quotes for %s, so if that is the same name, spell it alike in both",
			strings.Join(near, " and "))
	}
	return "import quotes for it, or override the mark"
}

// TimingOf returns the model's timing for a currency.
func (m *Market) TimingOf(currency book.Currency) legs.Timing {
	return m.Settings.TimingOf(currency, m.Today)
}

// fixed returns an estimate's tenor with today's maturity, so that it is the same contract when P&L reads it tomorrow.
func (m *Market) fixed(tenor dates.Tenor) book.Term {
	if m.Settings.Rules == book.FirstRules {
		return book.Term{Tenor: tenor}
	}
	return book.Term{Tenor: tenor, Maturity: dates.StandardMaturity(m.Today, tenor)}
}

// oldestUsable returns the earliest date whose quotes may stand in for a key's. Until an auction, a quote holds
// the loss that the auction then takes out, so none from before it ever serves a later night.
func (m *Market) oldestUsable(key book.CurveKey) dates.Date {
	oldest := m.Settings.OldestUsable(m.Today)
	if status := m.Events.Status(key); status != nil {
		return max(oldest, status.LastAuctionBefore(m.Today)+1)
	}
	return oldest
}

// MemberCurve returns the curve of an index's member as a name of its own, or nil.
func (m *Market) MemberCurve(key book.CurveKey) *Curve {
	if m.Events.ProbableDefault(key) != nil {
		return nil
	}
	return m.members.memberCurve(key).Curve
}

// MemberRecovery returns the recovery rate of a member that has no curve: its last quoted one, or else the index's.
func (m *Market) MemberRecovery(key book.CurveKey, indexRecovery float64) float64 {
	if m.Settings.RecoveryPct != nil {
		return indexRecovery
	}
	recovery, _ := m.Quotes.LatestRecovery(key)
	return recovery.Or(indexRecovery)
}
