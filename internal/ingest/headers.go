package ingest

import (
	"slices"
	"strings"
	"sync"

	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// headerMeaning is what a header says: a kind's column, and the unit or currency of the cells under it.
type headerMeaning struct {
	column   int
	rank     int // lower is a better name for the column
	unit     spelling.Unit
	currency string
	sign     spelling.SharedSign
}

// knownHeaders holds each kind's squashed headers. It is built once, since every cell of a file's first rows is looked
// up in every kind.
var knownHeaders = sync.OnceValue(func() map[*Kind]map[string]headerMeaning {
	all := make(map[*Kind]map[string]headerMeaning)
	for _, kind := range slices.Concat(Kinds, []*Kind{statementKind, panelKind, panelMonthsKind}) {
		all[kind] = headersOf(kind)
	}
	return all
})

func headersOf(kind *Kind) map[string]headerMeaning {
	meanings := make(map[string]headerMeaning)
	for i, column := range kind.Columns {
		names := slices.Concat(
			[]string{spelling.Squash(withoutUnit(column.Name))},
			strings.Fields(synonyms[column.Name]),
			strings.Fields(synonyms[kind.Name+"."+column.Name]),
		)
		if own, found := allNames[kind.Name+"."+column.Name]; found {
			names = strings.Fields(own)
		}
		for rank, name := range names {
			if other, taken := meanings[name]; !taken || rank < other.rank {
				meanings[name] = headerMeaning{column: i, rank: rank}
			}
		}
	}
	return meanings
}

// signsInHeaders keeps what Squash would lose.
var signsInHeaders = strings.NewReplacer("€", "eur", "£", "gbp", "US$", "usd", "000s", "k", "000", "k")

// readHeader finds the column that a header names, with the unit or currency that it states.
func (k *Kind) readHeader(header string) (headerMeaning, bool) {
	meanings := knownHeaders()[k]
	for name, unit := range spelling.UnitSplits(spelling.Squash(signsInHeaders.Replace(header))) {
		var currency string
		meaning, found := meanings[name]
		if !found {
			name, currency = cutHeaderCurrency(name)
			meaning, found = meanings[name]
		}
		if !found {
			continue
		}
		column := k.Columns[meaning.column]
		if column.isShift() && unit == spelling.Bare {
			unit = unitOf(column.Name) // it is a part of every name of a shift
		}
		if column.takes(unit) && (currency == "" || column.Type == Money) {
			meaning.unit = unit
			meaning.currency = currency
			meaning.sign = spelling.SharedSignIn(header)
			return meaning, true
		}
	}
	return headerMeaning{}, false
}

var currenciesInHeaders = strings.Fields("usd eur gbp jpy chf cad aud nzd sek nok dkk hkd sgd cny")

// cutHeaderCurrency takes a currency off the end of a squashed header, with any "in" before it.
func cutHeaderCurrency(squashed string) (name, currency string) {
	end := len(squashed) - len("usd")
	if end <= 0 || !slices.Contains(currenciesInHeaders, squashed[end:]) {
		return squashed, ""
	}
	return strings.TrimSuffix(squashed[:end], "in"), strings.ToUpper(squashed[end:])
}
