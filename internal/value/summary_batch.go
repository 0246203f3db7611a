package value

import (
	"math"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/market"
)

// Account is a book's trades with one counterparty in one currency.
type Account struct {
	book.Holder
	Currency book.Currency
}

// origin is where a trade stood on its baseline, which its summary needs and its stored row lacks.
type origin struct {
	prepared *preparedKey
	// account held the last mark. It is blank for a trade without events or corrections, which cannot have moved.
	account Account
	// lastReported is the last mark in the reporting currency, at its own night's rate.
	lastReported book.Optional[book.Cents]
	isUnwound    bool
}

func (v *Valuer) noteOrigin(position *book.Position, b *baseline, was *holding) {
	night := v.night
	origin := &v.result.origin
	origin.prepared = v.prepared
	if !position.LastMTM.Set || was == nil {
		return
	}
	currency := was.record.Trade.Currency
	if position.Earlier != nil || len(position.Events) > 0 {
		origin.account = Account{was.HolderOn(b.date), currency}
	}
	origin.isUnwound = v.is.terminatedBy(night.today) > was.terminatedBy(b.date)
	if night.ReportCurrency == "" {
		return
	}
	rate := b.market.Convert(currency, night.ReportCurrency).Rate
	if math.IsNaN(rate) { // as in convertLastMark
		rate = night.Market.Convert(currency, night.ReportCurrency).Rate
	}
	origin.lastReported = book.RoundIfFinite(position.LastMTM.Value.Amount() * rate)
}

// terminatedBy returns the notional that has been unwound or terminated by a day.
func (h *holding) terminatedBy(day dates.Date) (notional book.Cents) {
	for _, share := range h.Shares {
		if hasEnded(share, dates.None, day) {
			notional += share.Notional
		}
	}
	return notional
}

// Activity is what was done to a trade since its baseline. If several things were, the first of these counts.
type Activity string

// The activities. A cancellation is an amendment.
const (
	Booked    Activity = "new"
	Unwound   Activity = "unwound"
	Moved     Activity = "moved"
	Increased Activity = "increased"
	Amended   Activity = "amended"
)

func (r *Result) activity() Activity {
	parts := &r.PnL.Parts
	switch {
	case !r.HasPnL:
		return ""
	case !r.LastMTM.Set && (parts[NewTrade] != 0 || r.isMarked() && parts[Amendment] == 0):
		return Booked
	case r.origin.isUnwound:
		return Unwound
	case r.PnL.MovedFrom != book.Holder{}:
		return Moved
	case parts[NewTrade] != 0:
		return Increased
	case parts[Amendment] != 0:
		return Amended
	}
	return ""
}

// markKind tells apart the marks on one curve key that are summed separately. It is zero for a trade without a mark.
type markKind struct {
	Status         Status
	Source         market.Source
	FairValueLevel int
	curveNo        int
	factorBits     uint64 // since NaN equals nothing
}

// Factor returns the share of the notional that has not defaulted.
func (k markKind) Factor() float64 { return math.Float64frombits(k.factorBits) }

// summaryLine is what a Summary takes from one Result.
type summaryLine struct {
	origin
	markKind
	// trade is as it was entered; holder, entity and notional are tonight's.
	trade    *book.Trade
	holder   book.Holder
	entity   string
	notional book.Cents

	isUnmarked, hasPnL bool
	activity           Activity
	baseline           book.RunID
	lastMTM            book.Optional[book.Cents]
	mtm, accrued, cash book.Cents
	parts              [Parts]book.Cents
	converted          Converted

	cs01, ir01, rec01, jtd float64
	buckets                []float64
	flows                  []Cashflow

	// place is that of the prepared key. The Summary fills in the totals that the line goes to.
	place         int
	accountTotals *AccountTotals
	nameTotals    *NameTotals
}

func (l *summaryLine) isMarked() bool { return l.Status != "" }

func (l *summaryLine) pnl() book.Cents { return l.mtm - l.lastMTM.Value + l.cash }

// SummaryBatch holds some trades' figures until it is their turn to join a Summary.
// It is good for as long as their positions are.
type SummaryBatch struct {
	lines []summaryLine
	// The lines' slices lie in these.
	buckets []float64
	flows   []Cashflow
}

// Reset empties the batch and keeps its memory.
func (b *SummaryBatch) Reset() {
	b.lines = b.lines[:0]
	b.buckets = b.buckets[:0]
	b.flows = b.flows[:0]
}

// Add takes the result of a trade that is live or has P&L.
func (b *SummaryBatch) Add(r *Result) {
	b.lines = append(b.lines, summaryLine{})
	line := &b.lines[len(b.lines)-1]
	line.origin = r.origin
	line.place = notPrepared
	if line.prepared != nil {
		line.place = line.prepared.place
	}
	line.trade = &r.Trade
	line.holder = book.Holder{Book: r.Terms.Book, Counterparty: r.Terms.Counterparty}
	line.entity = r.Terms.Entity
	line.notional = r.Terms.Notional
	line.isUnmarked = r.Unmarked
	line.hasPnL = r.HasPnL
	line.activity = r.activity()
	line.baseline = r.Baseline
	line.lastMTM = r.LastMTM
	line.converted = r.Converted
	if r.isMarked() {
		line.markKind = markKind{r.Status, r.Source, r.FairValueLevel, r.CurveNo, math.Float64bits(r.Factor)}
		line.mtm = r.MTM
		line.accrued = r.Accrued
		line.cs01 = r.CS01
		line.ir01 = r.IR01
		line.rec01 = r.Rec01
		line.jtd = r.JTD
		b.buckets = append(b.buckets, r.Buckets...)
		line.buckets = b.buckets[len(b.buckets)-len(r.Buckets):]
	}
	if r.HasPnL {
		line.cash = r.PnL.Cash
		line.parts = r.PnL.Parts
		b.flows = append(b.flows, r.PnL.Flows...)
		line.flows = b.flows[len(b.flows)-len(r.PnL.Flows):]
	}
}
