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

// FitPremium fits the premium for one name on the other peers.
func FitPremium(peers []Peer, entity string, intensity float64, settings Settings) Premium {
	// A slope needs many peers of widely different quality. With fewer, one factor serves for all.
	const peersForSlope, spanForSlope, lowestPower = 10, 2, 0.1
	xs, ws := make([]float64, 0, len(peers)), make([]float64, 0, len(peers))
	for _, peer := range peers {
		if peer.Entity != entity {
			xs, ws = append(xs, math.Log(peer.Intensity)), append(ws, math.Log(peer.MarketHazard))
		}
	}
	premium := Premium{Status: Fitted, Power: 1, Peers: len(xs), highestHazard: settings.HighestIntensity}
	if len(xs) < settings.FewestPeers {
		if premium.Status, premium.Factor = Configured, settings.PremiumFactor; premium.Factor == 0 {
			premium.Status = NoPremium
		}
		return premium
	}
	lowest, highest := slices.Min(xs), slices.Max(xs)
	if len(xs) >= peersForSlope && highest-lowest >= spanForSlope {
		_, slope := stat.LinearRegression(xs, ws, nil, false)
		premium.Power = min(max(slope, lowestPower), 1)
	}
	for i := range ws {
		ws[i] -= premium.Power * xs[i]
	}
	slices.Sort(ws)
	premium.Factor = math.Exp((ws[len(ws)/2] + ws[(len(ws)-1)/2]) / 2)
	if x := math.Log(intensity); x < lowest || x > highest {
		premium.Status = Extrapolated
	}
	return premium
}

// Hazard returns the hazard rate per year for an intensity, or NaN without a premium.
func (p Premium) Hazard(intensity float64) float64 {
	if p.Factor == 0 {
		return math.NaN()
	}
	return min(p.Factor*math.Pow(intensity, p.Power), p.highestHazard)
}
