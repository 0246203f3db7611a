package legs

import (
	"fmt"
	"strings"

	"github.com/eodmtm/eodmtm/internal/dates"
)

// Model is a way to value a contract: its timing, its curve shapes and its legs.
type Model struct {
	Name string
	Timing
	Shape Shape
	// Treasury is how a treasury curve is interpolated.
	Treasury Interpolation
	// FlatPerTrade values each trade on a flat curve of its own instead of on a term structure.
	FlatPerTrade bool
	// IsISDA says that the legs are the ISDA standard model's, which the market uses to convert spreads to upfronts.
	IsISDA    bool
	NewPricer func() Pricer
}

// models lists every model; a new one needs a file and a line here.
var models = []Model{ISDA, ISDAFlat, OKaneTurnbull, Discrete, HullWhite}

// Models returns every model.
func Models() []Model { return models }

// ParseModel finds a model by name.
func ParseModel(name string) (Model, error) {
	names := make([]string, len(models))
	for i, model := range models {
		if model.Name == name {
			return model, nil
		}
		names[i] = model.Name
	}
	return Model{}, fmt.Errorf("%q is not a model; use %s", name, strings.Join(names, ", "))
}

func (m Model) String() string { return m.Name }

// MarshalText implements encoding.TextMarshaler.
func (m Model) MarshalText() ([]byte, error) { return []byte(m.Name), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (m *Model) UnmarshalText(name []byte) (err error) {
	*m, err = ParseModel(string(name))
	return err
}

// Timing holds a model's date conventions.
type Timing struct {
	// StepInDays is the lag from the valuation date to the day from which premium is owed.
	// With a lag of one, the maturity day accrues too.
	StepInDays dates.Date
	// SettlementDays is the lag, in business days, to the day on which values change hands.
	SettlementDays int
	// KnockOutInJTD says that a forward start's jump to default has no payout.
	KnockOutInJTD bool
	// QuotesAccrueFromRollDate says that a quoted contract accrues from the last quarterly roll date,
	// whatever its maturity. Otherwise its periods are counted back from its maturity.
	QuotesAccrueFromRollDate bool
	// Holidays is the currency's holiday list. It moves cash settlement, and is what a blank calendar means.
	Holidays dates.Calendar
}

var (
	isdaTiming = Timing{
		StepInDays:               1,
		SettlementDays:           3,
		KnockOutInJTD:            true,
		QuotesAccrueFromRollDate: true,
	}
	// The papers step in and settle on the valuation date.
	paperTiming = Timing{}
)

// StepIn returns the step-in date for today.
func (t Timing) StepIn(today dates.Date) dates.Date { return today + t.StepInDays }

// Settlement returns the cash settlement date for today.
func (t Timing) Settlement(today dates.Date) dates.Date {
	return t.Holidays.AddBusinessDays(today, t.SettlementDays)
}

// Legs is the value of a contract's parts per unit of notional, at cash settlement.
type Legs struct {
	// UnitProtection is the value of 1 paid at default.
	UnitProtection float64
	// ReferenceAccrued is the value of the reference bond's accrued interest, paid at default.
	ReferenceAccrued float64
	// DirtyRPV01 is the value of a coupon of 1 a year, the accrued part and accrual on default included.
	DirtyRPV01 float64
	// AccruedYears is the day count fraction that has accrued by step-in.
	AccruedYears float64
}

// RPV01 returns the clean risky PV01: the value of a coupon of 1 a year, less what has already accrued.
func (l Legs) RPV01() float64 { return l.DirtyRPV01 - l.AccruedYears }

// Upfront returns the clean amount that a buyer pays for a payout against a coupon.
func (l Legs) Upfront(coupon, payout float64) float64 {
	return payout*l.UnitProtection - coupon*l.RPV01()
}

// Breakeven returns the coupon at which Upfront is zero.
func (l Legs) Breakeven(payout float64) float64 { return payout * l.UnitProtection / l.RPV01() }

// Pricer values one contract on one discount curve, under any number of survival curves.
type Pricer interface {
	// Load prepares a schedule with at least one period, reusing the pricer's memory.
	Load(schedule *Schedule, discount *DiscountCurve)
	// Legs is safe for concurrent use.
	Legs(survival SurvivalCurve) Legs
}
