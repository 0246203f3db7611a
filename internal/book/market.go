package book

import (
	"cmp"
	"fmt"

	"github.com/eodmtm/eodmtm/internal/dates"
)

// Inputs is everything but the trades that one night reads. No row is dated after Date.
type Inputs struct {
	Date         dates.Date
	RateCurves   []RateCurve
	Rates        []RateQuote
	CDSQuotes    []CDSQuote
	BondQuotes   []BondQuote
	Entities     []Entity
	IndexMembers []IndexMember
	IndexFactors []IndexFactor
	FirstQuotes  []FirstQuote
	CreditEvents []CreditEvent
	FXRates      []FXRate
	Overrides    []Override
}

// Term is an instrument's end, given as a tenor or as a date. A tenor that has been resolved has both.
type Term struct {
	Tenor    dates.Tenor
	Maturity dates.Date
}

func (t Term) String() string { return cmp.Or(t.Tenor.String(), t.Maturity.String()) }

// QuoteType says how a CDS quote is expressed.
type QuoteType string

// The quote types.
const (
	ParSpread    QuoteType = "par_spread"
	QuotedSpread QuoteType = "quoted_spread"
	Upfront      QuoteType = "upfront"
	Price        QuoteType = "price"
	RecoveryOnly QuoteType = "recovery"
)

// CDSQuote is one point of a name's credit curve.
type CDSQuote struct {
	Date dates.Date
	CurveKey
	Term
	Conventions
	Type        QuoteType
	Level       float64 // bp for a spread, percent for an upfront or a price
	CouponBP    float64
	RecoveryPct Optional[float64]
	Factor      Optional[float64]
}

// LevelText words the quote without its term, such as "quote of 120 bp".
func (q *CDSQuote) LevelText() string {
	switch q.Type {
	case Upfront:
		return fmt.Sprintf("upfront of %.10g%%", q.Level)
	case Price:
		return fmt.Sprintf("price of %.10g", q.Level)
	}
	return fmt.Sprintf("quote of %.10g bp", q.Level)
}

// UpfrontPct returns the points that a buyer pays, if the quote is an upfront or a price.
func (q *CDSQuote) UpfrontPct() Optional[float64] {
	switch q.Type {
	case Upfront:
		return Some(q.Level)
	case Price:
		return Some(100 - q.Level)
	}
	return Optional[float64]{}
}

// CurveName names a discount curve, such as USD-SOFR.
type CurveName string

// CurveFamily decides when a discount curve is chosen and how it is interpolated.
type CurveFamily string

// The families. A treasury curve, or one of no family, is used only when a run names it.
const (
	Overnight CurveFamily = "overnight"
	Libor     CurveFamily = "libor"
	Treasury  CurveFamily = "treasury"
)

// RateCurve holds a discount curve's conventions.
type RateCurve struct {
	Name            CurveName
	Currency        Currency
	Family          CurveFamily
	SpotLagDays     int
	DepositDayCount dates.DayCount
	FixedFrequency  dates.Frequency
	FixedDayCount   dates.DayCount
}

// Instrument is the kind of a rate quote.
type Instrument string

// The instruments.
const (
	Deposit        Instrument = "deposit"
	Swap           Instrument = "swap"
	OIS            Instrument = "ois"
	Bill           Instrument = "bill"
	TreasuryBond   Instrument = "bond"
	ParYield       Instrument = "par_yield"
	ZeroRate       Instrument = "zero"
	DiscountFactor Instrument = "discount_factor"
)

// RateQuote is one point of a discount curve. The last three fields override the curve's conventions.
type RateQuote struct {
	Date       dates.Date
	Curve      CurveName
	Instrument Instrument
	Term
	RatePct     Optional[float64]
	CouponPct   float64
	Price       Optional[float64]
	SpotLagDays Optional[int]
	DayCount    Optional[dates.DayCount]
	Frequency   Optional[dates.Frequency]
}

// BondKind says how a corporate bond is quoted.
type BondKind string

// The kinds of bond quote.
const (
	FixedBond BondKind = "fixed"
	Floater   BondKind = "floater"
	AssetSwap BondKind = "asset_swap"
)

// BondQuote is one of a name's bonds with its price. Its key has no doc clause.
type BondQuote struct {
	Date dates.Date
	CurveKey
	ID            string
	Kind          BondKind
	Maturity      dates.Date
	CouponPct     float64
	MarginBP      float64
	Frequency     Optional[dates.Frequency]
	DayCount      Optional[dates.DayCount]
	Price         Optional[float64]
	YieldPct      Optional[float64]
	AssetSwapBP   float64
	RepoSpecialBP float64
	RecoveryPct   Optional[float64]
}

// Entity describes a reference entity.
type Entity struct {
	ID          string
	Name        string
	RedCode     string
	Sector      string
	Region      string
	Rating      string
	IsFinancial bool
	ProxyEntity string
	IsIndex     Optional[bool] // blank: its members, events and quotes say
	// LaunchDate is the day that an index series' tenors count from.
	LaunchDate dates.Date
	// Successor takes over the entity's trades and index memberships from SuccessionDate.
	Successor      string
	SuccessionDate dates.Date
}

// FirstQuote is the date of the earliest CDS quote on file of an entity that may be an index.
type FirstQuote struct {
	Entity string
	Date   dates.Date
}

// IndexMember is one name's original share of an index.
type IndexMember struct {
	Index     string
	Entity    string
	Seniority Seniority
	WeightPct float64
}

// IndexFactor is a quoted factor and the first and last date of a run of quotes that carried it.
type IndexFactor struct {
	Index    string
	From, To dates.Date
	Factor   float64
}

// CreditEvent is a default, from its determination to its settlement.
type CreditEvent struct {
	Entity     string
	Seniority  Seniority   // blank: every tier
	DocClauses []DocClause // empty: every clause
	Determined dates.Date
	Announced  dates.Date
	Auction    dates.Date
	Settlement dates.Date
	FinalPrice Optional[float64] // percent of par
}

// FXRate is the units of Currency that one unit of Base buys.
type FXRate struct {
	Date           dates.Date
	Base, Currency Currency
	Rate           float64
}

// Override sets one trade's mark by hand, on the days from From to Until.
type Override struct {
	TradeID     string
	From, Until dates.Date
	// Amount is the mark or, if IsAdjustment, what is added to the model's.
	Amount       Cents
	IsAdjustment bool
	Reason       string
	EnteredBy    string
}
