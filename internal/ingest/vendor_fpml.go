package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

const fpmlFormat = "FpML"

// fpmlTables reads FpML confirmations of single-name and index CDS.
func fpmlTables(name string, root *tabular.Element, options Options) ([]Table, error) {
	trades := root.All("trade")
	if len(trades) == 0 {
		return nil, nil
	}
	parties, names := make(map[string]string), []string(nil)
	var us string
	for _, party := range root.All("party") {
		id := party.Attribute("id")
		parties[id] = cmp.Or(party.Child("partyId").Text(), party.Child("partyName").Text(), id)
		names = append(names, parties[id])
		for _, alias := range slices.Concat(party.All("partyId"), party.All("partyName")) {
			if options.Party != "" && strings.EqualFold(alias.Text(), options.Party) {
				us = id
			}
		}
	}
	if _, isID := parties[options.Party]; us == "" && isID {
		us = options.Party
	}
	if us == "" {
		return nil, Problem{File: name, Cause: "a confirmation's side depends on who we are; give --party one of: " + strings.Join(names, ", ")}
	}
	fixed := options.fixed(Trades)
	if fixed[Trades.position("book")] == "" {
		return nil, Problem{File: name, Cause: "a confirmation names no book; add --set book=NAME"}
	}
	return []Table{{Name: name, Kind: Trades, Format: fpmlFormat, Scan: func(receiver Receiver) error {
		for _, trade := range trades {
			if product := fpmlProduct(trade); product != "" {
				receiver.Warn(trade.Line, "", "", fmt.Sprintf("a trade of another product, %s, left out", product))
				continue
			}
			c := confirmation{file: name, trade: trade, swap: trade.Child("creditDefaultSwap"), us: us, receiver: receiver, cells: namedCells{}}
			err := cmp.Or(c.readParties(parties), c.readDates(), c.readAmounts())
			c.readSchedule()
			c.readReference(options.entityByRED)
			if problem, ok := errors.AsType[Problem](err); ok {
				receiver.Reject(problem.Line, problem.Column, problem.Value, problem.Cause)
			} else if err := receiver.Row(trade.Line, c.cells.in(Trades, fixed)); err != nil {
				return err
			}
		}
		return nil
	}}}, nil
}

// fpmlProduct names a trade's product, unless it is one that eodmtm marks.
func fpmlProduct(trade *tabular.Element) string {
	terms := trade.Child("creditDefaultSwap/generalTerms")
	switch {
	case terms == nil && len(trade.Children) > 1:
		return trade.Children[1].Name
	case terms.Child("indexReferenceInformation/tranche") != nil:
		return "an index tranche"
	case terms.Child("referenceInformation") == nil && terms.Child("indexReferenceInformation") == nil:
		return "a basket or an unknown one"
	case len(terms.All("mortgage")) > 0:
		return "a CDS on a mortgage"
	}
	return ""
}

type confirmation struct {
	file        string
	trade, swap *tabular.Element
	us, them    string
	receiver    Receiver
	cells       namedCells
}

func (c *confirmation) problem(element *tabular.Element, name, cause string) error {
	return Problem{c.file, cmp.Or(element, c.trade).Line, name, element.Text(), cause}
}

func (c *confirmation) readParties(names map[string]string) error {
	buyer, seller := c.swap.Child("generalTerms/buyerPartyReference").Attribute("href"), c.swap.Child("generalTerms/sellerPartyReference").Attribute("href")
	them := buyer
	switch c.us {
	case buyer:
		c.cells["side"], them = "buy", seller
	case seller:
		c.cells["side"] = "sell"
	default:
		return c.problem(nil, "buyerPartyReference", fmt.Sprintf("%s is neither the buyer nor the seller; check --party", names[c.us]))
	}
	c.them = them
	ids := make(map[string]string)
	for _, identifier := range c.trade.Child("tradeHeader").All("partyTradeIdentifier") {
		party := identifier.Child("partyReference").Attribute("href")
		ids[party] = cmp.Or(ids[party], identifier.Child("tradeId").Text(), identifier.Child("versionedTradeId/tradeId").Text())
	}
	c.cells["counterparty"], c.cells["trade_id"], c.cells["their_trade_id"] = names[them], cmp.Or(ids[c.us], ids[""], ids[them]), ids[them]
	return nil
}

