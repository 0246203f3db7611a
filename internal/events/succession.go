package events

import (
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// tenure is a stretch of time in which trades are on one entity. None leaves that end open.
type tenure struct {
	entity      string
	from, until dates.Date
}

func (t tenure) holds(date dates.Date) bool {
	return date >= t.from && (t.until == dates.None || date < t.until)
}

// tenuresOf follows a name through its successions up to today. The last tenure is the present one.
func (r *Registry) tenuresOf(name string) []tenure {
	tenures := []tenure{{entity: name}}
	for {
		present := &tenures[len(tenures)-1]
		entity := r.entities[present.entity]
		// The database refuses loops, so this only keeps a damaged one from hanging the night.
		isLoop := slices.ContainsFunc(tenures, func(t tenure) bool { return t.entity == entity.Successor })
		if !r.hasSucceeded(entity) || isLoop {
			return tenures
		}
		present.until = max(entity.SuccessionDate, present.from)
		tenures = append(tenures, tenure{entity: entity.Successor, from: present.until})
	}
}

func (r *Registry) hasSucceeded(entity book.Entity) bool {
	return entity.Successor != "" && entity.SuccessionDate <= r.today
}

// Successor returns the entity that trades on a name are on today, which is usually the name itself.
func (r *Registry) Successor(name string) string {
	if !r.hasSucceeded(r.entities[name]) {
		return name
	}
	tenures := r.tenuresOf(name)
	return tenures[len(tenures)-1].entity
}

// Current returns the key that trades with a key are on today.
func (r *Registry) Current(key book.CurveKey) book.CurveKey {
	key.Entity = r.Successor(key.Entity)
	return key
}

// creditEventsOf returns the events that concern trades on a name: those of each entity while they were on it.
func (r *Registry) creditEventsOf(name string) (creditEvents []book.CreditEvent) {
	if !r.hasSucceeded(r.entities[name]) {
		return r.creditEvents[name]
	}
	for _, tenure := range r.tenuresOf(name) {
		for _, event := range r.creditEvents[tenure.entity] {
			if tenure.holds(event.Determined) {
				creditEvents = append(creditEvents, event)
			}
		}
	}
	return creditEvents
}
