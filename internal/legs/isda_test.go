package legs

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

func flatDiscount(today dates.Date, rate float64) *DiscountCurve {
	discount := NewDiscountCurve(today, FlatForward)
	discount.SetNode(today+DaysPerYear, -rate)
	return discount
}

func flatHazard(perYear float64) SurvivalCurve {
	return SurvivalCurve{Segments: []Segment{{DaysPerYear, perYear / DaysPerYear}}}
}

func load(model Model, contract Contract, discount *DiscountCurve) Pricer {
	var schedule Schedule
	schedule.Fill(contract, model.Timing, discount.today)
	pricer := model.NewPricer()
	pricer.Load(&schedule, discount)
	return pricer
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %.15g, want %.15g (off by %.2g)", what, got, want, got-want)
	}
}

// plainPieceSum cuts [from, to] at every node of either curve. It sums what payoff gives for each piece [a, b],
// times the piece's integrated hazard rate and Q D at its start.
func plainPieceSum(
	discount *DiscountCurve, survival SurvivalCurve, from, to dates.Date,
	payoff func(a, b dates.Date, mean, moment float64) float64,
) (sum float64) {
	q := func(d dates.Date) float64 { return survival.At(float64(d - discount.today)) }
	z := func(d dates.Date) float64 { return discount.At(float64(d - discount.today)) }
	cuts := append(discount.Nodes(), from, to)
	for _, segment := range survival.Segments {
		cuts = append(cuts, discount.today+dates.Date(segment.EndDay))
	}
	cuts = slices.DeleteFunc(cuts, func(d dates.Date) bool { return d < from || d > to })
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	for i, b := range cuts[1:] {
		a := cuts[i]
		lambda := math.Log(q(a) / q(b))
		x := lambda + math.Log(z(a)/z(b))
		mean := -math.Expm1(-x) / x
		moment := (mean - math.Exp(-x)) / x
		if math.Abs(x) <= 1e-3 {
			mean = 1 - x/2 + x*x/6 - x*x*x/24 + x*x*x*x/120
			moment = 0.5 - x/3 + x*x/8 - x*x*x/30 + x*x*x*x/144
		}
		sum += lambda * q(a) * z(a) * payoff(a, b, mean, moment)
	}
	return sum
}

// plainPeriodBounds returns the start of each period, and then the end of the last.
func plainPeriodBounds(c Contract) []dates.Date {
	bounds := []dates.Date{c.Maturity + 1}
	for k := 1; ; k++ {
		roll := c.Maturity.AddMonths(-k * int(c.Frequency))
		if roll <= c.Start {
			break
		}
		bounds = append(bounds, c.Calendar.Following(roll))
	}
	bounds = append(bounds, c.Start)
	slices.Reverse(bounds)
	return bounds
}

