package events

import (
	"slices"

	"github.com/eodmtm/eodmtm/internal/dates"
)

// DefaultedBy returns the names with a credit event that had been announced by a date.
func (r *Registry) DefaultedBy(date dates.Date) map[string]bool {
	defaulted := make(map[string]bool)
	for name, creditEvents := range r.creditEvents {
		for _, event := range creditEvents {
			defaulted[name] = defaulted[name] || event.Announced <= date
		}
	}
	return defaulted
}

// WithDefaultsOf returns a copy of the status that has only some names' defaults.
func (s *CreditStatus) WithDefaultsOf(names map[string]bool) *CreditStatus {
	if s == nil {
		return nil
	}
	narrowed := *s
	narrowed.Defaults = slices.DeleteFunc(slices.Clone(s.Defaults), func(d Default) bool { return !names[d.Entity] })
	return &narrowed
}
