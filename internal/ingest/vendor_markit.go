package ingest

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

func (l *layout) hasHeaders(squashed ...string) bool {
	return !slices.ContainsFunc(squashed, func(name string) bool { return l.source(name) < 0 })
}

// firstOfEach lets only the first row of each name through, in silence: the others are its other tiers or terms.
func firstOfEach(nameOf func(row) string) func(*tableReader) (func(row) string, error) {
	return func(*tableReader) (func(row) string, error) {
		seen := make(map[string]bool)
		return func(from row) string {
			name := strings.Clone(nameOf(from))
			if seen[name] {
				return leftOutQuietly
			}
			seen[name] = true
			return ""
		}, nil
	}
}

// markitSingleNames reads Markit's composites: one row for each name, tier, currency and clause, with a column for each tenor.
// Markit writes its spreads and recoveries with a percent sign; a copy that has lost the signs must say its units like any table.
func markitSingleNames(header []string, options Options) []*layout {
	quotes := newLayout("Markit composites", CDSQuotes, header)
	if !quotes.hasHeaders("date", "ticker", "tier", "ccy", "docclause", "spread5y", "recovery") {
		return nil
	}
	quotes.bind("date", "date", "ticker", "entity", "tier", "seniority", "ccy", "currency", "docclause", "doc_clause", "recovery", "recovery")
	plain := plainLayout(CDSQuotes, header, options)
	quotes.wide, quotes.labelColumn, quotes.gapsAreUsual = plain.wide, plain.labelColumn, true
	quotes.whenEmpty = func(cells []string) bool { // for a name in default, Markit sends the recovery alone
		cells[CDSQuotes.position("quote_type")] = "recovery"
		return cells[CDSQuotes.position("recovery_pct")] != ""
	}

	entities := newLayout(quotes.format, Entities, header)
	entities.bind("ticker", "entity", "shortname", "name", "redcode", "red_code", "sector", "sector", "region", "region")
	entities.storing, entities.gapsAreUsual, entities.newFilter = fillingIn, true, firstOfEach(func(from row) string { return from.get("ticker") })
	entities.complete = func(_ *tableReader, from row, cells []string) {
		for _, rating := range []string{from.get("impliedrating"), from.get("avrating")} {
			if rating != "" && rating != "NR" && !spelling.IsGap(rating, false) {
				cells[Entities.position("rating")] = rating
			}
		}
		if sector := from.get("sector"); sector != "" {
			cells[Entities.position("is_financial")] = strconv.FormatBool(strings.EqualFold(sector, "Financials"))
		}
	}
	return []*layout{quotes, entities}
}

// indexName gives each series of an index a name of its own, which its versions share.
func indexName(name, series string) string {
	if series == "" || strings.HasSuffix(name, "."+series) || strings.HasSuffix(name, " "+series) {
		return name
	}
	return name + "." + series
}

// markitIndices reads Markit's index composites. They have a price and a spread, but no coupon, currency or factor.
func markitIndices(header []string, options Options) []*layout {
	quotes := newLayout("Markit index composites", CDSQuotes, header)
	if !quotes.hasHeaders("date", "name", "series", "version", "maturity", "compositeprice", "compositespread") {
		return nil
	}
	nameOf := func(from row) string { return indexName(from.get("name"), from.get("series")) }
	quotes.bind("date", "date", "name", "entity", "maturity", "maturity_date", "compositeprice", "price", "compositespread", "spread", "ccy", "currency")
	quotes.fix("quote_type", "price")
	quotes.fix("currency", "USD")
	set := options.fixed(CDSQuotes)
	if set[CDSQuotes.position("coupon_bp")] == "" {
		quotes.lack = "Markit's index file does not give the index's coupon, without which a price means nothing; add --set coupon_bp=100 or --set coupon_bp=500"
	}
	quotes.newFilter = latestVersions(nameOf)
	quotes.complete = func(r *tableReader, from row, cells []string) {
		cells[CDSQuotes.position("entity")] = nameOf(from)
		if currency := CDSQuotes.position("currency"); cells[currency] == "" && set[currency] == "" {
			if name := spelling.Squash(from.get("name")); strings.HasPrefix(name, "itraxx") && (strings.Contains(name, "eur") || strings.Contains(name, "crossover")) {
				cells[currency] = "EUR"
			}
			r.receiver.Warn(from.Line, "", "", fmt.Sprintf("the file gives no currency, so %s is taken; --set currency=CCY gives it", cmp.Or(cells[currency], "USD")))
		}
		if disagree(cells, set[CDSQuotes.position("coupon_bp")]) {
			r.receiver.Warn(from.Line, "", "", "the price and the spread disagree at this coupon; check --set coupon_bp. The price is used unless --set quote_type=quoted_spread is given")
		}
	}

	entities := newLayout(quotes.format, Entities, header)
	entities.bind("name", "entity", "redcode", "red_code")
	entities.fix("is_index", "true")
	entities.storing = fillingIn
	entities.newFilter = func(r *tableReader) (func(row) string, error) { // each version has a RED code of its own
		older, olderErr := latestVersions(nameOf)(r)
		repeat, repeatErr := firstOfEach(nameOf)(r)
		return func(from row) string {
			if older(from) != "" {
				return leftOutQuietly
			}
			return repeat(from)
		}, cmp.Or(olderErr, repeatErr)
	}
	entities.complete = func(_ *tableReader, from row, cells []string) { cells[Entities.position("entity")] = nameOf(from) }
	return []*layout{quotes, entities}
}

// latestVersions leaves out the older versions of a series, whose prices still hold names that have defaulted.
func latestVersions(nameOf func(row) string) func(*tableReader) (func(row) string, error) {
	return func(r *tableReader) (func(row) string, error) {
		latest := make(map[string]int)
		versionOf := func(from row) (key string, version int) {
			version, _ = strconv.Atoi(from.get("version")) // none counts as the oldest
			return nameOf(from) + "\x00" + from.get("date"), version
		}
		err := r.rows(nil, func(from row) error {
			key, version := versionOf(from)
			latest[key] = max(latest[key], version)
			return nil
		})
		return func(from row) string {
			if key, version := versionOf(from); version < latest[key] {
				return "an older version of its series, left out"
			}
			return ""
		}, err
	}
}

// disagree reports whether a price is further from what its spread would give than any rates or recovery could explain.
func disagree(cells []string, couponBP string) bool {
	number := func(text string) float64 {
		value, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return math.NaN()
		}
		return value
	}
	date, _ := dates.Parse(cells[CDSQuotes.position("date")]) // the receiver reports bad dates
	maturity, _ := dates.Parse(cells[CDSQuotes.position("maturity_date")])
	undiscounted := (number(cells[CDSQuotes.position("spread_bp")]) - number(couponBP)) / 100 * dates.Act360.Fraction(date, maturity)
	upfront := 100 - number(cells[CDSQuotes.position("price")])
	const slack = 0.25
	return math.Abs(upfront-0.7*undiscounted) > 0.4*math.Abs(undiscounted)+slack
}
