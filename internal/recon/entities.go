package recon

import (
	"maps"
	"slices"

	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/names"
)

// entityNames reads a counterparty's names for the reference entities of our marks. It may spell one otherwise,
// give its legal name or RED code, or still use a predecessor's.
type entityNames struct {
	registry *events.Registry
	lookup   names.Lookup
	isMarked map[string]bool
	known    map[string][]string
}

func newEntityNames(runMarket *market.Market, marks []ourMark) *entityNames {
	n := &entityNames{registry: runMarket.Events, isMarked: make(map[string]bool), known: make(map[string][]string)}
	for i := range marks {
		n.isMarked[marks[i].Entity] = true
	}
	candidates := slices.Collect(maps.Keys(n.isMarked))
	for _, entity := range runMarket.Inputs.Entities {
		if entity.Successor != "" {
			candidates = append(candidates, entity.ID)
		}
	}
	n.lookup = runMarket.Events.Names.Lookup(candidates)
	return n
}

// meaningsOf returns the marked entities that a name may stand for, folded and without repeats.
func (n *entityNames) meaningsOf(name string) []string {
	meanings, isKnown := n.known[name]
	if isKnown || name == "" {
		return meanings
	}
	for _, candidate := range append(n.lookup.Near(name), name) {
		entity := n.registry.Successor(candidate)
		if n.isMarked[entity] && !slices.Contains(meanings, names.Fold(entity)) {
			meanings = append(meanings, names.Fold(entity))
		}
	}
	n.known[name] = meanings
	return meanings
}
