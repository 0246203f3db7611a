package curves

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/booktest"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

var (
	sofr = booktest.SOFR
	acme = booktest.Key("ACME")
	near = booktest.Near
	day  = dates.MustParse("2026-06-15")
)

func oisRates(today dates.Date, shortPct, longPct float64) Rates {
	rates := Rates{Curve: sofr}
	for _, months := range []int{1, 2, 3, 6, 12, 24, 36, 48, 60, 72, 84, 96, 108, 120, 144, 180, 240, 300, 360} {
		rates.Quotes = append(rates.Quotes, book.RateQuote{
			Date: today, Curve: sofr.Name, Instrument: book.OIS, Term: book.Term{Tenor: dates.Months(months)},
			RatePct: book.Some(longPct + (shortPct-longPct)*math.Exp(-float64(months)/72)),
		})
	}
	return rates
}

func pricing(t testing.TB, model legs.Model, policy NegativeHazard, rates Rates) *Pricing {
	t.Helper()
	settings := DefaultSettings()
	settings.Model = model
	settings.NegativeHazard = policy
	p, err := NewPricing(settings, rates.QuoteDate(), rates)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// parQuotes takes pairs of months and basis points.
func parQuotes(date dates.Date, key book.CurveKey, pairs ...float64) CDSPrices {
	return booktest.ParQuotes(date, key, pairs...)
}

func TestEveryCurveRepricesItsQuotes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for i := range 400 {
		model := legs.Models()[i%len(legs.Models())]
		today := dates.New(2009, 1, 1) + dates.Date(random.IntN(6500))
		p := pricing(t, model, Refuse, oisRates(today, 6*random.Float64()-1, 6*random.Float64()-0.5))
		recovery := 0.5 * random.Float64()
		spreadBP := math.Exp(5.3 * random.Float64())
		var quotes CDSPrices
		for _, months := range []float64{6, 12, 24, 36, 60, 84, 120} {
			spreadBP *= 1 + 0.1*random.Float64()
			quotes = append(quotes, parQuotes(today, acme, months, spreadBP)...)
		}
		random.Shuffle(len(quotes), func(i, j int) { quotes[i], quotes[j] = quotes[j], quotes[i] })
		credit, _, err := quotes.bootstrap(p, recovery)
		if err != nil {
			t.Fatalf("%s on %s: %v", model, today, err)
		}
		calculator := NewCalculator()
		for j, quote := range quotes {
			maturity := dates.StandardMaturity(today, quote.Tenor)
			l := calculator.Legs(credit, p.Model().QuotedContract(today, maturity, quote.Conventions))
			upfront := l.Upfront(quote.Level*book.BasisPoint, 1-recovery)
			near(t, fmt.Sprint(model, today, quote.Term), upfront, 0, 1e-12)
			quotes[j].Type = book.Upfront
			quotes[j].CouponBP = 100
			quotes[j].Level = l.Upfront(0.01, 1-recovery) / book.Percent
		}
		fromUpfronts, _, err := quotes.bootstrap(p, recovery)
		if err != nil {
			t.Fatal(err)
		}
		for j, spread := range fromUpfronts.ParSpreads() {
			near(t, "the same curve from upfronts", spread, credit.ParSpreads()[j], 1e-12)
		}
	}
}

func TestSwapsReprice(t *testing.T) {
	rates := oisRates(day, -0.6, 2.5)
	discount := pricing(t, legs.ISDA, Refuse, rates).Discount
	spot := dates.MustParse("2026-06-17")
	for _, quote := range rates.Quotes[4:] {
		months, _ := quote.Tenor.InMonths()
		var annuity float64
		start := spot
		for year := 1; year <= months/12; year++ {
			end := dates.Weekends.ModifiedFollowing(spot.AddMonths(12 * year))
			annuity += float64(end-start) / 360 * discount.On(end)
			start = end
		}
		near(t, quote.Term.String(), (discount.On(spot)-discount.On(start))/annuity, quote.RatePct.Value/100, 1e-14)
	}
}

