package formats

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// confirmation reads one FpML trade into the cells of a row of trades.
type confirmation struct {
	trade    *tabular.Element
	swap     *tabular.Element
	parties  fpmlParties
	theirID  string
	receiver Receiver
	cells    map[string]string
}

// fault locates a cause at an element, or at the trade if the element is nil.
func (c *confirmation) fault(element *tabular.Element, name, cause string) error {
	return &Error{Line: cmp.Or(element, c.trade).Line, Column: name, Value: element.Text(), Cause: cause}
}

func (c *confirmation) readParties() error {
	ourID := c.parties.ourID
	buyer := c.swap.Child("generalTerms/buyerPartyReference").Attribute("href")
	seller := c.swap.Child("generalTerms/sellerPartyReference").Attribute("href")
	switch ourID {
	case buyer:
		c.cells["side"] = "buy"
		c.theirID = seller
	case seller:
		c.cells["side"] = "sell"
		c.theirID = buyer
	default:
		cause := fmt.Sprintf("%s is neither the buyer nor the seller; check --party", c.parties.nameByID[ourID])
		return c.fault(nil, "buyerPartyReference", cause)
	}
	tradeIDs := make(map[string]string) // by party
	for _, identifier := range c.trade.Child("tradeHeader").All("partyTradeIdentifier") {
		party := identifier.Child("partyReference").Attribute("href")
		tradeID := cmp.Or(identifier.Child("tradeId").Text(), identifier.Child("versionedTradeId/tradeId").Text())
		tradeIDs[party] = cmp.Or(tradeIDs[party], tradeID)
	}
	c.cells["counterparty"] = c.parties.nameByID[c.theirID]
	c.cells["trade_id"] = cmp.Or(tradeIDs[ourID], tradeIDs[""], tradeIDs[c.theirID])
	c.cells["their_trade_id"] = tradeIDs[c.theirID]
	return nil
}

// fpmlDates gives the places under a trade where each date may be, best first.
var fpmlDates = []struct {
	column string
	paths  []string
}{
	{"trade_date", []string{"tradeHeader/tradeDate"}},
	{"maturity_date", []string{
		"creditDefaultSwap/generalTerms/scheduledTerminationDate/unadjustedDate",
		"creditDefaultSwap/generalTerms/scheduledTerminationDate/adjustableDate/unadjustedDate",
	}},
	{"effective_date", []string{
		"creditDefaultSwap/feeLeg/periodicPayment/firstPeriodStartDate",
		"creditDefaultSwap/generalTerms/effectiveDate/unadjustedDate",
	}},
}

func (c *confirmation) readDates() error {
	for _, date := range fpmlDates {
		i := slices.IndexFunc(date.paths, func(path string) bool { return c.trade.Child(path) != nil })
		if i < 0 {
			continue
		}
		parsed, err := xmlDate(c.trade, date.paths[i])
		if err != nil {
			return err
		}
		c.cells[date.column] = parsed.String()
	}
	return nil
}

func (c *confirmation) readAmounts() error {
	notional := c.swap.Child("protectionTerms/calculationAmount")
	c.cells["currency"] = notional.Child("currency").Text()
	c.cells["notional"] = notional.Child("amount").Text()
	if err := c.readRates(); err != nil {
		return err
	}
	if err := c.checkFeeLeg(); err != nil {
		return err
	}
	return c.readUpfront()
}

// fpmlRates gives the place under a swap of each rate, which FpML writes as a decimal, and its column's unit.
var fpmlRates = []struct {
	column string
	path   string
	unit   spelling.Unit
}{
	{"coupon_bp", "feeLeg/periodicPayment/fixedAmountCalculation/fixedRate", spelling.BasisPoints},
	{"fixed_recovery_pct", "cashSettlementTerms/recoveryFactor", spelling.Percent},
	{"reference_coupon_pct", "generalTerms/referenceInformation/referenceObligation/bond/couponRate", spelling.Percent},
}

func (c *confirmation) readRates() error {
	for _, rate := range fpmlRates {
		element := c.swap.Child(rate.path)
		if element == nil {
			continue
		}
		value, err := decimalIn(rate.unit, element.Text())
		if err != nil {
			return c.fault(element, element.Name, err.Error())
		}
		c.cells[rate.column] = value
	}
	return nil
}

// checkFeeLeg refuses any premium leg but a running coupon on the protection's notional.
func (c *confirmation) checkFeeLeg() error {
	for _, unsupported := range []string{"singlePayment", "fixedAmount", "step"} {
		if found := c.swap.All(unsupported); len(found) > 0 {
			const cause = "only a running coupon on a fixed notional, with an initial payment, is supported"
			return c.fault(found[0], unsupported, cause)
		}
	}
	feeNotional := c.swap.Child("feeLeg/periodicPayment/fixedAmountCalculation/calculationAmount/amount")
	if feeNotional == nil {
		return nil
	}
	premium, _ := spelling.ParseNativeMoney(feeNotional.Text()) // a bad amount is zero, and differs
	protection, _ := spelling.ParseNativeMoney(c.cells["notional"])
	if premium != protection {
		const cause = "the two legs have different notionals, which is not supported"
		return c.fault(feeNotional, "calculationAmount", cause)
	}
	return nil
}

