package formats

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// isdaRateTables reads ISDA's standard rate curves. Each row keeps the conventions that the file states, and a curve
// that rate_curves lacks is added to it.
func isdaRateTables(root *tabular.Element, options Options) ([]Table, error) {
	documents := root.All("interestRateCurve")
	if len(documents) == 0 {
		return nil, nil
	}
	setCurve := options.SetValue("rates", "curve")
	scanWith := func(send func(isdaBlock, Receiver) error) func(Receiver) error {
		return func(receiver Receiver) error {
			visit := func(block isdaBlock) error { return send(block, receiver) }
			for _, document := range documents {
				if err := eachISDABlock(document, setCurve, visit); err != nil {
					return err
				}
			}
			return nil
		}
	}
	const format = "ISDA rate curve"
	curves := Table{
		Format:     format,
		Kind:       "rate_curves",
		OnConflict: KeepStored,
		IgnoresSet: true,
		Scan:       scanWith(isdaBlock.sendCurve),
	}
	rates := Table{Format: format, Kind: "rates", Scan: scanWith(isdaBlock.sendRates)}
	return []Table{curves, rates}, nil
}

// isdaBlockTypes are the groups of points that a curve may have.
var isdaBlockTypes = []struct{ element, instrument, family string }{
	{"deposits", "deposit", "libor"},
	{"swaps", "swap", "libor"},
	{"ois", "ois", "overnight"},
}

// isdaBlock is a group of points, which states its own conventions.
type isdaBlock struct {
	element     *tabular.Element
	date        dates.Date
	curve       string
	currency    string
	family      string
	instrument  string
	spotLagDays int
	dayCount    string
	frequency   string
}

// eachISDABlock visits a curve's blocks. setCurve, if not blank, replaces the curve's usual name.
func eachISDABlock(document *tabular.Element, setCurve string, visit func(isdaBlock) error) error {
	date, err := isdaDate(document, "effectiveasof")
	if err != nil {
		return err
	}
	if rule := document.Child("baddayconvention"); rule != nil && rule.Text() != "M" {
		return &Error{rule.Line, rule.Name, rule.Text(), "only M, modified following, is supported"}
	}
	currency := document.Child("currency").Text()
	points := 0
	for _, blockType := range isdaBlockTypes {
		for _, element := range document.All(blockType.element) {
			block := isdaBlock{
				element:    element,
				date:       date,
				curve:      cmp.Or(setCurve, isdaCurveName(currency, blockType.family)),
				currency:   currency,
				family:     blockType.family,
				instrument: blockType.instrument,
			}
			if err := block.readConventions(); err != nil {
				return err
			}
			if err := visit(block); err != nil {
				return err
			}
			points += len(element.All("curvepoint"))
		}
	}
	if points == 0 || points != len(document.All("curvepoint")) {
		return &Error{
			Line:  document.Line,
			Cause: "the curve has no points, or some outside deposits, swaps and ois; fetch the file again",
		}
	}
	return nil
}

var afternoonInUTC = regexp.MustCompile(`T(1[2-9]|2[0-3]):[\d:.]+(Z|[+-]00:?00)$`)

// isdaDate reads a date that may be a local midnight written in UTC, which east of Greenwich is on the day before.
func isdaDate(parent *tabular.Element, path string) (dates.Date, error) {
	date, err := xmlDate(parent, path)
	if err == nil && afternoonInUTC.MatchString(parent.Child(path).Text()) {
		date++
	}
	return date, err
}

var overnightIndices = map[string]string{
	"USD": "SOFR", "EUR": "ESTR", "GBP": "SONIA", "CHF": "SARON", "JPY": "TONA", "AUD": "AONIA",
}

func isdaCurveName(currency, family string) string {
	switch {
	case family == "overnight":
		return currency + "-" + cmp.Or(overnightIndices[currency], "OIS")
	case currency == "EUR":
		return "EUR-EURIBOR"
	}
	return currency + "-LIBOR"
}

func (b *isdaBlock) readConventions() error {
	spot, err := isdaDate(b.element, "spotdate")
	if err != nil {
		return err
	}
	lagDays, found := spotLagDays(b.date, spot)
	if !found {
		cause := "not a weekday within two weeks of " + b.date.String() + "; fetch the file again"
		return &Error{b.element.Line, "spotdate", spot.String(), cause}
	}
	dayCount := cmp.Or(b.element.Child("fixeddaycountconvention"), b.element.Child("daycountconvention")).Text()
	if dayCount == "ACT/365" {
		dayCount = dates.ActAct.String() // as ISDA's own library reads it
	}
	b.spotLagDays = lagDays
	b.dayCount = spelling.DayCounts.Native(dayCount)
	b.frequency = b.element.Child("fixedpaymentfrequency").Text()
	lacksFrequency := b.instrument != "deposit" && b.frequency == ""
	if dayCount == "" || lacksFrequency {
		const cause = "it does not state its day count and frequency; fetch the file again"
		return &Error{Line: b.element.Line, Column: b.element.Name, Cause: cause}
	}
	return nil
}

// spotLagDays counts the weekdays from a curve's date to its spot date.
func spotLagDays(date, spot dates.Date) (days int, found bool) {
	const maxDays = 10
	for days := range maxDays + 1 {
		if dates.Weekends.Following(date.AddWeekdays(days)) == spot {
			return days, true
		}
	}
	return 0, false
}

func (b isdaBlock) sendCurve(receiver Receiver) error {
	return receiver.Row(b.element.Line, map[string]string{"curve": b.curve, "currency": b.currency, "family": b.family})
}

func (b isdaBlock) sendRates(receiver Receiver) error {
	for _, calendar := range b.element.All("calendar") {
		if !strings.EqualFold(calendar.Text(), "none") {
			warnOf(receiver, calendar,
				"the spot date is kept, but later dates of rate instruments skip only weekends and ISDA's list")
		}
	}
	for _, point := range b.element.All("curvepoint") {
		if err := b.sendRate(point, receiver); err != nil {
			return err
		}
	}
	return nil
}

func (b isdaBlock) sendRate(point *tabular.Element, receiver Receiver) error {
	tenorText := point.Child("tenor").Text()
	tenor, err := spelling.Tenor(tenorText)
	if err != nil {
		receiver.Reject(point.Line, "tenor", tenorText, err.Error())
		return nil
	}
	rateText := point.Child("parrate").Text()
	ratePct, err := decimalIn(spelling.Percent, rateText)
	if err != nil {
		receiver.Reject(point.Line, "parrate", rateText, err.Error())
		return nil
	}
	return receiver.Row(point.Line, map[string]string{
		"date":          b.date.String(),
		"curve":         b.curve,
		"instrument":    b.instrument,
		"tenor":         tenor.String(),
		"rate_pct":      ratePct,
		"spot_lag_days": strconv.Itoa(b.spotLagDays),
		"day_count":     b.dayCount,
		"frequency":     b.frequency,
	})
}
