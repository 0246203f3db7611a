package book

import (
	"fmt"

	"github.com/eodmtm/eodmtm/internal/panics"
)

// Severity says whether a person must look at an exception.
type Severity string

// An error makes the run exit with code 3; a warning does not.
const (
	Warning Severity = "warning"
	Error   Severity = "error"
)

// Code is the stable name of a kind of exception. docs/runbook.md explains each one.
type Code string

// The exception codes.
const (
	NoRates           Code = "no_rates"
	BadRates          Code = "bad_rates"
	StaleRates        Code = "stale_rates"
	DuplicateRateNode Code = "duplicate_rate_node"
	NoCurve           Code = "no_curve"
	BadQuotes         Code = "bad_quotes"
	NegativeHazard    Code = "negative_hazard"
	StaleQuotes       Code = "stale_quotes"
	NoRisk            Code = "no_risk"
	NotValued         Code = "not_valued"
	InternalError     Code = "internal_error"
	BondRefused       Code = "bond_refused"
	ProxyCurve        Code = "proxy_curve"
	EquityCurve       Code = "equity_curve"
	EquityWarning     Code = "equity_warning"
	NoMacro           Code = "no_macro"
	TooFewFinancials  Code = "too_few_financials"
	BorrowedShape     Code = "borrowed_shape"
	LargeBasis        Code = "large_basis"
	LargeMove         Code = "large_move"
	UnchangedQuotes   Code = "unchanged_quotes"
	IntrinsicCurve    Code = "intrinsic_curve"
	FactorMismatch    Code = "factor_mismatch"
	UnexplainedFactor Code = "unexplained_factor"
	IndexWeights      Code = "index_weights"
	EventWithdrawn    Code = "event_withdrawn"
	PendingClaim      Code = "pending_claim"
	Extrapolated      Code = "extrapolated"
	ClauseUnknown     Code = "clause_unknown"
	CurrencyChanged   Code = "currency_changed"
	ProbableDefault   Code = "probable_default"
	NoDefaultPrice    Code = "no_default_price"
	OldRecovery       Code = "old_recovery"
	NoFinalPrice      Code = "no_final_price"
	UnsettledEvent    Code = "unsettled_event"
	NoFXRate          Code = "no_fx_rate"
	StaleFXRate       Code = "stale_fx_rate"
	PnLStepSkipped    Code = "pnl_step_skipped"
	Overridden        Code = "overridden"
	UnusedOverride    Code = "unused_override"
)

// Exception is something wrong that a run met and went on from. As an error, it is a cause with a code.
type Exception struct {
	Severity Severity
	Code     Code
	Entity   string
	TradeID  string
	Message  string
	// Stack is where an internal error arose. It goes to the log, and is not stored.
	Stack string
}

func (e *Exception) Error() string { return e.Message }

// Errorf returns an exception that a person must look at.
func Errorf(code Code, entity, format string, args ...any) *Exception {
	return &Exception{Severity: Error, Code: code, Entity: entity, Message: fmt.Sprintf(format, args...)}
}

// Warnf returns an exception that is for information.
func Warnf(code Code, entity, format string, args ...any) *Exception {
	return &Exception{Severity: Warning, Code: code, Entity: entity, Message: fmt.Sprintf(format, args...)}
}

// FromPanic turns a panic into an error that costs one name or trade, and not the night.
func FromPanic(entity, doing string, fault *panics.Panic) *Exception {
	exception := Errorf(InternalError, entity,
		"a fault in eodmtm while %s: %s; please report it with this message", doing, fault)
	exception.Stack = fault.Stack
	return exception
}

// For returns a copy of the exception that names a trade.
func (e *Exception) For(trade *Trade) *Exception {
	named := *e
	named.Entity = trade.Entity
	named.TradeID = trade.ID
	return &named
}
