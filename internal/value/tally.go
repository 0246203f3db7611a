package value

import "github.com/eodmtm/eodmtm/internal/book"

// tally is what one Valuer has gathered from its trades. All its sums are exact,
// so a night's totals do not depend on which Valuer had which trade.
type tally struct {
	byKey                  []keyTally // by the key's place among the prepared ones
	byBook, byCounterparty pnlByName
	// shared has the exceptions that trades raised without being named in them, each with the keys of those trades.
	shared map[book.Exception]map[*preparedKey]bool
	// indexContracts has the net notional of each contract on an index that is looked through.
	indexContracts map[indexContract]*netIndexContract
}

type keyTally struct {
	pnl pnlSum
	// isHeld says that a trade on the key is not over, and needsCurve that one asked for its curve.
	isHeld, needsCurve bool
}

// pnlSum is the P&L of some trades in one currency.
type pnlSum struct {
	book.Sum
	hasPnL bool
}

func (s *pnlSum) add(other pnlSum) {
	s.AddSum(other.Sum)
	s.hasPnL = s.hasPnL || other.hasPnL
}

// pnlByName has the P&L of the live trades of each book, or each counterparty.
type pnlByName map[string]*[]pnlInCurrency

type pnlInCurrency struct {
	currency book.Currency
	pnlSum
}

func (sums pnlByName) add(name string, currency book.Currency, pnl pnlSum) {
	ofName := sums[name]
	if ofName == nil {
		ofName = new([]pnlInCurrency)
		sums[own(name)] = ofName
	}
	for i := range *ofName {
		if sum := &(*ofName)[i]; sum.currency == currency {
			sum.add(pnl)
			return
		}
	}
	*ofName = append(*ofName, pnlInCurrency{own(currency), pnl})
}

func (sums pnlByName) merge(other pnlByName) {
	for name, ofName := range other {
		for _, sum := range *ofName {
			sums.add(name, sum.currency, sum.pnlSum)
		}
	}
}

func newTally(keys int) *tally {
	return &tally{
		byKey:          make([]keyTally, keys),
		byBook:         make(pnlByName),
		byCounterparty: make(pnlByName),
		shared:         make(map[book.Exception]map[*preparedKey]bool),
		indexContracts: make(map[indexContract]*netIndexContract),
	}
}

// newTally returns a tally that the night will count in its Usage.
func (night *Night) newTally() *tally {
	t := newTally(len(night.prepared))
	night.mu.Lock()
	defer night.mu.Unlock()
	night.tallies = append(night.tallies, t)
	return t
}

// of returns a key's tally. That of a key which was not prepared goes nowhere.
func (t *tally) of(p *preparedKey) *keyTally {
	if p.place == notPrepared {
		return new(keyTally)
	}
	return &t.byKey[p.place]
}

func (t *tally) add(p *preparedKey, result *Result, isHeld bool) {
	pnl := pnlSum{hasPnL: result.HasPnL}
	if result.HasPnL {
		pnl.Add(result.PnL.Total())
	}
	ofKey := t.of(p)
	ofKey.pnl.add(pnl)
	if isHeld {
		ofKey.isHeld = true
		terms := result.Terms
		t.byBook.add(terms.Book, terms.Currency, pnl)
		t.byCounterparty.add(terms.Counterparty, terms.Currency, pnl)
	}
}

func (t *tally) note(exception *book.Exception, keys ...*preparedKey) {
	concerned := t.shared[*exception]
	if concerned == nil {
		concerned = make(map[*preparedKey]bool)
		t.shared[*exception] = concerned
	}
	for _, p := range keys {
		concerned[p] = true
	}
}

func (t *tally) merge(other *tally) {
	for place, theirs := range other.byKey {
		ours := &t.byKey[place]
		ours.pnl.add(theirs.pnl)
		ours.isHeld = ours.isHeld || theirs.isHeld
		ours.needsCurve = ours.needsCurve || theirs.needsCurve
	}
	t.byBook.merge(other.byBook)
	t.byCounterparty.merge(other.byCounterparty)
	for exception, keys := range other.shared {
		for p := range keys {
			t.note(&exception, p)
		}
	}
	for contract, theirs := range other.indexContracts {
		if ours := t.indexContracts[contract]; ours != nil {
			ours.notional.AddSum(theirs.notional)
		} else {
			t.indexContracts[contract] = new(*theirs)
		}
	}
}
