package morning

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/value"
)

// partLabels names the parts of the P&L: those of value.Parts, in order, and then FX.
var partLabels = [...]string{
	"New trades", "Amendments", "Time", "Rates", "Spread", "Recovery", "Credit events", "Overrides", "Model change",
	"FX",
}

// total is the figures of one book, counterparty or name.
type total struct {
	Currency         book.Currency
	By, Name         string
	Trades, Unmarked int64
	MTM, CS01, PnL   float64
	Parts            [len(partLabels)]float64
}

func (t *total) add(other total) {
	t.Trades += other.Trades
	t.Unmarked += other.Unmarked
	t.MTM += other.MTM
	t.CS01 += other.CS01
	t.PnL += other.PnL
	for i := range t.Parts {
		t.Parts[i] += other.Parts[i]
	}
}

// Driver names the largest part of the P&L.
func (t total) Driver() string {
	largest := 0
	for i, part := range t.Parts {
		if math.Abs(part) > math.Abs(t.Parts[largest]) {
			largest = i
		}
	}
	if t.Parts[largest] == 0 {
		return ""
	}
	return partLabels[largest]
}

// totalsSQL gives the totals of each {name} from the table {results}; {parts} stands for the sums of value.Parts.
// Amounts are shown in the reporting currency wherever there is a rate to it.
const totalsSQL = `
	SELECT
		CASE
			WHEN fx_rate IS NULL AND sum(trades + pnl_trades) > 0 THEN currency
			ELSE coalesce(` + reportCurrency + `, currency)
		END AS shown_in,
		'{name}',
		{name},
		sum(trades)::bigint,
		sum(unmarked_trades)::bigint,
		coalesce(CASE sum(trades_without_rate)
			WHEN 0 THEN sum(mtm_report) ELSE sum(mtm) * coalesce(fx_rate, 1) END, 0),
		coalesce(sum(cs01) * coalesce(fx_rate, 1), 0),
		coalesce(CASE sum(pnl_without_rate)
			WHEN 0 THEN sum(pnl_report) ELSE sum(pnl) * coalesce(fx_rate, 1) END, 0),
		ARRAY[{parts}, coalesce(sum(fx), 0)]
	FROM {results}
	WHERE ` + thisRun + ` AND trades + unmarked_trades + pnl_trades > 0
	GROUP BY {name}, currency, fx_rate
	ORDER BY shown_in, {name}`

// totals returns one total for each book, counterparty and name in each currency that is shown.
func (r reader) totals() (totals []total, err error) {
	var parts []string
	for part := range value.Parts {
		parts = append(parts, fmt.Sprintf("coalesce(sum(%s) * coalesce(fx_rate, 1), 0)", part))
	}
	for _, by := range []struct{ name, results string }{
		{"book", "book_total_results"},
		{"counterparty", "book_total_results"},
		{"entity", "name_total_results"},
	} {
		names := strings.NewReplacer("{name}", by.name, "{results}", by.results, "{parts}", strings.Join(parts, ", "))
		rows, err := collect[total](r, names.Replace(totalsSQL), nil)
		if err != nil {
			return nil, err
		}
		totals = append(totals, mergeCurrencies(rows)...)
	}
	return totals, nil
}

// mergeCurrencies adds up the rows of the trade currencies that are shown in one.
func mergeCurrencies(rows []total) (merged []total) {
	for _, row := range rows {
		last := len(merged) - 1
		if last >= 0 && merged[last].Currency == row.Currency && merged[last].Name == row.Name {
			merged[last].add(row)
		} else {
			merged = append(merged, row)
		}
	}
	return merged
}

func sortByMagnitude(totals []total, figure func(total) float64) {
	slices.SortStableFunc(totals, func(a, b total) int {
		return cmp.Or(
			cmp.Compare(math.Abs(figure(b)), math.Abs(figure(a))),
			cmp.Compare(math.Abs(b.CS01), math.Abs(a.CS01)),
		)
	})
}

// largestAndRest folds all but the largest totals into one row, so that the table still adds up.
func largestAndRest(totals []total) []total {
	sortByMagnitude(totals, func(t total) float64 { return t.MTM })
	if len(totals) <= rowsShown {
		return totals
	}
	rest := total{Name: fmt.Sprintf("%d others", len(totals)-rowsShown+1)}
	for _, t := range totals[rowsShown-1:] {
		rest.add(t)
	}
	return append(totals[:rowsShown-1], rest)
}
