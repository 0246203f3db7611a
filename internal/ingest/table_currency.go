package ingest

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// currencyColumnOf returns the place of the column that holds an amount's currency, or -1.
func (r *tableReader) currencyColumnOf(f *field) int {
	if r.kind == statementKind && r.kind.Columns[f.column].Name == "mtm" {
		return r.kind.position("mtm_currency")
	}
	return r.kind.position("currency")
}

// applyCurrency uses the currency that an amount or its header states, and holds it against the row's own.
func (r *tableReader) applyCurrency(from row, f *field, currency string) {
	column := r.currencyColumnOf(f)
	if column < 0 {
		return
	}
	i := r.fieldIndex(column)
	if i < 0 {
		r.cells[column] = currency
		return
	}
	if own := from.at(r.fields[i].source); !strings.EqualFold(own, currency) {
		const cause = "the amount is in %s, but the row's currency is %q; give it in that currency"
		r.reject(f.header, from.at(f.source), fmt.Sprintf(cause, currency, own))
	}
}

// checkSign holds a $ or a ¥ against the row's currency. Several currencies share each, so it cannot fill a blank.
func (r *tableReader) checkSign(from row, f *field, sign spelling.SharedSign) {
	column := r.currencyColumnOf(f)
	tradeColumn := r.kind.position("currency")
	currency := strings.ToUpper(cmp.Or(r.statedIn(from, column), r.statedIn(from, tradeColumn)))
	if currency == "" || sign.Fits(currency) {
		return
	}
	cause := fmt.Sprintf("the amount is in %s, but the row's currency is %q; give it in that currency", sign, currency)
	if column != tradeColumn {
		cause += ", or name its own in a column mtm_currency or with --set mtm_currency=CCY"
	}
	r.reject(f.header, from.at(f.source), cause)
}

// statedIn returns what the row or --set gives for a column, which may be -1.
func (r *tableReader) statedIn(from row, column int) string {
	if column < 0 {
		return ""
	}
	if i := r.fieldIndex(column); i >= 0 {
		return cmp.Or(from.at(r.fields[i].source), r.fixed[column])
	}
	return cmp.Or(r.cells[column], r.fixed[column])
}
