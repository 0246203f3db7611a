package curves

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// IsIndex reports whether an entity is an index.
func (m *Market) IsIndex(entity string) bool { return m.entities[entity].IsIndex.Value }

func (m *Market) isInDefault(key book.CurveKey) bool { return m.probableDefault(key) != nil }

func (m *Market) oldestUsable(book.CurveKey) dates.Date { return m.Settings.OldestUsable(m.Today) }
