package equity

import "math"

// Shocks says which layers of the model are on.
type Shocks string

// Each adds a layer to the one before.
const (
	FirmShock    Shocks = "firm"
	CommonShocks Shocks = "common"
	AllShocks    Shocks = "full"
)

// The indexes of the coefficients. p and q are the chances that a firm defaults on a common and on a group shock.
const (
	firmConst = iota
	firmDTD
	firmReturn
	firmBill
	firmIndex
	commonConst
	commonFinDTD
	pConst
	pDTD
	groupConst
	qConst
	qDTD
	termCount
)

var termNames = [termCount]string{
	"firm_const", "firm_dtd", "firm_return", "firm_bill", "firm_index",
	"common_const", "common_fin_dtd", "p_const", "p_dtd",
	"group_const", "q_const", "q_dtd",
}

// Terms names the coefficients of the layers that are on, in order.
func (s Shocks) Terms() []string {
	return termNames[:termCounts[s]]
}

var termCounts = map[Shocks]int{FirmShock: commonConst, CommonShocks: groupConst, AllShocks: termCount}

// The number of coefficients says which layers are on.
func hasCommonShock(beta []float64) bool { return len(beta) > pDTD }
func hasGroupShock(beta []float64) bool  { return len(beta) > qDTD }

// Coefficients are a set of estimates, in the order of Shocks.Terms.
type Coefficients struct {
	Name   string    `json:"name"`
	Shocks Shocks    `json:"shocks"`
	Values []float64 `json:"values"`
}

// ShippedName is the name of the built-in set wherever it shows.
const ShippedName = "shipped (unverified)"

// Shipped returns the estimates of Duffie, Saita and Wang (2007), Table 2, for US industrial firms.
// They are unverified: they come from two third-party accounts, and the table itself could not be had.
func Shipped() Coefficients {
	return Coefficients{
		Name:   ShippedName,
		Shocks: FirmShock,
		Values: []float64{-2.156, -1.129, -0.694, -0.105, 1.203},
	}
}

// Economy holds the covariates that all firms share.
type Economy struct {
	IndexReturn, BillRatePct float64
	// FinancialDTD is the mean distance to default of the largest financial firms, or NaN if there are too few.
	FinancialDTD float64
}

// Intensity returns a firm's default rate per year from all shocks, and from its own alone.
func (c Coefficients) Intensity(dtd, ownReturn float64, economy Economy) (all, own float64) {
	if math.IsInf(dtd, 1) { // no debt
		return 0, 0
	}
	beta := c.Values
	own = ownIntensity(beta, dtd, ownReturn, economy)
	all = own
	if hasCommonShock(beta) {
		shockIntensity := math.Exp(beta[commonConst] + beta[commonFinDTD]*economy.FinancialDTD)
		all += logistic(beta[pConst]+beta[pDTD]*dtd) * shockIntensity
	}
	if hasGroupShock(beta) {
		shockIntensity := math.Exp(beta[groupConst])
		all += logistic(beta[qConst]+beta[qDTD]*dtd) * shockIntensity
	}
	return all, own
}

// ownIntensity returns the rate per year of a firm's own shock, under the coefficients beta.
func ownIntensity(beta []float64, dtd, ownReturn float64, economy Economy) float64 {
	return math.Exp(beta[firmConst] +
		beta[firmDTD]*dtd +
		beta[firmReturn]*ownReturn +
		beta[firmBill]*economy.BillRatePct +
		beta[firmIndex]*economy.IndexReturn)
}

func logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }
