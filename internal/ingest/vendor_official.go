package ingest

import (
	"regexp"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// dateAndLabels returns a layout for a header of "Date" and then at least two columns that all have a label.
func dateAndLabels(format string, kind *Kind, header []string, options Options, labelColumn, valueColumn string, labelOf func(header string) string) *layout {
	l := newLayout(format, kind, header)
	l.bind("date", "date")
	values, _ := kind.readHeader(valueColumn)
	if target, mapped := options.mapping(allTenors); mapped && labelColumn == "tenor" {
		if stated, known := kind.readHeader(target); known {
			values = stated
		}
	}
	for source, name := range header {
		switch label := labelOf(name); {
		case options.leavesOut(name) || source == l.source("date"):
		case label == "":
			return nil
		default:
			l.wide = append(l.wide, field{source, name, values, label})
		}
	}
	if l.labelColumn, l.gapsAreUsual = kind.position(labelColumn), true; len(l.fields) == 0 || len(l.wide) < 2 {
		return nil
	}
	return l
}

var treasuryTenor = regexp.MustCompile(`(?i)^[\d.,]+[ _](mo|month|yr)$`)

// treasuryYields reads the US Treasury's daily par yield curve. The Treasury writes the month first, but a copy may have
// been saved again anywhere, so the dates themselves still have the first word.
func treasuryYields(header []string, options Options) []*layout {
	l := dateAndLabels("US Treasury par yields", Rates, header, options, "tenor", "rate_pct", func(header string) string {
		if tenor, _, found := readTenorHeader(header); found && treasuryTenor.MatchString(header) {
			return tenor
		}
		return ""
	})
	if l == nil || slices.ContainsFunc(options.Set, func(pair string) bool { return strings.HasPrefix(pair, "entity=") }) {
		return nil
	}
	l.fix("curve", "USD-TREASURY")
	l.fix("instrument", "par_yield")
	l.order = spelling.MDY
	return []*layout{l}
}

var currencyCode = regexp.MustCompile(`^[A-Za-z]{3}$`)

// ecbRates reads the European Central Bank's reference rates, in units for one euro. It always lists the dollar and never the euro.
func ecbRates(header []string, options Options) []*layout {
	l := dateAndLabels("ECB reference rates", FXRates, header, options, "currency", "rate", func(header string) string {
		return strings.ToUpper(currencyCode.FindString(header))
	})
	if l == nil || l.source("usd") < 0 || l.source("eur") >= 0 {
		return nil
	}
	l.fix("base", "EUR")
	return []*layout{l}
}
