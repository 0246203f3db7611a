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
}

// DefaultSettings returns the settings of a run without flags.
func DefaultSettings() Settings {
	return Settings{
		Settings:  curves.DefaultSettings(),
		StaleDays: 5,
		Equity:    equity.DefaultSettings(),
	}
}

// FirstReleaseSettings returns what a stored run's settings are taken to be, where it stored none.
func FirstReleaseSettings() Settings {
	settings := DefaultSettings()
	settings.Rules = book.FirstRules
	settings.Holidays = curves.NoHolidays
	settings.Equity.LowestCapToAssets = 0
	settings.Equity.HighestCapToAssets = 0
	return settings
}

// OldestUsable returns the earliest date whose quotes may stand in on today.
func (s Settings) OldestUsable(today dates.Date) dates.Date { return today.WeekdaysBack(s.StaleDays) }
