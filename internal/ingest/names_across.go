package ingest

// This file reads a history that has its dates down the side and a column for each name.

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// allEntities is the name by which --map means every name's column.
const allEntities = "names"

// nameValueColumns says where a kind's values go when its names are columns.
var nameValueColumns = map[*Kind]string{CDSQuotes: "spread_bp", EquityPrices: "market_cap"}

// besideNames are the columns that such a table may have under their own names. A synonym could be a ticker, as RR is.
var besideNames = []string{"tenor", "currency", "seniority", "doc_clause", "recovery_pct"}

var unitAfterName = regexp.MustCompile(`(?i)\s*\((bps?|%|decimal)\)$`)

// namesAcrossLayouts returns nothing if the row cannot be such a table's header.
func namesAcrossLayouts(header []string, options Options) []*layout {
	kind := cmp.Or(options.Kind, CDSQuotes)
	dateSource := dateSourceOf(header, options)
	isUnheaded := dateSource < 0
	if isUnheaded {
		dateSource = unheadedDateSource(header)
	}
	if dateSource < 0 || slices.ContainsFunc(header, isDate) {
		return nil
	}
	l := newLayout(PlainFormat, kind, header)
	l.labelColumn = kind.position("entity")
	dateColumn := headerMeaning{column: kind.position("date")}
	l.fields = []field{{source: dateSource, header: cmp.Or(header[dateSource], "date"), headerMeaning: dateColumn}}
	if !isUnheaded {
		l.recognised++
	}
	for source, name := range header {
		if source != dateSource && !options.leavesOut(name) {
			l.addName(source, name, options)
		}
	}
	if len(l.wide) == 0 {
		return nil
	}
	l.checkLabels()
	l.applySettings(options)
	return []*layout{l}
}

// dateSourceOf returns the place of the best header for the date, or -1.
func dateSourceOf(header []string, options Options) int {
	best := -1
	var bestRank int
	for source, name := range header {
		target, mapped := options.mapping(name)
		meaning, known := Macro.readHeader(cmp.Or(target, name))
		if !known || meaning.column != Macro.position("date") || options.leavesOut(name) {
			continue
		}
		if mapped {
			return source
		}
		if best < 0 || meaning.rank < bestRank {
			best = source
			bestRank = meaning.rank
		}
	}
	return best
}

// unheadedDateSource returns the place of dates whose header is blank, or says what the other headers are. It is -1 if
// there is none.
func unheadedDateSource(header []string) int {
	first := slices.IndexFunc(header, func(name string) bool { return name != "" })
	if first >= 0 && slices.Contains([]string{"name", "ticker"}, spelling.Squash(header[first])) {
		return first
	}
	return max(first-1, -1)
}

// addName takes a column of the file as a name's, unless it is plainly something else.
func (l *layout) addName(source int, header string, options Options) {
	meaning, known := l.kind.readHeader(header)
	isBesideNames := known && meaning.rank == 0 && slices.Contains(besideNames, l.kind.Columns[meaning.column].Name)
	if _, mapped := options.mapping(header); mapped || isBesideNames {
		l.addColumn(source, header, options)
		return
	}
	target, _ := options.mapping(allEntities)
	values, known := l.kind.readHeader(cmp.Or(target, withoutUnit(nameValueColumns[l.kind])))
	if !known || l.kind.Columns[values.column].Type != Number {
		l.whyUnusable = fmt.Sprintf("--map %s=%s names no column of numbers in %s", allEntities, target, l.kind.Name)
	}
	unit := unitAfterName.FindString(header)
	if stated, known := l.kind.readHeader(withoutUnit(l.kind.Columns[values.column].Name) + unit); known {
		values.unit = cmp.Or(stated.unit, values.unit)
	}
	name := strings.TrimSuffix(header, unit)
	l.recognised++
	f := field{source: source, header: header, headerMeaning: values, label: name, group: allEntities}
	l.wide = append(l.wide, f)
}

// CheckNamesAcross refuses --names-across for a kind that has no one value for a name and a date.
func (o Options) CheckNamesAcross() error {
	if o.NamesAcross && o.Kind != nil && nameValueColumns[o.Kind] == "" {
		return fmt.Errorf("--names-across reads cds_quotes or equity_prices, not %s; change --kind", o.Kind.Name)
	}
	return nil
}

// mayHaveNamesAcross reports whether a header that cannot be used has a date, no entity, and mostly unknown columns.
func mayHaveNamesAcross(header []string, options Options) bool {
	if options.NamesAcross || (options.Kind != nil && nameValueColumns[options.Kind] == "") {
		return false
	}
	quotes := plainLayout(CDSQuotes, header, options)
	others := quotes.recognised - 1
	hasEntity := quotes.hasField(CDSQuotes.position("entity"))
	hasDate := dateSourceOf(header, options) >= 0 || (header[0] == "" && len(quotes.unknown) > 1)
	return hasDate && !hasEntity && len(quotes.unknown) > max(others, 0) && !slices.ContainsFunc(header, isDate)
}
