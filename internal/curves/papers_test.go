package curves

import (
	"math"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/booktest"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// The wants are the papers' printed figures or, with more digits, an independent implementation's.
// docs/papers.md has both.

var okaneDay = dates.MustParse("2002-11-20")

func zeroRate(today dates.Date, ratePct float64) Rates {
	return Rates{sofr, []book.RateQuote{booktest.ZeroRate(today, ratePct)}}
}

// figure10Rates are 3% on a year of 365.25 days.
var figure10Rates = zeroRate(okaneDay, 3*365/365.25)

// unadjusted30360 are the papers' conventions, without accrual on default.
func unadjusted30360(frequency dates.Frequency) book.Conventions {
	return book.Conventions{Frequency: frequency, DayCount: dates.Thirty360, Calendar: dates.Unadjusted}
}

func flatHazard(perYear float64) legs.SurvivalCurve {
	return legs.SurvivalCurve{Segments: []legs.Segment{{EndDay: 1, LevelPerDay: perYear / legs.DaysPerYear}}}
}

// hazardAtSpread returns the flat hazard rate at which a quarterly five-year swap breaks even, at 40% recovery.
func hazardAtSpread(t *testing.T, p *Pricing, accrued bool, spread float64) float64 {
	t.Helper()
	return root(t, func(hazard float64) float64 {
		return fiveYears(p, dates.Quarterly, accrued, hazard).Breakeven(0.6) - spread
	})
}

// fiveYears is five unadjusted years on 30/360 under one flat hazard rate.
func fiveYears(p *Pricing, frequency dates.Frequency, accrued bool, hazard float64) legs.Legs {
	contract := legs.Contract{Start: p.Today, Maturity: p.Today.AddMonths(60), Conventions: unadjusted30360(frequency)}
	contract.PayAccruedOnDefault = accrued
	return p.newPricer(contract).Legs(flatHazard(hazard))
}

func root(t *testing.T, f func(float64) float64) float64 {
	t.Helper()
	x, err := legs.Root(f, 0.03, 0.01, 0, 5)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func TestOKaneTurnbullFigures(t *testing.T) {
	p := pricing(t, legs.OKaneTurnbull, Refuse, figure10Rates)
	hazard := hazardAtSpread(t, p, false, 0.02)
	withAccruedBP := 1e4 * fiveYears(p, dates.Quarterly, true, hazard).Breakeven(0.6)
	near(t, "section 5: accrued premium at 200 bp, printed 0.83 bp", 200-withAccruedBP, 0.827805, 5e-7)

	rate := 0.03 * 365 / 365.25
	years := float64(okaneDay.AddMonths(60)-okaneDay) / 365
	continuous := hazard / (hazard + rate) * -math.Expm1(-(hazard+rate)*years)
	monthly := fiveYears(p, dates.Quarterly, false, hazard).UnitProtection
	near(t, "section 6: the error of monthly steps, printed 0.125%", 100*(1-monthly/continuous), 0.124863, 5e-7)

	var figure11 CDSPrices
	for months, spreadBP := range map[int]float64{6: 800, 12: 600, 24: 450, 36: 300} {
		figure11 = append(figure11, book.CDSQuote{
			Term: book.Term{Maturity: okaneDay.AddMonths(months)}, Type: book.ParSpread, Level: spreadBP,
			Conventions: book.Conventions{Frequency: dates.Quarterly, Calendar: dates.Unadjusted},
		})
	}
	if _, _, err := figure11.bootstrap(p, 0.4); err == nil || !strings.Contains(err.Error(), "clear at 309.35 bp") {
		t.Errorf("section 9: the 3Y spread that ends the arbitrage, printed 310 bp: %v", err)
	}

	contract := legs.Contract{Start: okaneDay, Maturity: okaneDay.AddMonths(60)}
	contract.Conventions = unadjusted30360(dates.Quarterly)
	quarter := contract.AppendPeriods(nil, p.Model().Timing, okaneDay, okaneDay.AddMonths(3))[0]
	near(t, "section 2: a quarter of 300 bp on 10 million", 1e7*0.03*quarter.Years, 75_000, 1e-6)
	certainDefault := ApplyPayout(legs.Legs{UnitProtection: 1}, 0.45, book.Optional[float64]{})
	near(t, "section 2: the payout at 45% recovery", 1e7*certainDefault.Protection, 5.5e6, 1e-6)
	l := fiveYears(p, dates.Quarterly, true, hazardAtSpread(t, p, true, 0.017))
	gainBP := 1e4 * l.Upfront(0.006, 0.6) / l.RPV01()
	near(t, "section 3: protection bought at 60 bp with the market at 170", gainBP, 110, 1e-8)
}

var hullWhiteDay = dates.MustParse("2000-03-01")

// hullWhitePricing is a Treasury curve with every par yield at 5%.
func hullWhitePricing(t *testing.T) *Pricing {
	rates := Rates{Curve: book.RateCurve{Name: "USD-TREASURY", Family: book.Treasury}}
	for months := 6; months <= 240; months += 6 {
		rates.Quotes = append(rates.Quotes, book.RateQuote{
			Date:       hullWhiteDay,
			Instrument: book.ParYield,
			Term:       book.Term{Tenor: dates.Months(months)},
			RatePct:    book.Some(5.0),
		})
	}
	return pricing(t, legs.HullWhite, Refuse, rates)
}

// bondsYielding takes pairs of years and yields.
func bondsYielding(couponPct float64, pairs ...float64) (bonds BondPrices) {
	for i := 0; i < len(pairs); i += 2 {
		maturity := hullWhiteDay.AddMonths(12 * int(pairs[i]))
		bonds = append(bonds, book.BondQuote{
			ID:        maturity.String(),
			Kind:      book.FixedBond,
			Maturity:  maturity,
			CouponPct: couponPct,
			YieldPct:  book.Some(pairs[i+1]),
		})
	}
	return bonds
}

var table2 = []float64{1, 6.6, 2, 6.7, 3, 6.8, 4, 6.9, 5, 7, 10, 7.2}

func bootstrapped(t *testing.T, prices Prices, p *Pricing, recovery float64) *CreditCurve {
	t.Helper()
	credit, exceptions, err := prices.bootstrap(p, recovery)
	if err != nil || exceptions != nil {
		t.Fatal(exceptions, err)
	}
	return credit
}

func TestHullWhiteZeroCouponExample(t *testing.T) {
	p := pricing(t, legs.HullWhite, Refuse, zeroRate(hullWhiteDay, 5))
	maturity := hullWhiteDay + 5*365
	price := 100 * math.Exp(-0.055*5)
	zeroCoupon := BondPrices{{Kind: book.FixedBond, Maturity: maturity, Price: book.Some(price)}}
	defaults := 1 - bootstrapped(t, zeroCoupon, p, 0).SurvivalTo(maturity)
	near(t, "the chance of default, printed 2.47%", 100*defaults, 2.4690, 5e-5)
	near(t, "the cost of default, printed 1.9229", 100*defaults*p.Discount.On(maturity), 1.922866, 5e-7)
}

func TestHullWhiteBounds(t *testing.T) {
	p := hullWhitePricing(t)
	refusedAtYield := map[float64]bool{
		6.50: true, 6.502421: true, 6.502423: false, 9.561525: false, 9.561527: true, 9.57: true,
	}
	const bounds = "a yield from 6.5024% to 9.5615%"
	for yieldPct, wantRefused := range refusedAtYield {
		bonds := append(bondsYielding(7, table2...), bondsYielding(7, 20, yieldPct)...)
		credit, exceptions, err := bonds.bootstrap(p, 0.3)
		switch {
		case err != nil || (len(exceptions) == 1) != wantRefused:
			t.Errorf("at %v%%: %v, %v", yieldPct, exceptions, err)
		case wantRefused && (len(credit.Nodes) != 6 || !strings.Contains(exceptions[0].Message, bounds)):
			t.Errorf("at %v%%: %d nodes, %v", yieldPct, len(credit.Nodes), exceptions)
		}
	}
}

func TestHullWhiteEquation12(t *testing.T) {
	p := hullWhitePricing(t)
	fiveYears := hullWhiteDay.AddMonths(60)
	near(t, "cases A to C, printed 1.945%", 100*equation12(0.02, 0.07, 0.1, 0.3), 1.944542, 5e-7)
	near(t, "footnote 6, printed near 1.990%", 100*equation12(0.02048, 0.07048, 0.1, 0.3), 1.990976, 5e-7)
	caseD := bondsYielding(7, 1, 10, 2, 20, 3, 30, 4, 40, 5, 50)
	spreads := caseD.YieldSpreads(bootstrapped(t, caseD, p, 0), fiveYears)
	near(t, "case D's yield spread", spreads.Plain, 0.45, 1e-12)
	near(t, "case D, printed 40.00%", spreads.Equation12, 0.40, 1e-12)
	table8 := map[float64]float64{
		199: 191.2, 202: 194.1, 204: 196.0, 205: 197.0, 213: 204.7, 240: 230.6, 262: 251.8, 269: 258.5,
	}
	for spreadBP, want := range table8 {
		near(t, "Table 8", equation12(spreadBP, 0.083, 0.08, 0.4884), want, 0.05)
	}

	parYieldPct := func(credit *CreditCurve) float64 {
		return 100 * root(t, func(coupon float64) float64 {
			b := newCreditBond(&bondsYielding(100*coupon, 5, 0)[0], p.Discount)
			return b.hullWhitePrice(p, credit.survival, credit.Recovery) - 1
		})
	}
	caseC := bondsYielding(4, table2...)
	near(t, "case C's par yield, printed 7.048%", parYieldPct(bootstrapped(t, caseC, p, 0.3)), 7.047352, 5e-7)
	near(t, "case D's par yield, printed about 38%", parYieldPct(bootstrapped(t, caseD, p, 0)), 37.883673, 5e-7)
}

func TestDuffieAndBurgessFigures(t *testing.T) {
	p := pricing(t, legs.Discrete, Refuse, figure10Rates)
	maturity := okaneDay.AddMonths(60)
	floater := BondPrices{
		{Kind: book.Floater, Maturity: maturity, MarginBP: 125, RepoSpecialBP: 15, Price: book.Some(100.0)},
	}
	curve := bootstrapped(t, floater, p, 0.4)
	swap := legs.Contract{Start: okaneDay, Maturity: maturity}
	swap.Conventions = book.Conventions{Frequency: dates.Quarterly, Calendar: dates.Unadjusted}
	near(t, "3.1 and 3.3: the margin plus the special", 1e4*NewCalculator().Legs(curve, swap).Breakeven(0.6), 140, 1e-8)

	swap = legs.Contract{Start: okaneDay.AddMonths(-2), Maturity: okaneDay.AddMonths(58)}
	swap.Conventions = unadjusted30360(dates.Semiannual)
	near(t, "3.4: 300 bp over a third of a half-year", 3*NewCalculator().Legs(curve, swap).AccruedYears, 0.5, 1e-14)

	without := 1e4 * fiveYears(p, dates.Semiannual, false, 0.02).Breakeven(0.5)
	with := 1e4 * fiveYears(p, dates.Semiannual, true, 0.02).Breakeven(0.5)
	near(t, "3.4: accrued premium, printed under 1 bp", without-with, 0.502986, 5e-7)

	// Paying at the next coupon date rather than at once costs half a period's interest.
	// The rule is to first order, hence 2%.
	at8 := pricing(t, legs.Discrete, Refuse, zeroRate(okaneDay, 8))
	atOnce := 0.04 / 0.12 * -math.Expm1(-0.12*float64(maturity-okaneDay)/365)
	atNextCoupon := fiveYears(at8, dates.Semiannual, false, 0.04).UnitProtection
	near(t, "3.5: printed 8 bp of a 400 bp hazard", 400*(atOnce/atNextCoupon-1), 8, 0.16)

	var meanWait float64
	for day := 0.5; day < 1000*365; day++ {
		meanWait += flatHazard(0.04).At(day) / 365
	}
	near(t, "4: the mean wait at a hazard of 400 bp", meanWait, 25, 1e-6)
	near(t, "Burgess, eq. 38: printed 0.4%", 100*hazardAtSpread(t, p, true, 0.0024), 0.4, 0.0005)
}

func TestBondsOfOneMaturityArePooled(t *testing.T) {
	p := hullWhitePricing(t)
	for _, kind := range []book.BondKind{book.FixedBond, book.Floater} {
		priced := func(prices ...float64) (bonds BondPrices) {
			for _, price := range prices {
				bonds = append(bonds, book.BondQuote{
					Kind:      kind,
					Maturity:  hullWhiteDay.AddMonths(60),
					CouponPct: 7,
					MarginBP:  200,
					Price:     book.Some(price),
				})
			}
			return bonds
		}
		pooled := bootstrapped(t, priced(98, 101), p, 0.3)
		mean := bootstrapped(t, priced(99.5), p, 0.3)
		if len(pooled.Nodes) != 1 {
			t.Fatal(pooled.Nodes)
		}
		near(t, string(kind), pooled.ParSpreads()[0], mean.ParSpreads()[0], 1e-13)
	}
}
