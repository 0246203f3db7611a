package formats

import (
	"math"
	"regexp"
	"strconv"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// clearingHeaders are the squashed headers of a clearing house's prices.
type clearingHeaders struct{ date, contract, price string }

// clearingPrices reads a clearing house's settlement prices of single names, each under its contract's name.
func clearingPrices(header Header, _ Options) []Layout {
	h := clearingHeaders{
		date:     header.firstOf("clearingdate", "date", "businessdate"),
		contract: header.firstOf("instrumentname", "contractname", "contract"),
		price:    header.firstOf("eodprice", "settlementprice", "price"),
	}
	isPlainTable := header.firstOf("entity", "ticker", "tenor", "maturity", "maturitydate") != ""
	if h.contract == "" || h.price == "" || isPlainTable {
		return nil
	}
	const format = "clearing house prices"
	quotes := Layout{
		Format:  format,
		Kind:    "cds_quotes",
		Columns: []Column{{h.contract, "entity"}, {h.price, "price"}},
		Fixed:   map[string]string{"quote_type": "price"},
		Derived: []string{"currency", "seniority", "doc_clause", "coupon_bp", "maturity_date"},
		Rules:   Rules{NewFilter: h.nearestPar, Complete: h.completeQuote},
	}
	if h.date != "" {
		quotes.Columns = append(quotes.Columns, Column{h.date, "date"})
	}
	entities := Layout{
		Format:  format,
		Kind:    "entities",
		Columns: []Column{{h.contract, "entity"}},
		Fixed:   map[string]string{"is_index": "false"}, // a name that is quoted by price would be taken for an index
		Rules: Rules{
			NewFilter:  h.firstOfEachName,
			Complete:   func(from Row, cells Cells) { cells.Set("entity", h.contractOf(from).ticker) },
			OnConflict: FillIn,
		},
	}
	return []Layout{quotes, entities}
}

// clearedContract is what a contract's name says. The ticker is blank if the name is not of that form.
type clearedContract struct {
	clearedNode
	couponBP float64
}

// clearedNode is a point of a curve, which can have only one quote.
type clearedNode struct {
	date, ticker, tier, currency, clause string
	maturity                             dates.Date
}

const contractForm = "TICKER.TIER.CCY.CLAUSE.COUPON.MATURITY"

var (
	contractName = regexp.MustCompile(`^(.+)\.([A-Z][A-Z0-9]+)\.([A-Z]{3})\.([A-Z]{2}\d*)\.(\d+(?:\.\d+)?)\.([^.]+)$`)
	tierInName   = regexp.MustCompile(`\.(SNRFOR|SNRLAC|SUBLT2|SECDOM|JRSUBUT2|PREFT1|LIEN\d)\b`)
)

func (h clearingHeaders) contractOf(from Row) (contract clearedContract) {
	parts := contractName.FindStringSubmatch(from.Cell(h.contract))
	if parts == nil {
		return contract
	}
	maturity, err := spelling.ParseDate(parts[6])
	if err != nil || maturity.Fixed == dates.None {
		return contract
	}
	contract.couponBP, _ = strconv.ParseFloat(parts[5], 64) // the pattern has checked it
	contract.clearedNode = clearedNode{
		ticker:   parts[1],
		tier:     parts[2],
		currency: parts[3],
		clause:   parts[4],
		maturity: maturity.Fixed,
	}
	if h.date != "" {
		contract.date = from.Cell(h.date)
	}
	return contract
}

func (h clearingHeaders) completeQuote(from Row, cells Cells) {
	contract := h.contractOf(from)
	if contract.ticker == "" {
		from.Reject("contract", from.Cell(h.contract), "not a contract's name; write it as "+contractForm)
		return
	}
	cells.Set("entity", contract.ticker)
	cells.Set("seniority", contract.tier)
	cells.Set("currency", contract.currency)
	cells.Set("doc_clause", contract.clause)
	cells.Set("coupon_bp", strconv.FormatFloat(contract.couponBP, 'f', -1, 64))
	cells.Set("maturity_date", contract.maturity.String())
}

// distanceFromPar returns how far a row's price is from 100, if it has one.
func (h clearingHeaders) distanceFromPar(from Row) (points float64, hasPrice bool) {
	number, err := spelling.ParseNumber(from.Cell(h.price))
	if err != nil {
		return 0, false
	}
	price, err := strconv.ParseFloat(number.Text(number.AmbiguousMark, 0), 64)
	return math.Abs(price - 100), err == nil
}

// nearestPar keeps, of a node's coupons, the one whose price is nearest par, and so depends least on the recovery.
// Of two that are as near it keeps the lower. It also leaves out other products, such as indices.
func (h clearingHeaders) nearestPar(eachRow EachRow) (Filter, error) {
	type choice struct{ couponBP, distance float64 }
	best := make(map[clearedNode]choice)
	var hasRows, hasContracts bool
	err := eachRow(func(from Row) {
		contract := h.contractOf(from)
		hasRows = true
		hasContracts = hasContracts || contract.ticker != ""
		distance, hasPrice := h.distanceFromPar(from)
		other, found := best[contract.clearedNode]
		isNearer := distance < other.distance || (distance == other.distance && contract.couponBP < other.couponBP)
		if hasPrice && (!found || isNearer) {
			best[contract.clearedNode] = choice{contract.couponBP, distance}
		}
	})
	if err == nil && hasRows && !hasContracts {
		err = &Error{Cause: "no contract is named as " + contractForm + "; give its terms in columns of their own"}
	}
	return func(from Row) (bool, string) {
		name := from.Cell(h.contract)
		contract := h.contractOf(from)
		if contract.ticker == "" {
			isDamaged := name == "" || tierInName.MatchString(name)
			return !isDamaged, "not a single name's contract, so it is left out"
		}
		_, hasPrice := h.distanceFromPar(from)
		isFurther := hasPrice && best[contract.clearedNode].couponBP != contract.couponBP
		return isFurther, "left out, since another coupon at this maturity has a price nearer par"
	}, err
}

func (h clearingHeaders) firstOfEachName(EachRow) (Filter, error) {
	isRepeat := firstOfEach(func(from Row) string { return h.contractOf(from).ticker })
	return func(from Row) (bool, string) {
		if h.contractOf(from).ticker == "" {
			return true, "" // the quotes speak of it
		}
		return isRepeat(from)
	}, nil
}
