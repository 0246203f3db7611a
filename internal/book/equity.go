package book

import "github.com/eodmtm/eodmtm/internal/dates"

// EquityInputs is what the equity model reads. A firm's amounts all share one currency and unit.
type EquityInputs struct {
	Prices []EquityPrice
	Sheets []BalanceSheet
	Macro  []MacroDay
}

// EquityPrice is the value of all a firm's shares on a date.
type EquityPrice struct {
	Date      dates.Date
	Entity    string
	MarketCap float64
}

// BalanceSheet is one publication of a firm's accounts.
type BalanceSheet struct {
	Entity                                                     string
	PeriodEnd, Published                                       dates.Date
	ShortTermDebt, LongTermDebt, OtherLiabilities, TotalAssets float64
}

// MacroDay is a trading day's stock index and Treasury bill rate.
type MacroDay struct {
	Date                    dates.Date
	IndexLevel, BillRatePct float64
}

// Outcome is how a month ended for a firm.
type Outcome int

// The outcomes, numbered as panel files have them.
const (
	Survived Outcome = iota
	Defaulted
	LeftOtherwise
)

// PanelRow is a firm that was alive on the first day of a month, with its covariates as known then.
type PanelRow struct {
	Line            int
	Month           dates.Date
	Entity, Group   string
	DTD, FirmReturn float64
	Outcome         Outcome
}

// PanelMonth holds the covariates that a month's rows share.
type PanelMonth struct {
	Line                     int
	Month                    dates.Date
	IndexReturn, BillRatePct float64
	FinancialDTD             Optional[float64]
}
