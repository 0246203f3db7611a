package book

import (
	"time"

	"github.com/eodmtm/eodmtm/internal/dates"
)

// The first valuation dates on which ISDA's lists apply.
var (
	tokyoListFrom   = dates.New(2009, time.September, 13)
	newYorkListFrom = dates.New(2022, time.June, 20)
)

// ISDAHolidays returns the currency's holiday list on a valuation date. Most have none, and skip weekends only.
// Once a list applies, it applies to every date, past or future.
func (c Currency) ISDAHolidays(today dates.Date) dates.Calendar {
	switch {
	case c == "JPY" && today >= tokyoListFrom:
		return dates.TokyoList
	case c == "USD" && today >= newYorkListFrom:
		return dates.NewYorkList
	}
	return dates.Weekends
}

// BankCalendar returns the days on which the currency's market is shut, as far as they are known.
func (c Currency) BankCalendar() dates.Calendar {
	switch c {
	case "USD":
		return dates.US
	case "GBP":
		return dates.GB
	case "EUR":
		return dates.TARGET
	case "JPY":
		return dates.JP
	}
	return dates.Weekends
}
