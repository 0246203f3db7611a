package formats

import (
	"strconv"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// markitSingleNames reads Markit's composites: one row for each name, tier, currency and clause, with a column for
// each tenor. Markit writes its spreads and recoveries with a percent sign; a copy that has lost the signs must state
// its units like any table.
func markitSingleNames(header Header, _ Options) []Layout {
	if !header.Has("date", "ticker", "tier", "ccy", "docclause", "spread5y", "recovery") {
		return nil
	}
	const format = "Markit composites"
	quotes := Layout{
		Format: format,
		Kind:   "cds_quotes",
		Columns: []Column{
			{"date", "date"},
			{"ticker", "entity"},
			{"tier", "seniority"},
			{"ccy", "currency"},
			{"docclause", "doc_clause"},
			{"recovery", "recovery"},
		},
		TenorsAsColumns: true,
		Rules:           Rules{WhenEmpty: asRecoveryQuote, GapsAreUsual: true},
	}
	entities := Layout{
		Format: format,
		Kind:   "entities",
		Columns: []Column{
			{"ticker", "entity"},
			{"shortname", "name"},
			{"redcode", "red_code"},
			{"sector", "sector"},
			{"region", "region"},
		},
		Rules: Rules{
			NewFilter: func(EachRow) (Filter, error) {
				return firstOfEach(func(from Row) string { return from.Cell("ticker") }), nil
			},
			Complete:     completeMarkitEntity,
			GapsAreUsual: true,
			OnConflict:   FillIn,
		},
	}
	return []Layout{quotes, entities}
}

// asRecoveryQuote reads a row without spreads: for a name in default, Markit sends the recovery alone.
func asRecoveryQuote(cells Cells) bool {
	cells.Set("quote_type", "recovery")
	return cells.Get("recovery_pct") != ""
}

func completeMarkitEntity(from Row, cells Cells) {
	for _, header := range []string{"avrating", "impliedrating"} { // the agencies' average, or else the market's
		rating := from.Cell(header)
		if rating != "" && rating != "NR" && !spelling.IsGap(rating, false) {
			cells.Set("rating", rating)
			break
		}
	}
	if sector := from.Cell("sector"); sector != "" {
		cells.Set("is_financial", strconv.FormatBool(strings.EqualFold(sector, "Financials")))
	}
}

// firstOfEach keeps only the first row of each name, without a warning: the others are its other tiers or terms.
func firstOfEach(nameOf func(Row) string) Filter {
	seen := make(map[string]bool)
	return func(from Row) (bool, string) {
		name := nameOf(from)
		if seen[name] {
			return true, ""
		}
		seen[strings.Clone(name)] = true
		return false, ""
	}
}
