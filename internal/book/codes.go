package book

import (
	"fmt"
	"slices"
	"strings"
)

// Code is the stable name of a kind of exception. docs/runbook.md explains each one.
type Code string

// Codes lists every code.
var Codes []Code

func newCode(name string) Code {
	Codes = append(Codes, Code(name))
	return Code(name)
}

// The codes about market data and curves.
var (
	NoRates           = newCode("no_rates")
	BadRates          = newCode("bad_rates")
	StaleRates        = newCode("stale_rates")
	DuplicateRateNode = newCode("duplicate_rate_node")
	NoCurve           = newCode("no_curve")
	BadQuotes         = newCode("bad_quotes")
	NegativeHazard    = newCode("negative_hazard")
	StaleQuotes       = newCode("stale_quotes")
	BondRefused       = newCode("bond_refused")
	ProxyCurve        = newCode("proxy_curve")
	EquityCurve       = newCode("equity_curve")
	EquityWarning     = newCode("equity_warning")
	NoMacro           = newCode("no_macro")
	TooFewFinancials  = newCode("too_few_financials")
	BorrowedShape     = newCode("borrowed_shape")
	LargeBasis        = newCode("large_basis")
	LargeMove         = newCode("large_move")
	UnchangedQuotes   = newCode("unchanged_quotes")
	IntrinsicCurve    = newCode("intrinsic_curve")
	Extrapolated      = newCode("extrapolated")
	ImplausibleMove   = newCode("implausible_move")
	TenorsMissing     = newCode("tenors_missing")
	LargeRateMove     = newCode("large_rate_move")
	ImplausibleRate   = newCode("implausible_rate")
	UnchangedRates    = newCode("unchanged_rates")
	LargeFXMove       = newCode("large_fx_move")
	ImplausibleFX     = newCode("implausible_fx")
	SuspectUnit       = newCode("suspect_unit")
	NoFXRate          = newCode("no_fx_rate")
	StaleFXRate       = newCode("stale_fx_rate")
)

// The codes about names, indices and credit events.
var (
	AssumedIndex      = newCode("assumed_index")
	IndexMaturity     = newCode("index_maturity")
	SimilarNames      = newCode("similar_names")
	FactorMismatch    = newCode("factor_mismatch")
	UnexplainedFactor = newCode("unexplained_factor")
	IndexWeights      = newCode("index_weights")
	EventWithdrawn    = newCode("event_withdrawn")
	BadEvent          = newCode("bad_event")
	UnmatchedEvent    = newCode("unmatched_event")
	OverlappingEvents = newCode("overlapping_events")
	PendingClaim      = newCode("pending_claim")
	ClauseUnknown     = newCode("clause_unknown")
	ClauseNearMiss    = newCode("clause_near_miss")
	ProbableDefault   = newCode("probable_default")
	NoDefaultPrice    = newCode("no_default_price")
	OldRecovery       = newCode("old_recovery")
	NoFinalPrice      = newCode("no_final_price")
	UnsettledEvent    = newCode("unsettled_event")
)

// The codes about trades, their marks and their P&L.
var (
	NoRisk           = newCode("no_risk")
	NotValued        = newCode("not_valued")
	InternalError    = newCode("internal_error")
	CurrencyChanged  = newCode("currency_changed")
	PnLStepSkipped   = newCode("pnl_step_skipped")
	Overridden       = newCode("overridden")
	UnusedOverride   = newCode("unused_override")
	OverrideLapsed   = newCode("override_lapsed")
	BadTradeEvent    = newCode("bad_trade_event")
	NoCashAmount     = newCode("no_cash_amount")
	HistoryRewritten = newCode("history_rewritten")
)

// costsAMark reports whether a code is an error that leaves a trade without a mark, or out of the reported totals.
func (c Code) costsAMark() bool {
	codes := []Code{NoRates, NoCurve, ProbableDefault, NoDefaultPrice, NotValued, InternalError, NoFXRate}
	return slices.Contains(codes, c)
}

// Severities holds the codes that a run moves from their usual severity.
type Severities map[Code]Severity

// ParseSeverities reads settings of the form CODE=LEVEL. Of two for one code, the later stands.
func ParseSeverities(settings []string) (Severities, error) {
	severities := make(Severities)
	for _, setting := range settings {
		name, level, _ := strings.Cut(strings.ToLower(setting), "=")
		code := Code(strings.TrimSpace(name))
		severity := Severity(strings.TrimSpace(level))
		switch {
		case !slices.Contains(Codes, code):
			return nil, fmt.Errorf("%q is not an exception code; docs/runbook.md lists them", code)
		case severity != Warning && severity != Error:
			return nil, fmt.Errorf("%q gives no level; write %s=error or %s=warning", setting, code, code)
		case severity == Warning && code.costsAMark():
			return nil, fmt.Errorf("%s costs a trade its mark, so it stays an error; mend its cause instead", code)
		}
		severities[code] = severity
	}
	return severities, nil
}

// Apply gives an exception the severity that is set for its code, if any is.
func (s Severities) Apply(exception *Exception) {
	if severity, isMoved := s[exception.Code]; isMoved {
		exception.Severity = severity
	}
}
