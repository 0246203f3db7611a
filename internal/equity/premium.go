package equity

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Peer is a name with both an intensity and a hazard rate from its own quotes.
type Peer struct {
	Entity                  string
	Intensity, MarketHazard float64
}

// PremiumStatus says what a name's risk premium rests on.
type PremiumStatus string

// The statuses.
const (
	Fitted       PremiumStatus = "ok"
	Extrapolated PremiumStatus = "extrapolated"
	Configured   PremiumStatus = "configured"
	NoPremium    PremiumStatus = "no_premium"
)

// Premium turns a real-world intensity into a hazard rate for pricing: Factor times intensity to the Power.
type Premium struct {
	Status        PremiumStatus
	Factor, Power float64
	Peers         int

	highestHazard float64
}

// FitPremium fits the premium for one name on the other peers. Power is the least-squares slope of ln hazard on
// ln intensity, and ln Factor the median of what that slope leaves.
func FitPremium(peers []Peer, entity string, intensity float64, settings Settings) Premium {
	// A slope needs many peers of widely different quality. With fewer, one factor serves for all.
	const peersForSlope, spanForSlope, lowestPower = 10, 2, 0.1
	logIntensities := make([]float64, 0, len(peers))
	logHazards := make([]float64, 0, len(peers))
	for _, peer := range peers {
		if peer.Entity != entity {
			logIntensities = append(logIntensities, math.Log(peer.Intensity))
			logHazards = append(logHazards, math.Log(peer.MarketHazard))
		}
	}
	premium := Premium{Status: Fitted, Power: 1, Peers: len(logIntensities), highestHazard: settings.HighestIntensity}
	if premium.Peers < settings.FewestPeers {
		premium.Factor = settings.PremiumFactor
		premium.Status = Configured
		if premium.Factor == 0 {
			premium.Status = NoPremium
		}
		return premium
	}

	lowest := slices.Min(logIntensities)
	highest := slices.Max(logIntensities)
	if premium.Peers >= peersForSlope && highest-lowest >= spanForSlope {
		_, slope := stat.LinearRegression(logIntensities, logHazards, nil, false)
		premium.Power = min(max(slope, lowestPower), 1)
	}
	logFactors := logHazards // worked out in place
	for i := range logFactors {
		logFactors[i] -= premium.Power * logIntensities[i]
	}
	premium.Factor = math.Exp(median(logFactors))
	if logIntensity := math.Log(intensity); logIntensity < lowest || logIntensity > highest {
		premium.Status = Extrapolated
	}
	return premium
}

// median sorts values and returns their median.
func median(values []float64) float64 {
	slices.Sort(values)
	return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
}

// Hazard returns the hazard rate per year for an intensity, or NaN without a premium.
func (p Premium) Hazard(intensity float64) float64 {
	if p.Factor == 0 {
		return math.NaN()
	}
	return min(p.Factor*math.Pow(intensity, p.Power), p.highestHazard)
}
