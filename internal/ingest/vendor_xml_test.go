package ingest

import (
	"testing"

	"github.com/eodmtm/eodmtm/internal/pgtest"
)

// 2026-06-15 is a Monday.
const (
	liborCurve = `<?xml version="1.0" standalone="yes"?>
<interestRateCurve><effectiveasof>2026-06-15</effectiveasof><currency>USD</currency><baddayconvention>M</baddayconvention>
<deposits><daycountconvention>ACT/360</daycountconvention><spotdate>2026-06-17</spotdate><calendars><calendar>none</calendar></calendars>
<curvepoint><tenor>6M</tenor><maturitydate>2026-12-17</maturitydate><parrate>0.0361</parrate></curvepoint></deposits>
<swaps><fixeddaycountconvention>30/360</fixeddaycountconvention><floatingdaycountconvention>ACT/360</floatingdaycountconvention>
<fixedpaymentfrequency>6M</fixedpaymentfrequency><floatingpaymentfrequency>3M</floatingpaymentfrequency><spotdate>2026-06-17</spotdate>
<curvepoint><tenor>5Y</tenor><parrate>-0.00125</parrate></curvepoint></swaps>
</interestRateCurve>`

	overnightCurve = `<curves><interestRateCurve><effectiveasof>2026-06-15T00:00:00Z</effectiveasof><currency>GBP</currency>
<ois><fixeddaycountconvention>ACT/365</fixeddaycountconvention><fixedpaymentfrequency>1Y</fixedpaymentfrequency><spotdate>2026-06-15</spotdate>
<curvepoint><tenor>12M</tenor><parrate>0.041</parrate></curvepoint></ois></interestRateCurve></curves>`
)

func TestISDARateCurves(t *testing.T) {
	t.Parallel()
	libor := list("2026-06-15 USD-LIBOR deposit 6M 3.61 2 ACT/360", "2026-06-15 USD-LIBOR swap 5Y -0.125 2 30/360 6M")
	checkReadings(t, "rates", "date, curve, instrument, tenor, rate_pct, spot_lag_days, day_count, frequency", map[string]reading{
		"libor": {file: liborCurve, rows: libor},
		"overnight, zipped with a notice": {file: zipped("notice.txt", "Terms of use apply.", "curve.xml", overnightCurve),
			rows: list("2026-06-15 GBP-SONIA ois 1Y 4.1 0 ACT/ACT 1Y"), warnings: list("f1[notice.txt]: not read")},
		"a new currency and its own conventions": {file: edited(liborCurve, "USD", "SEK", "2026-06-17", "2026-06-16", "<fixedpaymentfrequency>6M", "<fixedpaymentfrequency>1Y"),
			rows: list("2026-06-15 SEK-LIBOR deposit 6M 3.61 1 ACT/360", "2026-06-15 SEK-LIBOR swap 5Y -0.125 1 30/360 1Y")},
		"holidays":         {file: edited(liborCurve, "none", "TYO"), rows: libor, warnings: list("skip weekends only")},
		"another rule":     {file: edited(liborCurve, ">M<", ">F<"), problems: list("only M, modified following")},
		"a bad rate":       {file: edited(liborCurve, "0.0361", "3.61%"), problems: list(`line 4, column parrate, value "3.61%": not a number`)},
		"an unknown block": {file: edited(liborCurve, "swaps>", "futures>"), problems: list("some outside deposits, swaps and ois")},
		"a far spot date":  {file: edited(liborCurve, "2026-06-17", "2026-08-17"), problems: list("column spotdate")},
		"cut short":        {file: liborCurve[:len(liborCurve)-30], problems: list("fetch the file again")},
		"an error page":    {file: "<html><body>Not found</body></html>", problems: list("root <html>")},
	})
}

