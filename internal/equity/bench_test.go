package equity

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// On one worker, the time of an operation is its CPU time.
func BenchmarkThousandFirms(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 8))
	today := dates.MustParse("2026-06-15")
	var inputs book.EquityInputs
	var entities []book.Entity
	for date := today - HistoryDays; date <= today; date = date.AddWeekdays(1) {
		inputs.Macro = append(inputs.Macro, book.MacroDay{
			Date:        date,
			IndexLevel:  5000,
			BillRatePct: 4 + 0.1*random.Float64(),
		})
	}
	for i := range 1000 {
		entity := book.Entity{ID: fmt.Sprint("F", i), IsFinancial: i%10 == 0}
		entities = append(entities, entity)
		marketCap := 1000.0
		debt := 200 + 3000*random.Float64()
		volatility := 0.2 + 0.4*random.Float64()
		if entity.IsFinancial {
			debt *= 5
		}
		for quarter := range 6 {
			end := today.AddMonths(-3*quarter - 2)
			size := debt * (1 + 0.03*random.NormFloat64())
			inputs.Sheets = append(inputs.Sheets, book.BalanceSheet{
				Entity:           entity.ID,
				PeriodEnd:        end,
				Published:        end + 40,
				ShortTermDebt:    0.3 * size,
				LongTermDebt:     0.4 * size,
				OtherLiabilities: 0.3 * debt,
				TotalAssets:      size + 1000,
			})
		}
		for _, day := range inputs.Macro {
			marketCap *= math.Exp(volatility * random.NormFloat64() / math.Sqrt(tradingDaysPerYear))
			price := book.EquityPrice{Date: day.Date, Entity: entity.ID, MarketCap: marketCap}
			inputs.Prices = append(inputs.Prices, price)
		}
	}
	for b.Loop() {
		signals, _, err := Signals(b.Context(), today, inputs, entities, DefaultSettings(), 1)
		if err != nil || signals[0].Status != OK {
			b.Fatal(err, signals[0])
		}
	}
}
