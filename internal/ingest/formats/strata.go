package formats

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// strataTrades reads the CDS and CDS index rows of OpenGamma Strata's trade CSV.
func strataTrades(header Header, _ Options) []Layout {
	if !header.Has("stratatradetype", "id") {
		return nil
	}
	return []Layout{{
		Format: "Strata trades",
		Kind:   "trades",
		Columns: []Column{
			{"id", "trade_id"},
			{"counterparty", "counterparty"},
			{"tradedate", "trade_date"},
			{"buysell", "side"},
			{"fixedrate", "coupon_pct"},
			{"notional", "notional"},
			{"currency", "currency"},
			{"startdate", "effective_date"},
			{"enddate", "maturity_date"},
			{"daycount", "day_count"},
			{"frequency", "frequency"},
			{"datecalendar", "calendar"},
			{"seniority", "seniority"},
			{"legalentityid", "entity"},
			{"premiumamount", "upfront_amount"},
		},
		Derived:   []string{"currency", "maturity_date", "entity"},
		DateOrder: spelling.DMY,
		Rules: Rules{
			NewFilter:               newStrataFilter,
			Complete:                completeStrataTrade,
			FilteredRowsMayMisalign: true,
		},
	}}
}

// newStrataFilter leaves out other products, and warns of a repeated id.
func newStrataFilter(EachRow) (Filter, error) {
	lineByID := make(map[string]int)
	return func(from Row) (bool, string) {
		product := from.Cell("stratatradetype")
		if squashed := spelling.Squash(product); squashed != "cds" && squashed != "cdsindex" {
			return true, fmt.Sprintf("a row of another product, %s, left out", product)
		}
		id := strings.Clone(from.Cell("id"))
		if firstLine := lineByID[id]; firstLine > 0 {
			const repeated = "line %d repeats the id of line %d; they are one trade if every term that is read agrees"
			from.Warn("Id", id, fmt.Sprintf(repeated, from.Line(), firstLine))
		} else {
			lineByID[id] = from.Line()
		}
		return false, ""
	}, nil
}

func completeStrataTrade(from Row, cells Cells) {
	if spelling.Squash(from.Cell("stratatradetype")) == "cdsindex" {
		cells.Set("entity", from.Cell("cdsindexid"))
	}
	applyStrataConvention(from, cells)
	applyStrataTenor(from, cells)
	if spelling.Squash(from.Cell("paymentondefault")) == "none" {
		cells.Set("pay_accrued_on_default", "false")
	}
	signStrataUpfront(from, cells)
	warnOfStrataTerms(from)
}

// strataCalendars gives the calendar of each of Strata's standard CDS conventions, whose name starts with its currency.
var strataCalendars = map[string]string{
	"USD-STANDARD":       "US",
	"EUR-STANDARD":       "TARGET",
	"EUR-GB-STANDARD":    "GB+TARGET",
	"GBP-STANDARD":       "GB",
	"GBP-US-STANDARD":    "US+GB",
	"JPY-STANDARD":       "JP",
	"JPY-US-GB-STANDARD": "US+GB+JP",
}

func applyStrataConvention(from Row, cells Cells) {
	convention := strings.ToUpper(from.Cell("convention"))
	if convention == "" {
		return
	}
	calendar, known := strataCalendars[convention]
	if !known {
		const unknown = "not one of Strata's CDS conventions; give the currency and the dates instead"
		from.Reject("Convention", convention, unknown)
		return
	}
	cells.Set("currency", cmp.Or(cells.Get("currency"), convention[:3]))
	cells.Set("calendar", cmp.Or(cells.Get("calendar"), calendar))
}

// applyStrataTenor gives a trade without an end date the standard maturity of its tenor.
func applyStrataTenor(from Row, cells Cells) {
	tradeDate, err := dates.Parse(cells.Get("trade_date"))
	if err != nil || cells.Get("maturity_date") != "" || from.Cell("tenor") == "" {
		return
	}
	tenor, err := spelling.Tenor(from.Cell("tenor"))
	if err != nil {
		from.Reject("Tenor", from.Cell("tenor"), err.Error())
		return
	}
	cells.Set("maturity_date", dates.StandardMaturity(tradeDate, tenor).String())
}

// signStrataUpfront makes an upfront that we pay negative, and one that we receive positive.
func signStrataUpfront(from Row, cells Cells) {
	amount := cells.Get("upfront_amount")
	if amount == "" {
		return
	}
	currency := from.Cell("premiumcurrency")
	direction := spelling.Squash(from.Cell("premiumdirection"))
	unsigned := strings.TrimPrefix(amount, "-")
	switch {
	case currency != "" && !strings.EqualFold(currency, cells.Get("currency")):
		const foreign = "an upfront in another currency than the trade's cannot be held, and is left out of its cash"
		from.Warn("Premium Currency", currency, foreign)
		cells.Set("upfront_amount", "")
	case strings.HasPrefix(direction, "p"):
		cells.Set("upfront_amount", "-"+unsigned)
	case strings.HasPrefix(direction, "r"):
		cells.Set("upfront_amount", unsigned)
	}
}

// strataFixedTerms are the terms that Strata lets a trade choose and eodmtm does not.
var strataFixedTerms = []struct {
	header    string
	supported []string // squashed
	ours      string
}{
	{"Roll Convention", []string{"day20", "20"}, "coupon dates step back from the maturity"},
	{"Stub Convention", []string{"smartinitial", "shortinitial"}, "a stub is short and in front"},
	{"Date Convention", []string{"following", "f"}, "coupon dates move to the following business day"},
	{"Protection Start", []string{"beginning"}, "protection starts at the beginning of the day"},
	{"Step In Date Offset Days", []string{"1"}, "step-in is the model's"},
	{"Settlement Date Offset Days", []string{"3"}, "cash settlement is the model's"},
}

func warnOfStrataTerms(from Row) {
	for _, term := range strataFixedTerms {
		given := from.Cell(spelling.Squash(term.header))
		if given != "" && !slices.Contains(term.supported, spelling.Squash(given)) {
			from.Warn(term.header, given, "this term cannot be held: in eodmtm "+term.ours)
		}
	}
}