func (c *confirmation) readDates() error {
	for _, date := range [...]struct {
		column string
		paths  []string
	}{
		{"trade_date", []string{"tradeHeader/tradeDate"}},
		{"maturity_date", []string{"creditDefaultSwap/generalTerms/scheduledTerminationDate/unadjustedDate", "creditDefaultSwap/generalTerms/scheduledTerminationDate/adjustableDate/unadjustedDate"}},
		{"effective_date", []string{"creditDefaultSwap/feeLeg/periodicPayment/firstPeriodStartDate", "creditDefaultSwap/generalTerms/effectiveDate/unadjustedDate"}},
	} {
		if i := slices.IndexFunc(date.paths, func(path string) bool { return c.trade.Child(path) != nil }); i >= 0 {
			parsed, err := xmlDate(c.file, c.trade, date.paths[i])
			if c.cells[date.column] = parsed.String(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *confirmation) readAmounts() (err error) {
	notional, fee := c.swap.Child("protectionTerms/calculationAmount"), c.swap.Child("feeLeg")
	c.cells["currency"], c.cells["notional"] = notional.Child("currency").Text(), notional.Child("amount").Text()
	for _, rate := range [...]struct {
		column  string
		element *tabular.Element
		unit    spelling.Unit
	}{
		{"coupon_bp", fee.Child("periodicPayment/fixedAmountCalculation/fixedRate"), spelling.BasisPoints},
		{"fixed_recovery_pct", c.swap.Child("cashSettlementTerms/recoveryFactor"), spelling.Percent},
		{"reference_coupon_pct", c.swap.Child("generalTerms/referenceInformation/referenceObligation/bond/couponRate"), spelling.Percent},
	} {
		if rate.element != nil {
			if c.cells[rate.column], err = shifted(rate.element.Text(), rate.unit); err != nil {
				return c.problem(rate.element, rate.element.Name, err.Error())
			}
		}
	}
	for _, unsupported := range []string{"singlePayment", "fixedAmount", "step"} {
		if found := c.swap.All(unsupported); len(found) > 0 {
			return c.problem(found[0], unsupported, "only a running coupon on a fixed notional, with an initial payment, is supported")
		}
	}
	if own := fee.Child("periodicPayment/fixedAmountCalculation/calculationAmount/amount"); own != nil {
		premium, _ := parseMoney(own.Text()) // a bad amount is zero, and differs
		if protection, _ := parseMoney(c.cells["notional"]); premium != protection {
			return c.problem(own, "calculationAmount", "the two legs have different notionals, which is not supported")
		}
	}
	if payment := fee.Child("initialPayment"); payment != nil {
		if currency := payment.Child("paymentAmount/currency"); currency.Text() != c.cells["currency"] {
			return c.problem(currency, "initialPayment", "it is not in the trade's currency, which is not supported")
		}
		switch amount := payment.Child("paymentAmount/amount").Text(); payment.Child("payerPartyReference").Attribute("href") {
		case c.us:
			c.cells["upfront_amount"] = "-" + amount
		case c.them:
			c.cells["upfront_amount"] = amount
		default:
			return c.problem(payment, "payerPartyReference", "neither side of the trade is named as paying the initial payment, so its sign is unknown")
		}
	}
	return nil
}

func (c *confirmation) readSchedule() {
	periodic, adjustments := c.swap.Child("feeLeg/periodicPayment"), c.swap.Child("generalTerms/dateAdjustments")
	c.cells["frequency"] = periodic.Child("paymentFrequency/periodMultiplier").Text() + periodic.Child("paymentFrequency/period").Text()
	c.cells["day_count"] = spelling.DayCounts.Native(periodic.Child("fixedAmountCalculation/dayCountFraction").Text())
	var centres []string
	for _, centre := range adjustments.All("businessCenter") {
		if _, err := dates.ParseCalendar(spelling.Calendar(centre.Text())); err != nil {
			c.receiver.Warn(centre.Line, centre.Name, centre.Text(), "this centre's holidays are not known, and do not move coupon dates")
		} else {
			centres = append(centres, centre.Text())
		}
	}
	c.cells["calendar"] = spelling.Calendar(strings.Join(centres, "+"))
	if rule := adjustments.Child("businessDayConvention"); rule.Text() == "NONE" {
		c.cells["calendar"] = "NONE"
	} else if rule != nil && rule.Text() != "FOLLOWING" {
		c.receiver.Warn(rule.Line, rule.Name, rule.Text(), "this term cannot be held: in eodmtm coupon dates move to the following business day")
	}
	start, startErr := dates.Parse(c.cells["effective_date"])
	maturity, maturityErr := dates.Parse(c.cells["maturity_date"])
	frequency, frequencyErr := dates.ParseFrequency(cmp.Or(c.cells["frequency"], "3M"))
	if first := periodic.Child("firstPaymentDate"); first != nil && cmp.Or(startErr, maturityErr, frequencyErr) == nil {
		rolls := dates.Rolls{Maturity: maturity, Frequency: frequency, Calendar: dates.Unadjusted}
		if ours := rolls.Unadjusted(rolls.Latest(start) - 1); !strings.HasPrefix(first.Text(), ours.String()) {
			c.receiver.Warn(first.Line, first.Name, first.Text(), fmt.Sprintf("eodmtm steps coupons back from the maturity with a short first period, so its first is on %s", ours))
		}
	}
}

func (c *confirmation) readReference(entityByRED map[string]string) {
	entity, index := c.swap.Child("generalTerms/referenceInformation/referenceEntity"), c.swap.Child("generalTerms/indexReferenceInformation")
	red := cmp.Or(entity.Child("entityId"), index.Child("indexId")).Text()
	c.cells["entity"] = cmp.Or(entityByRED[red], entity.Child("entityName").Text(), indexName(index.Child("indexName").Text(), index.Child("indexSeries").Text()), red)

	restructuring := c.swap.Child("protectionTerms/creditEvents/restructuring")
	clause := map[string]string{"R": "CR", "ModR": "MR", "ModModR": "MM"}[restructuring.Child("restructuringType").Text()]
	if applicable, err := strconv.ParseBool(restructuring.Child("applicable").Text()); err == nil && !applicable {
		clause = "XR"
	}
	if clause != "" && slices.ContainsFunc(c.trade.All("contractualDefinitions"), func(e *tabular.Element) bool { return strings.Contains(e.Text(), "2014") }) {
		clause += "14"
	}
	c.cells["doc_clause"] = clause
	for _, seniority := range c.swap.All("seniority") {
		c.cells["seniority"] = cmp.Or(map[string]string{"SubLowerTier2": "SUBLT2", "SubUpperTier2": "JRSUBUT2", "SubTier1": "PREFT1"}[seniority.Text()],
			spelling.Seniorities.Native(seniority.Text()))
	}
}
