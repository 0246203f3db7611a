package value

import (
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/booktest"
)

// TestAMembersRiskIsThatOfItsOwnContractAndItsShareOfTheBasis holds an index against single-name twins.
func TestAMembersRiskIsThatOfItsOwnContractAndItsShareOfTheBasis(t *testing.T) {
	weights := map[string]float64{"ELM": 0.3, "OAK": 0.7}
	for name, tc := range map[string]struct {
		change      func(*book.Trade)
		oakHasCurve bool
	}{
		"a buyer":               {func(*book.Trade) {}, true},
		"a seller":              {func(t *book.Trade) { t.Side = book.Sell }, true},
		"a binary swap":         {func(t *book.Trade) { t.BinaryPayoutPct = book.Some(50.0) }, true},
		"no accrual on default": {func(t *book.Trade) { t.PayAccruedOnDefault = false }, true},
		"a forward start":       {func(t *book.Trade) { t.EffectiveDate = date("2027-06-21") }, true},
		"a member has no curve": {func(*book.Trade) {}, false},
		"forward, by weight":    {func(t *book.Trade) { t.EffectiveDate = date("2027-06-21") }, false},
	} {
		inputs := booktest.Inputs(monday, 4, booktest.FiveYears(monday, "WOODS", 600),
			booktest.FiveYears(monday, "ELM", 2000), booktest.FiveYears(monday, "PLAIN", 600))
		if tc.oakHasCurve {
			inputs.CDSQuotes = append(inputs.CDSQuotes, booktest.FiveYears(monday, "OAK", 150)...)
		}
		inputs.IndexMembers = []book.IndexMember{
			booktest.Member("WOODS", "ELM", 30), booktest.Member("WOODS", "OAK", 70),
		}
		m := marketOf(t, inputs)
		tradeOn := func(entity string) book.Trade {
			trade := booktest.Trade(entity)
			tc.change(&trade)
			return trade
		}
		var index Mark
		records := []book.Record{{Trade: tradeOn("WOODS")}}
		usage, err := MarkOnce(t.Context(), m, records, func(r *Result) { index = r.Mark })
		if err != nil || len(usage.Indices) != 1 || len(usage.Indices[0].Members) != len(weights) {
			t.Fatalf("%s: got %+v, %v", name, usage.Indices, err)
		}

		// By weight, each member is like a single name that is quoted as the index is.
		twins := make(map[string]Mark)
		basis := index.MTM.Amount()
		var twinsCS01 float64
		for member, weight := range weights {
			twin := "PLAIN"
			if tc.oakHasCurve {
				twin = member
			}
			twins[member] = markOf(t, m, tradeOn(twin)).Mark
			basis -= weight * twins[member].MTM.Amount()
			twinsCS01 += weight * twins[member].CS01
		}
		for _, risk := range usage.Indices[0].Members {
			weight := weights[risk.Entity]
			twin := twins[risk.Entity]
			booktest.Near(t, name+": jtd of "+risk.Entity, risk.JTD, weight*(twin.JTD-basis), 0.01)
			booktest.Near(t, name+": cs01 of "+risk.Entity, risk.CS01, index.CS01*weight*twin.CS01/twinsCS01, 1e-6)
		}
	}
}
