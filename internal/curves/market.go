package curves

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"
	"sync"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/equity"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// Source says what a credit curve rests on.
type Source string

// The sources.
const (
	FromCDS     Source = "cds"
	FromStale   Source = "stale"
	FromMembers Source = "intrinsic"
	FromBonds   Source = "bond"
	FromProxy   Source = "proxy"
	FromEquity  Source = "equity"
)

type source struct {
	name Source
	// observed says that the source is market prices of the name itself, and not an estimate.
	observed bool
	find     func(*Market, book.CurveKey) Finding
}

// sources lists where a name's curve may come from, best first. A new one needs a file and a line here.
func sources() []source {
	return []source{
		{FromCDS, true, (*Market).fromTodaysQuotes},
		{FromStale, true, (*Market).fromStaleQuotes},
		{FromMembers, true, (*Market).fromMembers},
		{FromBonds, true, (*Market).fromBonds},
		{FromProxy, false, (*Market).fromProxy},
		{FromEquity, false, (*Market).fromEquity},
	}
}

// FairValueLevel returns the curve's place in the fair value hierarchy: 2 for observable inputs, else 3.
func (c *Curve) FairValueLevel() int {
	if !c.restsOnEstimates && slices.ContainsFunc(sources(), func(s source) bool { return s.name == c.Source && s.observed }) {
		return 2
	}
	return 3
}

// Curve is a credit curve and where it came from.
type Curve struct {
	*CreditCurve
	Key       book.CurveKey
	Source    Source
	QuoteDate dates.Date
	// Origin says in words what the curve was made from.
	Origin string
	Inputs CurveInputs
	// FromPeers says that the curve rests on the night's CrossSections.
	FromPeers bool

	restsOnEstimates bool
}

// Finding is what a search for a curve gave.
type Finding struct {
	Curve      *Curve
	Exceptions []*book.Exception
	// Lack says why there is no curve.
	Lack string
}

// Market is one night's inputs, and the curves made from them so far. It is safe for concurrent use.
type Market struct {
	Today    dates.Date
	Settings Settings
	Inputs   *book.Inputs
	// Signals, in order of name, are to be set before any curve is asked for.
	Signals []equity.Signal

	quotes   map[string][]cdsSet
	bonds    map[string][]bondSet
	entities map[string]book.Entity
	members  map[string][]book.IndexMember // by index
	factors  map[string][]book.IndexFactor
	events   map[string][]book.CreditEvent

	discounting            memo[book.Currency, Discounting]
	quoted, shaped, bonded memo[datedKey, Finding]
	shapes                 memo[string, []shapePoint]
	standings              memo[book.CurveKey, *CreditStatus]
	conversions            memo[[2]book.Currency, Conversion]
	peers                  func() []peer
	crossSections          func() []*CrossSection
	equityPeers            func() []equity.Peer
	outlooks               memo[string, Outlook]
}

type datedKey struct {
	date dates.Date
	key  book.CurveKey
}

// quoteSet is the quotes of one curve on one date.
type quoteSet[Quote any] struct {
	datedKey
	quotes []Quote
}

// NewMarket indexes inputs, whose rows it puts in order. It fails if the settings name a discount curve that cannot be used.
func NewMarket(inputs *book.Inputs, settings Settings) (*Market, error) {
	m := &Market{Today: inputs.Date, Settings: settings, Inputs: inputs}
	m.quotes = groupByEntity(inputs.CDSQuotes,
		func(q *book.CDSQuote) datedKey { return datedKey{q.Date, q.CurveKey} },
		func(a, b *book.CDSQuote) int { return compareTerms(a.Term, b.Term, a.Date) })
	m.bonds = groupByEntity(inputs.BondQuotes,
		func(q *book.BondQuote) datedKey { return datedKey{q.Date, q.CurveKey} },
		func(a, b *book.BondQuote) int { return cmp.Compare(a.ID, b.ID) })
	m.entities = make(map[string]book.Entity, len(inputs.Entities))
	for _, entity := range inputs.Entities {
		m.entities[entity.ID] = entity
	}
	m.members = groupBy(inputs.IndexMembers, func(member book.IndexMember) string { return member.Index })
	m.factors = groupBy(inputs.IndexFactors, func(factor book.IndexFactor) string { return factor.Index })
	m.events = groupEvents(inputs.CreditEvents)
	m.peers, m.crossSections = sync.OnceValue(m.findPeers), sync.OnceValue(m.fitCrossSections)
	m.equityPeers = sync.OnceValue(m.findEquityPeers)
	return m, m.checkDiscountSetting()
}

// Under returns the same market under another model.
func (m *Market) Under(model legs.Model) (*Market, error) {
	settings := m.Settings
	settings.Model = model
	other, err := NewMarket(m.Inputs, settings)
	other.Signals = m.Signals
	return other, err
}

