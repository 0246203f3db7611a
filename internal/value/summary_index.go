package value

import "github.com/eodmtm/eodmtm/internal/book"

// Every trade finds its account and its name here. One map with a key of several texts would miss the processor's
// caches several times for each, so the keys are turned into numbers first.

// numbering gives texts the numbers from zero, in the order that they come.
type numbering map[string]int32

func (n numbering) of(text string) int32 {
	number, isKnown := n[text]
	if !isKnown {
		number = int32(len(n))
		n[own(text)] = number
	}
	return number
}

// accountIndex holds the totals by book, counterparty and currency.
type accountIndex struct {
	texts numbering
	groups[accountNumbers, AccountTotals]
}

type accountNumbers struct{ book, counterparty, currency int32 }

func (index *accountIndex) numbersOf(account Account) accountNumbers {
	if index.texts == nil {
		index.texts = make(numbering)
	}
	texts := index.texts
	return accountNumbers{texts.of(account.Book), texts.of(account.Counterparty), texts.of(string(account.Currency))}
}

func (index *accountIndex) of(account Account) *AccountTotals {
	numbers := index.numbersOf(account)
	if totals := index.byKey[numbers]; totals != nil {
		return totals
	}
	holder := book.Holder{Book: own(account.Book), Counterparty: own(account.Counterparty)}
	return index.start(numbers, &AccountTotals{Account: Account{holder, own(account.Currency)}})
}

// nameIndex holds the totals by curve key and kind of mark.
type nameIndex struct {
	groups[nameGroup, NameTotals]
	// latest has, by a prepared key's place, the totals that its last trade went to. Its next nearly always does too.
	latest []*NameTotals
}

// nameGroup stands for a curve key by its address, which is quicker to look up than its four texts.
type nameGroup struct {
	prepared *preparedKey
	markKind
}

// likelyFor returns the totals that a line probably goes to, or nil.
func (index *nameIndex) likelyFor(line *summaryLine) *NameTotals {
	if line.place == notPrepared || line.place >= len(index.latest) {
		return nil
	}
	return index.latest[line.place]
}

func (index *nameIndex) of(line *summaryLine) *NameTotals {
	if totals := index.likelyFor(line); totals != nil && totals.markKind == line.markKind {
		return totals
	}
	totals := index.find(line)
	if line.place != notPrepared {
		for len(index.latest) <= line.place {
			index.latest = append(index.latest, nil)
		}
		index.latest[line.place] = totals
	}
	return totals
}

func (index *nameIndex) find(line *summaryLine) *NameTotals {
	group := nameGroup{line.prepared, line.markKind}
	if group.prepared == nil { // a panic came before the trade's key was known
		group.prepared = new(preparedKey)
	}
	if totals := index.byKey[group]; totals != nil {
		return totals
	}
	key := book.CurveKey{
		Entity:    own(line.entity),
		Seniority: own(line.trade.Seniority),
		Currency:  own(line.trade.Currency),
		DocClause: own(line.trade.DocClause),
	}
	return index.start(group, &NameTotals{Key: key, markKind: line.markKind})
}
