// Package equity infers default intensities from share prices: Merton's distance to default, fitted by
// Duan's maximum likelihood, then Duan's (2010) model of firm, common and group shocks.
package equity

// Rules are the numbers that the papers leave to us. Runs store them, so a replay uses the same.
type Rules struct {
	FewestObservations int     `json:"fewest_observations"`
	OldestPriceDays    int     `json:"oldest_price_days"`
	OldestSheetDays    int     `json:"oldest_sheet_days"`
	LowestSigma        float64 `json:"lowest_sigma"`
	HighestSigma       float64 `json:"highest_sigma"`
	// FlatDelta is the share of a financial firm's other liabilities that counts as debt when its prices cannot tell.
	FlatDelta        float64 `json:"flat_delta"`
	LowestIntensity  float64 `json:"lowest_intensity"`
	HighestIntensity float64 `json:"highest_intensity"`
	FewestFinancials int     `json:"fewest_financials"`
	FewestPeers      int     `json:"fewest_peers"`
	// A market cap outside these multiples of total assets is taken to be in other units. Zero sets no limit.
	LowestCapToAssets  float64 `json:"lowest_cap_to_assets"`
	HighestCapToAssets float64 `json:"highest_cap_to_assets"`
}

// Settings are a run's choices for the model.
type Settings struct {
	Rules
	Coefficients Coefficients `json:"coefficients"`
	// PremiumFactor, if not zero, turns intensities into hazard rates when there are too few peers to fit that.
	PremiumFactor float64 `json:"premium_factor"`
	// WarningRatio is how many times its market hazard a name's implied one may be. Zero turns the warning off.
	WarningRatio float64 `json:"warning_ratio"`
}

// DefaultSettings returns those of a run without flags.
func DefaultSettings() Settings {
	return Settings{
		Coefficients: Shipped(),
		WarningRatio: 2,
		Rules: Rules{
			FewestObservations: 125,
			OldestPriceDays:    7,
			OldestSheetDays:    456,
			LowestSigma:        0.005,
			HighestSigma:       3,
			FlatDelta:          0.5,
			LowestIntensity:    1e-5,
			HighestIntensity:   5,
			FewestFinancials:   10,
			FewestPeers:        5,
			LowestCapToAssets:  1e-5,
			HighestCapToAssets: 1000,
		},
	}
}

// The window of prices, and how far before either end of a one-year return its value may lie.
const (
	windowDays      = 365
	returnSlackDays = 7
	// HistoryDays is how many days of prices before the valuation date the model reads.
	HistoryDays = windowDays + returnSlackDays

	tradingDaysPerYear = 252
)