// plainISDA is the standard model's formula as it is written down, with its own schedule and no regard for speed.
func plainISDA(c Contract, discount *DiscountCurve, survival SurvivalCurve) Legs {
	today := discount.today
	q := func(d dates.Date) float64 { return survival.At(float64(d - today)) }
	z := func(d dates.Date) float64 { return discount.At(float64(d - today)) }
	stepIn := today + 1
	settlementFactor := z(today.AddWeekdays(3))

	unitPayoff := func(_, _ dates.Date, mean, _ float64) float64 { return mean }
	protection := plainPieceSum(discount, survival, max(stepIn, c.Start)-1, c.Maturity, unitPayoff)
	legs := Legs{UnitProtection: protection / settlementFactor}

	bounds := plainPeriodBounds(c)
	for i, end := range bounds[1:] {
		if end <= stepIn {
			continue
		}
		start := bounds[i]
		pay := end
		if end == c.Maturity+1 {
			pay = c.Calendar.Following(c.Maturity)
		}
		years := c.DayCount.Fraction(start, end)
		legs.DirtyRPV01 += years * q(end-1) * z(pay) / settlementFactor
		if c.PayAccruedOnDefault {
			daysAccrued := func(a, b dates.Date, mean, moment float64) float64 {
				return (float64(a-(start-1))+0.5)*mean + float64(b-a)*moment
			}
			days := plainPieceSum(discount, survival, max(start, stepIn)-1, end-1, daysAccrued)
			legs.DirtyRPV01 += years / float64(end-start) / settlementFactor * days
		}
		if start <= stepIn {
			legs.AccruedYears = c.DayCount.Fraction(start, stepIn)
		}
	}
	return legs
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func randomCase(random *rand.Rand) (Contract, *DiscountCurve, SurvivalCurve) {
	today := dates.New(2008, 1, 1) + dates.Date(random.IntN(7000))
	contract := Contract{
		Maturity: today + 1 + dates.Date(random.IntN(4000)),
		Conventions: book.Conventions{
			Frequency:           pick[dates.Frequency](random, 1, 3, 3, 6, 12),
			DayCount:            dates.DayCount(random.IntN(4)),
			Calendar:            pick(random, dates.Weekends, dates.Unadjusted, dates.US|dates.GB, dates.JP),
			PayAccruedOnDefault: random.IntN(4) > 0,
		},
	}
	contract.Start = min(today+dates.Date(random.IntN(500)-400), contract.Maturity-1)

	discount := NewDiscountCurve(today, FlatForward)
	var logFactor float64
	for date := today; date < today+3000; {
		days := 1 + random.IntN(700)
		forwardRate := 0.1*random.Float64() - 0.02
		date += dates.Date(days)
		logFactor -= forwardRate * float64(days) / DaysPerYear
		discount.SetNode(date, logFactor)
	}

	var survival SurvivalCurve
	highestHazard := pick(random, 0, 0.001, 0.03, 1.5)
	for day := 0; day < 2500; {
		day += 1 + random.IntN(900)
		hazardPerDay := highestHazard * random.Float64() / DaysPerYear
		survival.Segments = append(survival.Segments, Segment{float64(day), hazardPerDay})
	}
	return contract, discount, survival
}

func TestFastISDALegsEqualThePlainFormula(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 3000 {
		contract, discount, survival := randomCase(random)
		want := plainISDA(contract, discount, survival)
		for _, c := range []Contract{contract, contract.From(discount.today)} {
			got := load(ISDA, c, discount).Legs(survival)
			near(t, "protection", got.UnitProtection, want.UnitProtection, 1e-13)
			near(t, "dirty RPV01", got.DirtyRPV01, want.DirtyRPV01, 1e-12)
			near(t, "accrued", got.AccruedYears, want.AccruedYears, 0)
		}
		if t.Failed() {
			t.Fatalf("on %s: %+v", discount.today, contract)
		}
	}
}

func TestISDAProtectionMeetsTheClosedForm(t *testing.T) {
	today := dates.MustParse("2025-03-03") // a Monday, so cash settles three days on
	contract := Contract{Start: today, Maturity: today + 5*DaysPerYear, Conventions: book.StandardConventions}
	for _, tc := range []struct{ hazard, rate, wantToday float64 }{
		{0.02, 0.03, 0.02 / 0.05 * -math.Expm1(-0.25)},
		{3, 0.03, 3 / 3.03 * -math.Expm1(-15.15)},
		{0.005, -0.005, 0.025}, // the rate cancels the hazard
		{1e-9, 0, -math.Expm1(-5e-9)},
	} {
		got := load(ISDA, contract, flatDiscount(today, tc.rate)).Legs(flatHazard(tc.hazard)).UnitProtection
		want := tc.wantToday * math.Exp(tc.rate*3/DaysPerYear)
		near(t, "protection over its closed form", got/want, 1, 1e-14)
	}
}

func TestFitRecoversTheLastLevelUnderEveryModel(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for i := range 1500 {
		model := models[i%len(models)]
		contract, discount, _ := randomCase(random)
		contract.Start = discount.today - 10
		contract.Maturity += 400
		level := pick(random, -0.002, 0, 0.01, 0.08) / DaysPerYear
		survival := SurvivalCurve{
			Shape:    model.Shape,
			Segments: []Segment{{200, 0.02 / DaysPerYear}, {discount.day(contract.Maturity), level}},
		}
		pricer := load(model, contract, discount)
		target := Target{Coupon: 0.01, Payout: 0.6, Upfront: pricer.Legs(survival).Upfront(0.01, 0.6)}
		survival.Segments[1].LevelPerDay = random.Float64() / DaysPerYear
		if err := Fit(pricer, survival, target); err != nil {
			t.Fatal(model, err)
		}
		near(t, model.Name, survival.Segments[1].LevelPerDay*DaysPerYear, level*DaysPerYear, 1e-12)
	}
}

func TestABatchGivesTheSameBitsAsOneCurveAtATime(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	var valuer BatchValuer
	for i := range 200 {
		contract, discount, base := randomCase(random)
		curves := []SurvivalCurve{base, base}
		for node := range base.Segments {
			bumped := SurvivalCurve{Segments: slices.Clone(base.Segments)}
			bumped.Segments[node].LevelPerDay += 1e-4 / DaysPerYear
			curves = slices.Insert(curves, 1+random.IntN(len(curves)), bumped)
		}
		model := []Model{ISDA, ISDA, ISDA, OKaneTurnbull}[i%4]
		batch := NewSurvivalBatch(curves)
		check := func(pricer Pricer, all []Legs) {
			for j, curve := range curves {
				if want := pricer.Legs(curve); all[j] != want {
					t.Fatalf("on %s, curve %d: got %+v, want %+v", discount.today, j, all[j], want)
				}
			}
		}
		pricer := load(model, contract, discount)
		check(pricer, valuer.Legs(pricer, &batch))

		var standardContracts []Pricer
		for quarter := range 30 {
			standard := Contract{
				Start:       discount.today - 100,
				Maturity:    dates.NextRollDate(discount.today).AddMonths(3 * quarter),
				Conventions: book.StandardConventions,
			}
			standardContracts = append(standardContracts, load(model, standard, discount))
		}
		valuer.EachMaturity(standardContracts, &batch, func(index int, all []Legs) {
			check(standardContracts[index], all)
		})
	}
}
