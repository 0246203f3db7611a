package ingest

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// strataConventions gives the calendar of each of Strata's standard CDS conventions. Its name starts with the currency.
var strataConventions = map[string]string{
	"USD-STANDARD": "US", "EUR-STANDARD": "TARGET", "EUR-GB-STANDARD": "GB+TARGET", "GBP-STANDARD": "GB", "GBP-US-STANDARD": "US+GB",
	"JPY-STANDARD": "JP", "JPY-US-GB-STANDARD": "US+GB+JP",
}

// strataTrades reads the CDS and CDS index rows of OpenGamma Strata's trade CSV.
func strataTrades(header []string, _ Options) []*layout {
	l := newLayout("Strata trades", Trades, header)
	if !l.hasHeaders("stratatradetype", "id") {
		return nil
	}
	l.bind("id", "trade_id", "counterparty", "counterparty", "tradedate", "trade_date", "buysell", "side", "fixedrate", "coupon_pct", "notional", "notional",
		"currency", "currency", "startdate", "effective_date", "enddate", "maturity_date", "daycount", "day_count", "frequency", "frequency",
		"datecalendar", "calendar", "seniority", "seniority", "legalentityid", "entity", "premiumamount", "upfront_amount")
	l.order, l.derived = spelling.DMY, []string{"currency", "maturity_date", "entity"}
	l.newFilter = func(r *tableReader) (func(row) string, error) {
		lines := make(map[string]int)
		return func(from row) string {
			if product := spelling.Squash(from.get("stratatradetype")); product != "cds" && product != "cdsindex" {
				return fmt.Sprintf("a row of another product, %s, left out", from.get("stratatradetype"))
			}
			if id := strings.Clone(from.get("id")); lines[id] > 0 {
				r.receiver.Warn(from.Line, "Id", id, fmt.Sprintf("line %d repeats the id of line %d; they are one trade if every term that is read agrees", from.Line, lines[id]))
			} else {
				lines[id] = from.Line
			}
			return ""
		}, nil
	}
	l.complete, l.othersMayMisfit = completeStrataTrade, true
	return []*layout{l}
}

func completeStrataTrade(r *tableReader, from row, cells []string) {
	cell := func(column string) *string { return &cells[Trades.position(column)] }
	if spelling.Squash(from.get("stratatradetype")) == "cdsindex" {
		*cell("entity") = from.get("cdsindexid")
	}
	if convention := strings.ToUpper(from.get("convention")); strataConventions[convention] != "" {
		*cell("currency"), *cell("calendar") = cmp.Or(*cell("currency"), convention[:3]), cmp.Or(*cell("calendar"), strataConventions[convention])
	} else if convention != "" {
		r.reject("Convention", convention, "not one of Strata's CDS conventions; give the currency and the dates instead")
	}
	if traded, err := dates.Parse(*cell("trade_date")); err == nil && *cell("maturity_date") == "" && from.get("tenor") != "" {
		tenor, err := spelling.Tenor(from.get("tenor"))
		if *cell("maturity_date") = dates.StandardMaturity(traded, tenor).String(); err != nil {
			r.reject("Tenor", from.get("tenor"), err.Error())
		}
	}
	if spelling.Squash(from.get("paymentondefault")) == "none" {
		*cell("pay_accrued_on_default") = "false"
	}
	if amount := cell("upfront_amount"); *amount != "" {
		if currency := from.get("premiumcurrency"); currency != "" && !strings.EqualFold(currency, *cell("currency")) {
			r.receiver.Warn(from.Line, "Premium Currency", currency, "an upfront in another currency than the trade's cannot be held, and is left out of its cash")
			*amount = ""
		} else if direction := spelling.Squash(from.get("premiumdirection")); strings.HasPrefix(direction, "p") {
			*amount = "-" + strings.TrimPrefix(*amount, "-")
		} else if strings.HasPrefix(direction, "r") {
			*amount = strings.TrimPrefix(*amount, "-")
		}
	}
	for _, term := range [...]struct{ header, standard, ours string }{
		{"Roll Convention", "day20 20", "coupon dates step back from the maturity"},
		{"Stub Convention", "smartinitial shortinitial", "a stub is short and in front"},
		{"Date Convention", "following f", "coupon dates move to the following business day"},
		{"Protection Start", "beginning", "protection starts at the beginning of the day"},
		{"Step In Date Offset Days", "1", "step-in is the model's"},
		{"Settlement Date Offset Days", "3", "cash settlement is the model's"},
	} {
		if given := from.get(spelling.Squash(term.header)); given != "" && !strings.Contains(" "+term.standard+" ", " "+spelling.Squash(given)+" ") {
			r.receiver.Warn(from.Line, term.header, given, "this term cannot be held: in eodmtm "+term.ours)
		}
	}
}
