package value

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/names"
)

// checkEntityNames points out entities of live trades that are spelt alike, and credit events that just miss one.
func (night *Night) checkEntityNames(t *tally, byEntity map[string][]*preparedKey) {
	registry := night.Market.Events
	var held []string
	for entity, keys := range byEntity {
		if slices.ContainsFunc(keys, func(p *preparedKey) bool { return t.of(p).isHeld }) {
			held = append(held, entity)
		}
	}
	keysOf := func(entities []string) (keys []*preparedKey) {
		for _, entity := range entities {
			keys = append(keys, byEntity[entity]...)
		}
		return keys
	}
	for _, group := range registry.Names.Similar(held) {
		warning := similarNames("entities", group)
		warning.Entity = group[0]
		t.note(warning, keysOf(group)...)
	}
	known := slices.AppendSeq(slices.Collect(maps.Keys(byEntity)), maps.Keys(night.byEntity))
	for _, unmatched := range registry.UnmatchedEvents(known, held) {
		t.note(unmatched.Exception, keysOf(unmatched.Near)...)
	}
}

// checkHolderNames points out books, and counterparties, of live trades that are spelt alike.
func (night *Night) checkHolderNames(t *tally) []*book.Exception {
	return slices.Concat(night.checkHolders("books", t.byBook), night.checkHolders("counterparties", t.byCounterparty))
}

func (night *Night) checkHolders(what string, inUse pnlByName) (warnings []*book.Exception) {
	var noAliases names.Directory
	for _, group := range noAliases.Similar(slices.Collect(maps.Keys(inUse))) {
		sums := make(pnlByCurrency)
		for _, name := range group {
			for _, sum := range *inUse[name] {
				sums.add(sum.currency, sum.pnlSum)
			}
		}
		warning := similarNames(what, group)
		night.putAmount(warning, sums)
		warnings = append(warnings, warning)
	}
	return warnings
}

func similarNames(what string, group []string) *book.Exception {
	quoted := make([]string, len(group))
	for i, name := range group {
		quoted[i] = fmt.Sprintf("%q", name)
	}
	return book.Warnf(book.SimilarNames, "",
		"live trades have the %s %s, which are kept apart in every total; if they are one, spell them alike",
		what, strings.Join(quoted, " and "))
}
