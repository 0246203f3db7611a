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
	Currency       book.Currency
	By, Name       string
	Trades         int64
	MTM, CS01, PnL float64
	Parts          [len(partLabels)]float64
}

func (t *total) add(other total) {
	t.Trades += other.Trades
	t.MTM += other.MTM
	t.CS01 += other.CS01
	t.PnL += other.PnL
	for i := range t.Parts {
		t.Parts[i] += other.Parts[i]
	}
}

func (t total) isSameGroup(other total) bool {
	return t.Currency == other.Currency && t.By == other.By && t.Name == other.Name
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

// totalsSQL sums the stored cents in one pass, which for a large book is several times quicker than summing the views'
// decimals. {parts} stands for the sums of value.Parts.
const totalsSQL = `
	SELECT
		CASE
			WHEN fx_rate IS NULL THEN currency
			ELSE (SELECT settings ->> 'report_currency' FROM runs WHERE ` + thisRun + `)
		END AS shown_in,
		CASE WHEN book IS NOT NULL THEN 'book' WHEN entity IS NOT NULL THEN 'entity' ELSE 'counterparty' END AS kind,
		coalesce(book, counterparty, entity) AS name,
		count(status) AS trades,
		coalesce(sum(coalesce(mtm_report_cents, mtm_cents)::float8), 0) / 100 AS mtm,
		coalesce(sum(cs01), 0) * coalesce(fx_rate, 1) AS cs01,
		coalesce(sum(
			coalesce(pnl_report_cents, coalesce(mtm_cents, 0) - coalesce(previous_mtm_cents, 0) + cash_cents)::float8
		), 0) / 100 AS pnl,
		ARRAY[{parts}, coalesce(sum(fx_cents::float8), 0) / 100] AS parts
	FROM trade_results
	WHERE ` + thisRun + ` AND (status IS NOT NULL OR cash_cents IS NOT NULL)
	GROUP BY currency, fx_rate, GROUPING SETS ((book), (counterparty), (entity))
	ORDER BY shown_in, kind, name`

// totals returns one total for each book, counterparty and name in each currency that is shown.
func (r reader) totals() ([]total, error) {
	var parts []string
	for part := range value.Parts {
		parts = append(parts, fmt.Sprintf("coalesce(sum(%s_cents::float8), 0) * coalesce(fx_rate, 1) / 100", part))
	}
	sql := strings.Replace(totalsSQL, "{parts}", strings.Join(parts, ", "), 1)
	rows, err := collect[total](r, sql, nil)
	// The query gives a row for each trade currency, and several of those may be shown in the reporting currency.
	var merged []total
	for _, row := range rows {
		last := len(merged) - 1
		if last >= 0 && merged[last].isSameGroup(row) {
			merged[last].add(row)
		} else {
			merged = append(merged, row)
		}
	}
	return merged, err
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
