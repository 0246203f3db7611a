package ingest

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// isdaBlocks are the groups of points in an ISDA standard rate curve, each of which states its own conventions.
var isdaBlocks = []struct{ element, instrument, family string }{{"deposits", "deposit", "libor"}, {"swaps", "swap", "libor"}, {"ois", "ois", "overnight"}}

func isdaCurveName(currency, family string) string {
	if family == "overnight" {
		return currency + "-" + cmp.Or(map[string]string{"USD": "SOFR", "EUR": "ESTR", "GBP": "SONIA", "CHF": "SARON", "JPY": "TONA"}[currency], "OIS")
	}
	return currency + "-" + cmp.Or(map[string]string{"EUR": "EURIBOR"}[currency], "LIBOR")
}

// isdaRateTables reads ISDA's standard rate curves. Each row keeps the conventions that the file states, and a curve
// that rate_curves lacks is added to it.
func isdaRateTables(name string, root *tabular.Element, options Options) ([]Table, error) {
	documents := root.All("interestRateCurve")
	if len(documents) == 0 {
		return nil, nil
	}
	table := func(kind *Kind, how storing, each func(block *tabular.Element, cells namedCells, receiver Receiver) error) Table {
		return Table{Name: name, Kind: kind, Format: "ISDA rate curve", storing: how, Scan: func(receiver Receiver) error {
			for _, document := range documents {
				if err := eachISDABlock(name, document, options.fixed(Rates)[Rates.position("curve")], func(block *tabular.Element, cells namedCells) error {
					return each(block, cells, receiver)
				}); err != nil {
					return err
				}
			}
			return nil
		}}
	}
	curves := table(RateCurves, addingOnly, func(block *tabular.Element, cells namedCells, receiver Receiver) error {
		row := namedCells{"curve": cells["curve"], "currency": cells["currency"], "family": cells["family"]}
		return receiver.Row(block.Line, row.in(RateCurves, make([]string, len(RateCurves.Columns))))
	})
	rates := table(Rates, replacing, func(block *tabular.Element, cells namedCells, receiver Receiver) error {
		for _, calendar := range block.All("calendar") {
			if !strings.EqualFold(calendar.Text(), "none") {
				receiver.Warn(calendar.Line, "calendar", calendar.Text(), "the spot date is kept, but later dates of rate instruments skip weekends only")
			}
		}
		delete(cells, "currency")
		delete(cells, "family")
		for _, point := range block.All("curvepoint") {
			tenor, tenorErr := spelling.Tenor(point.Child("tenor").Text())
			rate, rateErr := shifted(point.Child("parrate").Text(), spelling.Percent)
			if cells["tenor"], cells["rate_pct"] = tenor.String(), rate; tenorErr != nil {
				receiver.Reject(point.Line, "tenor", point.Child("tenor").Text(), tenorErr.Error())
			} else if rateErr != nil {
				receiver.Reject(point.Line, "parrate", point.Child("parrate").Text(), rateErr.Error())
			} else if err := receiver.Row(point.Line, cells.in(Rates, options.fixed(Rates))); err != nil {
				return err
			}
		}
		return nil
	})
	return []Table{curves, rates}, nil
}

// shifted turns a decimal of an XML document into a unit.
func shifted(decimal string, unit spelling.Unit) (string, error) {
	number, err := spelling.ParseNumber(decimal)
	if _, strict := parseNumber(decimal); cmp.Or(err, strict) != nil {
		return "", spelling.ErrNotNumber
	}
	return number.Text(spelling.Point, -unit.Exponent()), nil
}

// xmlDate reads an XML date, which may carry a time or a zone.
func xmlDate(file string, parent *tabular.Element, path string) (dates.Date, error) {
	parsed, err := spelling.ParseDate(parent.Child(path).Text())
	if err != nil || parsed.Fixed == dates.None {
		return dates.None, Problem{file, cmp.Or(parent.Child(path), parent).Line, path, parent.Child(path).Text(), "missing or not a date as YYYY-MM-DD"}
	}
	return parsed.Fixed, nil
}

func eachISDABlock(file string, document *tabular.Element, curve string, visit func(*tabular.Element, namedCells) error) error {
	date, err := xmlDate(file, document, "effectiveasof")
	if err != nil {
		return err
	}
	if rule := document.Child("baddayconvention"); rule != nil && rule.Text() != "M" {
		return Problem{file, rule.Line, rule.Name, rule.Text(), "only M, modified following, is supported"}
	}
	currency, points := document.Child("currency").Text(), 0
	for _, kind := range isdaBlocks {
		for _, block := range document.All(kind.element) {
			spot, err := xmlDate(file, block, "spotdate")
			if err != nil {
				return err
			}
			const longestLag = 10
			lag := 0
			for lag <= longestLag && dates.Weekends.Following(date.AddWeekdays(lag)) != spot {
				lag++
			}
			if lag > longestLag {
				return Problem{file, block.Line, "spotdate", spot.String(), "not a weekday within two weeks of " + date.String() + "; fetch the file again"}
			}
			dayCount := cmp.Or(block.Child("fixeddaycountconvention"), block.Child("daycountconvention")).Text()
			if dayCount == "ACT/365" {
				dayCount = dates.ActAct.String() // as ISDA's own library reads it
			}
			cells := namedCells{
				"date": date.String(), "curve": cmp.Or(curve, isdaCurveName(currency, kind.family)), "currency": currency, "family": kind.family,
				"instrument": kind.instrument, "spot_lag_days": strconv.Itoa(lag), "day_count": spelling.DayCounts.Native(dayCount),
				"frequency": block.Child("fixedpaymentfrequency").Text(),
			}
			if dayCount == "" || kind.instrument != "deposit" && cells["frequency"] == "" {
				return Problem{file, block.Line, kind.element, "", "it does not state its day count and frequency; fetch the file again"}
			}
			if err := visit(block, cells); err != nil {
				return err
			}
			points += len(block.All("curvepoint"))
		}
	}
	if points == 0 || points != len(document.All("curvepoint")) {
		return Problem{File: file, Line: document.Line, Cause: "the curve has no points, or some outside deposits, swaps and ois; fetch the file again"}
	}
	return nil
}
