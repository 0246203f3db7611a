package value

import (
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/booktest"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// A trade that names its currency's bank calendar has the same dates as the list gives, but is valued on its own.
func TestHolidayListsKeepTradesOnTheFastPath(t *testing.T) {
	for currency, first := range map[book.Currency]dates.Date{"JPY": date("2026-09-16"), "USD": date("2033-06-15")} {
		for today := first; today < first+10; today++ {
			trade := booktest.Trade("ACME")
			trade.Currency = currency
			trade.MaturityDate = dates.StandardMaturity(today, dates.Years(5))
			inputs := booktest.Inputs(today, 2, booktest.ParQuotes(today, trade.CurveKey, 12, 200, 60, 300))
			inputs.RateCurves[0].Currency = currency
			m := marketOf(t, inputs)
			keys := map[book.CurveKey]dates.Date{trade.CurveKey: trade.MaturityDate}
			night, err := Prepare(t.Context(), NightInputs{Market: m, Keys: keys, Workers: 1})
			if err != nil {
				t.Fatal(err)
			}
			if valuesOf(&trade, &night.prepared[0]).standard == notStandard {
				t.Errorf("%s on %s is not taken for a standard contract", currency, today)
			}
			twin := trade
			twin.Calendar = currency.BankCalendar()
			fast := markOf(t, m, trade)
			slow := markOf(t, m, twin)
			if fast.MTM != slow.MTM {
				t.Errorf("%s on %s: got %s, but %s on its own", currency, today, fast.MTM, slow.MTM)
			}
		}
	}
}
