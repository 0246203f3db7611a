package value

import (
	"math"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// Summary is a night's totals, gathered as its trades stream past. Batches must be added in the order of their trades:
// then every sum of floats has its terms in one order, and the number of workers changes no bit.
// The zero Summary is empty.
type Summary struct {
	accounts   accountIndex
	names      nameIndex
	activities groups[activityGroup, ActivityTotals]
	cashDue    groups[Payment, CashDue]
	rates      decimalRates
	fxRates    map[book.Currency]float64
	prefetched int64
}

// groups holds totals by key, and in the order that the keys first came.
type groups[Key comparable, Total any] struct {
	byKey   map[Key]*Total
	inOrder []*Total
}

func (g *groups[Key, Total]) start(key Key, total *Total) *Total {
	if g.byKey == nil {
		g.byKey = make(map[Key]*Total)
	}
	g.byKey[key] = total
	g.inOrder = append(g.inOrder, total)
	return total
}

// own copies a text that is to be kept, since a trade's texts share memory with many others'.
func own[Text ~string](text Text) Text { return Text(strings.Clone(string(text))) }

// Add takes a batch of a night whose P&L starts from the run previous.
func (s *Summary) Add(batch *SummaryBatch, today dates.Date, previous book.RunID) {
	for lines := range slices.Chunk(batch.lines, prefetchTrades) {
		s.lookUp(lines)
		for i := range lines {
			s.addLine(&lines[i], today, previous)
		}
	}
}

func (s *Summary) addLine(line *summaryLine, today dates.Date, previous book.RunID) {
	account := line.accountTotals
	account.add(line, &s.rates)
	if line.lastMTM.Set {
		s.rollForward(account, line, line.baseline == previous)
	}
	name := line.nameTotals
	if name.Trades == 0 && name.PnLTrades == 0 { // the others have the same rate
		s.noteRate(name.Key.Currency, line.converted.FXRate)
	}
	name.add(line)
	if line.activity != "" {
		s.addActivity(line)
	}
	for i := range line.flows {
		if line.flows[i].PayDate > today {
			s.addCashDue(&line.flows[i])
		}
	}
}

// rollForward enters a trade's last mark in the account that held it, and in the one that does.
func (s *Summary) rollForward(account *AccountTotals, line *summaryLine, isLastNights bool) {
	if !isLastNights {
		if line.hasPnL {
			account.enterLastMark(&account.Unmarked, +1, line)
		}
		return
	}
	before := account
	if line.account.Currency != "" {
		before = s.accounts.of(line.account)
	}
	before.enterLastMark(&before.PreviousMTM, +1, line)
	switch {
	case !line.hasPnL:
		before.enterLastMark(&before.Unmarked, -1, line)
	case before != account:
		before.enterLastMark(&before.Transfers, -1, line)
		account.enterLastMark(&account.Transfers, +1, line)
	}
}

func (s *Summary) noteRate(currency book.Currency, rate float64) {
	if s.fxRates == nil {
		s.fxRates = make(map[book.Currency]float64)
	}
	if isFinite(rate) {
		s.fxRates[currency] = rate
	}
}

// FXRate returns tonight's rate into the reporting currency, or NaN if no trade was converted at one.
func (s *Summary) FXRate(currency book.Currency) float64 {
	rate, isKnown := s.fxRates[currency]
	if !isKnown {
		return math.NaN()
	}
	return rate
}

// Accounts returns the totals by book, counterparty and currency.
func (s *Summary) Accounts() []*AccountTotals { return s.accounts.inOrder }

// Names returns the totals by curve key and kind of mark.
func (s *Summary) Names() []*NameTotals { return s.names.inOrder }

// Activities returns the totals of the trades that came, went or changed.
func (s *Summary) Activities() []*ActivityTotals { return s.activities.inOrder }

// CashDue returns the cash that left the marks tonight and is paid later.
func (s *Summary) CashDue() []*CashDue { return s.cashDue.inOrder }

type bookInCurrency struct {
	Book     string
	Currency book.Currency
}

// BookPnL is one book's P&L in one currency. WithoutRate counts the trades that its reported twin lacks.
type BookPnL struct {
	bookInCurrency
	Trades, WithoutRate int64
	PnL                 Twin
}

// Books adds up the P&L of each book's accounts.
func (s *Summary) Books() []*BookPnL {
	var books groups[bookInCurrency, BookPnL]
	for _, account := range s.Accounts() {
		key := bookInCurrency{account.Book, account.Currency}
		total := books.byKey[key]
		if total == nil {
			total = books.start(key, &BookPnL{bookInCurrency: key})
		}
		total.Trades += account.PnLTrades
		total.WithoutRate += account.PnLWithoutRate
		total.PnL.Own.AddSum(account.PnL)
		total.PnL.Reported.AddSum(account.PnLReport)
	}
	return books.inOrder
}

type activityGroup struct {
	Activity Activity
	Currency book.Currency
}

// ActivityTotals is the trades in one currency that had one thing done to them.
type ActivityTotals struct {
	activityGroup
	Trades int64
	PnL    book.Sum
	// Largest has the few with the most P&L either way, largest first.
	Largest []TradePnL
}

// TradePnL is a trade and its P&L.
type TradePnL struct {
	ID  string
	PnL book.Cents
}

const largestKept = 5

func (s *Summary) addActivity(line *summaryLine) {
	group := activityGroup{line.activity, line.trade.Currency}
	totals := s.activities.byKey[group]
	if totals == nil {
		group.Currency = own(group.Currency)
		totals = s.activities.start(group, &ActivityTotals{activityGroup: group})
	}
	pnl := line.pnl()
	totals.Trades++
	totals.PnL.Add(pnl)
	place := len(totals.Largest)
	for place > 0 && totals.Largest[place-1].PnL.Abs() < pnl.Abs() {
		place--
	}
	if place < largestKept {
		largest := slices.Insert(totals.Largest, place, TradePnL{own(line.trade.ID), pnl})
		totals.Largest = largest[:min(len(largest), largestKept)]
	}
}

// Payment is one kind of cash in one currency on one day.
type Payment struct {
	PayDate  dates.Date
	Currency book.Currency
	Kind     CashKind
}

// CashDue is the net amount of a Payment; positive is received.
type CashDue struct {
	Payment
	Flows  int64
	Amount book.Sum
}

func (s *Summary) addCashDue(flow *Cashflow) {
	payment := Payment{flow.PayDate, flow.Currency, flow.Kind}
	due := s.cashDue.byKey[payment]
	if due == nil {
		payment.Currency = own(payment.Currency)
		due = s.cashDue.start(payment, &CashDue{Payment: payment})
	}
	due.Flows++
	due.Amount.Add(flow.Amount)
}