func compareTerms(a, b book.Term, today dates.Date) int {
	return cmp.Or(cmp.Compare(a.Maturity, b.Maturity), cmp.Compare(a.Tenor.After(today), b.Tenor.After(today)))
}

// groupByEntity sorts quotes and cuts them into sets, each entity's newest first.
func groupByEntity[Quote any](quotes []Quote, keyOf func(*Quote) datedKey, compare func(a, b *Quote) int) map[string][]quoteSet[Quote] {
	sets := make(map[string][]quoteSet[Quote])
	positions := make(map[datedKey]int)
	for start, end := 0, 0; start < len(quotes); start = end {
		key := keyOf(&quotes[start])
		for end < len(quotes) && keyOf(&quotes[end]) == key {
			end++
		}
		entity := key.key.Entity
		if i, ok := positions[key]; ok {
			sets[entity][i].quotes = append(sets[entity][i].quotes, quotes[start:end]...)
		} else {
			positions[key] = len(sets[entity])
			sets[entity] = append(sets[entity], quoteSet[Quote]{key, quotes[start:end:end]})
		}
	}
	for _, entitySets := range sets {
		slices.SortFunc(entitySets, func(a, b quoteSet[Quote]) int { return cmp.Or(cmp.Compare(b.date, a.date), a.key.Compare(b.key)) })
		for _, set := range entitySets {
			sort.Slice(set.quotes, func(i, j int) bool { return compare(&set.quotes[i], &set.quotes[j]) < 0 })
		}
	}
	return sets
}

// Resolve returns the curve of the first source that has one, or the error that a trade without one gets.
// The problems are those of every source that was tried.
func (m *Market) Resolve(key book.CurveKey) (Finding, *book.Exception) {
	if discounting := m.Discounting(key.Currency); discounting.Pricing == nil {
		return Finding{}, discounting.Failure
	}
	if failure := m.probableDefault(key); failure != nil {
		return Finding{}, failure
	}
	found := m.firstOf(sources(), key)
	if found.Curve == nil {
		return found, book.Errorf(book.NoCurve, key.Entity, "no curve for %s on %s: %s; import quotes for it, or override the mark", key, m.Today, found.Lack)
	}
	return found, nil
}

func (m *Market) firstOf(sources []source, key book.CurveKey) (result Finding) {
	var lacks []string
	for _, source := range sources {
		found := source.find(m, key)
		if result.Exceptions = append(result.Exceptions, found.Exceptions...); found.Curve != nil {
			result.Curve = found.Curve
			return result
		}
		if found.Lack != "" {
			lacks = append(lacks, found.Lack)
		}
	}
	result.Lack = strings.Join(lacks, "; ")
	return result
}

// build completes a curve from its recipe, and words what went wrong for the curve's key.
func (m *Market) build(curve Curve) (found Finding) {
	if pct := m.Settings.RecoveryPct; pct != nil {
		curve.Inputs = curve.Inputs.WithRecoveryOf(CurveInputs{Recovery: *pct * book.Percent})
	}
	var err error
	curve.CreditCurve, found.Exceptions, err = curve.Inputs.Bootstrap(m.Discounting(curve.Key.Currency).Pricing)
	if err != nil {
		return refused(curve, err, found.Exceptions...)
	}
	found.Curve = &curve
	nameProblems(curve, found.Exceptions)
	return found
}

func refused(curve Curve, cause error, problems ...*book.Exception) Finding {
	if errors.Is(cause, errAllMatured) {
		return Finding{Lack: fmt.Sprintf("%s all mature by step-in", curve.Origin)}
	}
	code := book.BadQuotes
	if coded, ok := errors.AsType[*book.Exception](cause); ok {
		code = coded.Code
	}
	if !errors.Is(cause, errAllRefused) { // each of those has its own error
		problems = append(problems, book.Errorf(code, "", "%v", cause))
	}
	nameProblems(curve, problems)
	return Finding{Exceptions: problems, Lack: fmt.Sprintf("%s were refused", curve.Origin)}
}

func nameProblems(curve Curve, problems []*book.Exception) {
	for _, problem := range problems {
		problem.Entity = curve.Key.Entity
		problem.Message = fmt.Sprintf("%s on %s: %s", curve.Key, curve.QuoteDate, problem.Message)
	}
}

// sharedRecovery returns the one recovery rate that a curve's quotes state, a blank standing for the tier's standard.
func sharedRecovery[Quote any](quotes []Quote, tier book.Seniority, pctOf func(*Quote) book.Optional[float64]) (float64, error) {
	var shared float64
	for i := range quotes {
		recovery := tier.StandardRecovery()
		if pct := pctOf(&quotes[i]); pct.Set {
			recovery = pct.Value * book.Percent
		}
		if i > 0 && recovery != shared {
			return 0, fmt.Errorf("the quotes state recoveries of %.6g%% and %.6g%%; give them all the same", shared/book.Percent, recovery/book.Percent)
		}
		shared = recovery
	}
	return shared, nil
}
