package market

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/booktest"
	"github.com/eodmtm/eodmtm/internal/dates"
)

var fiveYearMaturity = dates.StandardMaturity(day, dates.Years(5))

// peerInputs quotes names whose spread is a product of factors and lognormal noise.
// The one-year spread is 60% of the five-year one.
func peerInputs(count int, noise float64) (inputs book.Inputs, spreadsBP []float64) {
	random := rand.New(rand.NewPCG(6, 6))
	sectors := []float64{1, 1.3, 0.8, 1.1}
	regions := []float64{1, 0.85, 1.2}
	ratings := []float64{30, 55, 95, 220, 450}
	for i := range count {
		sector := random.IntN(len(sectors))
		region := random.IntN(len(regions))
		rating := random.IntN(len(ratings))
		entity := book.Entity{
			ID:     fmt.Sprint("N", i),
			Sector: fmt.Sprint("S", sector),
			Region: fmt.Sprint("R", region),
			Rating: fmt.Sprint("G", rating),
		}
		spreadBP := sectors[sector] * regions[region] * ratings[rating] * math.Exp(noise*random.NormFloat64())
		inputs.Entities = append(inputs.Entities, entity)
		spreadsBP = append(spreadsBP, spreadBP)
		curve := booktest.ParQuotes(day, booktest.Key(entity.ID), 12, 0.6*spreadBP, 60, spreadBP)
		inputs.CDSQuotes = append(inputs.CDSQuotes, curve...)
	}
	return inputs, spreadsBP
}

// hiddenNameErrors hides each name in turn. It returns the root mean square log errors of its proxy,
// and of the others' plain average.
func hiddenNameErrors(t *testing.T, noise float64) (proxy, average float64) {
	inputs, spreadsBP := peerInputs(120, noise)
	var total float64
	for _, spreadBP := range spreadsBP {
		total += spreadBP
	}
	count := float64(len(spreadsBP))
	for i, entity := range inputs.Entities {
		hidden := inputs
		hidden.CDSQuotes = slices.Delete(slices.Clone(inputs.CDSQuotes), 2*i, 2*i+2)
		found, failure := marketOf(t, hidden, DefaultSettings()).Resolve(booktest.Key(entity.ID))
		if failure != nil || found.Curve.Source != FromProxy || found.Curve.FairValueLevel() != 3 {
			t.Fatal(failure, found.Curve)
		}
		proxy += math.Pow(math.Log(found.Curve.ParSpread(fiveYearMaturity)/book.BasisPoint/spreadsBP[i]), 2) / count
		average += math.Pow(math.Log((total-spreadsBP[i])/(count-1)/spreadsBP[i]), 2) / count
	}
	return math.Sqrt(proxy), math.Sqrt(average)
}

func TestProxiesOfHiddenNames(t *testing.T) {
	exact, _ := hiddenNameErrors(t, 0)
	booktest.Near(t, "the error without noise", exact, 0, 1e-10)

	// No estimate can beat the noise of 0.25; ten coefficients from 119 names should add a twentieth to it.
	proxy, average := hiddenNameErrors(t, 0.25)
	t.Logf("log error of the proxy %.3f, of a flat average %.3f", proxy, average)
	if proxy > 0.3 || proxy > average/3 {
		t.Errorf("the proxy's error is %.3f and a flat average's %.3f", proxy, average)
	}
}

func TestTooFewPeersIsARefusal(t *testing.T) {
	few, _ := peerInputs(4, 0)
	rare, _ := peerInputs(60, 0)
	rare.Entities[0].Sector = "S9"
	rare.Entities[1].Sector = "S9"
	confounded, _ := peerInputs(60, 0)
	for i := range confounded.Entities {
		confounded.Entities[i].Sector = fmt.Sprint("S", 9*(i%2))
		confounded.Entities[i].Region = fmt.Sprint("R", i%2)
	}
	cases := map[string]book.Inputs{
		"under 5 names":        few,
		"2 with the sector S9": rare,
		"cannot be told apart": confounded,
	}
	for want, inputs := range cases {
		inputs.Entities = append(inputs.Entities, book.Entity{ID: "ACME", Sector: "S9", Region: "R0", Rating: "G1"})
		found, failure := marketOf(t, inputs, DefaultSettings()).Resolve(acme)
		if found.Curve != nil || !strings.Contains(failure.Message, want) {
			t.Errorf("got %v, want %q", failure, want)
		}
	}
}

func TestALoneQuoteBorrowsItsPeersShape(t *testing.T) {
	inputs, _ := peerInputs(30, 0.2)
	inputs.CDSQuotes = append(inputs.CDSQuotes, booktest.ParQuotes(day, acme, 60, 200)...)
	for borrow, wantOneYearBP := range map[bool]float64{false: 200, true: 120} {
		settings := DefaultSettings()
		settings.BorrowShape = borrow
		found, _ := marketOf(t, inputs, settings).Resolve(acme)
		booktest.Near(t, "the quote", found.Curve.ParSpread(fiveYearMaturity), 0.02, 1e-12)
		oneYear := found.Curve.ParSpread(dates.StandardMaturity(day, dates.Years(1)))
		booktest.Near(t, "one year", oneYear/book.BasisPoint, wantOneYearBP, 0.1)
		if (len(found.Exceptions) == 1) != borrow {
			t.Error(found.Exceptions)
		}
	}
}