// readUpfront makes an initial payment negative if we pay it.
func (c *confirmation) readUpfront() error {
	payment := c.swap.Child("feeLeg/initialPayment")
	if payment == nil {
		return nil
	}
	if currency := payment.Child("paymentAmount/currency"); currency.Text() != c.cells["currency"] {
		return c.fault(currency, "initialPayment", "it is not in the trade's currency, which is not supported")
	}
	amount := payment.Child("paymentAmount/amount").Text()
	switch payment.Child("payerPartyReference").Attribute("href") {
	case c.parties.ourID:
		c.cells["upfront_amount"] = "-" + amount
	case c.theirID:
		c.cells["upfront_amount"] = amount
	default:
		const cause = "neither side of the trade is named as paying the initial payment, so its sign is unknown"
		return c.fault(payment, "payerPartyReference", cause)
	}
	return nil
}

func (c *confirmation) readSchedule() {
	periodic := c.swap.Child("feeLeg/periodicPayment")
	frequency := periodic.Child("paymentFrequency")
	c.cells["frequency"] = frequency.Child("periodMultiplier").Text() + frequency.Child("period").Text()
	c.cells["day_count"] = spelling.DayCounts.Native(periodic.Child("fixedAmountCalculation/dayCountFraction").Text())
	c.readCalendar()
	if firstPayment := periodic.Child("firstPaymentDate"); firstPayment != nil {
		c.readFirstPayment(firstPayment)
	}
}

func (c *confirmation) readCalendar() {
	adjustments := c.swap.Child("generalTerms/dateAdjustments")
	var centres []string
	for _, centre := range adjustments.All("businessCenter") {
		if _, err := dates.ParseCalendar(spelling.Calendar(centre.Text())); err != nil {
			warnOf(c.receiver, centre, "this centre's holidays are not known, and do not move coupon dates")
			continue
		}
		centres = append(centres, centre.Text())
	}
	c.cells["calendar"] = spelling.Calendar(strings.Join(centres, "+"))

	rule := adjustments.Child("businessDayConvention")
	switch {
	case rule.Text() == "NONE":
		c.cells["calendar"] = "NONE"
	case rule != nil && rule.Text() != "FOLLOWING":
		warnOf(c.receiver, rule, "this term cannot be held: in eodmtm coupon dates move to the following business day")
	}
}

// readFirstPayment also warns if the stated date is not one that eodmtm's schedule has.
func (c *confirmation) readFirstPayment(stated *tabular.Element) {
	first, err := xmlDate(c.swap, "feeLeg/periodicPayment/firstPaymentDate")
	start, _ := dates.Parse(c.cells["effective_date"]) // it may be blank
	if err != nil || first <= start {
		warnOf(c.receiver, stated, "not a date after the start of accrual, so it is not kept")
		return
	}
	c.cells["first_coupon_date"] = first.String()
	maturity, maturityErr := dates.Parse(c.cells["maturity_date"])
	frequency, frequencyErr := dates.ParseFrequency(cmp.Or(c.cells["frequency"], "3M"))
	calendar, calendarErr := dates.ParseCalendar(c.cells["calendar"])
	if maturityErr != nil || frequencyErr != nil || calendarErr != nil {
		return
	}
	rolls := dates.Rolls{Maturity: maturity, Frequency: frequency, Calendar: calendar}
	ours := rolls.Latest(first-1) - 1
	if first != rolls.Unadjusted(ours) && first != rolls.Adjusted(ours) {
		const cause = "eodmtm steps coupons back from the maturity, so its first is on "
		warnOf(c.receiver, stated, cause+rolls.Unadjusted(ours).String())
	}
}

var (
	fpmlDocClauses  = map[string]string{"R": "CR", "ModR": "MR", "ModModR": "MM"}
	fpmlSeniorities = map[string]string{"SubLowerTier2": "SUBLT2", "SubUpperTier2": "JRSUBUT2", "SubTier1": "PREFT1"}
)

func (c *confirmation) readReference(entityByRED map[string]string) {
	entity := c.swap.Child("generalTerms/referenceInformation/referenceEntity")
	index := c.swap.Child("generalTerms/indexReferenceInformation")
	redCode := cmp.Or(entity.Child("entityId"), index.Child("indexId")).Text()
	series := indexName(index.Child("indexName").Text(), index.Child("indexSeries").Text())
	c.cells["entity"] = cmp.Or(entityByRED[redCode], entity.Child("entityName").Text(), series, redCode)
	c.cells["doc_clause"] = c.docClause()
	for _, element := range c.swap.All("seniority") {
		seniority := element.Text()
		c.cells["seniority"] = cmp.Or(fpmlSeniorities[seniority], spelling.Seniorities.Native(seniority))
	}
}

// docClause returns the restructuring clause, with 14 after it under ISDA's 2014 definitions.
func (c *confirmation) docClause() string {
	restructuring := c.swap.Child("protectionTerms/creditEvents/restructuring")
	clause := fpmlDocClauses[restructuring.Child("restructuringType").Text()]
	if applicable, err := strconv.ParseBool(restructuring.Child("applicable").Text()); err == nil && !applicable {
		clause = "XR"
	}
	if clause == "" {
		return ""
	}
	for _, definitions := range c.trade.All("contractualDefinitions") {
		if strings.Contains(definitions.Text(), "2014") {
			return clause + "14"
		}
	}
	return clause
}
