package formats

import (
	"regexp"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// labelledColumns returns the columns besides "Date", if there is a date and at least two others, each with a label.
func labelledColumns(header Header, options Options, labelOf func(header string) string) []WideColumn {
	dateIndex := header.Index("date")
	if dateIndex < 0 {
		return nil
	}
	var columns []WideColumn
	for i, name := range header {
		if i == dateIndex || options.LeavesOut(name) {
			continue
		}
		label := labelOf(name)
		if label == "" {
			return nil
		}
		columns = append(columns, WideColumn{Index: i, Label: label})
	}
	if len(columns) < 2 {
		return nil
	}
	return columns
}

var treasuryTenorHeader = regexp.MustCompile(`(?i)^[\d.,]+[ _](mo|month|yr)$`)

func treasuryTenor(header string) string {
	tenor, _, found := spelling.TenorHeader(header)
	if !found || !treasuryTenorHeader.MatchString(header) {
		return ""
	}
	return tenor
}

// treasuryYields reads the US Treasury's daily par yield curve. The Treasury writes the month first, but a copy may
// have been saved again anywhere, so an order that the dates themselves show comes first.
func treasuryYields(header Header, options Options) []Layout {
	tenors := labelledColumns(header, options, treasuryTenor)
	if tenors == nil || options.IsSet("entity") { // with an entity, such a table holds CDS quotes
		return nil
	}
	return []Layout{{
		Format:    "US Treasury par yields",
		Kind:      "rates",
		Columns:   []Column{{"date", "date"}},
		Fixed:     map[string]string{"curve": "USD-TREASURY", "instrument": "par_yield"},
		Wide:      Wide{LabelColumn: "tenor", ValueColumn: "rate_pct", Columns: tenors},
		DateOrder: spelling.MDY,
		Rules:     Rules{GapsAreUsual: true},
	}}
}

var currencyCode = regexp.MustCompile(`^[A-Za-z]{3}$`)

// ecbRates reads the European Central Bank's reference rates, in units for one euro.
// It always lists the dollar and never the euro.
func ecbRates(header Header, options Options) []Layout {
	currencies := labelledColumns(header, options, func(name string) string {
		return strings.ToUpper(currencyCode.FindString(name))
	})
	if currencies == nil || !header.Has("usd") || header.Has("eur") {
		return nil
	}
	return []Layout{{
		Format:  "ECB reference rates",
		Kind:    "fx_rates",
		Columns: []Column{{"date", "date"}},
		Fixed:   map[string]string{"base": "EUR"},
		Wide:    Wide{LabelColumn: "currency", ValueColumn: "rate", Columns: currencies},
		Rules:   Rules{GapsAreUsual: true},
	}}
}
