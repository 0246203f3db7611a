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

// The places of the coefficients. p and q are the chances that a common and a group shock fell a firm.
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
	"firm_const", "firm_dtd", "firm_return", "firm_bill", "firm_index", "common_const", "common_fin_dtd", "p_const", "p_dtd", "group_const", "q_const", "q_dtd",
}

// Terms names the coefficients of the layers that are on, in order.
func (s Shocks) Terms() []string {
	return termNames[:map[Shocks]int{FirmShock: commonConst, CommonShocks: groupConst, AllShocks: termCount}[s]]
}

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
	return Coefficients{ShippedName, FirmShock, []float64{-2.156, -1.129, -0.694, -0.105, 1.203}}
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
	v := c.Values
	own = ownIntensity(v, dtd, ownReturn, economy)
	if all = own; len(v) > pDTD {
		all += logistic(v[pConst]+v[pDTD]*dtd) * math.Exp(v[commonConst]+v[commonFinDTD]*economy.FinancialDTD)
	}
	if len(v) > qDTD {
		all += logistic(v[qConst]+v[qDTD]*dtd) * math.Exp(v[groupConst])
	}
	return all, own
}

func ownIntensity(v []float64, dtd, ownReturn float64, economy Economy) float64 {
	return math.Exp(v[firmConst] + v[firmDTD]*dtd + v[firmReturn]*ownReturn + v[firmBill]*economy.BillRatePct + v[firmIndex]*economy.IndexReturn)
}

func logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }
