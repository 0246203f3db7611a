package value

import (
	"cmp"
	"maps"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
)

func (t *tally) noteAll(exceptions []*book.Exception, keys ...*preparedKey) {
	for _, exception := range exceptions {
		t.note(exception, keys...)
	}
}

// withAmounts returns the shared exceptions in order, each with the P&L of the trades on the keys that it concerns.
func (night *Night) withAmounts(t *tally) (exceptions []*book.Exception) {
	for exception, keys := range t.shared {
		byCurrency := make(pnlByCurrency)
		for p := range keys {
			byCurrency.add(p.key.Currency, t.of(p).pnl)
		}
		night.putAmount(&exception, byCurrency)
		exceptions = append(exceptions, &exception)
	}
	slices.SortFunc(exceptions, func(a, b *book.Exception) int {
		return cmp.Or(cmp.Compare(a.Entity, b.Entity), cmp.Compare(a.Code, b.Code), cmp.Compare(a.Message, b.Message))
	})
	return exceptions
}

type pnlByCurrency map[book.Currency]book.Sum

func (sums pnlByCurrency) add(currency book.Currency, pnl pnlSum) {
	if pnl.hasPnL {
		sum := sums[currency]
		sum.AddSum(pnl.Sum)
		sums[currency] = sum
	}
}

// putAmount gives an exception its trades' P&L. That of several currencies can only be in the reporting currency.
func (night *Night) putAmount(exception *book.Exception, sums pnlByCurrency) {
	currencies := slices.Sorted(maps.Keys(sums))
	currency := night.ReportCurrency
	switch {
	case len(currencies) == 1:
		currency = currencies[0]
		exception.Amount = sums[currency].Cents()
	case len(currencies) > 1 && currency != "":
		var amount float64
		for _, from := range currencies {
			amount += sums[from].Amount() * night.Market.Convert(from, currency).Rate
		}
		exception.Amount = book.RoundIfFinite(amount)
	}
	if exception.Amount.Set {
		exception.Currency = currency
	}
}
