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

// Exception is something wrong that a run met and went on from. As an error, it is a cause with a code.
type Exception struct {
	Severity Severity
	Code     Code
	Entity   string
	TradeID  string
	Message  string
	// Amount is tonight's P&L on the trades that the exception concerns, if they have any.
	Amount   Optional[Cents]
	Currency Currency
	// Quote is the quote at which a curve failed, if one did. It is not stored.
	Quote Term
	// Refused is the curve whose prices this error sets aside, if it does. It is not stored.
	Refused CurveKey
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