func TestInvertedCurveFollowsThePolicy(t *testing.T) {
	rates := oisRates(day, 4, 4)
	quotes := parQuotes(day, acme, 12, 800, 36, 200, 60, 250)
	_, _, err := quotes.bootstrap(pricing(t, legs.ISDA, Refuse, rates), 0.4)
	refusal, ok := errors.AsType[*book.Exception](err)
	if !ok || refusal.Code != book.NegativeHazard || !strings.Contains(refusal.Message, "arbitrage: the 3Y") {
		t.Fatalf("got %v", err)
	}
	clearing := regexp.MustCompile(`clear at ([\d.]+) bp`).FindStringSubmatch(refusal.Message)[1]
	clearingBP, _ := strconv.ParseFloat(clearing, 64)
	for shift, wantRefused := range map[float64]bool{0.01: false, -0.01: true} {
		nearClearing := parQuotes(day, acme, 12, 800, 36, clearingBP+shift)
		_, _, err := nearClearing.bootstrap(pricing(t, legs.ISDA, Refuse, rates), 0.4)
		if (err != nil) != wantRefused {
			t.Errorf("%v bp from the clearing spread: %v", shift, err)
		}
	}
	for policy, wantBP := range map[NegativeHazard]float64{Allow: 200, Floor: clearingBP} {
		credit, warnings, err := quotes.bootstrap(pricing(t, legs.ISDA, policy, rates), 0.4)
		if err != nil || len(warnings) != 1 || warnings[0].Severity != book.Warning {
			t.Fatal(policy, warnings, err)
		}
		points := credit.Points()
		near(t, string(policy)+" 3Y", points[1].ParSpread/book.BasisPoint, wantBP, 0.005)
		near(t, string(policy)+" 5Y", points[2].ParSpread/book.BasisPoint, 250, 1e-8)
		if hazard := points[1].Hazard; (hazard < 0) != (policy == Allow) || hazard > 0 {
			t.Errorf("%s gave a hazard rate of %v", policy, hazard)
		}
	}
}

func TestCurvesThatCannotExist(t *testing.T) {
	tooHigh := parQuotes(day, acme, 60, 0)
	tooHigh[0].Type = book.Upfront
	tooHigh[0].Level = 65
	tooHigh[0].CouponBP = 500
	twice := parQuotes(day, acme, 60, 100, 60, 101)
	twice[1].Term = book.Term{Maturity: dates.MustParse("2031-06-20")}
	cases := map[string]CDSPrices{"more than a certain default": tooHigh, "both mature on 2031-06-20": twice}
	for _, model := range legs.Models() {
		for want, quotes := range cases {
			_, _, err := quotes.bootstrap(pricing(t, model, Allow, oisRates(day, 4, 4)), 0.4)
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %q", model, err, want)
			}
		}
	}
}

func TestZeroSpreadsGiveZeroHazard(t *testing.T) {
	for _, model := range legs.Models() {
		p := pricing(t, model, Refuse, oisRates(day, 4, 4))
		credit, warnings, err := parQuotes(day, acme, 12, 0, 60, 0).bootstrap(p, 0.4)
		if err != nil || warnings != nil || slices.Contains(bumpedCurves(credit), nil) {
			t.Fatal(model, warnings, err)
		}
		near(t, model.Name, credit.SurvivalTo(day+2000), 1, 1e-14)
	}
}

var eightTenors = parQuotes(day, acme, 6, 55, 12, 68, 24, 90, 36, 106, 48, 119, 60, 129, 84, 143, 120, 154)

func BenchmarkBootstrap8Tenors(b *testing.B) {
	for _, model := range legs.Models() {
		b.Run(model.Name, func(b *testing.B) {
			p := pricing(b, model, Refuse, oisRates(day, 3.6, 4.1))
			for b.Loop() {
				if _, _, err := eightTenors.bootstrap(p, 0.4); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkElevenBumpedCurves(b *testing.B) {
	credit, _, err := eightTenors.bootstrap(pricing(b, legs.ISDA, Refuse, oisRates(day, 3.6, 4.1)), 0.4)
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		bumpedCurves(credit)
	}
}

func TestFlatCurvesOfAnyHeightCanBeBuilt(t *testing.T) {
	for _, model := range []legs.Model{legs.ISDA, legs.OKaneTurnbull, legs.Discrete} {
		p := pricing(t, model, Refuse, oisRates(day, 4, 4))
		for bp := 5000.0; bp <= 30000; bp += 1000 {
			credit, _, err := parQuotes(day, acme, 60, bp, 120, bp, 240, bp, 360, bp).bootstrap(p, 0.4)
			if err != nil {
				t.Fatalf("%s at %v bp: %v", model, bp, err)
			}
			near(t, model.Name, credit.ParSpreads()[3]/book.BasisPoint, bp, 1e-4)
		}
	}
}
