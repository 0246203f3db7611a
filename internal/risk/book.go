package risk

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/market"
)

// Level is a way to cut the book.
type Level string

// The levels. An index is one entity: it is not split.
const (
	Total          Level = "total"
	ByBook         Level = "book"
	ByCounterparty Level = "counterparty"
	ByEntity       Level = "entity"
)

// Part is the whole book, or one book, counterparty or entity. The total's name is blank.
type Part struct {
	Level Level  `json:"level"`
	Name  string `json:"name"`
}

// account is what is known of a Part.
type account struct {
	Part
	// unmarked counts the trades that are left out, for want of a mark or an FX rate.
	unmarked int64
	mtm      map[book.Currency]*book.Sum
	// pnl has an amount in the reporting currency for each stress scenario and each move of history.
	pnl []float64
}

// Book is a night's trades, netted for revaluation.
type Book struct {
	market *market.Market
	// reportCurrency is blank if the run has none.
	reportCurrency book.Currency
	accounts       map[Part]*account
	total          *account
	held           map[book.CurveKey]*heldCurve
	currencies     map[book.Currency]bool
	// withoutModel counts the overridden trades that have no model value to move.
	withoutModel int64
}

// heldCurve is the running trades on one curve key.
type heldCurve struct {
	key    book.CurveKey
	timing legs.Timing
	entity *account
	// Trades with the same contract share its legs, and those with the same swap share its value.
	contracts     []legs.Contract
	contractPlace map[legs.Contract]int
	swaps         []swap
	swapPlace     map[swapTerms]int
	positions     []position
	// netCS01 and grossCS01 add up the run's own figures, in the trades' currency. NaN if one is missing.
	netCS01, grossCS01 float64
}

// swapTerms is all that a trade's value per unit of notional depends on.
type swapTerms struct {
	contract    int
	coupon      float64
	fixedPayout book.Optional[float64]
}

type swap struct {
	swapTerms
	// sample is the first trade with these terms, which stands for all in a default.
	sample *book.Trade
}

type position struct {
	swap               int
	notional           float64 // running, and positive if bought
	book, counterparty *account
}

// NewBook returns an empty book in the market that its trades were marked in.
func NewBook(m *market.Market, reportCurrency book.Currency) *Book {
	b := &Book{
		market:         m,
		reportCurrency: reportCurrency,
		accounts:       make(map[Part]*account),
		held:           make(map[book.CurveKey]*heldCurve),
		currencies:     make(map[book.Currency]bool),
	}
	b.total = b.account(Total, "")
	return b
}

// Curves counts the curve keys that have running trades.
func (b *Book) Curves() int { return len(b.held) }

func (b *Book) account(level Level, name string) *account {
	found := b.accounts[Part{level, name}]
	if found == nil {
		// A trade's texts share memory with many others'.
		found = &account{Part: Part{level, strings.Clone(name)}, mtm: make(map[book.Currency]*book.Sum)}
		b.accounts[found.Part] = found
	}
	return found
}

// Add takes a trade in. Trades must come in a fixed order, since that is the order in which amounts are added.
func (b *Book) Add(trade *book.MarkedTrade) {
	if !b.currencies[trade.Currency] {
		b.currencies[cloneKey(trade.CurveKey).Currency] = true
	}
	inBook := b.account(ByBook, trade.Book)
	counterparty := b.account(ByCounterparty, trade.Counterparty)
	entity := b.account(ByEntity, trade.Entity)
	hasRate := b.reportCurrency == "" || !math.IsNaN(b.market.Convert(trade.Currency, b.reportCurrency).Rate)
	for _, part := range [...]*account{b.total, inBook, counterparty, entity} {
		if trade.MTM.Set && hasRate {
			part.addMark(trade.Currency, trade.MTM.Value)
		} else {
			part.unmarked++
		}
	}
	if trade.HasNoModel {
		b.withoutModel++
	}
	if !trade.MTM.Set || trade.Running == 0 {
		return
	}
	held := b.heldOn(trade.CurveKey, entity)
	held.positions = append(held.positions, position{
		swap:         held.swapOf(&trade.Trade, b.market),
		notional:     trade.SignedNotional() * trade.Running,
		book:         inBook,
		counterparty: counterparty,
	})
	cs01 := trade.CS01.Or(math.NaN())
	held.netCS01 += cs01
	held.grossCS01 += math.Abs(cs01)
}

func (a *account) addMark(currency book.Currency, mtm book.Cents) {
	sum := a.mtm[currency]
	if sum == nil {
		sum = new(book.Sum)
		a.mtm[book.Currency(strings.Clone(string(currency)))] = sum
	}
	sum.Add(mtm)
}

func (b *Book) heldOn(key book.CurveKey, entity *account) *heldCurve {
	held := b.held[key]
	if held == nil {
		held = &heldCurve{
			key:           cloneKey(key),
			timing:        b.market.TimingOf(key.Currency),
			entity:        entity,
			contractPlace: make(map[legs.Contract]int),
			swapPlace:     make(map[swapTerms]int),
		}
		b.held[held.key] = held
	}
	return held
}

func cloneKey(key book.CurveKey) book.CurveKey {
	return book.CurveKey{
		Entity:    strings.Clone(key.Entity),
		Seniority: book.Seniority(strings.Clone(string(key.Seniority))),
		Currency:  book.Currency(strings.Clone(string(key.Currency))),
		DocClause: book.DocClause(strings.Clone(string(key.DocClause))),
	}
}

// swapOf returns the place of a trade's swap, which it adds if it is new.
func (h *heldCurve) swapOf(trade *book.Trade, m *market.Market) int {
	contract := h.timing.ContractOf(trade).From(m.Today)
	place, isKnown := h.contractPlace[contract]
	if !isKnown {
		place = len(h.contracts)
		h.contractPlace[contract] = place
		h.contracts = append(h.contracts, contract)
	}
	terms := swapTerms{contract: place, coupon: trade.CouponBP * book.BasisPoint, fixedPayout: trade.FixedPayout()}
	place, isKnown = h.swapPlace[terms]
	if !isKnown {
		place = len(h.swaps)
		h.swapPlace[terms] = place
		sample := *trade
		sample.CurveKey = h.key
		sample.Book = ""
		sample.Counterparty = ""
		h.swaps = append(h.swaps, swap{terms, &sample})
	}
	return place
}

// currencyOfTotals returns the run's reporting currency or, without one, the currency that all its trades share.
func (b *Book) currencyOfTotals() (book.Currency, error) {
	currencies := slices.Sorted(maps.Keys(b.currencies))
	switch {
	case b.reportCurrency != "":
		return b.reportCurrency, nil
	case len(currencies) == 0:
		return "", fmt.Errorf("no trade is live on %s, so there is no risk to measure", b.market.Today)
	case len(currencies) > 1:
		return "", fmt.Errorf("the trades of %s are in %v, and the run has no reporting currency to add them up in; "+
			"run the date again with --report-currency", b.market.Today, currencies)
	}
	return currencies[0], nil
}

// accountsAt returns a level's accounts in order of name.
func (b *Book) accountsAt(level Level) (accounts []*account) {
	for _, part := range b.accounts {
		if part.Level == level {
			accounts = append(accounts, part)
		}
	}
	slices.SortFunc(accounts, func(x, y *account) int { return strings.Compare(x.Name, y.Name) })
	return accounts
}
