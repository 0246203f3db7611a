package formats

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

const markitIndexFormat = "Markit index composites"

// markitIndices reads Markit's index composites. They have a price and a spread, but no coupon, currency or factor.
func markitIndices(header Header, options Options) []Layout {
	if !header.Has("date", "name", "series", "version", "maturity", "compositeprice", "compositespread") {
		return nil
	}
	return []Layout{markitIndexQuotes(options), markitIndexEntities()}
}

func markitIndexQuotes(options Options) Layout {
	couponBP := options.SetValue("cds_quotes", "coupon_bp")
	currencyIsSet := options.SetValue("cds_quotes", "currency") != ""
	complete := func(from Row, cells Cells) {
		cells.Set("entity", markitIndexName(from))
		if cells.Get("currency") == "" && !currencyIsSet {
			guessIndexCurrency(from, cells)
		}
		if priceAndSpreadDisagree(cells, couponBP) {
			from.Warn("", "", "the price and the spread disagree at this coupon; check --set coupon_bp. "+
				"The price is used unless --set quote_type=quoted_spread is given")
		}
	}
	quotes := Layout{
		Format: markitIndexFormat,
		Kind:   "cds_quotes",
		Columns: []Column{
			{"date", "date"},
			{"name", "entity"},
			{"maturity", "maturity_date"},
			{"compositeprice", "price"},
			{"compositespread", "spread"},
			{"ccy", "currency"},
		},
		Fixed: map[string]string{"quote_type": "price", "currency": "USD"},
		Rules: Rules{NewFilter: latestVersions, Complete: complete},
	}
	if couponBP == "" {
		quotes.WhyUnusable = "Markit's index file does not give the index's coupon, " +
			"without which a price means nothing; add --set coupon_bp=100 or --set coupon_bp=500"
	}
	return quotes
}

func markitIndexEntities() Layout {
	return Layout{
		Format:  markitIndexFormat,
		Kind:    "entities",
		Columns: []Column{{"name", "entity"}, {"redcode", "red_code"}},
		Fixed:   map[string]string{"is_index": "true"},
		Rules: Rules{
			NewFilter:  firstOfLatestVersions,
			Complete:   func(from Row, cells Cells) { cells.Set("entity", markitIndexName(from)) },
			OnConflict: FillIn,
		},
	}
}

func markitIndexName(from Row) string { return indexName(from.Cell("name"), from.Cell("series")) }

// indexName gives each series of an index a name of its own, which its versions share.
func indexName(name, series string) string {
	if series == "" || strings.HasSuffix(name, "."+series) || strings.HasSuffix(name, " "+series) {
		return name
	}
	return name + "." + series
}

// guessIndexCurrency takes EUR for iTraxx Europe and Crossover, and leaves the others to the layout's USD.
func guessIndexCurrency(from Row, cells Cells) {
	name := spelling.Squash(from.Cell("name"))
	isEuropean := strings.Contains(name, "eur") || strings.Contains(name, "crossover")
	if strings.HasPrefix(name, "itraxx") && isEuropean {
		cells.Set("currency", "EUR")
	}
	taken := cmp.Or(cells.Get("currency"), "USD")
	from.Warn("", "", fmt.Sprintf("the file gives no currency, so %s is taken; --set currency=CCY gives it", taken))
}

// latestVersions leaves out the older versions of a series, whose prices still hold names that have defaulted.
func latestVersions(eachRow EachRow) (Filter, error) {
	versionOf := func(from Row) (seriesAndDate string, version int) {
		version, _ = strconv.Atoi(from.Cell("version")) // none counts as the oldest
		return markitIndexName(from) + "\x00" + from.Cell("date"), version
	}
	latest := make(map[string]int)
	err := eachRow(func(from Row) {
		key, version := versionOf(from)
		latest[key] = max(latest[key], version)
	})
	if err != nil {
		return nil, err
	}
	return func(from Row) (bool, string) {
		if key, version := versionOf(from); version < latest[key] {
			return true, "an older version of its series, left out"
		}
		return false, ""
	}, nil
}

// firstOfLatestVersions keeps one row of each series. It must be of the latest version, as each has its own RED code.
func firstOfLatestVersions(eachRow EachRow) (Filter, error) {
	olderVersions, err := latestVersions(eachRow)
	if err != nil {
		return nil, err
	}
	repeats := firstOfEach(markitIndexName)
	return func(from Row) (bool, string) {
		if isOlder, _ := olderVersions(from); isOlder {
			return true, ""
		}
		return repeats(from)
	}, nil
}

// priceAndSpreadDisagree reports whether a price is further from what its spread would give than any rates or recovery
// could explain. The upfront is (spread - coupon) x years, times a factor for discounting and survival.
func priceAndSpreadDisagree(cells Cells, couponBP string) bool {
	const (
		typicalFactor = 0.7
		factorRange   = 0.4
		slackPct      = 0.25
	)
	date, _ := dates.Parse(cells.Get("date")) // bad dates are reported when the row is stored
	maturity, _ := dates.Parse(cells.Get("maturity_date"))
	excessBP := numberOrNaN(cells.Get("spread_bp")) - numberOrNaN(couponBP)
	undiscountedPct := excessBP / 100 * dates.Act360.Fraction(date, maturity)
	upfrontPct := 100 - numberOrNaN(cells.Get("price"))
	return math.Abs(upfrontPct-typicalFactor*undiscountedPct) > factorRange*math.Abs(undiscountedPct)+slackPct
}

func numberOrNaN(text string) float64 {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return math.NaN()
	}
	return value
}
