package value

import (
	"math"
	"math/bits"
	"strconv"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
)

// RiskSum adds up the figures that exist, as SQL's sum does.
type RiskSum struct {
	sum    float64
	hasAny bool
}

func (s *RiskSum) add(figure float64) {
	if isFinite(figure) {
		s.sum += figure
		s.hasAny = true
	}
}

// Value returns the sum, or NaN if it has no term.
func (s RiskSum) Value() float64 {
	if !s.hasAny {
		return math.NaN()
	}
	return s.sum
}

func isFinite(figure float64) bool { return math.Abs(figure) <= math.MaxFloat64 }

// Totals is the marks and P&L of some trades in one currency.
type Totals struct {
	// Trades counts those that are marked.
	Trades, UnmarkedTrades, PnLTrades int64
	// These count the rows that the sums of risk, of reported marks and of reported P&L lack.
	WithoutRisk, WithoutRate, PnLWithoutRate int64

	CS01, IR01, Rec01        RiskSum
	MTM, Accrued, PnL        book.Sum
	MTMReport, PnLReport, FX book.Sum
	Parts                    [Parts]book.Sum
}

func (t *Totals) add(line *summaryLine) {
	if line.isUnmarked {
		t.UnmarkedTrades++
	}
	if line.isMarked() {
		t.addMark(line)
	}
	if line.hasPnL {
		t.addPnL(line)
	}
}

func (t *Totals) addMark(line *summaryLine) {
	t.Trades++
	t.MTM.Add(line.mtm)
	t.Accrued.Add(line.accrued)
	t.MTMReport.Add(line.converted.MTM.Value)
	t.CS01.add(line.cs01)
	t.IR01.add(line.ir01)
	t.Rec01.add(line.rec01)
	if !isFinite(line.cs01) {
		t.WithoutRisk++
	}
	if !line.converted.MTM.Set {
		t.WithoutRate++
	}
}

func (t *Totals) addPnL(line *summaryLine) {
	t.PnLTrades++
	t.PnL.Add(line.pnl())
	t.PnLReport.Add(line.converted.PnL.Value)
	t.FX.Add(line.converted.FX.Value)
	for part, amount := range line.parts {
		if amount != 0 {
			t.Parts[part].Add(amount)
		}
	}
	if !line.converted.PnL.Set {
		t.PnLWithoutRate++
	}
}

// Twin is a sum in its own currency and in the reporting currency.
type Twin struct{ Own, Reported book.Sum }

func (t *Twin) add(own, reported book.Cents) {
	t.Own.Add(own)
	t.Reported.Add(reported)
}

// AccountTotals rolls an account forward from the night before:
// MTM = PreviousMTM + Opening + Transfers + Unmarked + PnL - Cash.
type AccountTotals struct {
	Totals
	PreviousMTM, GrossExposure         Twin
	PartsReport                        [Parts]book.Sum
	Cash, Opening, Transfers, Unmarked Twin
	// PreviousWithoutRate counts the last marks that the reported twins lack.
	PreviousWithoutRate int64
	Account
}

func (t *AccountTotals) add(line *summaryLine, rates *decimalRates) {
	t.Totals.add(line)
	converted := &line.converted
	if line.mtm > 0 {
		t.GrossExposure.add(line.mtm, converted.MTM.Value)
	}
	if !line.hasPnL {
		t.Opening.add(line.mtm, converted.MTM.Value)
		return
	}
	var cashReported book.Cents
	if converted.PnL.Set {
		cashReported = converted.PnL.Value - converted.MTM.Value + line.lastReported.Value
		rate := rates.of(converted.FXRate)
		for part, amount := range line.parts {
			if amount != 0 {
				t.PartsReport[part].Add(rate.times(amount))
			}
		}
	}
	if line.cash != 0 || cashReported != 0 {
		t.Cash.add(line.cash, cashReported)
	}
}

// enterLastMark adds a trade's last mark to one of the account's sums, or with a sign of -1 takes it off.
func (t *AccountTotals) enterLastMark(sum *Twin, sign book.Cents, line *summaryLine) {
	sum.add(sign*line.lastMTM.Value, sign*line.lastReported.Value)
	if !line.lastReported.Set {
		t.PreviousWithoutRate++
	}
}

// NameTotals is the trades on one curve key that have one kind of mark.
type NameTotals struct {
	Totals
	// Bought and Sold are the marked trades' notionals, before the factor.
	Bought, Sold book.Sum
	jtd          RiskSum
	buckets      []RiskSum
	// Settlement is the cash from defaults that left the marks tonight.
	Settlement book.Sum
	Key        book.CurveKey
	markKind
}

func (t *NameTotals) add(line *summaryLine) {
	t.Totals.add(line)
	for i := range line.flows {
		if line.flows[i].Kind == SettlementCash {
			t.Settlement.Add(line.flows[i].Amount)
		}
	}
	if !line.isMarked() {
		return
	}
	if line.trade.Side == book.Buy {
		t.Bought.Add(line.notional)
	} else {
		t.Sold.Add(line.notional)
	}
	t.jtd.add(line.jtd)
	for len(t.buckets) < len(line.buckets) {
		t.buckets = append(t.buckets, RiskSum{})
	}
	for node, cs01 := range line.buckets {
		t.buckets[node].add(cs01)
	}
}

// decimalRate is an exchange rate to 15 digits, as PostgreSQL takes it for a numeric. The view pnl converts each part
// with that, and a float's product would round some half cents the other way.
type decimalRate struct {
	rate float64
	// The rate is digits / scale. scale is zero if it is too large or too small for that.
	digits, scale uint64
}

func newDecimalRate(rate float64) decimalRate {
	const (
		decimals     = 14
		mostDecimals = 19 // that a uint64 can scale by
	)
	mantissa, exponentText, _ := strings.Cut(strconv.FormatFloat(rate, 'e', decimals, 64), "e")
	digits, _ := strconv.ParseUint(strings.Replace(mantissa, ".", "", 1), 10, 64) // a rate is positive
	exponent, _ := strconv.Atoi(exponentText)
	places := decimals - exponent
	if places < 0 || places > mostDecimals {
		return decimalRate{rate: rate}
	}
	return decimalRate{rate: rate, digits: digits, scale: uint64(math.Pow10(places))}
}

// times converts an amount to the nearest cent, halves away from zero.
func (r decimalRate) times(amount book.Cents) book.Cents {
	high, low := bits.Mul64(uint64(amount.Abs()), r.digits)
	if high >= r.scale/2 {
		return book.RoundIfFinite(amount.Amount() * r.rate).Value
	}
	cents, rest := bits.Div64(high, low, r.scale)
	if rest >= r.scale-rest {
		cents++
	}
	if amount < 0 {
		return -book.Cents(cents)
	}
	return book.Cents(cents)
}

// decimalRates remembers a night's few rates.
type decimalRates []decimalRate

func (known *decimalRates) of(rate float64) decimalRate {
	for _, decimal := range *known {
		if decimal.rate == rate {
			return decimal
		}
	}
	decimal := newDecimalRate(rate)
	*known = append(*known, decimal)
	return decimal
}