const (
	nameTerms = `<referenceInformation><referenceEntity><entityName>Acme Corp</entityName><entityId>0A1B2C</entityId></referenceEntity></referenceInformation>`

	confirmationXML = `<dataDocument xmlns="http://www.fpml.org/FpML-5/confirmation"><trade>
<tradeHeader><partyTradeIdentifier><partyReference href="a"/><tradeId>A-1</tradeId></partyTradeIdentifier>
<partyTradeIdentifier><partyReference href="b"/><tradeId>B-9</tradeId></partyTradeIdentifier><tradeDate>2026-01-15</tradeDate></tradeHeader>
<creditDefaultSwap><generalTerms><effectiveDate><unadjustedDate>2026-01-16</unadjustedDate></effectiveDate>
<scheduledTerminationDate><unadjustedDate>2030-12-20</unadjustedDate></scheduledTerminationDate>
<buyerPartyReference href="a"/><sellerPartyReference href="b"/>
<dateAdjustments><businessDayConvention>FOLLOWING</businessDayConvention><businessCenters><businessCenter>GBLO</businessCenter></businessCenters></dateAdjustments>
` + nameTerms + `</generalTerms>
<feeLeg><initialPayment><payerPartyReference href="a"/><paymentAmount><currency>USD</currency><amount>1250.5</amount></paymentAmount></initialPayment>
<periodicPayment><paymentFrequency><periodMultiplier>6</periodMultiplier><period>M</period></paymentFrequency><firstPeriodStartDate>2025-12-22</firstPeriodStartDate>
<fixedAmountCalculation><fixedRate>0.0085</fixedRate><dayCountFraction>ACT/365.FIXED</dayCountFraction></fixedAmountCalculation></periodicPayment>
<marketFixedRate>0.02</marketFixedRate></feeLeg>
<protectionTerms><calculationAmount><currency>USD</currency><amount>7000000</amount></calculationAmount>
<creditEvents><restructuring><restructuringType>ModR</restructuringType></restructuring></creditEvents></protectionTerms>
</creditDefaultSwap></trade>
<party id="a"><partyId>ALDER</partyId></party><party id="b"><partyId>BIRCH</partyId></party></dataDocument>`
)

func as(party string) Options { return Options{Party: party, Set: list("book=B")} }

func TestFpMLConfirmations(t *testing.T) {
	t.Parallel()
	const terms = " USD 7000000.00 85 2026-01-15 2025-12-22 2030-12-20 6M ACT/365F GB MR"
	const bought, index = "A-1 B-9 BIRCH buy -1250.50 ", "<indexReferenceInformation><indexName>IDX.IG</indexName><indexSeries>45</indexSeries></indexReferenceInformation>"
	checkReadings(t, "trades", "trade_id, their_trade_id, counterparty, side, upfront_amount, entity, currency, notional, coupon_bp, "+
		"trade_date, effective_date, maturity_date, frequency, day_count, calendar, doc_clause, fixed_recovery_pct", map[string]reading{
		"the buyer, by name": {file: confirmationXML, options: as("alder"), rows: list(bought + "Acme Corp" + terms)},
		"the seller, by id":  {file: confirmationXML, options: as("b"), rows: list("B-9 A-1 ALDER sell 1250.50 Acme Corp" + terms)},
		"an index":           {file: edited(confirmationXML, nameTerms, index), options: as("a"), rows: list(bought + "IDX.IG.45" + terms)},
		"a fixed recovery": {file: edited(confirmationXML, "</protectionTerms>", "</protectionTerms><cashSettlementTerms><recoveryFactor>0.35</recoveryFactor></cashSettlementTerms>"),
			options: as("a"), rows: list(bought + "Acme Corp" + terms + " 35")},
		"a tranche": {file: edited(confirmationXML, nameTerms, edited(index, "<indexSeries>", "<tranche/><indexSeries>")), options: as("a"),
			warnings: list("another product, an index tranche, left out")},
		"a rate swap":     {file: edited(confirmationXML, "creditDefaultSwap>", "swap>"), options: as("a"), warnings: list("another product, swap, left out")},
		"no party":        {file: confirmationXML, options: as(""), problems: list("give --party one of: ALDER, BIRCH")},
		"no book":         {file: confirmationXML, options: Options{Party: "a"}, problems: list("--set book=NAME")},
		"a single fee":    {file: edited(confirmationXML, "<feeLeg>", "<feeLeg><singlePayment/>"), options: as("a"), problems: list("only a running coupon")},
		"a foreign fee":   {file: edited(confirmationXML, "USD</currency><amount>1250", "EUR</currency><amount>1250"), options: as("a"), problems: list("not in the trade's currency")},
		"an unsure payer": {file: edited(confirmationXML, `<payerPartyReference href="a"/>`, ""), options: as("a"), problems: list("neither side")},
	})
}

func TestFpMLFindsItsEntityByREDCode(t *testing.T) {
	t.Parallel()
	const entities = "entity,red_code\nACME,0A1B2C\n"
	for name, imports := range map[string][][]string{"stored before": {{entities}, {confirmationXML}}, "in the same import": {{confirmationXML, entities}}} {
		t.Run(name, func(t *testing.T) {
			db := pgtest.New(t)
			for _, files := range imports {
				mustImport(t, db, as("a"), files...)
			}
			db.Expect("SELECT entity FROM trades", "ACME")
		})
	}
}
