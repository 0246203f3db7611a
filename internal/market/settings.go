package market

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/equity"
)

// Settings are the choices that decide which curves a night gets. Runs store them as JSON.
type Settings struct {
	curves.Settings
	Discount  []book.CurveName `json:"discount"`
	StaleDays int              `json:"stale_days"`
	// RecoveryPct, if set, replaces every quoted recovery rate.
	RecoveryPct *float64        `json:"recovery_pct"`
	BorrowShape bool            `json:"borrow_shape"`
	Equity      equity.Settings `json:"equity"`
	Rules       book.Rules      `json:"rules"`
}

// DefaultSettings returns the settings of a run without flags.
func DefaultSettings() Settings {
	return Settings{
		Settings:  curves.DefaultSettings(),
		StaleDays: 5,
		Equity:    equity.DefaultSettings(),
		Rules:     book.CurrentRules,
	}
}

// OldestUsable returns the earliest date whose quotes may stand in on today.
func (s Settings) OldestUsable(today dates.Date) dates.Date { return today.WeekdaysBack(s.StaleDays) }
